# LRO's orbit: ingestion, survey and prediction.

# The stand-in must be finer than whatever predicts it.
STAND_IN_DEGREE = max(
    settings.lro.stand_in.gravity_degree, min(settings.forces.gravity_degree + 10, MAX_DEGREE)
)


localrules:
    fetch_lro,


rule fetch_lro:
    """Download the kernels for the configured dates. It runs only when asked for."""
    log:
        f"{LOGS}/fetch_lro.log",
    conda:
        CONDA
    params:
        **script_params(
            "fetch_lro.py", "lro.archive_url", "lro.folder", "lro.start_utc", "lro.stop_utc"
        ),
    script:
        "../scripts/fetch_lro.py"


rule lro_stand_in:
    """Simulate an orbit from a real LRO state. It runs only when asked for."""
    input:
        kernels=KERNELS,
        gravity=gravity_file(STAND_IN_DEGREE),
    output:
        spk=f"{CACHE}/stand_in.bsp",
    log:
        f"{LOGS}/lro_stand_in.log",
    benchmark:
        f"{BENCHMARKS}/lro_stand_in.tsv"
    conda:
        CONDA
    params:
        **script_params("lro_stand_in.py", "lro.stand_in", "forces"),
    script:
        "../scripts/lro_stand_in.py"


rule lro_files:
    """Say which files of the folder are used."""
    output:
        table=report(f"{RESULTS}/lro/files.csv", category=VERDICTS),
    log:
        f"{LOGS}/lro_files.log",
    conda:
        CONDA
    params:
        **script_params("lro_files.py"),
        files=lambda _: lro_files(),
    script:
        "../scripts/lro_files.py"


rule lro_ingest:
    """Convert the user's files, or else LRO's daily states, to an SPK for each fill."""
    input:
        kernels=KERNELS,
        daily_states=LRO_DAILY_STATES,
        gravity=gravity_file(settings.forces.gravity_degree),
    output:
        spk=f"{RESULTS}/lro/orbit.bsp",
        spk_from_start=f"{RESULTS}/lro/orbit_from_start.bsp",
        intervals=f"{CACHE}/lro_intervals.npz",
        origin=f"{CACHE}/lro_origin.npz",
    log:
        f"{LOGS}/lro_ingest.log",
    benchmark:
        f"{BENCHMARKS}/lro_ingest.tsv"
    conda:
        CONDA
    params:
        **script_params("lro_ingest.py", "lro.folder", "forces"),
        files=lambda _: lro_orbit_files(),
    script:
        "../scripts/lro_ingest.py"


FILLED_KERNELS = [rules.lro_ingest.output.spk, rules.lro_ingest.output.spk_from_start]


rule lro_survey:
    """Read the SPK back, and find its gaps, manoeuvres and seams."""
    input:
        spk=rules.lro_ingest.output.spk,
        intervals=rules.lro_ingest.output.intervals,
        origin=rules.lro_ingest.output.origin,
        gravity=gravity_file(settings.forces.gravity_degree),
    output:
        clean=f"{CACHE}/lro_clean.npz",
        stretches=f"{CACHE}/lro_stretches.npz",
        coverage=report(f"{RESULTS}/lro/coverage.csv", category=CHECKS),
    log:
        f"{LOGS}/lro_survey.log",
    benchmark:
        f"{BENCHMARKS}/lro_survey.tsv"
    conda:
        CONDA
    resources:
        runtime=60,
    params:
        **script_params("lro_survey.py", "forces", "lro.breaks"),
    script:
        "../scripts/lro_survey.py"


PREDICTION = ("seed", "forces", "lro.prediction", "lro.start_utc", "lro.stop_utc")


rule lro_prediction:
    """Predict the ingested orbit with three force models."""
    input:
        clean=rules.lro_survey.output.clean,
        stretches=rules.lro_survey.output.stretches,
        filled=FILLED_KERNELS,
        origin=rules.lro_ingest.output.origin,
        gravity=gravity_file(
            max(settings.forces.gravity_degree, settings.lro.prediction.low_degree)
        ),
    output:
        rows=f"{CACHE}/lro_predictions.npz",
        curves=f"{CACHE}/lro_curves.npz",
        table=report(f"{RESULTS}/lro/predictions.csv", category=CHECKS),
        misses=report(f"{RESULTS}/lro/misses.csv", category=CHECKS),
        miss_summary=report(f"{RESULTS}/lro/miss_summary.csv", category=CHECKS),
        left_out=report(f"{RESULTS}/lro/predictions_left_out.csv", category=CHECKS),
    log:
        f"{LOGS}/lro_prediction.log",
    benchmark:
        f"{BENCHMARKS}/lro_prediction.tsv"
    conda:
        CONDA
    params:
        **script_params("lro_prediction.py", *PREDICTION),
        changed=changes_behind(rules.lro_survey.output.clean, keys=PREDICTION),
    script:
        "../scripts/lro_prediction.py"
