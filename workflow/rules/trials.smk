rule orbits:
    """Propagate each trial's true orbit, or the same orbit started half a turn on."""
    input:
        rules.environment.output,
        gravity(settings.forces.gravity_degree),
    output:
        f"{CACHE}/{{kind,orbits|half_turn_orbits}}/{{chunk}}.npz",
    log:
        f"{LOGS}/orbits/{{kind}}_{{chunk}}.log",
    conda:
        CONDA
    resources:
        mem_mb=1000,
        runtime=30,
    params:
        **given("orbits", "seed", "epochs", "orbit", "forces"),
    shell:
        RUN


ORBITS = f"{CACHE}/orbits/{{chunk}}.npz"
FIRST_ORBIT = ORBITS.format(chunk=chunks(1)[0])


rule doppler:
    """Place each receiver, find its passes and simulate error-free Doppler."""
    input:
        ORBITS,
    output:
        doppler=f"{CACHE}/doppler/{{chunk}}.npz",
        geometry=f"{CACHE}/geometry/{{chunk}}.npz",
    log:
        f"{LOGS}/doppler/{{chunk}}.log",
    group:
        "signal"
    conda:
        CONDA
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        **given("doppler", "seed", "region", "tracking", "monte_carlo.passes"),
    shell:
        RUN


rule noise:
    """Draw the ephemeris, clock and tracking errors."""
    input:
        ORBITS,
        rules.doppler.output.doppler,
    output:
        noise=f"{CACHE}/noise/{{chunk}}.npz",
        checks=f"{CACHE}/fit_checks/{{chunk}}.npz",
    log:
        f"{LOGS}/noise/{{chunk}}.log",
    group:
        "signal"
    conda:
        CONDA
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        **given("noise", *ERROR_MODEL, "orbit.semi_major_axis_km"),
    shell:
        RUN


TRIALS = [ORBITS, rules.doppler.output.doppler, rules.noise.output.noise]


rule monte_carlo:
    """Locate each receiver, for both ephemeris methods and each number of passes."""
    input:
        TRIALS,
    output:
        f"{CACHE}/monte_carlo/{{chunk}}.npz",
    log:
        f"{LOGS}/monte_carlo/{{chunk}}.log",
    conda:
        CONDA
    resources:
        mem_mb=1000,
        runtime=30,
    params:
        **given("monte_carlo", *ERROR_MODEL, "sources", "solver", "monte_carlo.passes"),
    shell:
        RUN


rule ablation:
    """The same trials with one error source at a time."""
    input:
        TRIALS,
    output:
        f"{CACHE}/ablation/{{chunk}}.npz",
    log:
        f"{LOGS}/ablation/{{chunk}}.log",
    conda:
        CONDA
    resources:
        mem_mb=1000,
        runtime=30,
    params:
        **given("ablation", *ERROR_MODEL, "solver", "monte_carlo.passes"),
    shell:
        RUN


rule predicted_orbits:
    """Predict each trial's orbit from a wrong start with imperfect forces."""
    input:
        ORBITS,
        rules.environment.output,
        gravity(settings.forces.gravity_degree),
    output:
        orbits=f"{CACHE}/predicted_orbits/{{chunk}}.npz",
        errors=f"{CACHE}/predicted_errors/{{chunk}}.npz",
    log:
        f"{LOGS}/predicted_orbits/{{chunk}}.log",
    conda:
        CONDA
    resources:
        mem_mb=1000,
        runtime=30,
    params:
        **given(
            "predicted_orbits",
            "seed",
            "orbit",
            "forces",
            "method1.observed.rms_m",
            "realistic.determination_arc_days",
            "realistic.model_errors",
        ),
    shell:
        RUN


rule realistic:
    """Both estimators under predicted, correlated and method 1 ephemerides."""
    input:
        TRIALS,
        rules.predicted_orbits.output.orbits,
    output:
        f"{CACHE}/realistic/{{chunk}}.npz",
    log:
        f"{LOGS}/realistic/{{chunk}}.log",
    conda:
        CONDA
    resources:
        mem_mb=1000,
        runtime=30,
    params:
        **given(
            "realistic",
            *ERROR_MODEL,
            "solver",
            "realistic",
            "orbit.semi_major_axis_km",
            "monte_carlo.passes",
        ),
    shell:
        RUN
