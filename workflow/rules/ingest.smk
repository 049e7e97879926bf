from moonfix.moon import files

KERNELS = [str(path) for path in files.KERNELS]


rule environment:
    """Sample the Moon's orientation, Earth and Sun through SPICE."""
    input:
        KERNELS,
    output:
        f"{CACHE}/environment.npz",
    log:
        f"{LOGS}/environment.log",
    conda:
        CONDA
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        settings=given("environment", "epochs"),
    shell:
        RUN


rule gravity:
    """Read the GRAIL field up to a degree."""
    input:
        str(files.GRAVITY),
    output:
        gravity("{degree}"),
    log:
        f"{LOGS}/gravity/{{degree}}.log",
    conda:
        CONDA
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        settings=given("gravity"),
    shell:
        RUN


rule compile_orbit:
    """Compile the propagator once, for every later job to load."""
    output:
        f"{CACHE}/compiled_orbit.npz",
    log:
        f"{LOGS}/compile_orbit.log",
    conda:
        CONDA
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        settings=given("compile_orbit"),
    shell:
        RUN


rule compile_solver:
    """Compile the noise models and the estimators once."""
    output:
        f"{CACHE}/compiled_solver.npz",
    log:
        f"{LOGS}/compile_solver.log",
    conda:
        CONDA
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        settings=given("compile_solver"),
    shell:
        RUN
