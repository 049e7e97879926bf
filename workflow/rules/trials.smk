# The paper's Monte Carlo, in chunks of trials.
# Later stages have priority, so that a chunk is finished before the next is begun. Other long jobs
# have priority 1, which leaves the short ones to fill the cores at the end.


rule orbits:
    """Propagate each trial's true orbit."""
    input:
        environment=rules.environment.output.environment,
        gravity=gravity_file(settings.forces.gravity_degree),
    output:
        orbits=bulky(f"{CACHE}/orbits/{{first}}-{{last}}.npz"),
    log:
        f"{LOGS}/orbits/{{first}}-{{last}}.log",
    benchmark:
        f"{BENCHMARKS}/orbits/{{first}}-{{last}}.tsv"
    priority: 2
    conda:
        CONDA
    params:
        **script_params("orbits.py", "seed", "epochs", "orbit", "forces"),
        trials=trials_of_chunk,
        half_turns=0,
    script:
        "../scripts/orbits.py"


rule doppler:
    """Place each receiver, find its passes and simulate error-free Doppler."""
    input:
        orbits=rules.orbits.output.orbits,
        terrain=TERRAIN_UNDER_TRIALS,
    output:
        doppler=bulky(f"{CACHE}/doppler/{{first}}-{{last}}.npz"),
        geometry=f"{CACHE}/geometry/{{first}}-{{last}}.npz",
    log:
        f"{LOGS}/doppler/{{first}}-{{last}}.log",
    benchmark:
        f"{BENCHMARKS}/doppler/{{first}}-{{last}}.tsv"
    priority: 3
    group:
        "signal"
    conda:
        CONDA
    params:
        **script_params("doppler.py", *SITES, "monte_carlo.passes", also=["monte_carlo.trials"]),
        trials=trials_of_chunk,
    script:
        "../scripts/doppler.py"


rule noise:
    """Draw method 1's error, and fit the broadcast ephemeris."""
    input:
        orbits=rules.orbits.output.orbits,
        doppler=rules.doppler.output.doppler,
    output:
        noise=bulky(f"{CACHE}/noise/{{first}}-{{last}}.npz"),
        checks=f"{CACHE}/fit_checks/{{first}}-{{last}}.npz",
    log:
        f"{LOGS}/noise/{{first}}-{{last}}.log",
    benchmark:
        f"{BENCHMARKS}/noise/{{first}}-{{last}}.tsv"
    priority: 3
    group:
        "signal"
    conda:
        CONDA
    params:
        # Not every reader of this noise uses method 1, so each that does names it.
        **script_params(
            "noise.py",
            *ERROR_MODEL,
            "orbit.semi_major_axis_km",
            unused=["link", "clocks", "method1", "method2"],
        ),
        trials=trials_of_chunk,
    script:
        "../scripts/noise.py"


TRIAL_FILES = {
    "orbits": rules.orbits.output.orbits,
    "doppler": rules.doppler.output.doppler,
    "noise": rules.noise.output.noise,
}
FIRST_ORBIT = chunk_files(rules.orbits.output.orbits, chunks(1))[0]


rule monte_carlo:
    """Locate each receiver, for both ephemeris methods and each number of passes."""
    input:
        **TRIAL_FILES,
    output:
        rows=f"{CACHE}/monte_carlo/{{first}}-{{last}}.npz",
    log:
        f"{LOGS}/monte_carlo/{{first}}-{{last}}.log",
    benchmark:
        f"{BENCHMARKS}/monte_carlo/{{first}}-{{last}}.tsv"
    priority: 4
    conda:
        CONDA
    params:
        **script_params(
            "monte_carlo.py",
            *ERROR_MODEL,
            "sources",
            "solver",
            "monte_carlo.passes",
            also=["monte_carlo.trials"],
        ),
        trials=trials_of_chunk,
    script:
        "../scripts/monte_carlo.py"


rule ablation:
    """The same trials with one source of error at a time."""
    input:
        **TRIAL_FILES,
    output:
        rows=f"{CACHE}/ablation/{{first}}-{{last}}.npz",
    log:
        f"{LOGS}/ablation/{{first}}-{{last}}.log",
    benchmark:
        f"{BENCHMARKS}/ablation/{{first}}-{{last}}.tsv"
    priority: 4
    conda:
        CONDA
    params:
        **script_params(
            "ablation.py",
            *ERROR_MODEL,
            "solver",
            "monte_carlo.passes",
            also=["monte_carlo.trials"],
            unused=["method1"],
        ),
        trials=trials_of_chunk,
    script:
        "../scripts/ablation.py"


MONTE_CARLO = chunk_files(rules.monte_carlo.output.rows, CHUNKS)
ABLATION = chunk_files(rules.ablation.output.rows, CHUNKS)


rule accuracy:
    """Summarise the Monte Carlo, and list every trial."""
    input:
        trials=MONTE_CARLO,
    output:
        summary=report(f"{RESULTS}/accuracy.csv", category=CHECKS),
        trials=f"{RESULTS}/trials.csv",
    log:
        f"{LOGS}/accuracy.log",
    conda:
        CONDA
    params:
        **script_params("accuracy.py"),
        changed=changes_behind(MONTE_CARLO),
    script:
        "../scripts/accuracy.py"


rule ablation_trials:
    """List every trial of the error budget."""
    input:
        trials=ABLATION,
    output:
        trials=f"{RESULTS}/ablation_trials.csv",
    log:
        f"{LOGS}/ablation_trials.log",
    conda:
        CONDA
    params:
        **script_params("ablation_trials.py"),
        changed=changes_behind(ABLATION),
    script:
        "../scripts/ablation_trials.py"
