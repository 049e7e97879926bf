"""When two names that people typed, of columns or satellites, are the same."""

import re
from functools import lru_cache


@lru_cache(maxsize=256)
def key_of(name: str) -> str:
    """`Doppler (Hz)` and `doppler_hz` are one name."""
    return re.sub(r"[\W_]", "", name.lower())


def is_same_name(one: str, other: str) -> bool:
    """Letter case, punctuation and a number's leading zeros do not count."""
    first, second = (re.sub(r"^0+(?=\d)", "", key_of(x.removesuffix(".0"))) for x in (one, other))
    return first == second and one.startswith("-") == other.startswith("-")
