"""An exported folder, read back as it lies."""

import re
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from mvcore_model.config import Config
from mvcore_model.errors import InputError
from mvcore_model.host import tomlfile
from mvcore_model.search.catalogue import SEARCHES
from mvcore_model.spec.settings import Settings
from mvcore_synth.verilog import check_name


@dataclass(frozen=True)
class Exported:
    """`lifting` is the Verilog of the lifting block, in the wavelet domain. A file that the folder
    lacks is None. `stated` has the options that each Verilog file was built with, if known."""

    name: str
    bus: str
    config: Config
    settings: Settings
    verilog: str
    lifting: str | None
    header: str | None
    driver: str | None
    stated: list[dict[str, str]]


def options_of(config: Config) -> dict[str, str]:
    """Each option as a word. A search from a file is `own`, whatever that is called."""
    options = tomlfile.tables(config, Settings())["config"]
    options |= {"search": _search(config.search), "max_size": "{}x{}".format(*config.max_size)}
    return {name: str(value).lower() for name, value in options.items()}


def stating(verilog: str, config: Config) -> str:
    """The Verilog, with its options in a comment on its second line."""
    options = ", ".join(map(" ".join, options_of(config).items()))
    return verilog.replace("\n", f"\n// Options: {options}\n", 1)


def record_in(place: str | Path) -> Path:
    """The TOML file of a folder's one core. Of several, `place` names one's file."""
    place = Path(place)
    if place.is_file():
        return place.with_suffix(".toml")
    if not place.is_dir():
        raise InputError(f"{place}: there is no such folder")
    records = sorted(path for path in place.glob("*.toml") if path.with_suffix(".v").exists())
    if not records:
        raise InputError(f"{place} holds no exported core: a NAME.v with its NAME.toml")
    if len(records) > 1:
        raise InputError(f"{place} holds several cores: name one, such as {records[0]}")
    return records[0]


def read(
    place: str | Path, wanted_bus: str | None = None, notify: Callable[[str], None] = warnings.warn
) -> Exported:
    record = record_in(place)
    check_name(name := record.stem)
    config, settings = tomlfile.load(record, notify=notify)
    verilog = _text(record.with_suffix(".v"))
    lifting, header, driver, sheet = (
        _text(path) if (path := record.with_name(name + ending)).is_file() else None
        for ending in ("_lifting.v", ".h", ".c", ".md")
    )
    lifting = lifting if config.domain == "wavelet" else None
    # Verilog that states no options has them in its data sheet.
    stated = [_stated(verilog) or _stated(sheet), _stated(lifting)]
    bus = "axi" if re.search(r"\bs_axil_awvalid\b", verilog) else "stream"
    if wanted_bus not in (None, bus):
        raise InputError(f"{place} was exported for the bus {bus}, not {wanted_bus}")
    return Exported(name, bus, config, settings, verilog, lifting, header, driver, stated)


def _stated(text: str | None) -> dict[str, str]:
    line = re.search(r"^(?:// Options:|\| Options \|) (.*)", text or "", re.M)
    options = dict(re.findall(r"(?:^|, )(\w+) ([^, ]+)", line[1])) if line else {}
    return options | ({"search": _search(options["search"])} if "search" in options else {})


def _search(name: str) -> str:
    return name if name in SEARCHES else "own"


def _text(path: Path) -> str:
    try:
        return path.read_text(encoding="utf-8-sig", errors="replace")
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from error
