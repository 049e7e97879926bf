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
        **given("environment", "epochs"),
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
        **given("gravity"),
    shell:
        RUN
