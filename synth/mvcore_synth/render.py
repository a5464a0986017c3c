"""Fills the templates. `python -m mvcore_synth.render` prints the manual's page of registers."""

import re
from typing import Any

import jinja2

from mvcore_model.config import Config
from mvcore_rtl.axi import controls, registers

_TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("mvcore_synth"),
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    keep_trailing_newline=True,
)
_TEMPLATES.globals["registers"] = registers
_TEMPLATES.globals["controls"] = controls
_TEMPLATES.filters["identifier"] = lambda text: re.sub(r"\W", "_", text, flags=re.ASCII)
# A user's text in a cell of a Markdown table.
_TEMPLATES.filters["cell"] = lambda text: re.sub(r"[][\\|<>&*`]", r"\\\g<0>", text)


def render(template: str, **facts: Any) -> str:
    return _TEMPLATES.get_template(f"{template}.jinja").render(facts)


def registers_page() -> str:
    return render("registers.md", settings=registers.all_settings(Config()))


if __name__ == "__main__":
    print(registers_page(), end="")
