"""Draw one figure.

Reads the results that rules/figures.smk lists for it, and the paper's values.
Writes the figure as PDF and PNG.
"""

from moonfix.pipeline.job import start_job

start_job(snakemake.log[0])

from moonfix.orbit.trajectory import Trajectory
from moonfix.pipeline.artifacts import first_record, load, load_record, load_records
from moonfix.pipeline.frames import load_frame
from moonfix.plots.accuracy import draw_accuracy, draw_error_budget
from moonfix.plots.example import draw_algebraic_step, draw_pass
from moonfix.plots.gdop import draw_error_map, draw_gdop
from moonfix.plots.orbit_comparison import draw_orbit_comparison
from moonfix.plots.orbits import draw_orbits, draw_stability
from moonfix.plots.prediction import draw_prediction_error, draw_spectrum
from moonfix.plots.realistic import draw_correlated, draw_predicted, draw_real_orbit
from moonfix.plots.receivers import draw_receivers, draw_traverse
from moonfix.plots.signals import draw_signals
from moonfix.plots.specifications import draw_specifications
from moonfix.plots.steps import draw_convergence, draw_iterations, draw_step_errors
from moonfix.plots.style import save
from moonfix.plots.terrain import draw_terrain
from moonfix.signal.settings import Method1
from moonfix.study.records import Curves, ExampleDrive, ExamplePass, Origin, TerrainMap
from moonfix.study.replication.overlap import typical_day
from moonfix.study.replication.published import values_by_key
from moonfix.study.replication.spectrum import error_spectrum, filter_gain
from moonfix.study.settings import TerrainStudy

inputs, params = snakemake.input, snakemake.params
paper = values_by_key(inputs.get("published", []))

match params.target:
    case "figure_1":
        configured = first_record(inputs.orbit, Trajectory)
        ingested = typical_day(load_records(inputs.clean, Trajectory), params.max_altitude_km)
        figure = draw_orbits(configured, ingested, load_record(inputs.origin, Origin).label)
    case "figure_2":
        example = load_record(inputs.example, ExamplePass)
        figure = draw_algebraic_step(example, params.carrier_hz, params.algebraic_window_s)
    case "figure_3":
        figure = draw_prediction_error(load_record(inputs.curves, Curves), paper)
    case "figure_4":
        curves, method = load_record(inputs.curves, Curves), Method1(**params.method1)
        resonator, printed = (
            filter_gain(method.but(filter=form), params.semi_major_axis_km, params.interval_s)
            for form in ("resonator", "printed")
        )
        errors = [error_spectrum(curves.t_s, along_m) for along_m in curves.along_m]
        figure = draw_spectrum(curves, errors, resonator, printed)
    case "figure_5":
        example = load_record(inputs.example, ExamplePass)
        figure = draw_pass(example, params.latitude_deg, params.mask_deg)
    case "figure_6":
        figure = draw_step_errors(load_frame(inputs.rows), paper)
    case "figure_7":
        figure = draw_iterations(load_frame(inputs.rows), paper)
    case "figure_8":
        figure = draw_accuracy(load_frame(inputs.rows), paper)
    case "figure_9":
        figure = draw_error_budget(load_frame(inputs.rows), paper)
    case "figure_10":
        orbit = first_record(inputs.orbit, Trajectory)
        figure = draw_gdop(load_frame(inputs.rows), orbit, params.passes)
    case "figure_signals":
        figure = draw_signals(load_frame(inputs.rows))
    case "figure_error_map":
        orbit = first_record(inputs.orbit, Trajectory)
        figure = draw_error_map(
            load_frame(inputs.gdop), load_frame(inputs.rows), orbit, params.passes
        )
    case "figure_stability":
        figure = draw_stability(**load(inputs.history), degree=params.gravity_degree)
    case "figure_convergence":
        figure = draw_convergence(load_frame(inputs.rows), paper)
    case "figure_orbit_comparison":
        figure = draw_orbit_comparison(load_frame(inputs.rows), paper)
    case "figure_specifications":
        figure = draw_specifications(load_frame(inputs.rows), paper, params.passes)
    case "figure_predicted":
        figure = draw_predicted(load_frame(inputs.rows))
    case "figure_correlated":
        figure = draw_correlated(load_frame(inputs.rows))
    case "figure_real_orbit":
        figure = draw_real_orbit(load_frame(inputs.rows))
    case "figure_receivers":
        figure = draw_receivers(load_frame(inputs.rows))
    case "figure_traverse":
        figure = draw_traverse(load_record(inputs.drive, ExampleDrive))
    case "figure_terrain":
        sites = TerrainStudy(**params.terrain).sites
        figure = draw_terrain(load_record(inputs.grids, TerrainMap), sites, params.passes)

save(figure, snakemake.output, params.changed)
