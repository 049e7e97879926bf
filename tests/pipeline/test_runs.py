"""`compare` on tables that are cut from the published ones, so that no workflow runs."""

import pandas as pd
import pytest

from moonfix.bundle import ROOT
from moonfix.errors import InputError
from moonfix.pipeline import comparison
from moonfix.pipeline.runs import Run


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


def test_more_passes_are_compared_at_the_last_that_both_have(tmp_path):
    trials = published("trials.csv")
    further = trials.query("passes == 10").assign(passes=12)
    write(tmp_path, "trials.csv", pd.concat([trials, further]))
    results = comparison.compare("mine", folder=tmp_path).results
    assert "method2, 10 passes: mean" in set(results["result"])


def test_text_and_figure_use_the_same_trials(tmp_path, figures):
    trials = published("trials.csv").eval("error_m = 100 * error_m")
    trials.loc[(trials["trial"] == 0) & (trials["passes"] == 10), "error_m"] = None
    write(tmp_path, "trials.csv", trials)
    found = comparison.compare("mine", folder=tmp_path)
    assert "on 11 to 12 paired" in str(found) and "No position in 1 trial," in str(found)
    means, _, changes = figures[0].axes
    printed = found.results[found.results["result"].str.endswith("10 passes: mean")]
    drawn = [line.get_ydata()[-1] for line in means.lines]
    assert drawn == pytest.approx([*printed["value"], *printed["other"]])
    assert "logarithmic" in changes.get_xlabel()


def test_a_name_may_end_in_a_slash(tmp_path):
    write(tmp_path, "trials.csv", published("trials.csv"))
    assert Run.find(tmp_path, "mine/") == Run.find(tmp_path, "mine")
    with pytest.raises(InputError, match="beside the published run"):
        comparison.compare("reference/", folder=tmp_path)
