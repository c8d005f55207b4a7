"""What is known about a table beside its cells: what its file showed, and how to read its columns.

`read_table` returns a plain DataFrame, so the record travels in its ``attrs``. No other module
touches those. It is kept there as one JSON text, which pandas can copy at no cost, and can store.
"""

import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, fields, replace
from functools import lru_cache
from typing import Any

import pandas as pd

KEY, FORMAT_VERSION = "itrlab_record", 1
# Earlier releases kept these as separate attrs, which stored tables may still have.
_RELEASED_KEYS = {"name", "decimal_marks", "column_facts", "file_notes", "stated_encoding"}
_RELEASED_KEYS |= {"given_codes", "missing_codes", "own_names", "keep_case", "date_order"}
_RELEASED_MARKS: dict[str, dict[str, str | None]] = {
    ".": {"stated_mark": "."},
    ",": {"stated_mark": ","},
    "file.": {"file_mark": "."},
    "file,": {"file_mark": ","},
    "file": {"file_mark": None},
}


@dataclass(frozen=True)
class ColumnRecord:
    """What a file says of one column.

    Attributes
    ----------
    declared : sequence of str
        The file's own codes for a missing value.
    blanked : sequence of str
        Words that were taken as missing when the file was read.
    value_labels : mapping of str to str
        The label of each code.
    """

    declared: Sequence[str] = ()
    blanked: Sequence[str] = ()
    value_labels: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class TableRecord:
    """What one table's file showed, and the user's choices for reading it.

    Attributes
    ----------
    name : str or None
        The file, for messages.
    columns : mapping of str to ColumnRecord
        By the columns' tidied names.
    separator : str
        For a table that is written back: "," or ";".
    file_mark, stated_mark : str or None
        The decimal mark that the file shows, if any, and the one that the user named. A table
        made in Python has a point.
    stated_encoding, encoding_guess : str or None
        The encoding that the user named, or else a note that it was guessed.
    notes : sequence of str
        Anything else to say about the file.
    given_codes : sequence of str or None
        The codes for a missing value, as they were given to `read_table`.
    missing_codes : mapping of str to sequence of str
        Those in force, by column. The name "" stands for every column.
    own_names : mapping of str to str
        What this table calls a column of the source.
    keep_case : sequence of str
        The columns whose levels differ by letter case.
    date_order : str or None
        As in `Study`.
    """

    name: str | None = None
    columns: Mapping[str, ColumnRecord] = field(default_factory=dict)
    separator: str = ","
    file_mark: str | None = "."
    stated_mark: str | None = None
    stated_encoding: str | None = None
    encoding_guess: str | None = None
    notes: Sequence[str] = ()
    given_codes: Sequence[str] | None = None
    missing_codes: Mapping[str, Sequence[str]] = field(default_factory=dict)
    own_names: Mapping[str, str] = field(default_factory=dict)
    keep_case: Sequence[str] = ()
    date_order: str | None = None

    @staticmethod
    def of(table: Any) -> "TableRecord":
        """Return a table's record, which is blank if it came from no file."""
        return _from_attrs(table.attrs if isinstance(table, pd.DataFrame) else {}, file_mark=".")

    def on(self, frame: pd.DataFrame) -> pd.DataFrame:
        """Return the table with this record, and leave the one that was given alone."""
        other = frame.copy(deep=False)
        stored = json.dumps({"format_version": FORMAT_VERSION, **asdict(self)})
        other.attrs = {k: v for k, v in frame.attrs.items() if k not in _RELEASED_KEYS}
        other.attrs[KEY] = stored
        if self.name is not None:
            other.attrs["name"] = self.name
        return other

    @property
    def all_notes(self) -> list[str]:
        """What a user should be told about the file."""
        return [self.encoding_guess, *self.notes] if self.encoding_guess else list(self.notes)

    def lasting(self) -> "TableRecord":
        """Keep what still holds of the cells in another file. The rest belongs to one reading."""
        return TableRecord(
            separator=self.separator, file_mark=self.file_mark, stated_mark=self.stated_mark
        )


def from_parquet(frame: pd.DataFrame, stored: bytes) -> pd.DataFrame:
    """Give a table what lasts of the record among the attrs that its Parquet file holds."""
    frame.attrs = json.loads(stored)
    return _from_attrs(frame.attrs, file_mark=None).lasting().on(frame)


def carry_over(frame: pd.DataFrame, derived: pd.DataFrame) -> pd.DataFrame:
    """Give a table that was made from another its record, and the user's own attrs with it."""
    derived.attrs = frame.attrs
    return derived


def reading(
    frame: pd.DataFrame,
    own_names: Mapping[str, str] | None = None,
    missing_codes: Mapping[str, Sequence[str]] | None = None,
) -> pd.DataFrame:
    """Return the table, to be read by these names and codes. None keeps its own."""
    record = TableRecord.of(frame)
    return replace(
        record,
        own_names=record.own_names if own_names is None else own_names,
        missing_codes=record.missing_codes if missing_codes is None else missing_codes,
    ).on(frame)


def _from_attrs(attrs: Mapping[Any, Any], file_mark: str | None) -> TableRecord:
    name = str(attrs["name"]) if "name" in attrs else None  # users may read it, and set it
    if KEY in attrs:
        return replace(_parsed(attrs[KEY]), name=name)
    marks = attrs.get("decimal_marks", _RELEASED_MARKS.get(str(attrs.get("decimal")), {}))
    return TableRecord(
        name=name,
        columns=_columns(json.loads(attrs.get("column_facts", "{}"))),
        separator=attrs.get("separator", ","),
        file_mark=marks.get("file_mark", file_mark),
        stated_mark=marks.get("stated_mark"),
        stated_encoding=attrs.get("stated_encoding"),
        notes=attrs.get("file_notes", ()),
        given_codes=attrs.get("given_codes"),
    )


@lru_cache(8)
def _parsed(stored: str) -> TableRecord:
    data = json.loads(stored)
    known = {one.name: data[one.name] for one in fields(TableRecord) if one.name in data}
    return replace(TableRecord(**known), columns=_columns(data["columns"]))


def _columns(data: Mapping[str, Any]) -> dict[str, ColumnRecord]:
    return {name: ColumnRecord(**own) for name, own in data.items()}
