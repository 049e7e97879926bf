PREDICTIONS = [rules.lro_prediction.output.rows, *CURVES]

# For each table: its subject, its inputs, and the config values that it reads.
TABLES = {
    1: ("orbit", [], ["orbit"]),
    2: ("constants", [], ["link.carrier_hz"]),
    3: ("symbols", [], []),
    4: ("solver_symbols", [], []),
    5: ("ephemeris_error", PREDICTIONS + every("fit_checks") + PUBLISHED, []),
    6: ("scaled_requirement", PREDICTIONS + PUBLISHED, []),
    7: ("link_budget", [], ["link"]),
    8: (
        "orbit_performance",
        every("geometry") + EXAMPLE + PUBLISHED,
        ["orbit.semi_major_axis_km", "tracking.mask_deg"],
    ),
    9: ("step_errors", MONTE_CARLO + PUBLISHED, []),
    10: ("accuracy", MONTE_CARLO + PUBLISHED, []),
    11: ("time_to_10_m", MONTE_CARLO + PUBLISHED, ["orbit.semi_major_axis_km"]),
    12: ("error_budget", every("ablation") + PUBLISHED, []),
}
TABLE_FILES = [f"{RESULTS}/tables/table_{n:02d}_{table[0]}.csv" for n, table in TABLES.items()]

for (number, (_, sources, keys)), path in zip(TABLES.items(), TABLE_FILES):

    rule:
        name:
            f"table_{number}"
        input:
            sources,
        output:
            report(path, caption=f"../report/{Path(path).stem}.rst", category="Tables"),
        log:
            f"{LOGS}/table_{number}.log",
        group:
            "tables"
        conda:
            CONDA
        resources:
            mem_mb=500,
            runtime=2,
        params:
            **given(f"table_{number}", *keys),
        shell:
            RUN
