"""What a table states beside its values, in a column or in a comment."""

import re
from bisect import bisect
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from moonfix.errors import InputError
from moonfix.formats.table import Table
from moonfix.moon.time import SCALE_OF_NAME
from moonfix.names import is_same_name, key_of

SCALE_NAMES = ("time_scale", "time_system")
# A value ends at a semicolon, at a comma that is not within a number, or where the next key begins.
_COMMENTED = re.compile(
    r"([A-Za-z][\w ()\[\]/-]{0,40}?)\s*[:=]\s*([^;]*?)(?=;|,(?!\d)|$| \w+\s?(?:=|: ))"
)


class Statement(NamedTuple):
    line: int
    name: str
    value: str


@dataclass(frozen=True)
class Statements:
    """Of a table that was read with all their names among its optional columns."""

    table: Table

    @cached_property
    def remarks(self) -> list[tuple[int, str]]:
        """The lines above the header and the comments among the rows, with their numbers."""
        lines, header_line = enumerate(self.table.text.lines, 1), self.table.header_line
        return [(k, x[:1000]) for k, x in lines if k < header_line or x.startswith("#")]

    @cached_property
    def _comments(self) -> list[Statement]:
        """Such as `# carrier: 2050 MHz`."""
        return [
            Statement(line, match[1], match[2].strip('\t "'))
            for line, content in self.remarks
            for match in _COMMENTED.finditer(content)
        ]

    def each(self, names: tuple[str, ...]) -> list[Statement]:
        """The first statement of each value that is given under one of these names."""
        found: dict[tuple[str, str], Statement] = {}
        for name in names:
            for line, cell in zip(self.table.lines, self.table.extras.get(name, ()), strict=False):
                found.setdefault((name, cell), Statement(line, name, cell))
            for one in (x for x in self._comments if key_of(x.name) == key_of(name)):
                found.setdefault((name, one.value), one._replace(name=name))
        return [one for one in found.values() if one.value]

    def one(self, names: tuple[str, ...]) -> Statement | None:
        """What holds for the whole table."""
        stated = self.each(names)
        for first, other in pairwise(stated):
            if not is_same_name(other.value, first.value):
                raise self.error(other, f"differs from {first.value[:40]!r} on line {first.line}")
        return next(iter(stated), None)

    def error(self, one: Statement, cause: str) -> InputError:
        return self.table.text.error(one.line, f"the {one.name} {one.value[:40]!r} {cause}")

    def scale(self, of_the_column: str) -> str:
        """The time scale, given any that the time column's name implies. Empty if neither says."""
        if not (stated := self.one(SCALE_NAMES)):
            return of_the_column
        if not (scale := SCALE_OF_NAME.get(stated.value.upper().split()[0])):
            raise self.error(stated, f"must be one of {', '.join(SCALE_OF_NAME)}")
        if of_the_column not in ("", scale):
            raise self.error(stated, f"contradicts the column {self.table.names[0]}")
        return scale

    def _of_each_row(self, name: str) -> list[str]:
        """From a column, or else from the last comment above each row, as in joined files."""
        if name in self.table.extras:
            return self.table.extras[name]
        stated = [one for one in self._comments if key_of(one.name) == key_of(name)]
        lines = [one.line for one in stated[1:]]
        return [stated[bisect(lines, line)].value for line in self.table.lines] if stated else []

    def chosen(self, names: tuple[str, ...], wanted: str, flag: str) -> tuple["Statements", str]:
        """With only the rows of one satellite, signal or receiver; and its name, if it has one."""
        by_name = {name: self._of_each_row(name) for name in names}
        counts = {name: len({*cells} - {""}) for name, cells in by_name.items()}
        name = max(names, key=lambda x: (counts[x] > 1, counts[x] > 0, x in self.table.extras))
        present = [x for x in dict.fromkeys(by_name[name]) if x]
        is_column = name in self.table.extras
        if len(present) < 2 and not (present and is_column):
            return self, next(iter(present), "")
        meant = [x for x in present if is_same_name(x, wanted or present[0])]
        if not meant or (len(meant) < len(present) and not wanted):
            listed = ", ".join(repr(x[:30]) for x in present[:12])
            advice = f"and no {wanted!r}" if wanted else f"so say which is meant with {flag}"
            cause = f"the {'column' if is_column else 'comment'} {name} has {listed}, {advice}"
            raise self.table.text.error(self.table.header_line, cause)
        if len(meant) == len(present):
            return self, meant[0]
        return Statements(self.table.rows([x in meant for x in by_name[name]])), meant[0]
