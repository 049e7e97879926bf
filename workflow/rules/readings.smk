# Other readings of the paper: one at a time, and in every combination.
SPECIFICATION = (*Specification.model_fields, "specifications.readings")


use rule orbits as half_turn_orbits with:
    output:
        orbits=bulky(f"{CACHE}/half_turn_orbits/{{first}}-{{last}}.npz"),
    log:
        f"{LOGS}/half_turn_orbits/{{first}}-{{last}}.log",
    benchmark:
        f"{BENCHMARKS}/half_turn_orbits/{{first}}-{{last}}.tsv"
    params:
        **script_params("orbits.py", "seed", "epochs", "orbit", "forces"),
        trials=trials_of_chunk,
        half_turns=1,


rule readings:
    """Repeat the first trials under each other reading."""
    input:
        **enclosing(TRIAL_FILES),
        half_turn_orbits=rules.half_turn_orbits.output.orbits,
        terrain=TERRAIN_UNDER_TRIALS,
    output:
        rows=f"{CACHE}/readings/{{first}}-{{last}}.npz",
    log:
        f"{LOGS}/readings/{{first}}-{{last}}.log",
    benchmark:
        f"{BENCHMARKS}/readings/{{first}}-{{last}}.tsv"
    priority: 4
    conda:
        CONDA
    params:
        **script_params(
            "readings.py",
            *Specification.model_fields,
            "seed",
            "ground",
            "diagnostics",
            "monte_carlo.passes",
        ),
        trials=trials_of_chunk,
    script:
        "../scripts/readings.py"


READINGS = chunk_files(rules.readings.output.rows, chunks(settings.diagnostics.reading_trials))


use rule stability as half_turn_stability with:
    output:
        history=f"{CACHE}/half_turn_stability.npz",
        summary=f"{CACHE}/half_turn_stability.csv",
    log:
        f"{LOGS}/half_turn_stability.log",
    benchmark:
        f"{BENCHMARKS}/half_turn_stability.tsv"
    params:
        **script_params("stability.py", "stability", "orbit", "forces", "epochs.start_utc"),
        half_turns=1,


use rule example_pass as half_turn_pass with:
    input:
        orbit=chunk_files(rules.half_turn_orbits.output.orbits, chunks(1))[0],
    output:
        example=f"{CACHE}/half_turn_pass.npz",
        coverage=f"{CACHE}/half_turn_coverage_edge.npz",
    log:
        f"{LOGS}/half_turn_pass.log",


use rule orbit_comparison as reread_orbit_comparison with:
    output:
        rows=f"{CACHE}/reread/{{key}}/{{orbit}}_{{eirp_dbw}}dBW/{{first}}-{{last}}.npz",
    log:
        f"{LOGS}/reread/{{key}}/{{orbit}}_{{eirp_dbw}}dBW/{{first}}-{{last}}.log",
    benchmark:
        f"{BENCHMARKS}/reread/{{key}}/{{orbit}}_{{eirp_dbw}}dBW/{{first}}-{{last}}.tsv"


REREAD = expand(
    rules.reread_orbit_comparison.output.rows,
    key=["region.uniform_in", "method2.sigma_is"],
    allow_missing=True,
)


rule diagnostics:
    """Summarise the solver's variants and the other readings."""
    input:
        convergence=CONVERGENCE,
        readings=READINGS,
    output:
        convergence=report(f"{RESULTS}/convergence.csv", category=CHECKS),
        readings=report(f"{RESULTS}/readings.csv", category=CHECKS),
        budgets=report(f"{RESULTS}/reading_budgets.csv", category=CHECKS),
    log:
        f"{LOGS}/diagnostics.log",
    conda:
        CONDA
    params:
        **script_params("diagnostics.py"),
    script:
        "../scripts/diagnostics.py"


rule specifications:
    """Repeat the first trials under every combination of the listed readings."""
    input:
        environment=rules.environment.output.environment,
        gravity=gravity_file(settings.forces.gravity_degree),
        terrain=TERRAIN_UNDER_TRIALS,
    output:
        rows=f"{CACHE}/specifications/{{first}}-{{last}}.npz",
    log:
        f"{LOGS}/specifications/{{first}}-{{last}}.log",
    benchmark:
        f"{BENCHMARKS}/specifications/{{first}}-{{last}}.tsv"
    priority: 1
    conda:
        CONDA
    params:
        **script_params(
            "specifications.py",
            *SPECIFICATION,
            "seed",
            "epochs",
            "forces",
            "ground",
            "monte_carlo.passes",
            also=["specifications.trials"],
        ),
        trials=trials_of_chunk,
    script:
        "../scripts/specifications.py"


SPECIFICATIONS = study_files(rules.specifications.output.rows, settings.specifications)


rule specification_curve:
    """Count how many of the paper's numbers each combination meets."""
    input:
        rows=SPECIFICATIONS,
        published=PUBLISHED,
    output:
        rows=f"{CACHE}/specification_curve.npz",
        groups=report(f"{RESULTS}/specification_groups.csv", category=CHECKS),
        numbers=report(f"{RESULTS}/specification_numbers.csv", category=CHECKS),
        table=report(f"{RESULTS}/specifications.csv", category=CHECKS),
    log:
        f"{LOGS}/specification_curve.log",
    conda:
        CONDA
    params:
        **script_params("specification_curve.py", *SPECIFICATION, "monte_carlo.passes"),
    script:
        "../scripts/specification_curve.py"
