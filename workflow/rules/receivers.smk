# Beyond the paper: `locate`, as users run it, on receivers as they really are.


rule receivers:
    """Call `locate` on each kind of receiver."""
    input:
        kernels=KERNELS,
        gravity=gravity_file(settings.forces.gravity_degree),
        terrain=TERRAIN_UNDER_TRIALS,
    output:
        rows=f"{CACHE}/receivers/{{first}}-{{last}}.npz",
    log:
        f"{LOGS}/receivers/{{first}}-{{last}}.log",
    benchmark:
        f"{BENCHMARKS}/receivers/{{first}}-{{last}}.tsv"
    priority: 1
    conda:
        CONDA
    params:
        **config_slice(*CAMPAIGN, *SITES, "receivers", "monte_carlo.passes"),
        trials=trials_of_chunk,
        code=code_version("receivers.py"),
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
    log:
        f"{LOGS}/receivers_on_lro.log",
    benchmark:
        f"{BENCHMARKS}/receivers_on_lro.tsv"
    conda:
        CONDA
    params:
        **config_slice(*CAMPAIGN, *SITES, "receivers", "monte_carlo.passes"),
        site_count=at_most_all_trials(settings.receivers.trials),
        code=code_version("receivers_on_lro.py"),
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
    benchmark:
        f"{BENCHMARKS}/receivers_summary.tsv"
    conda:
        CONDA
    params:
        code=code_version("receivers_summary.py"),
    script:
        "../scripts/receivers_summary.py"


rule traverse:
    """Follow the first trial's rover. It goes first, to compile `locate` for the other rules."""
    input:
        kernels=KERNELS,
        gravity=gravity_file(settings.forces.gravity_degree),
        terrain=TERRAIN_UNDER_TRIALS,
    output:
        drive=f"{CACHE}/traverse.npz",
    log:
        f"{LOGS}/traverse.log",
    benchmark:
        f"{BENCHMARKS}/traverse.tsv"
    priority: 5
    conda:
        CONDA
    params:
        **config_slice(*CAMPAIGN, *SITES, "receivers", "monte_carlo.passes"),
        code=code_version("traverse.py"),
    script:
        "../scripts/traverse.py"


rule figure_receivers:
    """Draw each kind of receiver's error and coverage."""
    input:
        trials=RECEIVERS,
    output:
        pdf=f"{FIGURES}/extra_receivers.pdf",
        png=report(
            f"{FIGURES}/extra_receivers.png",
            caption="../report/extra_receivers.rst",
            category=OUR_FIGURES,
        ),
    log:
        f"{LOGS}/figure_receivers.log",
    benchmark:
        f"{BENCHMARKS}/figure_receivers.tsv"
    group:
        "figures"
    conda:
        CONDA
    params:
        code=code_version("figure_receivers.py"),
    script:
        "../scripts/figure_receivers.py"


rule figure_traverse:
    """Draw one rover's traverse."""
    input:
        drive=rules.traverse.output.drive,
    output:
        pdf=f"{FIGURES}/extra_traverse.pdf",
        png=report(
            f"{FIGURES}/extra_traverse.png",
            caption="../report/extra_traverse.rst",
            category=OUR_FIGURES,
        ),
    log:
        f"{LOGS}/figure_traverse.log",
    benchmark:
        f"{BENCHMARKS}/figure_traverse.tsv"
    group:
        "figures"
    conda:
        CONDA
    params:
        code=code_version("figure_traverse.py"),
    script:
        "../scripts/figure_traverse.py"
