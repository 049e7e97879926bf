"""The variables of a SPICE text kernel, read without SPICE's shared kernel pool."""

import re
from datetime import datetime
from pathlib import Path

Values = list[float | str]

MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")
J2000 = datetime(2000, 1, 1, 12)

_DATA_BLOCK = re.compile(r"^\s*\\begindata\s*$(.*?)(?:^\s*\\begintext\s*$|\Z)", re.M | re.S)
_ASSIGNMENT = re.compile(r"(\S+?)\s*(\+?=)\s*(\([^)]*\)|'[^']*'|\S+)")
_VALUE = re.compile(r"'[^']*'|[^\s,()]+")


def _value(text: str) -> float | str:
    """A date such as @1972-JAN-1 becomes seconds past J2000, as in SPICE."""
    if text.startswith("'"):
        return text.strip("'")
    if text.startswith("@"):
        year, month, day = text[1:].upper().split("-")
        return (datetime(int(year), MONTHS.index(month) + 1, int(day)) - J2000).total_seconds()
    return float(text.upper().replace("D", "E"))


def read_text_kernel(path: Path) -> dict[str, Values]:
    """A list that is never closed, as in a file that was cut short, has no values."""
    data = "".join(_DATA_BLOCK.findall(path.read_text(encoding="latin-1")))
    variables: dict[str, Values] = {}
    for name, operator, values in _ASSIGNMENT.findall(data):
        earlier = variables.get(name, []) if operator == "+=" else []
        variables[name] = earlier + [_value(one) for one in _VALUE.findall(values)]
    return variables
