"""Printing summaries. A user's text is never read as markup."""

import sys
from collections.abc import Iterable, Mapping
from typing import Any

import click
import numpy as np
from rich import box
from rich.console import Console
from rich.table import Column, Table
from rich.text import Text

from solarsens._messages import printable
from solarsens._tables import cell_text, count_text, unit_text


def console(*, stderr: bool = False) -> Console:
    """Return a console for the present output stream."""
    stream = sys.stderr if stderr else sys.stdout
    width = None if stream.isatty() else 100
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False, width=width)


def _text(text: str, style: str = "") -> Text:
    encoding = sys.stdout.encoding or "utf-8"
    return Text(printable(text).encode(encoding, "backslashreplace").decode(encoding), style)


def say(text: str = "", style: str = "") -> None:
    """Print a paragraph."""
    console().print(_text(text, style), soft_wrap=not sys.stdout.isatty())


def show_table(title: str, columns: Mapping[str, Any]) -> None:
    """Print columns under their headings and units."""
    heads = []
    for heading, values in columns.items():
        unit = unit_text(values)
        head = Text("\n").join(_text(line) for line in (heading, unit) if line)
        is_text = np.asarray(values).dtype.kind == "U"
        heads.append(Column(head, justify="left" if is_text else "right", overflow="fold"))
    table = Table(*heads, box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
    cells = [
        [_text(cell_text(value, getattr(values, "unit", None))) for value in np.asarray(values)]
        for values in columns.values()
    ]
    for row in zip(*cells, strict=True):
        table.add_row(*row)
    say(title, "bold")
    console().print(table)


def show_columns(title: str, table: Any, names: Iterable[str] | None = None) -> None:
    """Print some columns of a table, or all, under their own names."""
    show_table(title, {name.replace("_", " "): table[name] for name in names or table.colnames})


def bursts_column(table: Any) -> dict[str, Any]:
    """Return a table's bursts a year for `show_table`, if it has them."""
    if "bursts_per_year" not in table.colnames:
        return {}
    return {
        "bursts a year": [
            *map(count_text, table["bursts_per_year"].value, table["lower_bound"])
        ]
    }


def show_list(title: str, lines: Iterable[str]) -> None:
    """Print a titled list, or nothing if it is empty."""
    if lines := list(dict.fromkeys(lines)):
        say(title, "bold")
        for line in lines:
            say(f"- {line}")


def notes() -> list[str]:
    """Return the warnings given so far, each once."""
    caught = click.get_current_context().obj or []
    return list(dict.fromkeys(str(warning.message) for warning in caught))
