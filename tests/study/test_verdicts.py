import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import scipy
from hypothesis import given
from hypothesis import strategies as st

from moonfix.bundle import ROOT
from moonfix.pipeline.config import load_config
from moonfix.pipeline.provenance import departures_from_the_paper
from moonfix.pipeline.sheets import write_csv
from moonfix.signal.broadcast import coloured_error_km
from moonfix.study.replication import claims, our_numbers
from moonfix.study.replication.confidence import (
    Interval,
    bootstrapped,
    percent_more,
    percent_true,
    rank_correlation,
)
from moonfix.study.replication.estimates import P99_DEFINITIONS, Estimate, mean
from moonfix.study.replication.published import Published, read_published
from moonfix.study.replication.readings import one_at_a_time
from moonfix.study.replication.reasons import reason
from moonfix.study.replication.specifications import Specification
from moonfix.study.replication.verdicts import is_borderline, judge, tally_rows
from moonfix.study.summary import summarise

PAPER = Published("key", "claim", "Table 1", "m", 110.0, 105.0, 115.0, "", "result", "method 1")


@pytest.mark.parametrize(
    ("ours", "verdict"),
    [
        (Estimate(130, 114, 150), "reproduced"),
        (Estimate(130, 116, 150), "differs"),
        (Estimate.exact(104.0), "differs"),
        (Estimate(110, 100, 120, "simulated stand-in"), "not tested"),
        (Estimate.exact(math.nan), "not tested"),
        (Estimate.bracketed(Estimate(100, 90, 112), Estimate(120, 108, 130)), "reproduced"),
        (Estimate.bracketed(Estimate(130, 120, 140), Estimate(90, 80, 100)), "not tested"),
        (Estimate.bracketed(Estimate(70, 60, 80), Estimate(110, 100, 120)), "not tested"),
        (Estimate.bracketed(Estimate(70, 60, 80), Estimate(90, 80, 100)), "differs"),
        (None, "not tested"),
    ],
)
def test_the_rule(ours, verdict):
    row = judge(PAPER, ours, {})
    assert row["verdict"] == verdict and bool(row["reason"]) == (verdict != "reproduced")


def test_the_range_is_that_of_a_100_trial_run():
    ours = Estimate.of(np.random.default_rng(0).standard_normal(100_000))
    assert (ours.low, ours.high, ours.caveat) == (
        pytest.approx(-0.196, abs=0.02),
        pytest.approx(0.196, abs=0.02),
        "",
    )
    assert "too few trials" in Estimate.of(np.ones(99)).caveat


def test_the_time_to_10_m_waits_until_the_error_stays_there():
    def hours(*errors_m):
        rows = [
            {"trial": 0, "ephemeris": "method2", "passes": k, "error_m": e}
            for k, e in enumerate(errors_m, 1)
        ]
        return our_numbers.time_to_goal(pd.DataFrame(rows), 2.0)["hours.mean"].value

    assert [hours(30, 9, 11, 8, 7), hours(9, 8), hours(9, 11)] == [8, 2, math.inf]


def test_failures_are_counted_and_keep_their_errors():
    status, error_m = ["ok", "ambiguous", "unconverged", "too_few_passes"], [1, 2, 9, math.nan]
    row = summarise(
        pd.DataFrame({"passes": 1, "status": status, "error_m": error_m}), ["passes"]
    ).iloc[0]
    assert (row["trials"], row["failed"], row["no_position"], row["mean_m"]) == (4, 2, 1, 4)


PUBLISHED = read_published(ROOT / "data" / "published.csv")
BY_KEY = {row.key: row for row in reversed(PUBLISHED)}


@pytest.mark.parametrize(
    ("key", "ours", "start"),
    [
        ("mean_altitude", Estimate.exact(125.4), "too small to matter: ours is 4.5% from"),
        (
            "method1.step3",
            Estimate(0.5, 0.4, 0.8),
            "the paper gives two values: Table 10 gives 790",
        ),
        (
            "method1.mean.10",
            Estimate(196, 168, 225),
            "unexplained: a run of the paper's size gives",
        ),
        # The paper's 8.6 km and 10.6 km differ by sampling error, which is no contradiction.
        ("method2.step2", Estimate(12.3, 10.2, 14.7), "unexplained: "),
    ],
)
def test_a_difference_gets_the_reason_that_the_numbers_support(key, ours, start):
    assert reason(BY_KEY[key], ours, BY_KEY).startswith(start)


def test_a_verdict_that_a_seed_or_a_definition_flips_is_borderline():
    errors = np.random.default_rng(1).exponential(100, 1000)

    def borderline(ours, value):
        return is_borderline(replace(PAPER, value=value, low=value, high=value), ours)

    ours = Estimate.of(errors, *P99_DEFINITIONS)
    assert not borderline(ours, ours.value) and not borderline(ours, 10 * ours.value)
    # The largest of 100 errors reaches further than NumPy's 99th percentile does.
    assert borderline(ours, errors.max()) and errors.max() > ours.high
    ours = Estimate.of(errors)
    assert borderline(ours, ours.low) and borderline(ours.times(2), 2 * ours.high)


@given(st.lists(st.floats(0, 100), min_size=1, max_size=30), st.sampled_from(P99_DEFINITIONS))
def test_a_range_contains_its_estimate(values, statistic):
    ours = Estimate.of(np.array(values), statistic)
    assert ours.low <= ours.value <= ours.high


def test_each_result_is_counted_once():
    results = [row.key for row in PUBLISHED if row.group == "result"]
    assert len(results) == len(set(results))
    assert [row.group == "quoted" for row in PUBLISHED] == [bool(row.quoted) for row in PUBLISHED]
    rows = [
        {"group": group, "topic": "orbit", "verdict": "reproduced", "borderline": borderline}
        for group, borderline in (("result", "no"), ("result", "yes"), ("repeat", "no"))
    ]
    _, counted, repeats = tally_rows(rows)
    assert (counted["reproduced"], counted["borderline"], repeats["numbers"]) == (1, 1, 1)


@pytest.mark.parametrize(
    ("over", "failed", "trials", "verdict"),
    [
        (51, 0, 1000, "does not hold"),
        (0, 51, 1000, "does not hold"),
        (2, 0, 1000, "holds"),
        (10, 0, 1000, "undecided"),
        (0, 0, 200, "undecided"),
        (12, 0, 12, "not tested"),
    ],
)
def test_a_claim_is_judged_on_all_trials_with_its_interval(over, failed, trials, verdict):
    errors_m = [*[600.0] * over, *[math.nan] * failed, *[100.0] * (trials - over - failed)]
    rows = pd.DataFrame({"trial": range(trials), "ephemeris": "method1", "passes": 10})
    claim = next(claims.about_accuracy(PUBLISHED, rows.assign(error_m=errors_m)))
    assert claim.row()["verdict"] == verdict
    assert claim.row()["measured"] == pytest.approx(100 * (over + failed) / trials)
    assert claim.row("another orbit")["verdict"] == "not tested"


def test_intervals_agree_with_closed_forms():
    assert percent_true(np.zeros(1000, bool)).high == pytest.approx(100 * (1 - 0.025**0.001))
    same = np.ones(200, bool)
    assert percent_more(same, same).high == pytest.approx(100 * (1 - 0.025**0.005))
    values = np.random.default_rng(0).standard_normal((2, 2500))
    found = bootstrapped(values[0], mean)
    assert found.high - found.low == pytest.approx(2 * 1.96 / 50, rel=0.08)
    assert rank_correlation(values) == pytest.approx(scipy.stats.spearmanr(*values).statistic)
    assert Interval(0.5, 0.2, 0.9).against(0, 1) == "holds"


@pytest.mark.parametrize(
    ("changes", "departures"),
    [
        ({"seed": 1, "monte_carlo": {"trials": 5}, "receivers": {"trials": 1}}, []),
        ({"orbit": {"mean_anomaly_deg": 180}, "method1": {"axes": "j2000"}}, []),
        ({"orbit": {"mean_anomaly_deg": 90}}, ["orbit.mean_anomaly_deg"]),
        (
            {"link": {"eirp_dbw": -10}, "ground": {"terrain": True}},
            ["ground.terrain", "link.eirp_dbw"],
        ),
    ],
)
def test_only_a_changed_experiment_departs_from_the_paper(changes, departures):
    config = load_config(overrides=changes).model_dump(mode="json")
    assert departures_from_the_paper(config) == departures


def test_a_specification_lists_every_combination_once_and_its_own_first(config):
    choices = Specification.picked_from(config).choices(
        {"orbit.mean_anomaly_deg": ("180", 0), "method1.axes": ("j2000",)}
    )
    assert [list(choice.values()) for choice in choices] == [
        [0, "orbit"],
        [0, "j2000"],
        [180, "orbit"],
        [180, "j2000"],
    ]


def test_the_controls_split_method_1s_error_and_the_guesses_scale_it(config):
    configured, white = (
        Specification.picked_from(config),
        np.random.default_rng(0).normal(size=(3, 9999)),
    )
    errors_m = {
        one.name: 1e3 * coloured_error_km(configured.under(one.changes).method1, 1e-3, white)
        for one in one_at_a_time(configured)
    }
    whole = errors_m["as configured"]
    assert errors_m["no offsets"] + errors_m["offsets alone"] == pytest.approx(whole)
    assert errors_m["no offsets"].mean(axis=1) == pytest.approx(0, abs=1e-9)
    assert errors_m["sizes: over root 3"] * math.sqrt(3) == pytest.approx(whole)
    assert errors_m["sizes: third of total"].std(axis=1) == pytest.approx(
        math.hypot(51.17, 1.47) / 3
    )


def test_each_published_value_lies_in_its_own_range():
    rows = read_published(ROOT / "data" / "published.csv")
    assert all(row.low <= row.value <= row.high for row in rows)
    assert len({(row.claim, row.source) for row in rows}) == len(rows)


def test_text_cannot_become_a_formula(tmp_path):
    write_csv(tmp_path / "a.csv", [{"name": "=1+1", "value": -2.5, "none": math.nan}])
    assert (tmp_path / "a.csv").read_text() == "name,value,none\n'=1+1,-2.5,\n"
