"""The project's shape: its layers, its docs and its wheel."""

import doctest
import os
import pkgutil
import re

import pytest

import moonfix
from moonfix.bundle import ROOT
from moonfix.fingerprint import dependencies

PACKAGE = ROOT / "src" / "moonfix"
LAYERS = [
    "numeric",
    "moon",
    "orbit",
    "signal",
    "formats",
    "estimate",
    "positioning",
    "planning",
    "simulation",
    "study",
    "plots",
    "pipeline",
]
DOCS = [
    ROOT / "README.md",
    ROOT / "CONTRIBUTING.md",
    ROOT / "config" / "README.md",
    *(ROOT / "docs").glob("*.md"),
]


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_run_one_way(layer):
    """So no solver can reach the truth, which lives in `simulation`."""
    files = dependencies(*(PACKAGE / layer).rglob("*.py"))[0]
    reached = {path.relative_to(PACKAGE).parts[0] for path in files if path.parent != PACKAGE}
    assert reached <= set(LAYERS[: LAYERS.index(layer) + 1])


def test_the_replication_does_not_rest_on_our_extensions():
    files = dependencies(*(PACKAGE / "study" / "replication").glob("*.py"))[0]
    assert not [path for path in files if "extensions" in path.parts or "positioning" in path.parts]


@pytest.mark.parametrize(
    "line",
    [
        "from moonfix import locate",
        "from moonfix import (\n    parse_time,  # (of text)\n    locate as find,\n)",
        "import moonfix",
        "import os, moonfix as m",
        "import moonfix.errors",
        "from moonfix import *",
        "from moonfix.positioning import api",
        "def f():\n    if True: import moonfix.positioning.api as a",
    ],
)
def test_every_form_of_import_is_followed(tmp_path, line):
    """Both the reruns and the test of the layers rest on this."""
    (tmp_path / "script.py").write_text(line)
    files, distributions = dependencies(tmp_path / "script.py")
    assert PACKAGE / "estimate/filter.py" in files and "numba" in distributions


def test_a_public_name_brings_only_its_own_modules(tmp_path):
    (tmp_path / "script.py").write_text("from moonfix import parse_time")
    files = dependencies(tmp_path / "script.py")[0]
    assert PACKAGE / "moon/time.py" in files and PACKAGE / "positioning/api.py" not in files


def test_the_package_is_a_plain_module():
    import moonfix.positioning.api as api
    import moonfix.simulation.example as example

    assert type(moonfix) is type(os)
    assert (moonfix.locate, moonfix.simulate) == (api.locate, example.simulate)


def test_the_api_examples_run_and_cover_the_public_names(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page = ROOT / "docs" / "api.md"
    result = doctest.testfile(str(page), module_relative=False, encoding="utf-8")
    assert result.failed == 0 and result.attempted > 10
    assert all(getattr(moonfix, name) and name in page.read_text() for name in moonfix.__all__)


@pytest.mark.parametrize("page", DOCS, ids=lambda page: page.name)
def test_the_docs_name_real_files_and_code(page):
    text = page.read_text(encoding="utf-8")
    for link in re.findall(r"\]\((?!http)([^)#]+)", text):
        assert (page.parent / link).exists(), link
    for name in re.findall(rf"`((?:{'|'.join(LAYERS)})\.\w+\.[\w.]+)`", text):
        assert pkgutil.resolve_name(f"moonfix.{name}"), name


def test_each_rule_follows_the_code_of_its_own_script():
    rules = "".join(path.read_text() for path in (ROOT / "workflow/rules").glob("*.smk"))
    pairs = re.findall(
        r'script_params\(\s*"(\S+)"(?:(?!script_params).)*?scripts/(\S+)"', rules, re.S
    )
    assert len(pairs) == rules.count("script:") and all(a == b for a, b in pairs)
