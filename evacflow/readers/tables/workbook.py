"""The sheets of an XLSX workbook."""

import io
import re

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from evacflow.errors import InputError
from evacflow.readers.files import Gatherer, InputFile
from evacflow.readers.reading import AnyReading
from evacflow.readers.tables.cells import cell_of
from evacflow.readers.tables.grid import table_of
from evacflow.readers.tables.table import Table

MOST_SHEET_CELLS = 2 * 10**7
"""A sheet is held as a full rectangle, so one stray cell in a far corner could take all memory."""


def read_workbook(file: InputFile, reading: AnyReading) -> dict[str, Table]:
    """The table on each visible sheet, by the sheet's name."""
    for part in Gatherer(reading.most_bytes).members(file):
        _refuse_costly(file, part.data)
    tables = {}
    for name, cells in _sheets(file, reading).items():
        rows = {
            number: row for number, values in enumerate(cells, 1) if any(row := list(map(cell_of, values)))
        }
        tables[name] = table_of(f"{file.name}, sheet {name!r}", list(rows.values()), list(rows), reading)
    return tables


def _sheets(file: InputFile, reading: AnyReading) -> dict[str, list[list[object]]]:
    sheets: dict[str, list[list[object]]] = {}
    try:
        with CalamineWorkbook.from_filelike(io.BytesIO(file.data)) as book:
            for at, sheet in enumerate(book.sheets_metadata):
                wanted = sheet.visible == SheetVisibleEnum.Visible or sheet.name == reading.options.sheet
                if wanted and sheet.typ == SheetTypeEnum.WorkSheet:
                    reading.monitor.report(f"Reading {file.name}", at / len(book.sheet_names))
                    rows = book.get_sheet_by_index(at).to_python(skip_empty_area=False)
                    sheets[sheet.name] = [list(row) for row in rows]
    except (CalamineError, OSError, ValueError, OverflowError) as error:
        raise InputError(file.name, f"the workbook is damaged: {error}") from None
    return sheets


def _refuse_costly(file: InputFile, part: bytes) -> None:
    if b"<!ENTITY" in part:
        raise InputError(file.name, "XML entities are not allowed")
    if b"sheetData" not in part:
        return
    # Cells that are only formatted close themselves, and take no room.
    letters = set(re.findall(rb"""\sr\s*=\s*["']([A-Za-z]+)\d+["'][^<>]*(?<!/)>""", part))
    digits = set(
        re.findall(rb"""\sr\s*=\s*["'][A-Za-z]*(\d+)["'][^<>]*(?<!/)>(?=\s*<(?!c [^<>]*/>))""", part)
    )
    width = max((_column_number(name[:8].upper()) for name in letters), default=1)
    height = max((int(number[:12]) for number in digits), default=1)
    if width * height > MOST_SHEET_CELLS:
        cause = f"a sheet spans {height:,} rows and {width:,} columns; clear stray cells, or save it as CSV"
        raise InputError(file.name, cause)


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(letters)))
