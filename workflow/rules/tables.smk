# Each of the paper's tables has a target of its own, and scripts/table.py writes them all.
# An input called `listed` is the table of trials that `compare` reads.
TABLE_TARGETS = {
    "table_1": Exhibit("table_01_orbit", "orbit"),
    "table_2": Exhibit("table_02_constants", "link.carrier_hz"),
    "table_3": Exhibit("table_03_symbols"),
    "table_4": Exhibit("table_04_solver_symbols"),
    "table_5": Exhibit(
        "table_05_ephemeris_error",
        "method1",
        predictions=rules.lro_prediction.output.rows,
        checks=chunk_files(rules.noise.output.checks, CHUNKS),
        published=PUBLISHED,
    ),
    "table_6": Exhibit(
        "table_06_scaled_requirement",
        predictions=rules.lro_prediction.output.rows,
        curves=rules.lro_prediction.output.curves,
        published=PUBLISHED,
    ),
    "table_7": Exhibit("table_07_link_budget", "link"),
    "table_8": Exhibit(
        "table_08_orbit_performance",
        "orbit.semi_major_axis_km",
        "tracking.mask_deg",
        geometry=chunk_files(rules.doppler.output.geometry, CHUNKS),
        coverage=rules.example_pass.output.coverage,
        published=PUBLISHED,
    ),
    "table_9": Exhibit(
        "table_09_step_errors",
        rows=MONTE_CARLO,
        listed=rules.accuracy.output.trials,
        published=PUBLISHED,
    ),
    "table_10": Exhibit(
        "table_10_accuracy",
        rows=MONTE_CARLO,
        listed=rules.accuracy.output.trials,
        published=PUBLISHED,
    ),
    "table_11": Exhibit(
        "table_11_time_to_10_m",
        "orbit.semi_major_axis_km",
        "orbit_comparison.elfo.eirp_dbw",
        rows=MONTE_CARLO,
        listed=rules.accuracy.output.trials,
        elfo=ELFO_TRACKING,
        published=PUBLISHED,
    ),
    "table_12": Exhibit(
        "table_12_error_budget",
        rows=ABLATION,
        listed=rules.ablation_trials.output.trials,
        published=PUBLISHED,
    ),
}

for target, table in TABLE_TARGETS.items():

    rule:
        """Write one of the paper's tables."""
        name:
            target
        input:
            **table.inputs,
        output:
            table=report(
                f"{RESULTS}/tables/{table.stem}.csv",
                caption=f"../report/{table.stem}.rst",
                category=PAPER_TABLES,
            ),
        log:
            f"{LOGS}/{target}.log",
        group:
            "tables"
        conda:
            CONDA
        params:
            **script_params("table.py", *table.config_keys),
            target=target,
            changed=changes_behind(*table.inputs.values(), keys=table.config_keys),
        script:
            "../scripts/table.py"
