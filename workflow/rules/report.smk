rule verdicts:
    """Compare each number of the paper with ours."""
    input:
        PUBLISHED,
        every("monte_carlo"),
        every("ablation"),
        every("geometry"),
        every("fit_checks"),
        every("convergence", FEW_CHUNKS),
        rules.example_pass.output,
        f"{CACHE}/stability.npz",
        rules.lro_prediction.output.rows,
        rules.lro_prediction.output.curves,
    output:
        report(f"{RESULTS}/replication.csv", caption="../report/verdicts.rst", category="Verdicts"),
    log:
        f"{LOGS}/verdicts.log",
    conda:
        CONDA
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        **given("verdicts", "clocks", "tracking.interval_s", "orbit.semi_major_axis_km"),
    shell:
        RUN


VERDICTS = rules.verdicts.output if PUBLISHED else []


rule provenance:
    """Record the config, the versions and the hashes of the data."""
    input:
        KERNELS,
        str(files.GRAVITY),
        rules.lro_ingest.output.origin,
        rules.lro_prediction.output.curves,
    output:
        f"{RESULTS}/provenance.json",
    log:
        f"{LOGS}/provenance.log",
    conda:
        CONDA
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        **given("provenance", config=lambda: config, software=installed),
    shell:
        RUN


rule report:
    """Typeset the replication report."""
    input:
        sorted(map(str, (ROOT / "paper").glob("*.typ"))),
        sorted(map(str, (ROOT / "workflow" / "report").glob("*.rst"))),
        FIGURE_FILES,
        TABLE_FILES,
        VERDICTS,
        rules.provenance.output,
        rules.accuracy.output.summary,
        f"{RESULTS}/realistic.csv",
        f"{RESULTS}/prediction_errors.csv",
        f"{RESULTS}/stability.csv",
        rules.diagnostics.output,
        rules.lro_survey.output.coverage,
        rules.real_orbit.output.sheet,
    output:
        report(f"{RESULTS}/report.pdf", caption="../report/report.rst", category="Verdicts"),
    log:
        f"{LOGS}/report.log",
    conda:
        CONDA
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        **given("report"),
    shell:
        RUN
