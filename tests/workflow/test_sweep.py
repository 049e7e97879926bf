"""The sweep of designs, as its users run it."""

import math

import pytest
from workspace import Workspace

import moonfix
from moonfix import InputError
from moonfix.bundle import ROOT
from moonfix.pipeline.config import load_config
from moonfix.study.extensions.designs import Design, variants
from moonfix.study.extensions.sweep import Evaluator, drawn_sites, with_the_best_marked

LOW_KM, PAPER_KM = 1803, 1860.52


def test_a_sweep_compares_designs_and_reruns_only_new_ones(tmp_path):
    values = {"orbit.semi_major_axis_km": [LOW_KM, PAPER_KM], "design.satellites": [1, 2]}
    work = Workspace(tmp_path, {"design": {"sites": 3}, "sweep": values})
    assert "sweep.csv" in work.run("sweep")
    low, _, one, two = work.rows("results/sweep.csv")
    assert (low["lasts_a_year"], low["best"], one["lasts_a_year"]) == ("no", "no", "yes")
    assert float(two["longest_gap_min"]) < float(one["longest_gap_min"])
    paper, start_et_s = (PAPER_KM, 0.0359457, 90, 0, 270, 0), moonfix.parse_time("2024-03-20")
    at_the_pole = moonfix.plan((90, 0, 0), start_et_s, 6, orbit=paper)
    assert float(one["pole_error_m"]) == pytest.approx(at_the_pole.rms_error_m[-1], rel=1e-3)
    assert (work / "figures/sweep.png").exists() and not (work / "results/report.pdf").exists()
    assert work.plan("sweep") == {}

    (before,) = (work / "results/cache/sweep").iterdir()
    made_ns, more = before.stat().st_mtime_ns, {"link.eirp_dbw": [0, -70]}
    assert work.plan("sweep", sweep=more) == {"sweep_designs": 1, "sweep": 1}
    work.run("sweep", sweep=more)
    rows = work.rows("results/sweep.csv")
    assert before.stat().st_mtime_ns == made_ns and len(rows) == 8
    assert {row["sites_without_fix"] for row in rows if row["link.eirp_dbw"] == "-70"} == {"3"}


@pytest.mark.parametrize(
    ("sweep", "message"),
    [
        ({"link.eirp_dbw": [*range(100)], "orbit.inclination_deg": [*range(90)]}, "9,000 designs"),
        ({"link.eirp": [1]}, "link.eirp is not a key"),
        ({"seed": [1, 2]}, "seed cannot be varied"),
        ({"orbit": {"semi_major_axis_km": [100]}}, "semi_major_axis_km = 100 .* below the surface"),
        ({"link.eirp_dbw": []}, "lists no value"),
        ({"design.hours": [20, 5000]}, "design.hours = 5000 is not allowed: .* 1000"),
    ],
)
def test_a_sweep_that_cannot_be_run_is_named(sweep, message):
    with pytest.raises(InputError, match=f"sweep: .*{message}"):
        load_config(overrides={"sweep": sweep})


def test_the_example_has_at_least_60_designs():
    config = load_config([ROOT / "config" / "sweep.yaml"])
    assert len(variants(Design.picked_from(config), config.sweep)) >= 60


def test_the_best_designs_are_the_pareto_front_of_those_that_serve():
    names = "worst_error_m", "longest_gap_min", "satellites", "lasts_a_year", "sites_without_fix"
    designs = {
        (8, 100, 1, "yes", 0): "yes",
        (9, 90, 1, "yes", 0): "yes",
        (9, 100, 1, "yes", 0): "no",
        (5, 50, 2, "yes", 0): "yes",
        (8, 100, 2, "yes", 0): "no",
        (1, 1, 1, "no", 0): "no",
        (math.inf, 1, 1, "yes", 2): "no",
    }
    rows = with_the_best_marked(dict(zip(names, values, strict=True)) for values in designs)
    assert [row["best"] for row in rows] == [*designs.values()]


def test_a_month_of_starts_shows_what_one_day_hides(config, field):
    """The plane of a polar orbit drifts off the pole, which is then no longer under every pass."""
    evaluator = Evaluator(field, field, years=0.01)
    design = Design.picked_from(config).under({"tracking.interval_s": 10, "design.sites": 2})
    day, month = (
        evaluator.row(design.under({"design.starts": starts}), drawn_sites(design))
        for starts in (1, 7)
    )
    assert month["pole_error_m"] < day["pole_error_m"] / 3
    assert month["worst_pole_error_m"] >= day["pole_error_m"] * 0.999
    assert month["worst_error_m"] > day["worst_error_m"]


def test_a_released_config_may_still_name_a_constellation(config):
    released = {"orbit_choice": {"constellation": {"name": "LCRNS 3.1", "sites": 1}}}
    assert load_config(overrides=released).model_dump() == config.model_dump()
