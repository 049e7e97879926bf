# The verdicts, and the two documents.
DEPARTURES = departures_from_the_paper(VALUES)
CHANGED_SETUP = f"the set-up is not the paper's ({', '.join(DEPARTURES)})" if DEPARTURES else ""


if settings.compare_with_paper:

    rule verdicts:
        """Compare each number of the paper with ours."""
        input:
            published=PUBLISHED[0],
            trials=MONTE_CARLO,
            ablation=ABLATION,
            convergence=CONVERGENCE,
            elfo=ELFO_TRACKING,
            geometry=chunk_files(rules.doppler.output.geometry, CHUNKS),
            coverage=rules.example_pass.output.coverage,
            checks=chunk_files(rules.noise.output.checks, CHUNKS),
            stability=rules.stability.output.history,
            predictions=rules.lro_prediction.output.rows,
            curves=rules.lro_prediction.output.curves,
        output:
            table=report(
                f"{RESULTS}/replication.csv", caption="../report/verdicts.rst", category=VERDICTS
            ),
            tally=report(f"{RESULTS}/tally.csv", category=VERDICTS),
        log:
            f"{LOGS}/verdicts.log",
        conda:
            CONDA
        params:
            **script_params(
                "verdicts.py",
                "clocks",
                "tracking.interval_s",
                "orbit.semi_major_axis_km",
                "orbit_comparison.elfo.eirp_dbw",
            ),
            changed_setup=CHANGED_SETUP,
            other_dates=bool({"lro.start_utc", "lro.stop_utc"} & CHANGES.keys()),
        script:
            "../scripts/verdicts.py"

    rule claims:
        """Test each claim of the paper on all our trials."""
        input:
            published=PUBLISHED[0],
            trials=MONTE_CARLO,
            ablation=ABLATION,
            convergence=CONVERGENCE,
            geometry=chunk_files(rules.doppler.output.geometry, CHUNKS),
            low=tracking_files(TRACKING, ["low"], [LOW_DBW]),
            elfo=ELFO_TRACKING,
            coverage=rules.example_pass.output.coverage,
            stability=rules.stability.output.history,
            orbit=FIRST_ORBIT,
            clean=rules.lro_survey.output.clean,
            origin=rules.lro_ingest.output.origin,
            readings=READINGS,
            reread=[
                *tracking_files(REREAD, ["low"], [LOW_DBW]),
                *tracking_files(REREAD, ["elfo"], [ELFO_DBW]),
            ],
            half_turn_stability=rules.half_turn_stability.output.history,
            half_turn_coverage=rules.half_turn_pass.output.coverage,
        output:
            table=report(f"{RESULTS}/claims.csv", caption="../report/claims.rst", category=VERDICTS),
            by_reading=report(f"{RESULTS}/claims_by_reading.csv", category=VERDICTS),
        log:
            f"{LOGS}/claims.log",
        conda:
            CONDA
        params:
            **script_params(
                "claims.py", *Specification.model_fields, "lro.prediction.max_altitude_km"
            ),
            changed_setup=CHANGED_SETUP,
            other_orbits=any(
                key.startswith(("orbit_comparison.low", "orbit_comparison.elfo.orbit"))
                for key in CHANGES
            ),
        script:
            "../scripts/claims.py"


OUR_OUTPUTS = [x for x in reported_outputs() if x not in reported_outputs(*REPLICATION)]


rule provenance:
    """Record the config, the versions and the hashes of the data."""
    input:
        data=lambda wildcards: [*KERNELS, GRAVITY, terrain_file(wildcards), LRO_DAILY_STATES],
        curves=rules.lro_prediction.output.curves,
    output:
        record=report(f"{RESULTS}/provenance.json", category=CHECKS),
    log:
        f"{LOGS}/provenance.log",
    conda:
        CONDA
    params:
        **script_params("provenance.py"),
        config=settings.model_dump(mode="json"),
        software=lambda _: installed(),
        files=lambda _: lro_orbit_files(),
        tables={
            "report.pdf": table_names(reported_outputs(*REPLICATION)),
            "extensions.pdf": table_names(OUR_OUTPUTS),
        },
    script:
        "../scripts/provenance.py"


rule report:
    """Typeset the replication."""
    input:
        article=sorted(map(str, (ROOT / "paper").glob("*.typ"))),
        captions=sorted(map(str, (ROOT / "workflow" / "report").glob("*.rst"))),
        results=reported_outputs(*REPLICATION),
    output:
        pdf=report(f"{RESULTS}/report.pdf", caption="../report/report.rst", category="Report"),
    log:
        f"{LOGS}/report.log",
    conda:
        CONDA
    params:
        **script_params("report.py"),
    script:
        "../scripts/report.py"


rule extensions:
    """Typeset our own studies."""
    input:
        article=rules.report.input.article,
        captions=rules.report.input.captions,
        results=OUR_OUTPUTS,
        context=[
            rules.provenance.output.record,
            rules.gdop.output.table,
            rules.lro_prediction.output.miss_summary,
        ],
    output:
        pdf=report(
            f"{RESULTS}/extensions.pdf", caption="../report/extensions.rst", category="Report"
        ),
    log:
        f"{LOGS}/extensions.log",
    conda:
        CONDA
    params:
        **script_params("report.py"),
    script:
        "../scripts/report.py"
