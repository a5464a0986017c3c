"""An exported folder, read back as it lies."""

import re
from dataclasses import dataclass
from pathlib import Path

from mvcore_model.config import Config
from mvcore_model.errors import InputError
from mvcore_model.host import tomlfile
from mvcore_model.spec.settings import Settings
from mvcore_synth.verilog import check_name


@dataclass(frozen=True)
class Exported:
    """`lifting` is the Verilog of the lifting block, in the wavelet domain."""

    name: str
    bus: str
    config: Config
    settings: Settings
    verilog: str
    lifting: str | None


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


def read(place: str | Path, wanted_bus: str | None = None) -> Exported:
    record = record_in(place)
    check_name(name := record.stem)
    config, settings = tomlfile.load(record)
    verilog = _text(record.with_suffix(".v"))
    lifting = _text(record.with_name(f"{name}_lifting.v")) if config.domain == "wavelet" else None
    bus = "axi" if re.search(r"\bs_axil_awvalid\b", verilog) else "stream"
    if wanted_bus not in (None, bus):
        raise InputError(f"{place} was exported for the bus {bus}, not {wanted_bus}")
    return Exported(name, bus, config, settings, verilog, lifting)


def _text(path: Path) -> str:
    try:
        return path.read_text(encoding="utf-8-sig", errors="replace")
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from error
