"""One quick run of the whole workflow, from a copy of the project, and what reruns after it."""

import ast
import json
import pkgutil
import re
import shutil
import subprocess
import sys
from contextlib import contextmanager

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from workspace import Workspace

from moonfix.bundle import ROOT
from moonfix.pipeline.verification import read_table, table_differences

PROPAGATIONS = {
    "orbits",
    "predicted_orbits",
    "stability",
    "lro_ingest",
    "lro_survey",
    "lro_prediction",
    "lro_days",
    "half_turn_orbits",
}
PAPERWORK = {"provenance", "report", "extensions"}


@pytest.fixture(scope="module")
def work(tmp_path_factory):
    folder = tmp_path_factory.mktemp("run") / "a path with spaces"
    for name in ("src", "workflow", "config", "paper", "envs"):
        shutil.copytree(ROOT / name, folder / name)
    shutil.copy(ROOT / "Snakefile", folder)
    (folder / "data").mkdir()
    for name in ("published.csv", "lro_daily_states.csv"):
        shutil.copy(ROOT / "data" / name, folder / "data")
    work = Workspace(folder, python_path=folder / "src")
    work.printed = work.run()
    return work


@contextmanager
def edited(path, extra="\n# edited\n"):
    backup = shutil.copy2(path, path.with_suffix(".backup"))
    path.write_text(path.read_text() + extra)
    try:
        yield
    finally:
        backup.replace(path)


def figures(plan):
    return {rule for rule in plan if rule.startswith("figure_")}


def all_figures(work):
    return {path.stem for path in (work / "results/logs").glob("figure_*.log")}


def test_every_figure_and_table_and_the_report_are_made(work):
    for kind in ("pdf", "png"):
        assert sorted(
            int(path.name[7:9]) for path in (work / "figures").glob(f"figure_*.{kind}")
        ) == list(range(1, 11))
    assert sorted(int(path.name[6:8]) for path in (work / "results/tables").iterdir()) == list(
        range(1, 13)
    )
    for name in ("report", "extensions"):
        assert (work / f"results/{name}.pdf").read_bytes().startswith(b"%PDF")
    assert re.search(r"Verdicts: \d+ reproduced, \d+ differs, \d+ not tested", work.printed)
    assert len(work.printed.splitlines()) < 110


def test_accuracy_has_every_trial(work):
    rows = work.rows("results/accuracy.csv")
    expected = [(f"method{m}", str(n), "12", "simulated") for m in (1, 2) for n in range(1, 11)]
    assert [(r["ephemeris"], r["passes"], r["trials"], r["data"]) for r in rows] == expected
    assert 50 < float(rows[9]["mean_m"]) < 500 and 0.5 < float(rows[19]["mean_m"]) < 4
    assert len(work.rows("results/trials.csv")) == 240


def test_every_published_number_has_ours_and_those_of_lro_have_a_bracket(work):
    rows = work.rows("results/replication.csv")
    assert all(row["reproduced"] or row["reason"].startswith("quoted") for row in rows)
    real = [row for row in rows if row["data"] == "real orbit of LRO"]
    assert len(real) == 12 and real == [row for row in rows if row["bracket_low"]]
    assert {row["reason"] for row in real} == {"too few trials (4; the paper has 100)"}
    assert [row["kind"] for row in work.rows("results/lro/coverage.csv")] == ["filled"] * 91


def test_the_stand_in_has_its_target_and_proves_nothing(work):
    changes = {"run_name": "stand_in", "lro": {"folder": "made", "stand_in": {"duration_days": 2}}}
    assert "lro_stand_in" not in work.plan("--forceall")
    work.run("lro_stand_in", **changes)
    (work / "made").mkdir()
    shutil.copy(work / "results/stand_in/cache/stand_in.bsp", work / "made")
    work.run("table_6", **changes)
    rows = work.rows("results/stand_in/tables/table_06_scaled_requirement.csv")
    assert {(row["data"], row["bracket_low"]) for row in rows} == {("simulated orbit file", "")}


@pytest.mark.parametrize(
    ("name", "keys"),
    [
        ("trials.csv", ["trial", "ephemeris", "passes"]),
        ("realistic_trials.csv", ["trial", "ephemeris", "correlation_s", "estimator", "passes"]),
        ("receivers_trials.csv", ["trial", "case"]),
    ],
)
def test_the_reference_results_are_not_stale(work, name, keys):
    """A trial does not depend on how many others are run. The ingested orbit is shorter here."""
    reference = read_table(ROOT / "results/reference/first_trials" / name)
    by_key = {tuple(row[key] for key in keys): row for row in reference}
    ours = [row for row in work.rows(f"results/{name}") if row["data"] == "simulated"]
    theirs = [by_key[tuple(row[key] for key in keys)] for row in ours]
    assert len(ours) > 40 and not list(table_differences(name, ours, theirs))


def test_every_reading_changes_the_trials(work):
    table = pd.read_csv(work / "results/readings.csv").query("passes == 1")
    means = table.pivot(index="reading", columns="ephemeris", values="mean_m")
    moves = (means - means.loc["as configured"]).abs().max(axis=1) > 0
    # Step 3 ends at the same minimum, whichever step 2 led there.
    assert set(moves.index[~moves]) <= {"as configured", "step 2: printed"}


def test_a_claim_is_tried_under_just_the_readings_that_can_change_it(work):
    rows = pd.read_csv(work / "results/claims_by_reading.csv").groupby("reading")["key"].agg(set)
    on_method_1 = {"method1.accuracy", "second_pass", "mirror.one_pass", "mirror.two_passes"}
    assert rows["axes: moon y"] == rows["sizes: over root 3"] == on_method_1
    assert {"budget.ephemeris", "elfo.p99", "solver.reach"} < rows["sigma is per axis"]
    assert "orbit.lifetime" in rows["mean anomaly + 180°"] and "no offsets" not in rows


def test_the_configured_reading_repeats_the_monte_carlo(work):
    trials = pd.read_csv(work / "results/trials.csv").query("trial < 6")
    means_m = trials.groupby(["ephemeris", "passes"])["error_m"].mean()
    own = pd.read_csv(work / "results/readings.csv").query("reading == 'as configured'")
    found_m = own.set_index(["ephemeris", "passes"])["mean_m"]
    assert len(own) == 6 and list(found_m) == pytest.approx(list(means_m[found_m.index]), rel=1e-3)


def test_a_small_run_judges_no_statistic_and_every_range_holds_its_estimate(work):
    assert {row["verdict"] for row in work.rows("results/claims.csv") if row["trials"]} == {
        "not tested"
    }
    for name, column in (("claims", "measured"), ("replication", "reproduced")):
        rows = pd.read_csv(work / f"results/{name}.csv").dropna(subset=column)
        assert rows[column].between(rows["low"], rows["high"]).all()


def test_another_set_up_gets_no_verdict_and_a_small_region_gets_a_map(work):
    changes = {
        "run_name": "other",
        "orbit": {"inclination_deg": 88},
        "region": {"latitude_deg": [85, 85.5], "longitude_deg": [10, 12]},
        "monte_carlo": {"trials": 2, "passes": 2},
    }
    work.run("verdicts", "claims", "figure_10", **changes)
    for name, why in (("claims", "evidence"), ("replication", "reason")):
        rows = work.rows(f"results/other/{name}.csv")
        assert {row["verdict"] for row in rows} == {"not tested"}
        assert "set-up is not the paper's (orbit.inclination_deg" in rows[0][why]
    assert len([row for row in work.rows("results/other/gdop.csv") if row["gdop_m"]]) == 25
    picture = plt.imread(work / "figures/other/figure_10_gdop.png")[..., :3]
    assert np.mean(np.ptp(picture, axis=2) > 0.1) > 0.4


def test_the_glossaries_name_real_code(work):
    for row in work.rows("results/tables/table_03_symbols.csv") + work.rows(
        "results/tables/table_04_solver_symbols.csv"
    ):
        owner, _, name = f"moonfix.{row['code']}".rpartition(".")
        owner = pkgutil.resolve_name(owner)
        assert hasattr(owner, name) or name in owner.__annotations__


def test_snakemakes_own_report_needs_no_network(work):
    work.run("--report", "report.html")
    page = (work / "report.html").read_text(encoding="utf-8")
    assert "figure_08_accuracy" in page and "Position error against the number of passes" in page
    assert not re.search(r"<(script|link)[^>]* (src|href)=[\"']https?:", page)


def test_the_replication_target_leaves_out_our_own_studies(work):
    plan = work.plan("replication", "--forceall")
    assert {"verdicts", "claims", "figure_10", "table_12", "report"} <= plan.keys()
    ours = {"realistic", "receivers", "terrain_map", "lro_days", "orbit_choice", "extensions"}
    assert not plan.keys() & ours


def test_the_study_of_systematic_errors_has_a_target_of_its_own(work):
    assert "systematic" not in work.plan("--forceall")
    work.run("systematic")
    assert len(work.rows("results/systematic.csv")) == 19


def test_a_script_runs_alone_in_a_debugger(work):
    work.run("--force", "--skip-script-cleanup", "table_7")
    (script,) = (work / ".snakemake/scripts").glob("*.table.py")
    printed = subprocess.check_output(
        [sys.executable, "-m", "pdb", script],
        input="import moonfix.study.replication.setup_tables as t\nb t.link_table\nc\np link\nq\n",
        cwd=work.folder,
        env=work.environment,
        text=True,
    )
    assert "receiver_gain_db=22" in printed
    work.run()


def test_the_simulations_are_benchmarked_and_every_script_says_what_it_does(work):
    assert float(pd.read_table(work / "results/logs/benchmarks/gdop.tsv")["s"][0]) > 0
    for script in (work / "workflow/scripts").glob("*.py"):
        assert re.search(
            r"^Reads .*^Writes ", ast.get_docstring(ast.parse(script.read_text())), re.M | re.S
        )


def test_a_failing_script_leaves_its_traceback_in_its_log(work):
    with edited(work / "workflow/scripts/table.py", "\n{}['missing']\n"):
        printed = work.run("table_7", fails=True)
    assert "KeyError: 'missing'. The traceback is in results/logs/table_7.log" in printed
    assert re.match(
        r"Traceback.*KeyError: 'missing'", (work / "results/logs/table_7.log").read_text(), re.S
    )
    work.run()


def test_a_new_study_joins_the_run_with_no_edit_to_a_list(work):
    rule = """
rule new_study:
    output:
        table=report(f"{RESULTS}/new.csv", category=SUMMARIES),
    script:
        "../scripts/table.py"
"""
    with edited(work / "workflow/rules/terrain.smk", rule):
        assert work.plan() == dict.fromkeys(["new_study", *PAPERWORK], 1)


@pytest.mark.parametrize("snakefile", ["Snakefile", "workflow/Snakefile"])
def test_as_a_module_it_takes_the_config_that_it_is_given(work, tmp_path, snakefile):
    (tmp_path / "config").mkdir()
    (tmp_path / "config/config.yaml").write_text("samples: [a, b]")
    (tmp_path / "Snakefile").write_text(f"""
configfile: "config/config.yaml"
module moon:
    snakefile: {str(work / snakefile)!r}
    config: {{"monte_carlo": {{"trials": 3, "passes": 1}}}}
    prefix: "moon"
use rule * from moon as moon_*
import os
assert not [name for name in os.environ if name.startswith("MALLOC")]
""")
    command = [sys.executable, "-m", "snakemake", "--cores", "2", "moon_accuracy"]
    subprocess.run(command, cwd=tmp_path, env=work.environment, check=True, capture_output=True)
    assert (
        (tmp_path / "moon/results/accuracy.csv")
        .read_text()
        .splitlines()[1]
        .startswith("method1,1,3,")
    )
    subprocess.run(
        [*command[:-1], "-n", "moon_all", "moon_figure_8"],
        cwd=tmp_path,
        env=work.environment,
        check=True,
        capture_output=True,
    )


def test_bare_snakemake_runs_from_an_environment_whose_path_has_spaces(work):
    (work / "my env").symlink_to(sys.prefix)
    command = [
        work / "my env/bin/python",
        "-m",
        "snakemake",
        "--cores",
        "1",
        "table_2",
        "--config",
        "run_name=bare",
    ]
    subprocess.run(command, cwd=work.folder, env=work.environment, check=True, capture_output=True)
    assert work.rows("results/bare/tables/table_02_constants.csv")[0]["value"] == "299792.458"


@pytest.mark.parametrize("choice", [[], ["-s", "Snakefile"], ["-s", "workflow/Snakefile"]])
def test_bare_snakemake_in_a_clone_aims_at_everything(tmp_path, choice):
    for entry in [ROOT / "Snakefile", ROOT / "workflow"]:
        (tmp_path / entry.name).symlink_to(entry)
    command = [
        sys.executable,
        "-m",
        "snakemake",
        "--cores",
        "all",
        *choice,
        "-n",
        "--quiet",
        "rules",
    ]
    planned = subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, text=True)
    assert re.search(r"^report +1$", planned.stdout + planned.stderr, re.M)


def test_a_second_run_does_nothing(work):
    assert "Nothing to be done" in work.run()


def test_a_clock_never_repropagates_an_orbit(work):
    plan = work.plan(clocks={"receiver_h0_s": 2e-22})
    assert {"noise", "monte_carlo", "ablation", "gdop", "realistic", "figure_8"} <= plan.keys()
    assert not plan.keys() & (PROPAGATIONS | {"doppler", "figure_5", "table_8"})


def test_a_force_repropagates_every_orbit(work):
    assert PROPAGATIONS | {"monte_carlo"} <= work.plan(forces={"sun": False}).keys()


def test_a_plots_style_reruns_the_plots_alone(work):
    with edited(work / "src/moonfix/plots/style.py"):
        plan = work.plan()
    assert figures(plan) == all_figures(work) and plan.keys() - figures(plan) == PAPERWORK


def test_a_solver_module_reruns_the_fixes_but_not_the_simulation(work):
    with edited(work / "src/moonfix/estimate/three_step/descent.py"):
        plan = work.plan()
    assert {"monte_carlo", "ablation", "realistic"} <= plan.keys()
    assert not plan.keys() & (PROPAGATIONS | {"doppler", "noise", "gdop"})


def test_a_package_reruns_what_imports_it(work):
    info = work / "src" / "matplotlib-99.0.dist-info"
    info.mkdir()
    (info / "METADATA").write_text("Name: matplotlib\nVersion: 99.0\n")
    plan = work.plan()
    shutil.rmtree(info)
    assert figures(plan) == all_figures(work) and plan.keys() - figures(plan) == PAPERWORK


def test_the_published_values_reach_only_comparisons(work):
    with edited(work / "data/published.csv"):
        plan = work.plan()
    assert {rule for rule in plan if not rule.startswith(("figure_", "table_"))} == {
        "specification_curve",
        "claims",
        "verdicts",
        "report",
    }


def test_a_deleted_figure_reruns_only_its_plot(work):
    (work / "figures/figure_08_accuracy.png").unlink()
    assert work.plan("figure_8") == {"figure_8": 1}
    assert work.plan() == {"figure_8": 1, "report": 1}
    work.run()


def test_real_files_rerun_just_the_lro_rules_and_replace_the_daily_states(work, shared):
    (work / "data/lro").mkdir()
    shutil.copy(
        shared / "data" / "lro_2022-01-01_24h.csv", work / "data/lro/it's {my} $orbit #1.csv"
    )
    lro = {"lro_ingest", "lro_survey", "lro_prediction", "lro_days", "real_orbit"}
    lro |= {"lro_files", "receivers_on_lro", "receivers_summary", "figure_receivers", "rival"}
    shown = {
        "figure_1",
        "figure_3",
        "figure_4",
        "figure_real_orbit",
        "table_5",
        "table_6",
        "claims",
        "verdicts",
    }
    assert work.plan().keys() == lro | shown | PAPERWORK
    work.run(lro={"sites": 100})

    assert [row["kind"] for row in work.rows("results/lro/coverage.csv")] == [
        "clean",
        "seam",
        "clean",
    ]
    tables = (
        path for part in ("", "lro", "tables") for path in (work / "results" / part).glob("*.csv")
    )
    assert not any("real orbit of LRO" in path.read_text() for path in tables)
    full = next(row for row in work.rows("results/lro/predictions.csv") if row["model"] == "full")
    assert full["start_tdb"] == "2022-01-01T01:30:00" and float(full["total_rms_m"]) < 30
    for row in work.rows("results/lro/real_orbit.csv"):
        assert (row["passes"], row["trials"], row["failed"]) == ("10", "100", "0")
        assert (float(row["mean_m"]) < 10) == (row["estimator"] == "orbit_aware")
    assert list(json.loads((work / "results/provenance.json").read_text())["lro"]["sha256"]) == [
        "it's {my} $orbit #1.csv"
    ]
