# Each figure has a target of its own, and scripts/figure.py draws them all.
# An input called `listed` is the table of trials that `compare` reads.
FIGURE_TARGETS = {
    "figure_1": Exhibit(
        "figure_01_orbits",
        "lro.prediction.max_altitude_km",
        orbit=FIRST_ORBIT,
        clean=rules.lro_survey.output.clean,
        origin=rules.lro_ingest.output.origin,
    ),
    "figure_2": Exhibit(
        "figure_02_algebraic_step",
        "link.carrier_hz",
        "solver.algebraic_window_s",
        example=rules.example_pass.output.example,
    ),
    "figure_3": Exhibit(
        "figure_03_prediction_error", curves=rules.lro_prediction.output.curves, published=PUBLISHED
    ),
    "figure_4": Exhibit(
        "figure_04_error_spectrum",
        "method1",
        "tracking.interval_s",
        "orbit.semi_major_axis_km",
        curves=rules.lro_prediction.output.curves,
    ),
    "figure_5": Exhibit(
        "figure_05_one_pass",
        "region.latitude_deg",
        "tracking.mask_deg",
        example=rules.example_pass.output.example,
    ),
    "figure_6": Exhibit(
        "figure_06_step_errors",
        rows=MONTE_CARLO,
        listed=rules.accuracy.output.trials,
        published=PUBLISHED,
    ),
    "figure_7": Exhibit("figure_07_iterations", rows=CONVERGENCE, published=PUBLISHED),
    "figure_8": Exhibit(
        "figure_08_accuracy",
        rows=MONTE_CARLO,
        listed=rules.accuracy.output.trials,
        published=PUBLISHED,
    ),
    "figure_9": Exhibit(
        "figure_09_error_budget",
        rows=ABLATION,
        listed=rules.ablation_trials.output.trials,
        published=PUBLISHED,
    ),
    "figure_10": Exhibit(
        "figure_10_gdop", "monte_carlo.passes", rows=rules.gdop.output.rows, orbit=FIRST_ORBIT
    ),
    "figure_stability": Exhibit(
        "extra_stability",
        "stability.gravity_degree",
        history=rules.stability.output.history,
        category=CHECKS,
    ),
    "figure_convergence": Exhibit(
        "extra_convergence", rows=CONVERGENCE, published=PUBLISHED, category=CHECKS
    ),
    "figure_orbit_comparison": Exhibit(
        "extra_orbit_comparison", rows=ORBIT_COMPARISON, published=PUBLISHED, category=CHECKS
    ),
    "figure_specifications": Exhibit(
        "extra_specifications",
        "monte_carlo.passes",
        rows=rules.specification_curve.output.rows,
        category=CHECKS,
        published=PUBLISHED,
    ),
    "figure_real_orbit": Exhibit("extra_real_orbit", rows=rules.real_orbit.output.rows),
    "figure_predicted": Exhibit(
        "extra_predicted_orbit", rows=REALISTIC, listed=rules.realistic_accuracy.output.trials
    ),
    "figure_correlated": Exhibit(
        "extra_correlated_error", rows=REALISTIC, listed=rules.realistic_accuracy.output.trials
    ),
    "figure_receivers": Exhibit(
        "extra_receivers", rows=RECEIVERS, listed=rules.receivers_summary.output.trials
    ),
    "figure_traverse": Exhibit("extra_traverse", drive=rules.traverse.output.drive),
    "figure_terrain": Exhibit(
        "extra_terrain", "terrain", "monte_carlo.passes", grids=rules.terrain_map.output.grids
    ),
    "figure_signals": Exhibit("extra_signals", rows=rules.signal_choice.output.rows),
    "figure_error_map": Exhibit(
        "extra_error_map",
        "monte_carlo.passes",
        gdop=rules.gdop.output.rows,
        rows=rules.error_map.output.rows,
        orbit=FIRST_ORBIT,
    ),
}

for target, figure in FIGURE_TARGETS.items():

    rule:
        """Draw one figure."""
        name:
            target
        input:
            **figure.inputs,
        output:
            pdf=f"{FIGURES}/{figure.stem}.pdf",
            png=report(
                f"{FIGURES}/{figure.stem}.png",
                caption=f"../report/{figure.stem}.rst",
                category=figure.category,
            ),
        log:
            f"{LOGS}/{target}.log",
        group:
            "figures"
        conda:
            CONDA
        params:
            **script_params("figure.py", *figure.config_keys),
            target=target,
            changed=changes_behind(*figure.inputs.values(), keys=figure.config_keys),
        script:
            "../scripts/figure.py"
