"""Blocks as terminal tables. Every string goes through `Text`, so none is read as markup."""

from collections.abc import Iterable
from dataclasses import replace

from rich import box
from rich.cells import cell_len
from rich.console import Console, JustifyMethod
from rich.table import Table as RichTable
from rich.text import Text

from vrpmodel.views.summaries.blocks import Block, Facts, Remarks, Table
from vrpmodel.views.text import printable

_ASCII_RULE = box.Box("    \n    \n -- \n    \n    \n    \n    \n    \n", ascii=True)
_LEAST_WORDS_WIDTH = 30


def print_blocks(console: Console, blocks: Iterable[Block]) -> None:
    for block in blocks:
        if isinstance(block, Facts):
            _print_facts(console, block)
        elif isinstance(block, Table):
            for part in _fitted(block, console.width):
                _print_table(console, part)
        elif block.lines:
            _print_remarks(console, block)
        else:
            continue
        console.print()


def plain(console: Console, text: str, style: str = "") -> Text:
    """Text that the console's encoding can hold. Escaping it here keeps columns aligned."""
    encoded = printable(text).encode(console.encoding, "backslashreplace")
    return Text(encoded.decode(console.encoding), style=style)


def _print_facts(console: Console, facts: Facts) -> None:
    if facts.title:
        console.print(plain(console, facts.title, "bold"), soft_wrap=True)
    width = max(map(len, facts.values)) + 2
    for name, value in facts.values.items():
        label = plain(console, name.ljust(width), "bold")
        console.print(label, plain(console, value), sep="", soft_wrap=True)


def _fitted(table: Table, width: int) -> list[Table]:
    """The table, with a last column of words set apart if the others would leave it no room."""
    columns = list(zip(table.headers, *table.rows, strict=True))
    *others, last = (max(map(cell_len, column)) + 2 for column in columns)
    squeezed = sum(others) + min(last, _LEAST_WORDS_WIDTH) > width
    if not (squeezed and len(others) > 3 and table.headers[-1] in table.words):
        return [table]
    rest = replace(table, headers=table.headers[:-1], rows=[row[:-1] for row in table.rows])
    header, *rows = ([row[0], row[-1]] for row in [table.headers, *table.rows] if row[-1])
    return [rest, replace(table, title="", headers=header, rows=rows)]


def _print_table(console: Console, table: Table) -> None:
    rule = _ASCII_RULE if console.options.ascii_only else box.SIMPLE_HEAD
    grid = RichTable(box=rule, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
    for header in table.headers:
        wordy = header in table.words
        side: JustifyMethod = "left" if wordy else "right"
        grid.add_column(plain(console, header), justify=side, no_wrap=not wordy, overflow="fold")
    for row in table.rows:
        grid.add_row(*(plain(console, cell) for cell in row))
    console.print(plain(console, table.title, "bold"), soft_wrap=True)
    console.print(grid)


def _print_remarks(console: Console, remarks: Remarks) -> None:
    console.print(plain(console, remarks.title, "bold"), soft_wrap=True)
    for remark in remarks.lines:
        for row, line in enumerate(remark.split("\n")):
            console.print(plain(console, ("  " if row else "- ") + line), soft_wrap=True)
