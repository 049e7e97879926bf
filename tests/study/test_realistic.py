"""Both estimators on a small run of the study, with a seed that the default run does not use."""

import numpy as np
import pandas as pd
import pytest

from moonfix import Ephemeris
from moonfix.orbit.quality import PREDICTED
from moonfix.signal.streams import stream
from moonfix.simulation.prediction import error_by_axis_m, predicted_like
from moonfix.simulation.sites import Sites
from moonfix.simulation.truth import Truth
from moonfix.study.extensions.campaign import Setup
from moonfix.study.extensions.realistic import Comparison
from moonfix.study.summary import select, summarise

TRIALS = 30


@pytest.fixture(scope="module")
def study(config, model, field, propagate, orbit):
    plan, model, rows, errors = config.realistic, model.but(seed=11), [], []
    predictor = Setup.picked_from(config).predictor(field, propagate.environment)
    sites = Sites.picked_from(config).but(seed=11)
    for trial in range(TRIALS):
        predicted = predicted_like(orbit, config.orbit, predictor, stream(11, trial, "prediction"))
        errors.append(error_by_axis_m(orbit, predicted.moon_fixed(propagate.environment)))
        ephemeris = Ephemeris((predicted,), quality=PREDICTED)
        truth = Truth.observe(orbit, sites.draw(trial), config.tracking, 10)
        compare = Comparison(model, plan.oscillator, config.solver, trial, orbit, truth)
        rows += compare.predicted(ephemeris, 10)
        rows += compare.faulty(ephemeris, plan.faults, 10)
        rows += compare.correlated((300.0,), 10)
    return pd.DataFrame(rows), np.concatenate(errors)


def last(study, ephemeris, estimator="orbit_aware"):
    rows = select(study[0], ephemeris=ephemeris, estimator=estimator, passes=10)
    return summarise(rows, ["passes"]).iloc[0]


def test_predictions_are_as_wrong_as_table_5(study):
    assert np.sqrt(np.mean(study[1] ** 2, axis=0)) == pytest.approx([49.4, 10.1, 1.9], rel=0.25)


def test_estimating_the_orbits_error_gains_tenfold(study):
    assert last(study, "predicted")["mean_m"] < last(study, "predicted", "paper")["mean_m"] / 10
    assert last(study, "predicted")["median_m"] < 10


@pytest.mark.parametrize("ephemeris", ["predicted", "correlated"])
def test_the_covariance_is_honest_where_the_papers_is_not(study, ephemeris):
    chi2 = select(study[0], ephemeris=ephemeris, estimator="orbit_aware", passes=10)["mahalanobis2"]
    # χ² with three degrees has a mean of 3, and 30 draws give it a standard error of 0.45.
    assert 1.6 < chi2.mean() < 4.4
    assert last(study, ephemeris, "paper")["coverage_95_percent"] < 10


def test_the_frequency_offset_is_recovered(study):
    rows = select(study[0], ephemeris="predicted", estimator="orbit_aware", passes=10)
    assert rows["offset_error"].abs().median() < 3e-12


def test_the_sequential_form_agrees_with_the_batch(study):
    assert last(study, "predicted", "sequential")["max_batch_gap_sigma"] < 0.1


def test_outliers_are_found_and_cost_little(study):
    faulty = last(study, "predicted_faulty")
    assert faulty["mean_m"] < 1.1 * last(study, "predicted")["mean_m"]
    assert faulty["mean_set_aside"] == pytest.approx(faulty["mean_wild"], rel=0.02)
    assert faulty["mean_wild"] > 100 and faulty["mean_dropouts"] > 100


def test_no_ok_fix_is_on_the_wrong_side(study):
    ours = study[0][study[0]["estimator"] != "paper"]
    assert (select(ours, status="ok")["true_side"] == 1).all()
    assert (select(ours, passes=1)["status"] == "ambiguous").any()
    assert (ours[ours["passes"] > 2]["status"] == "ok").all()
