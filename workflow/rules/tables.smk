# The paper's tables.


rule table_1:
    """Table 1: the orbit's elements."""
    output:
        table=report(
            f"{RESULTS}/tables/table_01_orbit.csv",
            caption="../report/table_01_orbit.rst",
            category=PAPER_TABLES,
        ),
    log:
        f"{LOGS}/table_1.log",
    benchmark:
        f"{BENCHMARKS}/table_1.tsv"
    group:
        "tables"
    conda:
        CONDA
    params:
        **config_slice("orbit"),
        code=code_version("table_1.py"),
    script:
        "../scripts/table_1.py"


rule table_2:
    """Table 2: constants."""
    output:
        table=report(
            f"{RESULTS}/tables/table_02_constants.csv",
            caption="../report/table_02_constants.rst",
            category=PAPER_TABLES,
        ),
    log:
        f"{LOGS}/table_2.log",
    benchmark:
        f"{BENCHMARKS}/table_2.tsv"
    group:
        "tables"
    conda:
        CONDA
    params:
        **config_slice("link.carrier_hz"),
        code=code_version("table_2.py"),
    script:
        "../scripts/table_2.py"


rule table_3:
    """Table 3: the measurement model's symbols, and their names in the code."""
    output:
        table=report(
            f"{RESULTS}/tables/table_03_symbols.csv",
            caption="../report/table_03_symbols.rst",
            category=PAPER_TABLES,
        ),
    log:
        f"{LOGS}/table_3.log",
    benchmark:
        f"{BENCHMARKS}/table_3.tsv"
    group:
        "tables"
    conda:
        CONDA
    params:
        code=code_version("table_3.py"),
    script:
        "../scripts/table_3.py"


rule table_4:
    """Table 4: the solver's symbols, and their names in the code."""
    output:
        table=report(
            f"{RESULTS}/tables/table_04_solver_symbols.csv",
            caption="../report/table_04_solver_symbols.rst",
            category=PAPER_TABLES,
        ),
    log:
        f"{LOGS}/table_4.log",
    benchmark:
        f"{BENCHMARKS}/table_4.tsv"
    group:
        "tables"
    conda:
        CONDA
    params:
        code=code_version("table_4.py"),
    script:
        "../scripts/table_4.py"


rule table_5:
    """Table 5: ephemeris error at each stage."""
    input:
        predictions=rules.lro_prediction.output.rows,
        origin=rules.lro_ingest.output.origin,
        checks=chunk_files(rules.noise.output.checks, CHUNKS),
        published=PUBLISHED,
    output:
        table=report(
            f"{RESULTS}/tables/table_05_ephemeris_error.csv",
            caption="../report/table_05_ephemeris_error.rst",
            category=PAPER_TABLES,
        ),
    log:
        f"{LOGS}/table_5.log",
    benchmark:
        f"{BENCHMARKS}/table_5.tsv"
    group:
        "tables"
    conda:
        CONDA
    params:
        code=code_version("table_5.py"),
    script:
        "../scripts/table_5.py"


rule table_6:
    """Table 6: NASA's requirement, scaled to the low orbit."""
    input:
        predictions=rules.lro_prediction.output.rows,
        curves=rules.lro_prediction.output.curves,
        published=PUBLISHED,
    output:
        table=report(
            f"{RESULTS}/tables/table_06_scaled_requirement.csv",
            caption="../report/table_06_scaled_requirement.rst",
            category=PAPER_TABLES,
        ),
    log:
        f"{LOGS}/table_6.log",
    benchmark:
        f"{BENCHMARKS}/table_6.tsv"
    group:
        "tables"
    conda:
        CONDA
    params:
        code=code_version("table_6.py"),
    script:
        "../scripts/table_6.py"


rule table_7:
    """Table 7: the link budget."""
    output:
        table=report(
            f"{RESULTS}/tables/table_07_link_budget.csv",
            caption="../report/table_07_link_budget.rst",
            category=PAPER_TABLES,
        ),
    log:
        f"{LOGS}/table_7.log",
    benchmark:
        f"{BENCHMARKS}/table_7.tsv"
    group:
        "tables"
    conda:
        CONDA
    params:
        **config_slice("link"),
        code=code_version("table_7.py"),
    script:
        "../scripts/table_7.py"


rule table_8:
    """Table 8: what the orbit offers."""
    input:
        geometry=chunk_files(rules.doppler.output.geometry, CHUNKS),
        coverage=rules.example_pass.output.coverage,
        published=PUBLISHED,
    output:
        table=report(
            f"{RESULTS}/tables/table_08_orbit_performance.csv",
            caption="../report/table_08_orbit_performance.rst",
            category=PAPER_TABLES,
        ),
    log:
        f"{LOGS}/table_8.log",
    benchmark:
        f"{BENCHMARKS}/table_8.tsv"
    group:
        "tables"
    conda:
        CONDA
    params:
        **config_slice("orbit.semi_major_axis_km", "tracking.mask_deg"),
        code=code_version("table_8.py"),
    script:
        "../scripts/table_8.py"


rule table_9:
    """Table 9: the mean error after each step."""
    input:
        trials=MONTE_CARLO,
        published=PUBLISHED,
    output:
        table=report(
            f"{RESULTS}/tables/table_09_step_errors.csv",
            caption="../report/table_09_step_errors.rst",
            category=PAPER_TABLES,
        ),
    log:
        f"{LOGS}/table_9.log",
    benchmark:
        f"{BENCHMARKS}/table_9.tsv"
    group:
        "tables"
    conda:
        CONDA
    params:
        code=code_version("table_9.py"),
    script:
        "../scripts/table_9.py"


rule table_10:
    """Table 10: position error after one, two and the most passes."""
    input:
        trials=MONTE_CARLO,
        published=PUBLISHED,
    output:
        table=report(
            f"{RESULTS}/tables/table_10_accuracy.csv",
            caption="../report/table_10_accuracy.rst",
            category=PAPER_TABLES,
        ),
    log:
        f"{LOGS}/table_10.log",
    benchmark:
        f"{BENCHMARKS}/table_10.tsv"
    group:
        "tables"
    conda:
        CONDA
    params:
        code=code_version("table_10.py"),
    script:
        "../scripts/table_10.py"


rule table_11:
    """Table 11: the time to an error under 10 m."""
    input:
        trials=MONTE_CARLO,
        elfo=ELFO_TRACKING,
        published=PUBLISHED,
    output:
        table=report(
            f"{RESULTS}/tables/table_11_time_to_10_m.csv",
            caption="../report/table_11_time_to_10_m.rst",
            category=PAPER_TABLES,
        ),
    log:
        f"{LOGS}/table_11.log",
    benchmark:
        f"{BENCHMARKS}/table_11.tsv"
    group:
        "tables"
    conda:
        CONDA
    params:
        **config_slice("orbit.semi_major_axis_km", "orbit_comparison.elfo.eirp_dbw"),
        code=code_version("table_11.py"),
    script:
        "../scripts/table_11.py"


rule table_12:
    """Table 12: each source's share of the error."""
    input:
        trials=ABLATION,
        published=PUBLISHED,
    output:
        table=report(
            f"{RESULTS}/tables/table_12_error_budget.csv",
            caption="../report/table_12_error_budget.rst",
            category=PAPER_TABLES,
        ),
    log:
        f"{LOGS}/table_12.log",
    benchmark:
        f"{BENCHMARKS}/table_12.tsv"
    group:
        "tables"
    conda:
        CONDA
    params:
        code=code_version("table_12.py"),
    script:
        "../scripts/table_12.py"
