# Beyond the paper: `locate`, as users run it, on receivers as they really are.
RIVAL = ("solver", "method2.velocity_sigma_mm_s")


rule receivers:
    """Call `locate` on each kind of receiver."""
    input:
        kernels=KERNELS,
        gravity=gravity_file(settings.forces.gravity_degree),
        terrain=TERRAIN_UNDER_TRIALS,
    output:
        rows=f"{CACHE}/receivers/{{first}}-{{last}}.npz",
        rival=f"{CACHE}/rival/{{first}}-{{last}}.npz",
    log:
        f"{LOGS}/receivers/{{first}}-{{last}}.log",
    benchmark:
        f"{BENCHMARKS}/receivers/{{first}}-{{last}}.tsv"
    priority: 1
    conda:
        CONDA
    params:
        **script_params(
            "receivers.py",
            *RIVAL,
            *CAMPAIGN,
            *SITES,
            "receivers",
            "monte_carlo.passes",
            unused=NOT_IN_A_CAMPAIGN,
        ),
        table="receivers",
        trials=trials_of_chunk,
    script:
        "../scripts/receivers.py"


rule receivers_on_lro:
    """Call `locate` under the ingested orbit, without a reference and with one."""
    input:
        days=rules.lro_days.output.days,
        predictions=rules.lro_days.output.predictions,
        origin=rules.lro_ingest.output.origin,
        terrain=TERRAIN_UNDER_TRIALS,
    output:
        rows=f"{CACHE}/receivers_on_lro.npz",
        rival=f"{CACHE}/rival_on_lro.npz",
    log:
        f"{LOGS}/receivers_on_lro.log",
    benchmark:
        f"{BENCHMARKS}/receivers_on_lro.tsv"
    conda:
        CONDA
    params:
        **script_params(
            "receivers_on_lro.py",
            *RIVAL,
            *CAMPAIGN,
            *SITES,
            "receivers",
            "monte_carlo.passes",
            unused=NOT_IN_A_CAMPAIGN,
        ),
        site_count=at_most_all_trials(settings.receivers.trials),
    script:
        "../scripts/receivers_on_lro.py"


RECEIVERS = [
    *study_files(rules.receivers.output.rows, settings.receivers),
    rules.receivers_on_lro.output.rows,
]


rule receivers_summary:
    """Summarise each kind of receiver, and list every trial."""
    input:
        trials=RECEIVERS,
    output:
        summary=report(f"{RESULTS}/receivers.csv", category=SUMMARIES),
        trials=f"{RESULTS}/receivers_trials.csv",
    log:
        f"{LOGS}/receivers_summary.log",
    conda:
        CONDA
    params:
        **script_params("receivers_summary.py"),
        changed=changes_behind(RECEIVERS),
    script:
        "../scripts/receivers_summary.py"


rule rival:
    """Summarise the paper's estimator at its best, on the same logs."""
    input:
        trials=[
            *study_files(rules.receivers.output.rival, settings.receivers),
            rules.receivers_on_lro.output.rival,
        ],
    output:
        summary=report(f"{RESULTS}/rival.csv", category=SUMMARIES),
    log:
        f"{LOGS}/rival.log",
    conda:
        CONDA
    params:
        **script_params("rival.py"),
    script:
        "../scripts/rival.py"


rule traverse:
    """Follow the first trial's rover."""
    input:
        kernels=KERNELS,
        gravity=gravity_file(settings.forces.gravity_degree),
        terrain=TERRAIN_UNDER_TRIALS,
    output:
        drive=f"{CACHE}/traverse.npz",
    log:
        f"{LOGS}/traverse.log",
    conda:
        CONDA
    params:
        **script_params(
            "traverse.py",
            *CAMPAIGN,
            *SITES,
            "receivers",
            "monte_carlo.passes",
            unused=NOT_IN_A_CAMPAIGN,
        ),
    script:
        "../scripts/traverse.py"


rule systematic_trials:
    """Call `locate` under each systematic error."""
    input:
        kernels=KERNELS,
        gravity=gravity_file(settings.forces.gravity_degree),
        terrain=TERRAIN_UNDER_TRIALS,
    output:
        rows=f"{CACHE}/systematic/{{first}}-{{last}}.npz",
        rival=f"{CACHE}/systematic_rival/{{first}}-{{last}}.npz",
    log:
        f"{LOGS}/systematic/{{first}}-{{last}}.log",
    benchmark:
        f"{BENCHMARKS}/systematic/{{first}}-{{last}}.tsv"
    conda:
        CONDA
    params:
        **script_params(
            "receivers.py",
            *RIVAL,
            *CAMPAIGN,
            *SITES,
            "receivers",
            "monte_carlo.passes",
            also=["systematic.trials"],
            unused=NOT_IN_A_CAMPAIGN,
        ),
        table="systematic",
        trials=trials_of_chunk,
    script:
        "../scripts/receivers.py"


rule systematic:
    """Summarise `locate` under systematic errors. The default run leaves this study out."""
    input:
        trials=study_files(rules.systematic_trials.output.rows, settings.systematic),
    output:
        summary=f"{RESULTS}/systematic.csv",
        trials=f"{RESULTS}/systematic_trials.csv",
    log:
        f"{LOGS}/systematic.log",
    conda:
        CONDA
    params:
        **script_params("receivers_summary.py"),
        changed=changes_behind(rules.systematic_trials.output.rows),
    script:
        "../scripts/receivers_summary.py"
