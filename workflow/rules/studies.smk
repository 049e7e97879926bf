# The paper's other studies.


rule gdop:
    """GDOP over a grid of sites, under the first trial's orbit."""
    input:
        orbit=FIRST_ORBIT,
    output:
        rows=f"{CACHE}/gdop.npz",
        table=report(f"{RESULTS}/gdop.csv", category=SUMMARIES),
    log:
        f"{LOGS}/gdop.log",
    benchmark:
        f"{BENCHMARKS}/gdop.tsv"
    conda:
        CONDA
    params:
        **config_slice(*ERROR_MODEL, "gdop", "region", "monte_carlo.passes"),
        code=code_version("gdop.py"),
    script:
        "../scripts/gdop.py"


rule example_pass:
    """One error-free pass to draw, and how far the orbit's coverage reaches."""
    input:
        orbit=FIRST_ORBIT,
    output:
        example=f"{CACHE}/example_pass.npz",
        coverage=f"{CACHE}/coverage_edge.npz",
    log:
        f"{LOGS}/example_pass.log",
    benchmark:
        f"{BENCHMARKS}/example_pass.tsv"
    conda:
        CONDA
    params:
        **config_slice(
            "region", "tracking", "orbit.ascending_node_deg", "solver.algebraic_window_s"
        ),
        code=code_version("example_pass.py"),
    script:
        "../scripts/example_pass.py"


rule stability:
    """Propagate the orbit for years."""
    input:
        kernels=KERNELS,
        gravity=gravity_file(settings.stability.gravity_degree),
    output:
        history=f"{CACHE}/stability.npz",
        summary=report(f"{RESULTS}/stability.csv", category=SUMMARIES),
    log:
        f"{LOGS}/stability.log",
    benchmark:
        f"{BENCHMARKS}/stability.tsv"
    priority: 1
    conda:
        CONDA
    resources:
        runtime=60,
    params:
        **config_slice("stability", "orbit", "forces", "epochs.start_utc"),
        code=code_version("stability.py"),
    script:
        "../scripts/stability.py"


rule convergence:
    """Run the solver with parts taken away, and from distant starts."""
    input:
        **enclosing(TRIAL_FILES),
    output:
        rows=f"{CACHE}/convergence/{{first}}-{{last}}.npz",
    log:
        f"{LOGS}/convergence/{{first}}-{{last}}.log",
    benchmark:
        f"{BENCHMARKS}/convergence/{{first}}-{{last}}.tsv"
    priority: 4
    conda:
        CONDA
    params:
        **config_slice(*ERROR_MODEL, "sources", "solver", "diagnostics.start_distances_km"),
        trials=trials_of_chunk,
        code=code_version("convergence.py"),
    script:
        "../scripts/convergence.py"


CONVERGENCE = chunk_files(rules.convergence.output.rows, chunks(settings.diagnostics.trials))


rule orbit_comparison:
    """Track from the low orbit or from the elliptical frozen one, at one transmit power."""
    input:
        kernels=KERNELS,
        gravity=gravity_file(settings.forces.gravity_degree),
    output:
        rows=f"{CACHE}/orbit_comparison/{{orbit}}_{{eirp_dbw}}dBW/{{first}}-{{last}}.npz",
    log:
        f"{LOGS}/orbit_comparison/{{orbit}}_{{eirp_dbw}}dBW/{{first}}-{{last}}.log",
    benchmark:
        f"{BENCHMARKS}/orbit_comparison/{{orbit}}_{{eirp_dbw}}dBW/{{first}}-{{last}}.tsv"
    priority: 1
    conda:
        CONDA
    params:
        **config_slice(
            *ERROR_MODEL,
            "region",
            "ground",
            "sources",
            "solver",
            "epochs",
            "forces",
            "orbit_comparison",
        ),
        trials=trials_of_chunk,
        code=code_version("orbit_comparison.py"),
    script:
        "../scripts/orbit_comparison.py"


TRACKING = rules.orbit_comparison.output.rows
LOW_DBW = settings.orbit_comparison.low.eirp_dbw
ELFO_DBW = settings.orbit_comparison.elfo.eirp_dbw
ORBIT_COMPARISON = tracking_files(TRACKING, ["low", "elfo"], [LOW_DBW, ELFO_DBW])
ELFO_TRACKING = tracking_files(TRACKING, ["elfo"], [ELFO_DBW])


rule orbit_comparison_summary:
    """Summarise the comparison of the two orbits."""
    input:
        rows=ORBIT_COMPARISON,
    output:
        errors=report(f"{RESULTS}/orbit_comparison.csv", category=SUMMARIES),
        hours=report(f"{RESULTS}/orbit_comparison_hours.csv", category=SUMMARIES),
    log:
        f"{LOGS}/orbit_comparison_summary.log",
    benchmark:
        f"{BENCHMARKS}/orbit_comparison_summary.tsv"
    conda:
        CONDA
    params:
        code=code_version("orbit_comparison_summary.py"),
    script:
        "../scripts/orbit_comparison_summary.py"


rule figure_stability:
    """Draw the orbit's altitude over the years."""
    input:
        history=rules.stability.output.history,
    output:
        pdf=f"{FIGURES}/extra_stability.pdf",
        png=report(
            f"{FIGURES}/extra_stability.png",
            caption="../report/extra_stability.rst",
            category=OUR_FIGURES,
        ),
    log:
        f"{LOGS}/figure_stability.log",
    benchmark:
        f"{BENCHMARKS}/figure_stability.tsv"
    group:
        "figures"
    conda:
        CONDA
    params:
        **config_slice("stability.gravity_degree"),
        code=code_version("figure_stability.py"),
    script:
        "../scripts/figure_stability.py"


rule figure_convergence:
    """Draw how the solver converges from afar."""
    input:
        rows=CONVERGENCE,
        published=PUBLISHED,
    output:
        pdf=f"{FIGURES}/extra_convergence.pdf",
        png=report(
            f"{FIGURES}/extra_convergence.png",
            caption="../report/extra_convergence.rst",
            category=OUR_FIGURES,
        ),
    log:
        f"{LOGS}/figure_convergence.log",
    benchmark:
        f"{BENCHMARKS}/figure_convergence.tsv"
    group:
        "figures"
    conda:
        CONDA
    params:
        code=code_version("figure_convergence.py"),
    script:
        "../scripts/figure_convergence.py"


rule figure_orbit_comparison:
    """Draw error against hours of tracking, for both orbits."""
    input:
        rows=ORBIT_COMPARISON,
        published=PUBLISHED,
    output:
        pdf=f"{FIGURES}/extra_orbit_comparison.pdf",
        png=report(
            f"{FIGURES}/extra_orbit_comparison.png",
            caption="../report/extra_orbit_comparison.rst",
            category=OUR_FIGURES,
        ),
    log:
        f"{LOGS}/figure_orbit_comparison.log",
    benchmark:
        f"{BENCHMARKS}/figure_orbit_comparison.tsv"
    group:
        "figures"
    conda:
        CONDA
    params:
        code=code_version("figure_orbit_comparison.py"),
    script:
        "../scripts/figure_orbit_comparison.py"
