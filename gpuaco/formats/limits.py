"""How large an input may be. Each limit is far above real use, and is checked before the memory is spent."""

import re
from itertools import islice

from gpuaco.model.errors import InputError

FILE_BYTES = 1 << 30
TABLE_BYTES = 128 << 20
"""A table of orders as text. Its cells become Python objects, many times their size in the file."""
WORKBOOK_BYTES = 256 << 20
"""A workbook's parts once unpacked."""
WORKBOOK_RATIO = 200
"""Real sheets pack 5 to 30 times. Workbooks under a sixteenth of WORKBOOK_BYTES may pack tighter."""
NODES = 1_000_000
VEHICLES = 1_000_000
MATRIX_SIDE = 20_000
COLUMNS = 1_000
CELLS = 20_000_000
NESTING = 32


def at_most(count: float, limit: int, what: str) -> None:
    if count > limit:
        raise InputError(f"{count:,.0f} {what} are more than the limit of {limit:,}; split the problem")


def check_lines(text: str) -> None:
    """Refuse a text with a line for each of too many nodes, before any line is parsed."""
    allowed = NODES + 100
    if text.count("\n") > allowed and next(islice(re.finditer(r"\d.*", text), allowed, None), None):
        raise InputError(f"there are more rows than the limit of {NODES:,} nodes; split the problem")
