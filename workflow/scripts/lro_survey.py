from moonfix.errors import InputError
from moonfix.formats.ephemeris import read_ephemeris
from moonfix.moon.environment import Environment
from moonfix.moon.gravity import GravityField
from moonfix.moon.time import format_tdb
from moonfix.orbit.propagator import Propagator
from moonfix.orbit.settings import BreakLimits, Forces
from moonfix.orbit.survey import clean_arcs, survey
from moonfix.pipeline.artifacts import save_records
from moonfix.pipeline.job import running
from moonfix.pipeline.sheets import write_csv

with running() as job:
    arcs = read_ephemeris(job.input("orbit.bsp")).arcs
    environment = Environment.from_spice(arcs[0].start_et_s, arcs[-1].stop_et_s)
    propagate = Propagator.build(
        Forces(**job["forces"]), environment, job.record("gravity", GravityField)
    )
    stretches = survey(propagate, arcs, BreakLimits(**job["lro.breaks"]))
    if not (clean := clean_arcs(arcs, stretches)):
        raise InputError("lro.folder: its files hold no clean stretch of an orbit round the Moon")
    save_records(job.output("lro_clean"), clean)
    rows = [
        {
            "kind": stretch.kind,
            "start_tdb": format_tdb(stretch.start_et_s),
            "stop_tdb": format_tdb(stretch.stop_et_s),
            "hours": (stretch.stop_et_s - stretch.start_et_s) / 3600,
            "jump_m": stretch.jump_m,
            "jump_mm_s": stretch.jump_mm_s,
        }
        for stretch in stretches
    ]
    write_csv(job.output("coverage"), rows, data=job.load("lro_origin")["label"])
