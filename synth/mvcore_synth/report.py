"""What synthesis and routing found. `dataclasses.asdict` makes any of these ready for JSON."""

from dataclasses import dataclass, field


@dataclass
class Usage:
    lut4: int = 0
    ff: int = 0
    bram: int = 0
    dsp: int = 0
    gates: int | None = None  # NAND2 equivalents, in place of `lut4` on the device `gates`


@dataclass(frozen=True)
class Hop:
    """A net on a timing path, and when its signal reaches the next cell."""

    arrival_ns: float
    net: str


@dataclass(frozen=True)
class CriticalPath:
    """From one register or RAM to another, each named `stage.name`."""

    source: str
    sink: str
    logic_ns: float
    routing_ns: float
    steps: list[Hop]

    def __str__(self) -> str:
        return (
            f"{self.source} to {self.sink}: {self.logic_ns:.2f} ns in cells "
            f"and {self.routing_ns:.2f} ns on {len(self.steps)} nets"
        )


@dataclass(kw_only=True)
class Built(Usage):
    """A design on a device. The counts leave out the wrapper's, and the timing is after routing.

    Without routing there is no timing, and `lut4` is Yosys's count, as it always is in `stages`.
    """

    device: str
    wrapper: Usage
    stages: dict[str, Usage]
    ram_bits: int = 0
    fmax_mhz: float | None = None
    critical_path: CriticalPath | None = None

    def details(self) -> str:
        """The usage of each stage, and each net of the critical path."""
        logic = "lut4" if self.gates is None else "gates"
        lines = [f"{logic:>6}{'ff':>7}{'bram':>5}{'dsp':>5}  stage"]
        for stage, used in {**self.stages, "all": self, "wrapper": self.wrapper}.items():
            lines.append(f"{getattr(used, logic):6}{used.ff:7}{used.bram:5}{used.dsp:5}  {stage}")
        if self.critical_path:
            lines.append(f"{self.fmax_mhz} MHz, set by {self.critical_path}")
            lines += [f"{step.arrival_ns:7.2f} ns  {step.net}" for step in self.critical_path.steps]
        return "\n".join(lines)


@dataclass(kw_only=True)
class Report(Built):
    """A core on a device. `bound` is in clocks a block of its largest frame. A frame rate is Fmax
    over the bound at that size, and None for a frame that the core does not hold. `seeds` has the
    Fmax of each seed that was routed, and all else is of the slowest."""

    bound: float
    fps_1080p: float | None
    fps_2160p: float | None
    seeds: dict[int, float] = field(default_factory=dict)
    fmax_median_mhz: float | None = None
