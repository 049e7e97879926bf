"""Reading a YAML config."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import yaml

from moonfix.errors import InputError
from moonfix.formats.text import Text

MAX_BYTES = 1_000_000
MAX_VALUES = 200_000


def _as_typed(text: str) -> int | float | str:
    """A number only if no character is lost. The schema converts any other text that must be one.

    YAML 1.1 would read 076 as 62, 1:30 as 90, and the name 2027_03_01 as 20270301.
    """
    for kind in (int, float):
        with suppress(ValueError):
            if re.match(r"-?\d", text) and str(kind(text)) == text:
                return kind(text)
    return text


class _Loader(yaml.SafeLoader):
    """Refuses a repeated key, whose first value YAML would silently lose, and endless aliases."""

    def construct_mapping(self, node: Any, deep: bool = False) -> Any:
        seen = set()
        for key, _ in node.value if isinstance(node, yaml.MappingNode) else ():
            if isinstance(key, yaml.ScalarNode) and key.value in seen:
                problem = f"{key.value} is given twice"
                raise yaml.MarkedYAMLError(problem=problem, problem_mark=key.start_mark)
            seen.add(key.value if isinstance(key, yaml.ScalarNode) else None)
        return super().construct_mapping(node, deep)

    def construct_document(self, node: Any) -> Any:
        waiting = [node]
        for _ in range(MAX_VALUES):
            if not waiting:
                return super().construct_document(node)
            last = waiting.pop()
            if isinstance(last, yaml.MappingNode):
                waiting += (part for pair in last.value for part in pair)
            elif isinstance(last, yaml.SequenceNode):
                waiting += last.value
            if len(waiting) > MAX_VALUES:
                break
        problem = f"holds more than {MAX_VALUES:,} values, with its aliases written out"
        raise yaml.MarkedYAMLError(problem=problem, problem_mark=node.start_mark)


def _scalar(loader: _Loader, node: Any) -> int | float | str:
    return _as_typed(loader.construct_scalar(node))


for _kind in ("int", "float", "bool", "timestamp"):
    _Loader.add_constructor(f"tag:yaml.org,2002:{_kind}", _scalar)


def read_settings(path: Path) -> dict[str, Any]:
    """The file's keys and values, not yet checked."""
    text = Text.read(path, MAX_BYTES)
    try:
        settings = yaml.load("\n".join(line.rstrip() for line in text.lines), _Loader)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        tabs = "; use spaces, not tabs" if "\\t" in str(error.problem) else ""
        raise text.error(line, f"{error.problem}{tabs}") from error
    except (yaml.YAMLError, RecursionError) as error:
        raise InputError(f"{path}: is not YAML: {str(error).splitlines()[0]}") from error
    if not isinstance(settings, dict | None):
        raise InputError(f"{path}: must hold lines of key: value")
    return settings or {}


def read_value(key: str, text: str) -> Any:
    """That of `--config KEY=TEXT`. All but a list, a mapping or a quotation is the text itself."""
    if not text.lstrip().startswith(("[", "{", "'", '"')):
        return _as_typed(text)
    try:
        return yaml.load(text, _Loader)
    except (yaml.YAMLError, RecursionError) as error:
        cause = getattr(error, "problem", None) or "is not YAML"
        raise InputError(f"--config {key}: {cause}") from error


def as_typed(parsed: Mapping[str, Any], arguments: Sequence[str] | None) -> dict[str, Any]:
    """Snakemake's reading of `--config`, with the text of each value that it made a number."""
    texts = dict(argument.partition("=")[::2] for argument in arguments or ())
    return {
        key: _as_typed(texts[key]) if isinstance(value, int | float) and key in texts else value
        for key, value in parsed.items()
    }
