"""Users' names in a CSV file, which a spreadsheet must not take for formulas."""

import re

_FORMULA = r"(?='*[=+\-@\t\r])"


def as_text(name: str) -> str:
    """A leading apostrophe marks a cell as text."""
    return re.sub(f"^{_FORMULA}", "'", name)


def from_text(cell: str) -> str:
    return re.sub(f"^'{_FORMULA}", "", cell)
