"""Copy a default run's documents, summary tables and figures into the two `reference` folders."""

import json
import shutil
import sys
from pathlib import Path

import pandas as pd
from PIL import Image

from moonfix.pipeline.verification import ALL_TRIALS, FIRST_TRIALS
from moonfix.study.differences import ACCURACY, STUDIES, main_cases

ROOT = Path(__file__).resolve().parents[1]
RESULTS, FIGURES = ROOT / "results", ROOT / "figures"
# As many as config/quick.yaml runs, so that the tests can compare them.
KEPT_TRIALS = 12
UNPUBLISHED = "sweep", "comparison", "systematic_trials", "ablation_trials"
# A default run does not make these.
FURTHER_TABLES = "systematic.csv", "plans.csv", "links.csv"


def copy_picture(path: Path, folder: Path) -> None:
    """In 256 colours, which takes a third of the space."""
    Image.open(path).convert("RGB").quantize().save(folder / path.name, optimize=True)


def copy_table(path: Path, reference: Path) -> None:
    header, *lines = path.read_text(encoding="utf-8").splitlines(keepends=True)
    copy = reference / path.relative_to(RESULTS)
    if path.name.endswith("trials.csv"):
        copy = reference / FIRST_TRIALS / path.name
        lines = [line for line in lines if int(line.partition(",")[0]) < KEPT_TRIALS]
    copy.parent.mkdir(parents=True, exist_ok=True)
    copy.write_text("".join([header, *lines]), encoding="utf-8")


def copy_errors(reference: Path) -> None:
    """Every trial's error, so that `compare` can pair a changed run with this one."""
    (reference / ALL_TRIALS).mkdir()
    for study in (study for study in STUDIES if study.file.endswith("trials.csv")):
        trials = pd.read_csv(RESULTS / study.file)
        kept = trials if study is ACCURACY else main_cases(study, trials)
        kept[study.columns].to_csv(reference / ALL_TRIALS / study.file, index=False)


def main() -> None:
    record = json.loads((RESULTS / "provenance.json").read_text(encoding="utf-8"))
    if record["changed_keys"] or record["lro"]["sha256"]:
        sys.exit("The reference is the default run: no changed key, and no file in data/lro.")
    if missing := [name for name in FURTHER_TABLES if not (RESULTS / name).is_file()]:
        sys.exit(f"The manual also quotes {' and '.join(missing)}. `./run docs` makes all of them.")
    for folder in (RESULTS / "reference", FIGURES / "reference"):
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir()
    for name in ("report.pdf", "extensions.pdf", "provenance.json"):
        shutil.copyfile(RESULTS / name, RESULTS / "reference" / name)
    for pattern in ("*.csv", "tables/*.csv", "lro/*.csv"):
        for path in RESULTS.glob(pattern):
            # files.csv lists a folder, and holds no result.
            if path != RESULTS / "lro" / "files.csv" and not path.name.startswith(UNPUBLISHED):
                copy_table(path, RESULTS / "reference")
    copy_errors(RESULTS / "reference")
    for path in FIGURES.glob("*.png"):
        if not path.name.startswith(UNPUBLISHED):
            copy_picture(path, FIGURES / "reference")


if __name__ == "__main__":
    main()
