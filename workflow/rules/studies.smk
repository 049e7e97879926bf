rule accuracy:
    """Summarise the Monte Carlo, and list every trial."""
    input:
        every("monte_carlo"),
    output:
        summary=f"{RESULTS}/accuracy.csv",
        trials=f"{RESULTS}/trials.csv",
    log:
        f"{LOGS}/accuracy.log",
    conda:
        CONDA
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        **given("accuracy"),
    shell:
        RUN


rule realistic_accuracy:
    """Summarise the studies beyond the paper, and list every trial."""
    input:
        every("realistic"),
        every("predicted_errors"),
    output:
        f"{RESULTS}/realistic.csv",
        f"{RESULTS}/realistic_trials.csv",
        f"{RESULTS}/prediction_errors.csv",
    log:
        f"{LOGS}/realistic_accuracy.log",
    conda:
        CONDA
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        **given("realistic_accuracy"),
    shell:
        RUN


rule gdop:
    """GDOP over a grid of sites, under the first trial's orbit."""
    input:
        FIRST_ORBIT,
    output:
        f"{CACHE}/gdop.npz",
        f"{RESULTS}/gdop.csv",
    log:
        f"{LOGS}/gdop.log",
    conda:
        CONDA
    resources:
        mem_mb=1000,
        runtime=30,
    params:
        **given("gdop", *ERROR_MODEL, "gdop", "region", "monte_carlo.passes"),
    shell:
        RUN


rule example_pass:
    """One error-free pass to draw, and how far the orbit's coverage reaches."""
    input:
        FIRST_ORBIT,
    output:
        f"{CACHE}/example_pass.npz",
        f"{CACHE}/coverage_edge.npz",
    log:
        f"{LOGS}/example_pass.log",
    conda:
        CONDA
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        **given(
            "example_pass",
            "region",
            "tracking",
            "orbit.ascending_node_deg",
            "solver.algebraic_window_s",
        ),
    shell:
        RUN


rule stability:
    """Propagate the orbit for years."""
    input:
        KERNELS,
        gravity(settings.stability.gravity_degree),
    output:
        f"{CACHE}/stability.npz",
        f"{RESULTS}/stability.csv",
    log:
        f"{LOGS}/stability.log",
    conda:
        CONDA
    resources:
        mem_mb=1000,
        runtime=60,
    params:
        **given("stability", "stability", "orbit", "forces", "epochs.start_utc"),
    shell:
        RUN


rule convergence:
    """Run the solver with parts taken away, and from distant starts."""
    input:
        enclosing("orbits", "doppler", "noise"),
    output:
        f"{CACHE}/convergence/{{chunk}}.npz",
    log:
        f"{LOGS}/convergence/{{chunk}}.log",
    conda:
        CONDA
    resources:
        mem_mb=1000,
        runtime=30,
    params:
        **given("convergence", *ERROR_MODEL, "sources", "solver", "diagnostics.start_distances_km"),
    shell:
        RUN


rule readings:
    """Repeat the first trials under each other reading of the paper."""
    input:
        enclosing("orbits", "doppler", "noise"),
        f"{CACHE}/half_turn_orbits/{{chunk}}.npz",
    output:
        f"{CACHE}/readings/{{chunk}}.npz",
    log:
        f"{LOGS}/readings/{{chunk}}.log",
    conda:
        CONDA
    resources:
        mem_mb=1000,
        runtime=30,
    params:
        **given(
            "readings",
            *ERROR_MODEL,
            "sources",
            "solver",
            "region",
            "orbit.semi_major_axis_km",
            "monte_carlo.passes",
        ),
    shell:
        RUN


rule diagnostics:
    """Summarise the two studies above."""
    input:
        every("convergence", FEW_CHUNKS),
        every("readings", FEW_CHUNKS),
    output:
        f"{RESULTS}/convergence.csv",
        f"{RESULTS}/readings.csv",
    log:
        f"{LOGS}/diagnostics.log",
    conda:
        CONDA
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        **given("diagnostics"),
    shell:
        RUN
