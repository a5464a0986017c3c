"""The options that choose video, and those that several commands share."""

from collections.abc import Callable
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from mvcore.cli.console import say
from mvcore.cli.groups import Group
from mvcore_model.host.tomlfile import parse_size
from mvcore_synth.devices import DEFAULT_DEVICE, DEVICES

if TYPE_CHECKING:
    from mvcore.video import Clip


def takes(metavar: str, text: str, *flags: str, **details: Any) -> Any:
    """An option with a value, which its help calls `metavar`."""
    return typer.Option(*flags, metavar=metavar, help=text, **details)


ClipPath = Annotated[
    str | None,
    typer.Argument(
        metavar="CLIP",
        help="A video file, a folder of images, or - for standard input. "
        "Without one, a generated scene with known motion.",
        show_default=False,
    ),
]
Engine = Annotated[
    Literal["model", "rtl"], typer.Option(help="The Python model, or the Verilog under Verilator.")
]
EngineOrRtl = Annotated[
    Literal["model", "rtl"] | None,
    typer.Option(
        help="The Python model, or the Verilog under Verilator. "
        "Unless given, model, or rtl with --activity."
    ),
]
Activity = Annotated[
    bool,
    typer.Option("--activity", help="Count toggles and RAM accesses, a stand-in for power."),
]
Json = Annotated[bool, typer.Option("--json", help="Print the figures as JSON.")]
Html = Annotated[Path | None, takes("FILE", "Write a report, as one self-contained page.")]
Device = Annotated[
    str | None,
    takes(
        "NAME",
        f"One of {', '.join(DEVICES)}. Unless given, synth takes its preset's, and compare "
        f"{DEFAULT_DEVICE}.",
    ),
]


def _clip(text: str, *flags: str, **details: Any) -> Any:
    return typer.Option(*flags, help=text, rich_help_panel="Clip", **details)


@dataclass(frozen=True)
class Video(Group):
    frames: Annotated[int | None, _clip("Read N frames, which make N-1 pairs.", metavar="N")] = None
    start: Annotated[int, _clip("Skip the first N frames.", metavar="N")] = 0
    size: Annotated[str | None, _clip("Size of raw video, or of the scene.", metavar="WxH")] = None
    pix_fmt: Annotated[
        str | None,
        _clip(
            "Format of raw video, such as nv12; depth of 16-bit images, as gray10le.",
            metavar="NAME",
        ),
    ] = None
    frame_rate: Annotated[
        str | None, _clip("Frames a second, such as 25 or 30000/1001.", metavar="N")
    ] = None
    color_range: Annotated[
        Literal["limited", "full"] | None, _clip("Whether luma spans 16 to 235, or 0 to 255.")
    ] = None
    fade: Annotated[bool, _clip("Fade to black over 15 frames.", "--fade")] = False
    fade_frames: Annotated[int | None, _clip("Fade over N frames instead.", metavar="N")] = None
    flash: Annotated[int | None, _clip("Brighten frame N of the file.", metavar="N")] = None
    speed: Annotated[int, _clip("Make the scene move N times as fast.", metavar="N")] = 1

    def arguments(self) -> dict[str, Any]:
        """Those of `open_clip`."""
        from mvcore.video.lighting import FADE_FRAMES

        given = asdict(self)
        length = given.pop("fade_frames")
        given["fade"] = FADE_FRAMES if self.fade and length is None else length
        given["size"] = None if self.size is None else parse_size(self.size)
        return given

    def open(self, path: str | None, notify: Callable[[str], None] = say) -> "Clip":
        from mvcore.video import open_clip

        return open_clip(path, **self.arguments(), notify=notify)
