# The stand-in must be finer than whatever predicts it.
STAND_IN_DEGREE = max(
    settings.lro.stand_in.gravity_degree, min(settings.forces.gravity_degree + 10, 1200)
)


rule fetch_lro:
    """Download the kernels for the configured dates. It runs only when asked for."""
    log:
        f"{LOGS}/fetch_lro.log",
    conda:
        CONDA
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        **given("fetch_lro", "lro.archive_url", "lro.folder", "lro.start_utc", "lro.stop_utc"),
    shell:
        RUN


rule lro_stand_in:
    """Simulate an orbit from a real LRO state, for when the folder is empty."""
    input:
        KERNELS,
        gravity(STAND_IN_DEGREE),
    output:
        f"{CACHE}/stand_in.bsp",
    log:
        f"{LOGS}/lro_stand_in.log",
    conda:
        CONDA
    resources:
        mem_mb=1000,
        runtime=30,
    params:
        **given("lro_stand_in", "lro.stand_in", "forces"),
    shell:
        RUN


rule lro_ingest:
    """Convert the user's files, or else the stand-in, to one SPK."""
    input:
        KERNELS,
        stand_in_if_needed,
    output:
        spk=f"{RESULTS}/lro/orbit.bsp",
        origin=f"{CACHE}/lro_origin.npz",
    log:
        f"{LOGS}/lro_ingest.log",
    conda:
        CONDA
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        **given("lro_ingest", "lro.folder", files=lro_files),
    shell:
        RUN


rule lro_survey:
    """Read the SPK back, and find its gaps, manoeuvres and seams."""
    input:
        rules.lro_ingest.output,
        gravity(settings.forces.gravity_degree),
    output:
        clean=f"{CACHE}/lro_clean.npz",
        coverage=f"{RESULTS}/lro/coverage.csv",
    log:
        f"{LOGS}/lro_survey.log",
    conda:
        CONDA
    resources:
        mem_mb=1000,
        runtime=60,
    params:
        **given("lro_survey", "forces", "lro.breaks"),
    shell:
        RUN


rule lro_prediction:
    """Predict the ingested orbit with three force models."""
    input:
        rules.lro_survey.output.clean,
        rules.lro_ingest.output.origin,
        gravity(max(settings.forces.gravity_degree, settings.lro.prediction.low_degree)),
    output:
        rows=f"{CACHE}/lro_predictions.npz",
        curves=f"{CACHE}/lro_curves.npz",
        sheet=f"{RESULTS}/lro/predictions.csv",
    log:
        f"{LOGS}/lro_prediction.log",
    conda:
        CONDA
    resources:
        mem_mb=1000,
        runtime=30,
    params:
        **given(
            "lro_prediction", "seed", "forces", "lro.prediction", "lro.start_utc", "lro.stop_utc"
        ),
    shell:
        RUN


rule lro_days:
    """Fill in some days of the ingested orbit, and pair each with its predictions."""
    input:
        rules.lro_survey.output.clean,
        gravity(settings.forces.gravity_degree),
    output:
        truth=f"{CACHE}/lro_days.npz",
        predicted=f"{CACHE}/lro_predicted_days.npz",
    log:
        f"{LOGS}/lro_days.log",
    conda:
        CONDA
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        **given("lro_days", "seed", "forces", "lro.prediction", "lro.start_utc", "lro.stop_utc"),
    shell:
        RUN


rule real_orbit:
    """Both estimators with the ingested orbit as truth and our prediction as ephemeris."""
    input:
        rules.lro_days.output,
        rules.lro_ingest.output.origin,
    output:
        rows=f"{CACHE}/real_orbit.npz",
        sheet=f"{RESULTS}/lro/real_orbit.csv",
    log:
        f"{LOGS}/real_orbit.log",
    conda:
        CONDA
    resources:
        mem_mb=1000,
        runtime=30,
    params:
        **given(
            "real_orbit",
            *ERROR_MODEL,
            "solver",
            "realistic.oscillator",
            "region",
            "lro.sites",
            "monte_carlo.passes",
        ),
    shell:
        RUN
