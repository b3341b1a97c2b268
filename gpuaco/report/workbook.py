"""The plan as a workbook: the stop list, which prints a page to a vehicle, the routes and a summary."""

from __future__ import annotations

import io
from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import Cell
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.pagebreak import Break
from openpyxl.worksheet.worksheet import Worksheet

from gpuaco.model.plan import PricedPlan
from gpuaco.model.problem import ALWAYS, Problem, Window
from gpuaco.model.shift import DAY
from gpuaco.report import stop_list, summary
from gpuaco.report.itinerary import shows_seconds
from gpuaco.report.stop_list import Row, tidy
from gpuaco.report.text import printable

WIDEST = 50
"""Letters to a column. Longer text wraps."""
MOST_PAGE_BREAKS = 1026
"""Excel's limit for one sheet."""


def dumps(plan: PricedPlan) -> bytes:
    book = Workbook()
    book.remove(book.active)
    cells = _Cells(plan.problem)
    stops = stop_list.rows(plan)
    _divide_by_vehicle(_add_table(book, "Stops", stop_list.headings(plan), stops, cells), stops)
    if routes := stop_list.route_rows(plan):
        _add_table(book, "Routes", list(routes[0]), routes, cells)
    facts = [("Status", summary.status(plan)), *summary.figures(plan), *summary.facts(plan)]
    _add_table(book, "Summary", ["item", "value"], [Row(item=k, value=v) for k, v in facts], cells)
    data = io.BytesIO()
    book.save(data)
    return data.getvalue()


class _Cells:
    """Fills cells so that text stays text and times are the spreadsheet's own."""

    def __init__(self, problem: Problem) -> None:
        self.clock = problem.clock
        self.seconds = shows_seconds(problem)

    def fill(self, cell: Cell, name: str, value: Any, near: Window = ALWAYS) -> None:
        if name in stop_list.TIMES and not isinstance(value, str):
            value, cell.number_format = self._time(value, near)
        if not isinstance(value, str):
            cell.value = value
            return
        cell.value = "\n".join(map(printable, value.split("\n")))
        if "\n" in value or len(value) > WIDEST:
            cell.alignment = Alignment(wrap_text=True)
        if cell.data_type != "s":  # openpyxl took it for a formula or an error code
            cell.data_type = "s"
            cell.quotePrefix = True

    def _time(self, minutes: float, near: Window) -> tuple[Any, str]:
        if self.clock.kind == "number":
            return tidy(minutes), "General"
        if not 0 <= minutes < 36_500 * DAY:
            return self.clock.format(minutes, near=near), "General"
        after = timedelta(seconds=round(minutes * 60) if self.seconds else round(minutes) * 60)
        tail = "mm:ss" if self.seconds else "mm"
        if self.clock.origin is not None:
            moment = self.clock.moment(minutes, seconds=self.seconds, near=near)
            return moment.replace(tzinfo=None), f"yyyy-mm-dd hh:{tail}"
        return (after, f"[hh]:{tail}") if after.days else ((datetime.min + after).time(), f"hh:{tail}")


def _add_table(book: Workbook, title: str, names: Sequence[str], rows: list[Row], cells: _Cells) -> Worksheet:
    sheet = book.create_sheet(title)
    for column, name in enumerate(names, 1):
        head = sheet.cell(1, column)
        cells.fill(head, "", name)
        head.font, head.fill = Font(bold=True), PatternFill("solid", fgColor="E1E6EC")
        width = len(name) + 2
        for line, row in enumerate(rows, 2):
            if row.get(name) is not None:
                cell = sheet.cell(line, column)
                cells.fill(cell, name, row[name], row.near)
                width = max(width, len(str(cell.value)))
        sheet.column_dimensions[get_column_letter(column)].width = min(width, WIDEST) + 2
    sheet.freeze_panes = "A2"
    sheet.auto_filter.ref = sheet.dimensions
    sheet.print_title_rows = "1:1"
    sheet.page_setup.orientation = "landscape"
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    sheet.page_setup.fitToHeight = 0
    return sheet


def _divide_by_vehicle(sheet: Worksheet, rows: list[Row]) -> None:
    rule, columns = Border(bottom=Side("thin")), range(1, sheet.max_column + 1)
    ends = [k + 1 for k in range(1, len(rows)) if rows[k].get("route") != rows[k - 1].get("route")]
    for line in ends:
        for column in columns:
            sheet.cell(line, column).border = rule
    sheet.row_breaks.brk = [Break(id=line) for line in ends[:MOST_PAGE_BREAKS]]
