"""Taking in a table from any library, and the lists of names and codes that go with it."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import pandas as pd

from itrlab.errors import InputError, Problems, listing
from itrlab.inputs.columns import key, match, split_known, table_name, tidy

SOURCE, TARGET = "the source", "the target"


def as_frame(table: Any, role: str) -> pd.DataFrame:
    """Return a pandas table as it is, and convert one from polars, Arrow or the like."""
    if not isinstance(table, pd.DataFrame | pd.Series):
        if hasattr(table, "__arrow_c_stream__") and hasattr(table, "columns"):
            import pyarrow

            table = from_arrow(pyarrow.table(table))
            for name, cells in table.select_dtypes("category").items():
                if not cells.cat.ordered:  # only the order of the rows gave these levels theirs
                    table[name] = cells.cat.reorder_categories(
                        sorted(cells.cat.categories, key=key)
                    )
        elif hasattr(table, "to_pandas"):
            table = table.to_pandas()
    table_name(table, role)  # refuses anything else
    return table


def from_arrow(table: Any) -> pd.DataFrame:
    """Convert an Arrow table. Whole numbers stay whole beside a null, as long identifiers need."""
    import pyarrow

    # Arrow's threads can abort Python at exit.
    frame = table.to_pandas(integer_object_nulls=True, use_threads=False)
    for field in table.schema:
        if list(frame.columns).count(field.name) != 1:
            continue
        cells = frame[field.name]
        if pyarrow.types.is_integer(field.type) and cells.dtype == object:
            frame[field.name] = cells.astype("UInt64" if field.type == "uint64" else "Int64")
    return frame


def items(values: Any, is_known: Any = lambda text: False) -> list[str]:
    """Read one value, a list or "a,b" as a list of texts. A known text may have commas."""
    found = []
    for text in _texts(values):
        if is_known(text) or not {",", ";"} & set(text):
            found.append(text)
        elif ";" in text:
            found += [part.strip() for part in text.split(";") if part.strip()]
        else:
            found += split_known(text, is_known)
    return [text for text in found if text]


def code_list(values: Any) -> list[str]:
    """Return the codes for a missing value as texts, which may still hold several each."""
    if isinstance(values, Mapping):
        return [f"{name}={code}" for name, codes in values.items() for code in items(codes) or [""]]
    return _texts(values)


def _texts(values: Any) -> list[str]:
    several = isinstance(values, Iterable) and not isinstance(values, str | bytes)
    return [tidy(value) for value in (values if several else [values])]


def missing_codes(values: Any, frames: Sequence[pd.DataFrame]) -> dict[str, list[str]] | None:
    """Read "999,NA,age=300" as the codes of every column, and those of one."""
    if values is None:
        return None
    columns = [name for frame in frames for name in frame.columns]

    def is_cell(text: str) -> bool:  # such as "unknown, not asked", or 999,9 with a decimal comma
        code = text.partition("=")[2] or text
        texts = (cells for frame in frames for _, cells in frame.items() if cells.dtype == object)
        return "," in code and any(
            key(code) in map(key, cells.dropna().unique()) for cells in texts
        )

    codes: dict[str, list[str]] = {}
    for item in items(code_list(values), is_cell) or [""]:
        name, _, code = item.rpartition("=")
        if name and key(name) not in map(key, columns):
            match(name, list(dict.fromkeys(columns)), "the data, though --na-values names one")
        codes.setdefault(key(name), []).extend(filter(None, [code.strip()]))
    return codes


def own_names(pairs: Any, names: Sequence[str], target: pd.DataFrame) -> dict[str, str]:
    """Read "a=b,c=d": the target calls the column `a`, one of `names`, by the name `b`."""
    if isinstance(pairs, Mapping):
        pairs = [f"{name}={own}" for name, own in pairs.items()]
    ours, theirs = ({key(name): tidy(name) for name in side} for side in (names, target.columns))

    def halves(text: str) -> tuple[str, str] | None:  # either name may have a comma or a =
        cuts = ((text[:i], text[i + 1 :]) for i, sign in enumerate(text) if sign == "=")
        return next(((a, b) for a, b in cuts if key(a) in ours and key(b) in theirs), None)

    found: dict[str, str] = {}
    with Problems() as problems:
        for item in items([] if pairs is None else pairs, halves):
            with problems.noted():
                name, _, own = item.partition("=")
                name, own = halves(item) or (name, own)
                if key(name) not in ours or not own.strip():
                    raise InputError(
                        f"Cannot read {item!r} in --target-columns. Write the source's name, an "
                        f"equals sign and the target's name. The source's are {listing(names, 30)}."
                    )
                name, own = ours[key(name)], target.columns[match(own, target.columns, TARGET)]
                if name in found or tidy(own) in found.values():
                    raise InputError(f"A column is named twice in --target-columns, in {item!r}.")
                found[name] = tidy(own)
    return found
