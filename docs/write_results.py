"""Write the reference results into the README and the manual. With --check, only compare.

Each result stands between the lines `<!-- begin NAME -->` and `<!-- end -->`, and comes from the
function of that name here. The walk-through's commands are run, and their output is written under
them. `./run docs` brings the reference up to date first.
"""

import re
import shlex
import subprocess
import sys
import tempfile
from collections.abc import Iterable
from pathlib import Path
from textwrap import fill

import pandas as pd
from write_reference import copy_picture

from moonfix.atomic import write_text
from moonfix.pipeline.frames import load_frame
from moonfix.study.summary import select, summarise_receivers

ROOT = Path(__file__).resolve().parents[1]
REFERENCE = ROOT / "results" / "reference"
ON_REAL_ORBIT = ROOT / "results" / "real-lro" / "cache" / "receivers_on_lro.npz"
SYSTEMATIC = ROOT / "results" / "systematic.csv"
PAGES = (ROOT / "README.md", ROOT / "docs" / "results.md")
BLOCK = re.compile(r"<!-- begin (\w+) -->\n(.*?)<!-- end -->", re.DOTALL)
WALKTHROUGH = ROOT / "docs" / "walkthrough.md"
CONSOLE = re.compile(r"(?<=```console\n).*?(?=```)", re.DOTALL)
# A config that the walk-through shows. Its first line names its file.
CONFIG = re.compile(r"```yaml\n(# (\S+)\n.*?)```", re.DOTALL)
SCORES = {"median_m": "Median (m)", "mean_m": "Mean (m)", "p99_m": "99% (m)"}
SCORES |= {"coverage_95_percent": "Coverage (%)", "failed": "Refused"}


def read(name: str) -> pd.DataFrame:
    return pd.read_csv(REFERENCE / f"{name}.csv")


def shown(value: object, digits: int = 3) -> str:
    if isinstance(value, str):
        return value
    return "" if pd.isna(value) else f"{float(f'{value:.{digits}g}'):,g}"


def table(head: Iterable[str], rows: Iterable[Iterable[object]]) -> str:
    head = list(head)
    lines = [head, ["---"] * len(head), *(map(shown, row) for row in rows)]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def findings() -> str:
    """The words assume these verdicts, so a run that overturns one must rewrite them."""
    claims, numbers = read("claims").set_index("key"), read("replication")
    assumed = {"method2.accuracy": "holds", "method1.accuracy": "does not hold"}
    assumed |= {"solver.reach": "holds", "solver.after_step_1": "does not hold"}
    curve = read("specifications")
    one_fits = (curve["method1_reproduced"] == curve["method1_numbers"]).any()
    if one_fits or claims["verdict"][list(assumed)].to_dict() != assumed:
        sys.exit("The verdicts have changed. Rewrite `findings` in docs/write_results.py.")

    def beside(key: str) -> str:
        row = select(numbers, key=key).iloc[0]
        return f"{shown(row['reproduced'])} m, and the paper has {shown(row['published'])} m"

    bound_m = select(numbers, key="method1.p99.10", source="Section 8")["published"].item()
    tally = select(read("tally"), group="result", topic="all").iloc[0]
    lines = (
        "**Method 2 replicates.** This is the paper's future case, whose orbit errors are"
        " independent from sample to sample. After ten passes our mean error is"
        f" {beside('method2.mean.10')}. We chose our reading of this method with the paper's"
        " numbers in view.",
        "**Method 1 does not.** This is its model of today's orbit predictions. Our mean error is"
        f" {beside('method1.mean.10')}. The paper claims that 99% of errors are under"
        f" {shown(bound_m)} m, but {claims['measured']['method1.accuracy']:g}% of ours are larger."
        " The result depends on how we read the text, but no reading that we tried gives all its"
        " numbers.",
        "**The solver needs no first guess, as claimed.** After its first step, however, plain"
        " Gauss–Newton converges as often as the other two steps do.",
        f"Of the paper's {tally['numbers']} numerical results, {tally['reproduced']} are"
        f" reproduced, {tally['borderline']} are borderline, {tally['differs']} differ and"
        f" {tally['not_tested']} are not tested.",
    )
    return "\n".join(fill(line, 104, initial_indent="- ", subsequent_indent="  ") for line in lines)


def headline() -> str:
    cases = read("receivers").set_index("case")
    conditions = {
        "Paper's estimator, fresh prediction": "The paper's estimator, with a fresh prediction",
        "Fresh prediction": "Ours, with a prediction that is fresh when the log begins",
        "Day-old prediction": "Ours, with a day-old prediction",
        "Day-old prediction, with a reference": "The same, with a reference receiver within 30 km",
        "Rover": "A rover at 0.1 m/s, with odometry and a fresh prediction",
    }
    columns = ["median_m", "mean_m", "coverage_95_percent"]
    rows = ([words, *cases.loc[case, columns]] for case, words in conditions.items())
    head = "After ten passes (simulated)", "Median (m)", "Mean (m)", "Inside 95% ellipsoid (%)"
    return table(head, rows)


def receivers() -> str:
    cases = select(read("receivers"), data="simulated")
    return table(("Case", *SCORES.values()), cases[["case", *SCORES]].values)


def real_orbit() -> str | None:
    """None without the run that docs/results.md describes."""
    if not ON_REAL_ORBIT.exists():
        return None
    cases = summarise_receivers(load_frame([str(ON_REAL_ORBIT)]))
    return table(("Case", "Sites", *SCORES.values()), cases[["case", "trials", *SCORES]].values)


def systematic() -> str | None:
    """None without `./run systematic`."""
    if not SYSTEMATIC.exists():
        return None
    columns = ["case", *SCORES, "ok_but_5_sigma_off"]
    return table(("Case", *SCORES.values(), "Over 5σ"), pd.read_csv(SYSTEMATIC)[columns].values)


def transcript(console: str, folder: str) -> str:
    """The commands of a console block, each with what it prints now, less any progress."""
    text = ""
    for command in re.findall(r"^\$ (.*)", console, re.MULTILINE):
        arguments = [sys.executable, "-m", *shlex.split(command)]
        done = subprocess.run(arguments, cwd=folder, capture_output=True, text=True, check=False)
        text += f"$ {command}\n{done.stdout}{done.stderr if done.returncode else ''}"
    return text


def walk_through(check: bool) -> bool:
    """Whether the page had drifted."""
    written = WALKTHROUGH.read_text(encoding="utf-8")
    with tempfile.TemporaryDirectory() as folder:
        for content, name in CONFIG.findall(written):
            Path(folder, name).write_text(content, encoding="utf-8")
        text = CONSOLE.sub(lambda console: transcript(console[0], folder), written)
        if not check:
            write_text(WALKTHROUGH, text)
            for picture in Path(folder).glob("*.png"):
                copy_picture(picture, ROOT / "docs" / "pictures")
    return text != written


def main(check: bool) -> None:
    drifted = ["the walk-through"] if walk_through(check) else []

    def renewed(block: re.Match[str]) -> str:
        name, written = block.groups()
        text = globals()[name]()
        if text is None:
            print(f"{name}: left as it is, since its run has not been made")
            return block[0]
        if written != f"{text}\n":
            drifted.append(name)
        return f"<!-- begin {name} -->\n{text}\n<!-- end -->"

    for page in PAGES:
        text = BLOCK.sub(renewed, page.read_text(encoding="utf-8"))
        if not check:
            write_text(page, text)
    if check and drifted:
        sys.exit(f"These results have drifted: {', '.join(drifted)}. `./run docs` rewrites them.")
    print(f"Rewrote: {', '.join(drifted)}" if drifted else "The manual agrees with the reference.")


if __name__ == "__main__":
    if sys.argv[1:] not in ([], ["--check"]):
        sys.exit("usage: ./run docs [--check]")
    main(check=bool(sys.argv[1:]))
