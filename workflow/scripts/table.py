"""Write one of the paper's tables.

Reads the results that rules/tables.smk lists for it, and the paper's values.
Writes the table as CSV.
"""

from moonfix.pipeline.job import start_job

start_job(snakemake.log[0])

from functools import partial

from moonfix.orbit.elements import period_s
from moonfix.orbit.settings import Elements
from moonfix.pipeline.artifacts import load, load_record
from moonfix.pipeline.frames import load_frame
from moonfix.pipeline.sheets import write_csv
from moonfix.signal.settings import Link
from moonfix.study.records import Curves
from moonfix.study.replication import our_numbers, result_tables, setup_tables
from moonfix.study.replication.published import values_by_key

inputs, params = snakemake.input, snakemake.params
paper = values_by_key(inputs.get("published", []))
write = partial(write_csv, snakemake.output.table, digits=4, changed=params.changed)

match params.target:
    case "table_1":
        write(setup_tables.orbit_table(Elements(**params.orbit)), digits=12)
    case "table_2":
        write(setup_tables.constants_table(params.carrier_hz), digits=9)
    case "table_3":
        write(setup_tables.glossary_table(setup_tables.MODEL_SYMBOLS))
    case "table_4":
        write(setup_tables.glossary_table(setup_tables.SOLVER_SYMBOLS))
    case "table_5":
        predictions, checks = load_frame(inputs.predictions), load_frame(inputs.checks)
        write(result_tables.ephemeris_error_table(predictions, checks, paper))
    case "table_6":
        predictions, curves = load_frame(inputs.predictions), load_record(inputs.curves, Curves)
        write(result_tables.requirement_table(predictions, curves, paper), data=curves.origin)
    case "table_7":
        write(setup_tables.link_table(Link(**params.link)))
    case "table_8":
        period_h = period_s(params.semi_major_axis_km) / 3600
        edge_deg = load(inputs.coverage)["latitude_deg"]
        ours = our_numbers.passes(load_frame(inputs.geometry), period_h, edge_deg)
        write(result_tables.performance_table(ours, params.mask_deg, paper), data="simulated")
    case "table_9":
        write(result_tables.step_table(load_frame(inputs.rows), paper), data="simulated")
    case "table_10":
        write(result_tables.accuracy_table(load_frame(inputs.rows), paper), data="simulated")
    case "table_11":
        period_h = period_s(params.semi_major_axis_km) / 3600
        ours = our_numbers.time_to_goal(load_frame(inputs.rows), period_h)
        ours |= our_numbers.tracking_time_to_goal(load_frame(inputs.elfo), "elfo", params.eirp_dbw)
        write(result_tables.time_table(ours, paper), digits=3, data="simulated")
    case "table_12":
        write(result_tables.budget_table(load_frame(inputs.rows), paper), data="simulated")
