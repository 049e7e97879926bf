"""Reading named columns from a delimited table, in any of the ways that spreadsheets save one."""

import csv
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from moonfix.constants import Array
from moonfix.errors import InputError
from moonfix.formats.text import Text
from moonfix.names import key_of

_DELIMITERS = (",", ";", "\t", "|", " ")
_HEADER_LINES = 500
# A line that begins with a spreadsheet's error, such as #REF!, is a damaged row and no comment.
_COMMENT = re.compile(r'[ \t"]*#(?![A-Z/0]+[!?]|N/A|##+[,;\t])')
_MISSING = {"", "nan", "na", "n/a", "#n/a", "null", "none", "-", "--"}
_GROUPED = {mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}([{mark}]\d{{3}})+") for mark in ",."}


def _columns_named(name: str, header: list[str]) -> list[int]:
    """A name that begins with * matches any that ends so."""
    key, is_ending = key_of(name), name.startswith("*")
    return [k for k, one in enumerate(header) if one == key or (is_ending and one.endswith(key))]


def _split(line: str, delimiter: str) -> list[str]:
    if '"' in line:
        return next(csv.reader([line.strip(" ")], delimiter=delimiter, skipinitialspace=True))
    return line.split(None if delimiter == " " else delimiter)


@dataclass(frozen=True)
class Table:
    """The wanted columns as text, with the line of each row and the name that each was found by."""

    text: Text
    header_line: int
    delimiter: str
    names: list[str]
    lines: list[int]
    columns: list[list[str]]
    extras: dict[str, list[str]]

    @classmethod
    def read(
        cls,
        text: Text,
        wanted: list[tuple[str, ...]],
        optional: tuple[str, ...] = (),
        implied_header: Callable[[list[str]], list[str]] | None = None,
    ) -> "Table":
        """`wanted` holds, for each column, the names that it may have; the usual one first.

        Those of the `optional` columns that the file has become `extras`. For a file that has no
        header, `implied_header` gives one from the cells of the first row, if it knows them.
        """
        header_line, delimiter, header, names = _find_header(text, wanted, implied_header)
        present = [x for x in optional if x not in names and _columns_named(x, header)]
        index = [_columns_named(name, header)[0] for name in [*names, *present]]
        lines: list[int] = []
        columns: list[list[str]] = [[] for _ in index]
        for line, cells in _rows(text, header_line, delimiter):
            if len(cells) > len(header) and any(cell.strip() for cell in cells[len(header) :]):
                cause = f"{len(cells)} cells, but the header has {len(header)}"
                raise text.error(
                    line, f"{cause}; are there decimal commas?" if delimiter == "," else cause
                )
            row = [cells[k].strip() if k < len(cells) else "" for k in index]
            # Logs that were joined repeat their header.
            if any(row) and not (not row[0][:1].isdigit() and key_of(row[0]) == header[index[0]]):
                lines.append(line)
                for column, cell in zip(columns, row, strict=True):
                    column.append(cell)
        if not lines:
            raise text.error(header_line, "there are no rows below the header")
        extras = dict(zip(present, columns[len(names) :], strict=True))
        return cls(text, header_line, delimiter, names, lines, columns[: len(names)], extras)

    def times(self, column: int, scale: str) -> Array:
        cells = zip(self.lines, self.columns[column], strict=True)
        return np.array([self.text.time(line, cell, scale) for line, cell in cells])

    def only(self, column: int) -> "Table":
        return replace(self, names=[self.names[column]], columns=[self.columns[column]])

    def extra(self, name: str) -> "Table":
        return replace(self, names=[name], columns=[self.extras[name]])

    def without_empty_rows(self, first: int) -> "Table":
        """Those that have no value in any column from `first` on."""
        kept = [any(row) for row in zip(*self.columns[first:], strict=True)]
        if not any(kept):
            raise self.text.error(self.header_line, f"{self.names[first]} is empty in every row")
        return self.rows(kept)

    def rows(self, kept: list[bool]) -> "Table":
        return replace(
            self,
            lines=list(compress(self.lines, kept)),
            columns=[list(compress(column, kept)) for column in self.columns],
            extras={name: list(compress(column, kept)) for name, column in self.extras.items()},
        )

    def numbers(self, first: int) -> Array:
        """Columns from `first` on, shape (rows, columns). An empty cell is NaN."""
        columns = self.columns[first:]
        comma = self._has_decimal_commas(columns)
        plain = str.maketrans(
            {" ": "", "'": "", "’": ""} | ({",": ".", ".": ""} if comma else {",": ""})
        )
        result = np.full((len(self.lines), len(columns)), np.nan)
        for k, column in enumerate(columns):
            for row, (line, cell) in enumerate(zip(self.lines, column, strict=True)):
                if cell.lower() not in _MISSING:
                    result[row, k] = self.text.number(line, cell.translate(plain))
        return result

    def complete_numbers(self, first: int) -> Array:
        """`numbers`, where an empty cell is an error."""
        values = self.numbers(first)
        for row, column in np.argwhere(np.isnan(values)):
            raise self.text.error(self.lines[row], f"{self.names[first + column]} is empty")
        return values

    def _has_decimal_commas(self, columns: list[list[str]]) -> bool:
        """One decimal mark holds for the whole file. The other may only group thousands."""
        if not any("," in cell for column in columns for cell in column):
            return False
        certain: dict[str, tuple[int, str]] = {}
        for column in columns:
            for line, cell in zip(self.lines, column, strict=True):
                mark = "," if cell.rfind(",") > cell.rfind(".") else "."
                if mark in cell and not _GROUPED[mark].fullmatch(cell):
                    certain.setdefault(mark, (line, cell))
                elif "," in cell:
                    doubtful = line, cell
        if len(certain) == 2:
            (line, cell), (later, other) = sorted(certain.values())
            raise self.text.error(
                later, f"{other!r} has another decimal mark than {cell!r} on line {line}"
            )
        if not certain and self.delimiter != ";":
            cause = (
                "may have a decimal comma or a thousands mark; save the file with decimal points"
            )
            raise self.text.error(doubtful[0], f"{doubtful[1]!r} {cause}")
        return "." not in certain


def _rows(text: Text, header_line: int, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """Each row with its first line. A quoted cell may run over several lines."""
    opens = re.compile(rf'(^|{re.escape(delimiter)})\s*"[^"]*(""[^"]*)*$')
    numbered = enumerate(text.lines[header_line:], header_line + 1)
    for line, content in numbered:
        if _COMMENT.match(content):
            continue
        while content.count('"') % 2 and opens.search(content):
            more = next(numbered, None)
            if more is None or more[0] > line + 50:
                raise text.error(line, "a quotation mark is never closed")
            content += " " + more[1]
        try:
            yield line, _split(content, delimiter)
        except csv.Error as error:
            raise text.error(line, str(error)) from error


def _possible_headers(
    text: Text, implied_header: Callable[[list[str]], list[str]] | None
) -> Iterator[tuple[int, str, list[str]]]:
    """Each line's number, delimiter and cells: plain lines, then comments, then what rows imply."""
    top = list(enumerate(text.lines[:_HEADER_LINES], 1))
    for line, content in sorted(top, key=lambda item: item[1].lstrip(' "').startswith("#")):
        content = re.sub(r"^\s*#\s*(.*columns:)?", "", content[:100_000], flags=re.I)
        # PlotJuggler does not quote names such as covariance[4,4].
        content = re.sub(r"\[(\d+)[,;](\d+)\]", r"[\1_\2]", content)
        for delimiter in _DELIMITERS:
            with suppress(csv.Error):
                yield line, delimiter, _split(content, delimiter)
    rows = [(line, content) for line, content in top if content.strip()]
    first = next((row for row in rows if not _COMMENT.match(row[1])), None)
    if implied_header and first:
        for delimiter in reversed(_DELIMITERS):  # the comma comes last, as it may mark decimals
            with suppress(csv.Error):
                yield first[0] - 1, delimiter, implied_header(_split(first[1], delimiter))


def _find_header(
    text: Text,
    wanted: list[tuple[str, ...]],
    implied_header: Callable[[list[str]], list[str]] | None,
) -> tuple[int, str, list[str], list[str]]:
    """The first header that names every column."""
    nearest: tuple[int, list[str]] = 0, [names[0] for names in wanted]
    for line, delimiter, cells in _possible_headers(text, implied_header):
        header = [key_of(cell) for cell in cells]
        found = [next((n for n in names if _columns_named(n, header)), "") for names in wanted]
        missing = [names[0] for names, name in zip(wanted, found, strict=True) if not name]
        if len(missing) < len(nearest[1]):
            nearest = line, missing
        if not missing:
            if twice := [name for name in found if len(_columns_named(name, header)) > 1]:
                raise text.error(line, f"two columns are called {twice[0]}")
            return line, delimiter, header, found
    expected = ",".join(names[0] for names in wanted)
    if nearest[0]:
        raise text.error(
            nearest[0], f"the header lacks {', '.join(nearest[1])}; expected {expected}"
        )
    if not any(map(str.strip, text.lines)):
        raise InputError(f"{text.path}: the file is empty")
    raise InputError(f"{text.path}: not a known format, and no header names the columns {expected}")
