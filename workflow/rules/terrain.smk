# Beyond the paper: what real horizons cost, and what a map gains.


rule terrain_map:
    """GDOP about the region's pole, under each site's own horizon."""
    input:
        orbit=FIRST_ORBIT,
        terrain=terrain_file,
    output:
        grids=f"{CACHE}/terrain_map.npz",
        table=report(f"{RESULTS}/terrain_map.csv", category=SUMMARIES),
    log:
        f"{LOGS}/terrain_map.log",
    benchmark:
        f"{BENCHMARKS}/terrain_map.tsv"
    conda:
        CONDA
    params:
        **script_params(
            "terrain_map.py",
            *ERROR_MODEL,
            "region",
            "ground",
            "terrain",
            "monte_carlo.passes",
            unused=NOT_IN_GDOP,
        ),
    script:
        "../scripts/terrain_map.py"


rule terrain_sites:
    """Call `locate` at each named site, under its real horizon."""
    input:
        kernels=KERNELS,
        gravity=gravity_file(settings.forces.gravity_degree),
        terrain=terrain_file,
    output:
        table=report(f"{RESULTS}/terrain_sites.csv", category=SUMMARIES),
    log:
        f"{LOGS}/terrain_sites.log",
    benchmark:
        f"{BENCHMARKS}/terrain_sites.tsv"
    conda:
        CONDA
    params:
        **script_params(
            "terrain_sites.py",
            *CAMPAIGN,
            "region",
            "ground",
            "terrain",
            "receivers.interval_s",
            "monte_carlo.passes",
            unused=NOT_IN_A_CAMPAIGN,
        ),
        trial_count=at_most_all_trials(settings.terrain.trials),
    script:
        "../scripts/terrain_sites.py"


rule terrain_mirror:
    """Count how often a map settles the mirror from one pass."""
    input:
        kernels=KERNELS,
        gravity=gravity_file(settings.forces.gravity_degree),
        terrain=terrain_file,
    output:
        table=report(f"{RESULTS}/terrain_mirror.csv", category=SUMMARIES),
    log:
        f"{LOGS}/terrain_mirror.log",
    benchmark:
        f"{BENCHMARKS}/terrain_mirror.tsv"
    conda:
        CONDA
    params:
        **script_params(
            "terrain_mirror.py",
            *CAMPAIGN,
            *SITES,
            "receivers.interval_s",
            "monte_carlo.passes",
            unused=NOT_IN_A_CAMPAIGN,
        ),
        trial_count=at_most_all_trials(settings.terrain.mirror_trials),
    script:
        "../scripts/terrain_mirror.py"
