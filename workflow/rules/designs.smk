# Beyond the paper: what other orbits and radios would give, by covariance analysis.
DESIGN = [*Design.model_fields]
# Those keys of a design that a plan uses. It takes a clock's whole spectrum, and one start.
PLANNED = [
    *("seed", "design", "orbit", "link", "region", "ground", "forces", "sweep", "epochs.start_utc"),
    *("tracking.mask_deg", "tracking.interval_s", "tracking.shortest_pass_s"),
    *("stability.gravity_degree", "stability.step_s"),
    *(f"clocks.{key}" for key in VALUES["clocks"] if key.startswith("receiver")),
]
DESIGN_INPUTS = {
    "kernels": KERNELS,
    "gravity": gravity_file(settings.forces.gravity_degree),
    "stability_gravity": gravity_file(settings.stability.gravity_degree),
    "terrain": TERRAIN_UNDER_TRIALS,
}


rule sweep_designs:
    """Plan a group of the sweep's designs at each site, and find their lifetimes."""
    input:
        **DESIGN_INPUTS,
    output:
        rows=f"{CACHE}/sweep/{{digests}}.npz",
    log:
        f"{LOGS}/sweep/{{digests}}.log",
    benchmark:
        f"{BENCHMARKS}/sweep/{{digests}}.tsv"
    conda:
        CONDA
    params:
        **script_params("sweep_designs.py", also=PLANNED),
        designs=designs_of_job,
    script:
        "../scripts/sweep_designs.py"


rule sweep:
    """Compare the designs that the config's `sweep` lists. The default run leaves this out."""
    input:
        rows=sweep_files,
    output:
        table=f"{RESULTS}/sweep.csv",
        figures=multiext(f"{FIGURES}/sweep", ".pdf", ".png"),
    log:
        f"{LOGS}/sweep.log",
    conda:
        CONDA
    params:
        **script_params("sweep.py"),
        changed=changes_behind(keys={*PLANNED} - {"sweep"}),
        designs=lambda _: [(digest, one.values) for digest, one in SWEEP.items()],
    script:
        "../scripts/sweep.py"


rule orbit_choice:
    """Compare other inclinations and a second satellite, over a grid, a month and years."""
    input:
        **DESIGN_INPUTS,
    output:
        table=report(f"{RESULTS}/orbit_choice.csv", category=SUMMARIES),
    log:
        f"{LOGS}/orbit_choice.log",
    benchmark:
        f"{BENCHMARKS}/orbit_choice.tsv"
    priority: 2
    conda:
        CONDA
    resources:
        runtime=60,
    params:
        **script_params("orbit_choice.py", *DESIGN, "orbit_choice", unused=CLOCK_NOISE),
    script:
        "../scripts/orbit_choice.py"


rule error_map:
    """Map the planned error, which includes the orbit's, over the region."""
    input:
        kernels=KERNELS,
        gravity=gravity_file(settings.forces.gravity_degree),
    output:
        rows=f"{CACHE}/error_map.npz",
        table=report(f"{RESULTS}/error_map.csv", category=SUMMARIES),
    log:
        f"{LOGS}/error_map.log",
    benchmark:
        f"{BENCHMARKS}/error_map.tsv"
    conda:
        CONDA
    params:
        **script_params("error_map.py", *DESIGN, "gdop", "monte_carlo.passes", unused=CLOCK_NOISE),
    script:
        "../scripts/error_map.py"


rule signal_choice:
    """Compare one-way Doppler, two-way links and range, under three named orbits."""
    input:
        kernels=KERNELS,
    output:
        rows=f"{CACHE}/signal_choice.npz",
        table=report(f"{RESULTS}/signal_choice.csv", category=SUMMARIES),
    log:
        f"{LOGS}/signal_choice.log",
    benchmark:
        f"{BENCHMARKS}/signal_choice.tsv"
    priority: 2
    conda:
        CONDA
    params:
        **script_params("signal_choice.py", "seed", "signal_choice"),
    script:
        "../scripts/signal_choice.py"
