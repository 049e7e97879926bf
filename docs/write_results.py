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
from moonfix.study.summary import select

ROOT = Path(__file__).resolve().parents[1]
REFERENCE = ROOT / "results" / "reference"
PAGES = [ROOT / "README.md", *(ROOT / "docs" / name for name in ("results.md", "designs.md"))]
BLOCK = re.compile(r"<!-- begin (\w+) -->\n(.*?)<!-- end -->", re.DOTALL)
WALKTHROUGH = ROOT / "docs" / "walkthrough.md"
CONSOLE = re.compile(r"(?<=```console\n).*?(?=```)", re.DOTALL)
# A config that the walk-through shows. Its first line names its file.
CONFIG = re.compile(r"```yaml\n(# (\S+)\n.*?)```", re.DOTALL)
# Lines that the walk-through shows only in its first block.
ROUTINE = re.compile(
    r"^(Frequency offset|Passes:|Set aside|Orbit's error|Note: the time tags|Wrote |Table:"
    r"|  .* passe?s?: 99th|  .*, [12] passe?s?:).*\n",
    re.MULTILINE,
)
SCORES = {"median_m": "Median (m)", "mean_m": "Mean (m)", "p99_m": "99% (m)"}
SCORES |= {"coverage_95_percent": "Coverage (%)", "failed": "Refused"}


def read(name: str) -> pd.DataFrame:
    if not (path := REFERENCE / f"{name}.csv").is_file():
        sys.exit(f"{path} is missing, and the manual quotes it. `./run docs` makes it.")
    return pd.read_csv(path)


def shown(value: object, digits: int = 3) -> str:
    if isinstance(value, str):
        return value
    return "" if pd.isna(value) else f"{float(f'{value:.{digits}g}'):,g}"


def table(head: Iterable[str], rows: Iterable[Iterable[object]]) -> str:
    head = list(head)
    lines = [head, ["---"] * len(head), *(map(shown, row) for row in rows)]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def _require_the_same_findings() -> None:
    """The README's words assume these, so a run that overturns one must rewrite them."""
    claims, by_reading = read("claims").set_index("key"), read("claims_by_reading")
    assumed = {"method2.accuracy": "holds", "method1.accuracy": "does not hold"}
    assumed |= {"solver.reach": "holds", "mirror.two_passes": "holds"}
    holding = select(by_reading, key="method1.accuracy", kind="reading", verdict="holds")
    numbers = select(read("replication"), group="result").set_index("key")
    total = numbers.loc["predicted.total_rms_m"]
    if not (
        claims["verdict"][list(assumed)].to_dict() == assumed
        and list(holding["reading"].str.startswith("axes")) == [True, True]
        and numbers["verdict"]["method2.mean.10"] == "differs"
        and total["bracket_low"] < total["published"] < total["bracket_high"]
    ):
        sys.exit("The verdicts have changed. Rewrite `findings` in docs/write_results.py.")


def findings() -> str:
    _require_the_same_findings()
    claims, numbers = read("claims").set_index("key"), read("replication")
    results = select(numbers, group="result").set_index("key")
    tally = select(read("tally"), group="result").set_index("topic")
    counts = {topic: f"{x['reproduced']} of its {x['numbers']}" for topic, x in tally.iterrows()}

    def beside(key: str, digits: int = 3) -> str:
        ours, theirs, unit = results.loc[key, ["reproduced", "published", "unit"]]
        return f"{shown(ours, digits)} {unit} against the paper's {shown(theirs)} {unit}"

    total, whole = results.loc["predicted.total_rms_m"], tally.loc["all"]
    miss_m = select(read("lro/miss_summary"), model="halo_like")["median_m"].item()
    lines = (
        "**The central idea stands.** The solver needs no first guess, and a second pass removes"
        " the mirror position on the other side of the ground track.",
        "**Method 2 replicates.** This is the paper's future case. Its claim that 99% of errors are"
        f" under 10 m holds, and we reproduce {counts['method 2']} results. The mean after ten"
        f" passes differs, at {beside('method2.mean.10')}. We chose our reading of this method"
        " with the paper's numbers in view.",
        "**Method 1 does not replicate as we read it, but the verdict depends on the reading.**"
        f" It is the paper's model of today's orbits. Our mean is {beside('method1.mean.10')},"
        f" and our velocity error is {beside('derived_velocity_mm_s', 2)}. The paper claims that"
        f" 99% of errors are under 500 m, and {claims['measured']['method1.accuracy']:g}% of ours"
        " are larger. Under two of five readings of the error's axes, the claim holds.",
        "**Only the orbit predictions rest on real data:** one state a day of NASA's Lunar"
        f" Reconnaissance Orbiter (LRO). With the paper's forces, a day's prediction misses by a"
        f" median of {miss_m:.0f} m."
        f" Its rms error through the day can only be bracketed, at {total['bracket_low']:.0f} to"
        f" {total['bracket_high']:.0f} m, and the paper's {total['published']:.0f} m lies inside.",
        f"Of the paper's {whole['numbers']} numerical results, {whole['reproduced']} are"
        f" reproduced, {whole['borderline']} are borderline, {whole['differs']} differ and"
        f" {whole['not_tested']} are not tested.",
    )
    return "\n".join(fill(line, 104, initial_indent="- ", subsequent_indent="  ") for line in lines)


def headline() -> str:
    cases, rival = read("receivers").set_index("case"), read("rival").groupby("case")
    best = rival.agg({"coverage_95_percent": "max", "median_m": "min"})
    conditions = {
        "Ingested orbit, miss from the start": "LRO's real days, with the miss from the start",
        "Ingested orbit": "LRO's real days, with the miss growing",
        "Day-old prediction": "A simulated prediction as good as the paper's, a day old",
        "Fresh prediction": "The same, fresh when the log begins",
    }
    rows = (
        [words, *(found.loc[case, column] for column in best for found in (cases, best))]
        for case, words in conditions.items()
    )
    head = (
        "Orbit file",
        "Coverage (%): ours",
        "The paper's",
        "Median error (m): ours",
        "The paper's",
    )
    return table(head, rows)


def receivers() -> str:
    cases = select(read("receivers"), data="simulated")
    return table(("Case", *SCORES.values()), cases[["case", *SCORES]].values)


def real_orbit() -> str:
    cases = read("receivers").query("data != 'simulated'")
    names = cases["case"].str.replace(r"Ingested orbit(?!, miss)", "Miss growing", regex=True)
    return _with_wrong_fixes(cases.assign(case=names.str.replace("Ingested orbit, m", "M")))


def systematic() -> str:
    return _with_wrong_fixes(read("systematic"))


def _with_wrong_fixes(cases: pd.DataFrame) -> str:
    columns = ["case", *SCORES, "ok_but_5_sigma_off"]
    return table(("Case", *SCORES.values(), "Over 5σ"), cases[columns].values)


def links() -> str:
    columns = ["case", "median_m", "coverage_95_percent", "failed", "ok_but_5_sigma_off"]
    head = "Case", "Median (m)", "Coverage (%)", "Refused", "Over 5σ", "Over plan"
    return table(head, read("links")[[*columns, "error_over_planned"]].values)


def plans() -> str:
    head = "Design", "Planned (m)", "Reported by `locate` (m)", "Rms error (m)", "Refused"
    columns = ["design", "planned_m", "reported_m", "rms_m", "refused"]
    return table(head, read("plans")[columns].values)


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
        first, *later = (transcript(console, folder) for console in CONSOLE.findall(written))
        blocks = iter([first, *(ROUTINE.sub("", block) for block in later)])
        text = CONSOLE.sub(lambda _: next(blocks), written)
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
