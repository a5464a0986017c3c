"""The command that codes a clip from a core's vectors."""

import re
from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Literal

import typer

from mvcore.cli.console import print_facts, print_json, say
from mvcore.cli.core_options import CoreOfEncoder
from mvcore.cli.options import ClipPath, Engine, Json, Video, takes
from mvcore.codecs import Codec
from mvcore_model.errors import InputError


def encode(
    *,
    clip: ClipPath = None,
    output: Annotated[
        Path,
        takes(
            "FILE", "H.264 as .264, .mp4 or .mkv; HEVC as .265; MPEG-2 as .m2v.", "-o", "--output"
        ),
    ],
    codec: Annotated[
        Codec | None, typer.Option(help="hevc puts HEVC into .mp4, .mov, .mkv or .ts.")
    ] = None,
    qp: Annotated[
        int | None, takes("N", "The QP of H.264 or HEVC, and the core's: 0 to 51; 27 unless given.")
    ] = None,
    slices: Annotated[
        int | None, takes("N", "H.264's slices in each picture; 1 unless given.")
    ] = None,
    intra_refresh: Annotated[
        int | None, takes("FRAMES", "Sweep intra columns across H.264's picture in so many frames.")
    ] = None,
    qscale: Annotated[
        int | None, takes("Q", "MPEG-2's quantiser, 1 to 31; 8 unless given.")
    ] = None,
    bitrate: Annotated[
        str | None, takes("BITS", "MPEG-2's bits a second, such as 800k or 4M.")
    ] = None,
    reference: Annotated[
        Literal["reconstructed", "source"], typer.Option(help="The frames that the core searches.")
    ] = "reconstructed",
    engine: Engine = "model",
    as_json: Json = False,
    video: Video,
    core: CoreOfEncoder,
) -> None:
    """Code a clip as H.264, HEVC or MPEG-2, from the core's vectors and decisions."""
    from mvcore.cli.listening import listening
    from mvcore.codecs.containers import kind_of
    from mvcore.studies.coding import encode_clip

    border = core.given.get("border", "inside").lower()
    if border != "inside" and kind_of(output, codec).codec == "mpeg2":
        raise InputError("MPEG-2 keeps every match inside the frame, so --border must be inside")
    design, rate = core.design(), None if bitrate is None else _bits(bitrate)
    options = {"codec": codec, "qscale": qscale, "bitrate": rate, "qp": qp, "reference": reference}
    options |= {"slices": slices, "intra_refresh": intra_refresh}
    notes: list[str] = []  # a refusal is one line, so they wait for the stream
    with video.open(clip, notes.append) as frames, listening("frames", notes.append) as listener:
        coded = encode_clip(frames, design, engine, output, listener, **options)
    for note in notes:
        say(note)
    if as_json:
        print_json(asdict(coded))
        return
    print_facts(
        {
            "stream": f"{output}, {coded.frames} frames, {coded.bytes} bytes",
            "bit rate": f"{coded.bitrate / 1000:.1f} kbit/s",
            "PSNR": f"{coded.psnr:.2f} dB",
            "intra": f"{coded.intra:.1%} of the blocks of P pictures",
        }
    )


def _bits(text: str) -> int:
    match = re.fullmatch(r"([0-9]{1,12}(?:\.[0-9]+)?) ?([kKmM]?)", text.strip())
    if not match:
        raise InputError(f"a bit rate is written as 800000, 800k or 1.5M, not {text!r}")
    return round(float(match[1]) * {"": 1, "k": 10**3, "m": 10**6}[match[2].lower()])
