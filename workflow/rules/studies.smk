# The paper's other studies.
GDOP_PARAMS = script_params(
    "gdop.py", *ERROR_MODEL, "gdop", "region", "monte_carlo.passes", unused=NOT_IN_GDOP
)


rule gdop:
    """GDOP over a grid of sites, under the first trial's orbit."""
    input:
        orbit=FIRST_ORBIT,
    output:
        rows=f"{CACHE}/gdop.npz",
        table=report(f"{RESULTS}/gdop.csv", category=CHECKS),
    log:
        f"{LOGS}/gdop.log",
    benchmark:
        f"{BENCHMARKS}/gdop.tsv"
    conda:
        CONDA
    params:
        **GDOP_PARAMS,
        changed=changes_behind(FIRST_ORBIT, keys=GDOP_PARAMS["config_keys"]),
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
    conda:
        CONDA
    params:
        **script_params(
            "example_pass.py",
            "region",
            "tracking",
            "orbit.ascending_node_deg",
            "solver.algebraic_window_s",
        ),
    script:
        "../scripts/example_pass.py"


rule stability:
    """Propagate the orbit for years."""
    input:
        kernels=KERNELS,
        gravity=gravity_file(settings.stability.gravity_degree),
    output:
        history=f"{CACHE}/stability.npz",
        summary=report(f"{RESULTS}/stability.csv", category=CHECKS),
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
        **script_params("stability.py", "stability", "orbit", "forces", "epochs.start_utc"),
        half_turns=0,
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
        **script_params(
            "convergence.py",
            *ERROR_MODEL,
            "sources",
            "solver",
            "diagnostics.start_distances_km",
            also=["diagnostics.trials"],
        ),
        trials=trials_of_chunk,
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
        **script_params(
            "orbit_comparison.py",
            *ERROR_MODEL,
            "region",
            "ground",
            "sources",
            "solver",
            "epochs",
            "forces",
            "orbit_comparison",
            unused=["method1"],
        ),
        trials=trials_of_chunk,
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
        errors=report(f"{RESULTS}/orbit_comparison.csv", category=CHECKS),
        hours=report(f"{RESULTS}/orbit_comparison_hours.csv", category=CHECKS),
    log:
        f"{LOGS}/orbit_comparison_summary.log",
    conda:
        CONDA
    params:
        **script_params("orbit_comparison_summary.py"),
    script:
        "../scripts/orbit_comparison_summary.py"
