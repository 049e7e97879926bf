# The verdicts and the report.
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
            other_dates=bool({"lro.start_utc", "lro.stop_utc"} & {*changed_keys(VALUES)}),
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
        output:
            table=report(f"{RESULTS}/claims.csv", caption="../report/claims.rst", category=VERDICTS),
        log:
            f"{LOGS}/claims.log",
        conda:
            CONDA
        params:
            **script_params("claims.py", "lro.prediction.max_altitude_km"),
            changed_setup=CHANGED_SETUP,
            other_orbits=any(
                key.startswith(("orbit_comparison.low", "orbit_comparison.elfo.orbit"))
                for key in changed_keys(VALUES)
            ),
        script:
            "../scripts/claims.py"


rule provenance:
    """Record the config, the versions and the hashes of the data."""
    input:
        data=lambda wildcards: [*KERNELS, GRAVITY, terrain_file(wildcards), LRO_DAILY_STATES],
        curves=rules.lro_prediction.output.curves,
    output:
        record=report(f"{RESULTS}/provenance.json", category=SUMMARIES),
    log:
        f"{LOGS}/provenance.log",
    conda:
        CONDA
    params:
        **script_params("provenance.py"),
        config=settings.model_dump(mode="json"),
        software=lambda _: installed(),
        files=lambda _: lro_orbit_files(),
    script:
        "../scripts/provenance.py"


rule report:
    """Typeset the replication report."""
    input:
        article=sorted(map(str, (ROOT / "paper").glob("*.typ"))),
        captions=sorted(map(str, (ROOT / "workflow" / "report").glob("*.rst"))),
        results=reported_outputs(),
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
