"""What `compare` calls a change."""

import numpy as np
import pandas as pd

from moonfix.bundle import ROOT
from moonfix.study.differences import ACCURACY, BEYOND, NO_INTERVAL, study_rows

PUBLISHED = pd.read_csv(ROOT / "results/reference/all_trials/trials.csv")
ONE_CASE = PUBLISHED.query("ephemeris == 'method2' and passes == 1")


def verdicts(ours, theirs):
    return [row["verdict"] for row in study_rows(ACCURACY, ours, theirs, same_seed=False)]


def test_the_noise_of_a_small_run_is_seldom_called_a_change():
    block = ONE_CASE["trial"] // 20
    means, p99s = zip(
        *(verdicts(ONE_CASE[block == k], ONE_CASE[block != k]) for k in range(25)), strict=True
    )
    assert means.count(BEYOND) <= 2 and set(p99s) == {NO_INTERVAL}


def test_a_real_change_is_found_without_pairs():
    errors_m = np.random.default_rng(0).rayleigh(size=1000)
    ours, theirs = ONE_CASE[:100].assign(error_m=2 * errors_m[:100]), ONE_CASE[100:]
    assert verdicts(ours, theirs.assign(error_m=errors_m[100:])) == [BEYOND, BEYOND]
