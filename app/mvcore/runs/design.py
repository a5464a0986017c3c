"""A core with its settings and its memory: all that decides a result, besides the video."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any, Self

from mvcore_model.config import Config
from mvcore_model.host import tomlfile
from mvcore_model.memory import Memory
from mvcore_model.spec.frames import pairs
from mvcore_model.spec.presets import PRESETS, Core, Preset, preset_of
from mvcore_model.spec.results import Frame
from mvcore_model.spec.settings import Settings
from mvcore_model.tiling import BLOCK, blocks_in, frame_blocks


@dataclass(frozen=True)
class Design:
    """Each frame's reference lies `distance` frames back, or with `forward` ahead.

    With `grows`, the core's `max_size` was not chosen, and gives way to a larger clip. `files` are
    the configuration files that it was read from. With `keeps_lambda`, the user chose the lambda,
    and it does not give way to that of a stream's QP. `forward` is None if nobody chose it.
    `device` is the part to build it for, unless another is asked for.
    """

    config: Config = Config()
    settings: Settings = Settings()
    memory: Memory = Memory()
    distance: int = 1
    grows: bool = True
    files: tuple[Path, ...] = field(default=(), compare=False)
    keeps_lambda: bool = False
    forward: bool | None = None
    device: str = field(default=Preset.device, compare=False)

    @classmethod
    def of(cls, core: Core, settings: Settings | None = None, **others: Any) -> Self:
        """The design that a call asks for. A preset is run as the command line runs it."""
        chosen = preset_of(core, settings)
        grows = not isinstance(core, Config) and chosen.config.max_size == Config.max_size
        of_a_preset = any(chosen.settings is each.settings for each in PRESETS.values())
        design = cls(chosen.config, chosen.settings, grows=grows, device=chosen.device, **others)
        return replace(design, keeps_lambda=chosen.settings.lambda_ > 0 and not of_a_preset)

    @property
    def search(self) -> str:
        """The search's name. That of a file has no folder, since results get passed on."""
        return Path(self.config.search).name

    @property
    def inputs(self) -> list[Path]:
        """The files that say what this design is."""
        search = self.config.search
        return [*self.files, *([Path(search)] if search.endswith(".py") else [])]

    def pairs(self, frames: Iterable[Frame], start: int) -> Iterator[tuple[int, Frame, Frame]]:
        """Each frame that has a reference: its number, itself, and that reference."""
        return pairs(frames, start, self.distance, bool(self.forward))

    def first_frame(self, start: int) -> int:
        """The number of the first frame that has a reference, in a clip that begins at `start`."""
        return start if self.forward else start + self.distance

    def fitted(self, size: tuple[int, int]) -> Self:
        """The design that takes frames of `size`."""
        if not self.grows or not all(size):
            self.config.check_size(*size)
            return self
        width, height = (
            most if side <= most else BLOCK * blocks_in(side)
            for side, most in zip(size, self.config.max_size, strict=True)
        )
        return replace(self, config=replace(self.config, max_size=(width, height)))

    def bound(self, size: tuple[int, int]) -> float:
        """The most clocks a block that any video of `size` can cost."""
        from mvcore_model.timing.bound import bound

        config = replace(self, grows=True).fitted(size).config
        return bound(config, self.settings, size, self.memory)

    def bytes_per_block(self, size: tuple[int, int]) -> float:
        """What the core reads from memory, whatever the video."""
        from mvcore_model.timing.fetch import bytes_read

        return bytes_read(self.config, size) / frame_blocks(size)

    def tables(self) -> dict[str, Any]:
        others = {"memory": asdict(self.memory), "distance": self.distance}
        others |= {"forward": True} if self.forward else {}
        return {**tomlfile.tables(self.config, self.settings), **others}

    def choices(self) -> dict[str, str]:
        """The range, the lanes, and what else is not the default, as the command line names it."""
        tables = self.tables()
        usual = asdict(Config()) | asdict(Settings()) | asdict(Memory()) | {"distance": 1}
        # The settings lambda and budget are in the tables exactly when their logic is built.
        usual |= dict.fromkeys(("range", "lanes", "budget"))
        usual["range_y"] = Config(range=self.config.range).range_y
        values = asdict(self.config) | tables["settings"] | tables["memory"]
        values |= {name: tables[name] for name in ("distance", "forward") if name in tables}
        return {
            key.replace("_", "-"): _spelled(value)
            for key, value in values.items()
            if value != usual.get(key) and key not in ("search", "rate_cost", "budgeted")
        }

    def __str__(self) -> str:
        return ", ".join([self.search, *(f"{k} {v}" for k, v in self.choices().items())])


def labels(designs: Sequence[Design]) -> list[str]:
    """Each design's search, and those of its choices that the others do not all share."""
    choices = [design.choices().items() for design in designs]
    shared = set.intersection(*map(set, choices))
    names = [
        " ".join([design.search, *(f"{k}={v}" for k, v in each if (k, v) not in shared)])
        for design, each in zip(designs, choices, strict=True)
    ]
    names = [
        f"{name} fixed" if design.keeps_lambda and names.count(name) > 1 else name
        for design, name in zip(designs, names, strict=True)
    ]
    # Two tables can have one name.
    return [
        f"{name} #{names[:at].count(name) + 1}" if names.count(name) > 1 else name
        for at, name in enumerate(names)
    ]


def _spelled(value: object) -> str:
    return "{}x{}".format(*value) if isinstance(value, tuple) else str(value).lower()
