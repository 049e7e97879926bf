"""`compare` on tables that are cut from the published ones, so that no workflow runs."""

import pandas as pd
import pytest

from moonfix.bundle import ROOT
from moonfix.pipeline import comparison


@pytest.fixture(autouse=True)
def figures(monkeypatch):
    """They are kept and not saved, which would take most of the time."""
    drawn = []
    monkeypatch.setattr(comparison, "save", lambda figure, *_: drawn.append(figure))
    return drawn


def published(name):
    return pd.read_csv(ROOT / "results/reference/all_trials" / name).query("trial < 12")


def write(folder, name, table):
    (folder / "results/mine").mkdir(parents=True, exist_ok=True)
    table.to_csv(folder / "results/mine" / name, index=False)


def test_each_study_is_judged_by_the_config_that_made_it(tmp_path):
    write(tmp_path, "trials.csv", published("trials.csv").assign(changed="seed = 3"))
    write(tmp_path, "ablation_trials.csv", published("ablation_trials.csv"))
    found = comparison.compare("mine", folder=tmp_path)
    assert found.keys == {"seed": ("3", "2025")}
    paired = found.results.groupby("study")["paired"].first()
    assert dict(paired) == {"accuracy": "no", "error budget": "yes"}
    accuracy, budget = str(found).split("Error budget")
    assert "for this study: none" in budget and "for this study" not in accuracy
