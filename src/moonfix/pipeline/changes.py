"""What a config changes of the defaults, and how outputs say so."""

import json
import re
from collections.abc import Collection, Iterable
from functools import cache
from typing import Any

from moonfix.pipeline.config import flatten, load_config

# These change where and in what pieces the work is done, but no number.
HARMLESS_KEYS = re.compile(r"run_name|lro\.(folder|archive_url)|.*\.(chunk_trials|keep_chunks)")

# The new value of each dotted key.
Changes = dict[str, Any]


@cache
def default_values() -> dict[str, Any]:
    """By their dotted keys."""
    return dict(flatten(load_config().model_dump(mode="json")))


def changed_values(config: dict[str, Any], usual: dict[str, Any] | None = None) -> Changes:
    """The values that are not those of another config, or else the defaults."""
    values, usual_values = dict(flatten(config)), dict(flatten(usual or default_values()))
    return {k: values.get(k) for k in values | usual_values if values.get(k) != usual_values.get(k)}


def is_within(key: str, sections: Iterable[str]) -> bool:
    """Each of `sections` is a dotted key, or the start of one."""
    return any(f"{key}.".startswith(f"{section}.") for section in sections)


def without(sections: Collection[str], unused: Collection[str]) -> list[str]:
    """The dotted keys of these sections, less those within the unused ones."""
    if not unused:
        return list(sections)
    return [k for k in default_values() if is_within(k, sections) and not is_within(k, unused)]


def _as_text(value: Any) -> str:
    if isinstance(value, str) and value:
        return value
    return re.sub(r"(?<=\d)\.0\b", "", json.dumps(value, ensure_ascii=False))


def in_words(changes: Changes) -> str:
    """As in "tracking.mask_deg = 15; seed = 1". A clock's name stands for its coefficients."""
    named = changes.get("clocks.receiver")
    return "; ".join(
        f"{key} = {_as_text(value)}"
        for key, value in changes.items()
        if not (HARMLESS_KEYS.fullmatch(key) or (named and key.startswith("clocks.receiver_")))
    )


def from_words(text: str) -> dict[str, str]:
    """The keys of `in_words`, with their values as text."""
    _, *parts = re.split(r"(?:^|; )([\w.]+) = ", text)
    return dict(zip(parts[::2], parts[1::2], strict=True))
