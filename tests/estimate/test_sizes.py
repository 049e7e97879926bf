"""The rule that sizes each source of error, against a closed form and against plain refits."""

import math
from dataclasses import dataclass

import numpy as np
import pytest
from scipy.optimize import minimize_scalar

import moonfix
from moonfix.estimate.batch import Problem, fit_model
from moonfix.estimate.errors.oscillator import FrequencySteps
from moonfix.estimate.errors.receiver import Position
from moonfix.estimate.errors.source import NO_RECEIVER, Partials
from moonfix.estimate.filter import FilterState
from moonfix.estimate.measurements.measurement import Linearised
from moonfix.estimate.model import RECEIVER, Model
from moonfix.estimate.sizes import Budget, Source
from moonfix.positioning.inputs import Inputs, Link
from moonfix.positioning.options import Options
from moonfix.positioning.prepare import prepare
from moonfix.positioning.solve import solve

COUNT, C_KM_S = 60, 299792.458
T_S = np.arange(1.0, COUNT + 1)
DIRECTIONS = np.random.default_rng(0).standard_normal((3, COUNT))


@dataclass
class Linear:
    """z = Aᵀr + a frequency error + noise of unit variance."""

    values: np.ndarray

    def linearise(self, receivers):
        receiver = receivers[RECEIVER]
        partials = Partials(T_S, DIRECTIONS, 0 * DIRECTIONS, receiver, by_frequency=1.0)
        residual = self.values - receiver.site_km @ DIRECTIONS
        return Linearised(T_S, residual, np.ones(COUNT), {RECEIVER: partials})


def scatter(size):
    return (FrequencySteps(size / C_KM_S, T_S - 0.5, restarts=True),)


def budget_for(true_size):
    """Its one source is white, so the restricted likelihood has a closed form."""
    values = math.hypot(1, true_size) * np.random.default_rng(1).standard_normal(COUNT)
    model = Model({RECEIVER: (Position(),)}, {RECEIVER: NO_RECEIVER}, {})
    problem = Problem([Linear(values)], [FilterState.before_any_data(0.0, np.zeros(3))], T_S[-1])
    source = Source("scatter", RECEIVER.name, 100, lambda fit, size: "", adds=scatter)
    squares = np.linalg.lstsq(DIRECTIONS.T, values)[1].item()

    def log_evidence(size):
        variance = 1 + size**2
        return -0.5 * (squares / variance + (COUNT - 3) * math.log(variance))

    return Budget(model, problem, {source.name: source}), source, log_evidence


@pytest.mark.parametrize("size", [0.3, 2.0, 40.0])
def test_the_evidence_of_a_size_is_the_restricted_likelihood(size):
    budget, source, closed_form = budget_for(5.0)
    gain = budget.account({source.name: size}).log_evidence - budget.account({}).log_evidence
    assert gain == pytest.approx(closed_form(size) - closed_form(0.0), abs=1e-3)


@pytest.mark.parametrize("true_size", [1.5, 5.0, 18.0])
def test_the_size_that_is_found_is_as_probable_as_the_best(true_size):
    budget, source, closed_form = budget_for(true_size)
    found = budget.best_sizes(budget.account({}), [source]).sizes[source.name]
    best = minimize_scalar(lambda size: -closed_form(size), bounds=(0, 100)).x
    assert closed_form(found) > closed_form(best) - 1.5


def test_an_error_that_is_not_there_is_not_added():
    budget, source, _ = budget_for(0.0)
    assert not budget.best_sizes(budget.account({}), [source]).sizes


def test_an_error_past_all_reason_is_absurd():
    budget, source, _ = budget_for(1000.0)
    assert budget.absurd(budget.best_sizes(budget.account({}), [source])) == [source]


def test_no_plain_refit_with_one_size_changed_is_clearly_better():
    made = moonfix.simulate(84, 20, 5, effects=["restarts"], oscillator="ocxo", interval_s=5)
    found = solve(prepare(Inputs({1: Link(made.observations, made.uploads)}, Options())), None)
    budget, sizes = found.budget, found.account.sizes

    def log_posterior(sizes):
        prior = sum(budget.sources[name].log_prior(size) for name, size in sizes.items())
        return prior + fit_model(budget.model_for(sizes), budget.problem)[0].log_evidence

    assert sizes and log_posterior(sizes) == pytest.approx(found.account.log_posterior, abs=0.05)
    for name, size in sizes.items():
        for factor in (0.3, 0.6, 1.6, 3):
            assert log_posterior(sizes | {name: factor * size}) < found.account.log_posterior + 2
