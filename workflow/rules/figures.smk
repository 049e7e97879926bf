MONTE_CARLO, CONVERGENCE = every("monte_carlo"), every("convergence", FEW_CHUNKS)
EXAMPLE, CURVES = rules.example_pass.output, [rules.lro_prediction.output.curves]
LRO = [rules.lro_survey.output.clean, rules.lro_ingest.output.origin]

# For each target: its file's name, its inputs, and the config values that it reads.
PLOTS = {
    "figure_1": ("figure_01_orbits", [FIRST_ORBIT, *LRO], ["lro.prediction.max_altitude_km"]),
    "figure_2": (
        "figure_02_algebraic_step",
        EXAMPLE,
        ["link.carrier_hz", "solver.algebraic_window_s"],
    ),
    "figure_3": ("figure_03_prediction_error", [*CURVES, *PUBLISHED], []),
    "figure_4": (
        "figure_04_error_spectrum",
        CURVES,
        ["method1", "tracking.interval_s", "orbit.semi_major_axis_km"],
    ),
    "figure_5": ("figure_05_one_pass", EXAMPLE, ["region.latitude_deg", "tracking.mask_deg"]),
    "figure_6": ("figure_06_step_errors", MONTE_CARLO + PUBLISHED, []),
    "figure_7": ("figure_07_iterations", CONVERGENCE + PUBLISHED, []),
    "figure_8": ("figure_08_accuracy", MONTE_CARLO + PUBLISHED, []),
    "figure_9": ("figure_09_error_budget", every("ablation") + PUBLISHED, []),
    "figure_10": ("figure_10_gdop", [f"{CACHE}/gdop.npz", FIRST_ORBIT], ["monte_carlo.passes"]),
    "figure_stability": (
        "extra_stability",
        [f"{CACHE}/stability.npz"],
        ["stability.gravity_degree"],
    ),
    "figure_convergence": ("extra_convergence", CONVERGENCE + PUBLISHED, []),
    "figure_correlated": ("extra_correlated_error", every("realistic"), []),
    "figure_predicted": ("extra_predicted_orbit", every("realistic"), []),
    "figure_real_orbit": ("extra_real_orbit", [rules.real_orbit.output.rows], []),
}
FIGURE_FILES = [
    f"{FIGURES}/{stem}.{kind}" for stem, _, _ in PLOTS.values() for kind in ("pdf", "png")
]

for target, (stem, sources, keys) in PLOTS.items():

    rule:
        name:
            target
        input:
            sources,
        output:
            f"{FIGURES}/{stem}.pdf",
            report(f"{FIGURES}/{stem}.png", caption=f"../report/{stem}.rst", category="Figures"),
        log:
            f"{LOGS}/{target}.log",
        group:
            "figures"
        conda:
            CONDA
        resources:
            mem_mb=500,
            runtime=2,
        params:
            **given(target, *keys),
        shell:
            RUN
