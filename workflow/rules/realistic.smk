# Beyond the paper: both estimators under ephemeris errors that have memory.
REALISTIC_CHUNKS = chunks(settings.realistic.trials)


rule predicted_orbits:
    """Predict each trial's orbit from a wrong start with imperfect forces."""
    input:
        **enclosing({"orbits": rules.orbits.output.orbits}),
        environment=rules.environment.output.environment,
        gravity=gravity_file(settings.forces.gravity_degree),
    output:
        orbits=bulky(f"{CACHE}/predicted_orbits/{{first}}-{{last}}.npz"),
        errors=f"{CACHE}/predicted_errors/{{first}}-{{last}}.npz",
    log:
        f"{LOGS}/predicted_orbits/{{first}}-{{last}}.log",
    benchmark:
        f"{BENCHMARKS}/predicted_orbits/{{first}}-{{last}}.tsv"
    priority: 3
    conda:
        CONDA
    params:
        **script_params(
            "predicted_orbits.py",
            "seed",
            "orbit",
            "forces",
            "method1.observed.rms_m",
            "realistic.determination_arc_days",
            "realistic.model_errors",
        ),
        trials=trials_of_chunk,
    script:
        "../scripts/predicted_orbits.py"


rule realistic:
    """Both estimators under predicted, correlated and method 1 ephemerides."""
    input:
        **enclosing(TRIAL_FILES),
        predictions=rules.predicted_orbits.output.orbits,
    output:
        rows=f"{CACHE}/realistic/{{first}}-{{last}}.npz",
    log:
        f"{LOGS}/realistic/{{first}}-{{last}}.log",
    benchmark:
        f"{BENCHMARKS}/realistic/{{first}}-{{last}}.tsv"
    priority: 4
    conda:
        CONDA
    params:
        **script_params(
            "realistic.py",
            *ERROR_MODEL,
            "solver",
            "realistic",
            "monte_carlo.passes",
            unused=CLOCK_NOISE,
        ),
        trials=trials_of_chunk,
    script:
        "../scripts/realistic.py"


REALISTIC = chunk_files(rules.realistic.output.rows, REALISTIC_CHUNKS)


rule realistic_accuracy:
    """Summarise that study, and list every trial."""
    input:
        trials=REALISTIC,
        errors=chunk_files(rules.predicted_orbits.output.errors, REALISTIC_CHUNKS),
    output:
        summary=report(f"{RESULTS}/realistic.csv", category=SUMMARIES),
        trials=f"{RESULTS}/realistic_trials.csv",
        errors=report(f"{RESULTS}/prediction_errors.csv", category=SUMMARIES),
    log:
        f"{LOGS}/realistic_accuracy.log",
    conda:
        CONDA
    params:
        **script_params("realistic_accuracy.py"),
        changed=changes_behind(REALISTIC),
    script:
        "../scripts/realistic_accuracy.py"


rule lro_days:
    """Take days of the ingested orbit as the truth, and predict each."""
    input:
        clean=rules.lro_survey.output.clean,
        stretches=rules.lro_survey.output.stretches,
        origin=rules.lro_ingest.output.origin,
        filled=FILLED_KERNELS,
        gravity=gravity_file(settings.forces.gravity_degree),
    output:
        days=f"{CACHE}/lro_days.npz",
        predictions=f"{CACHE}/lro_predicted_days.npz",
    log:
        f"{LOGS}/lro_days.log",
    benchmark:
        f"{BENCHMARKS}/lro_days.tsv"
    conda:
        CONDA
    params:
        **script_params(
            "lro_days.py", "seed", "forces", "lro.prediction", "lro.start_utc", "lro.stop_utc"
        ),
    script:
        "../scripts/lro_days.py"


rule real_orbit:
    """Both estimators with the ingested orbit as truth and our prediction as ephemeris."""
    input:
        days=rules.lro_days.output.days,
        predictions=rules.lro_days.output.predictions,
        origin=rules.lro_ingest.output.origin,
        terrain=TERRAIN_UNDER_TRIALS,
    output:
        rows=f"{CACHE}/real_orbit.npz",
        summary=report(f"{RESULTS}/lro/real_orbit.csv", category=SUMMARIES),
    log:
        f"{LOGS}/real_orbit.log",
    benchmark:
        f"{BENCHMARKS}/real_orbit.tsv"
    conda:
        CONDA
    params:
        **script_params(
            "real_orbit.py",
            *ERROR_MODEL,
            *SITES,
            "solver",
            "realistic.oscillator",
            "lro.sites",
            "monte_carlo.passes",
            unused=CLOCK_NOISE,
        ),
    script:
        "../scripts/real_orbit.py"
