"""Reports, each one page that needs no other file and no network."""

from importlib.metadata import version
from pathlib import Path
from typing import Any

import jinja2

# Hues that stay apart for colour-blind readers (Okabe and Ito, "Color Universal Design").
PALETTE = ("#0072b2", "#009e73", "#e69f00", "#cc79a7", "#d55e00", "#56b4e9", "#7a6a00", "#6b7280")


def render(template: str, path: Path, **values: Any) -> None:
    """Whatever is filled in is escaped, so a file's name stays text."""
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__name__), autoescape=True, undefined=jinja2.StrictUndefined
    )
    page = environment.get_template(template).render(version=version("mvcore"), **values)
    path.write_text(page, encoding="utf-8", errors="replace")
