"""`cosim`: a design's Verilog against the model, over a clip."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from math import prod
from pathlib import Path
from typing import Any

from mvcore.files.protection import protect
from mvcore.runs.design import Design
from mvcore.studies import running
from mvcore.studies.listener import Listener
from mvcore.video import Clip
from mvcore_cosim import lockstep
from mvcore_cosim.verdict import Result, report_refusal
from mvcore_model.errors import MvcoreError
from mvcore_model.memory import Stalls

_EXPORTED = (".v", ".toml", ".py", ".h", ".c", ".hex", ".core", ".sdc", ".md", ".sha256")


@contextmanager
def refusal_reported(
    junit: Path | None, inputs: Iterable[str | Path | None], verilog: Path | None = None
) -> Iterator[None]:
    """A run that cannot begin has its JUnit file too, unless that would replace one of `inputs`, or
    a file of the exported folder `verilog`."""
    if verilog:
        folder = verilog if verilog.is_dir() else verilog.parent
        inputs = [*inputs, *(path for suffix in _EXPORTED for path in folder.glob(f"*{suffix}"))]
    protect(inputs, [junit])
    try:
        yield
    except (MvcoreError, OSError) as error:
        if junit:
            report_refusal(junit, error)
        raise


def run(
    clip: Clip,
    design: Design,
    stalls: Stalls,
    junit: Path | None,
    listener: Listener,
    **options: Any,
) -> Result:
    """`options` are the other fields of `lockstep.Options`."""
    with refusal_reported(junit, [clip.origin, *design.inputs]):
        design = running.fit(design, clip)
    done, total = 0, _blocks(clip, design)

    def advance(blocks: int) -> None:
        nonlocal done
        listener.progress(done := done + blocks, total)

    numbered = design.pairs(clip, clip.start)
    pairs = ((current, reference, design.settings) for _, current, reference in numbered)
    return lockstep.run_pairs(
        lockstep.with_controls(pairs, design.config, stalls.seed),
        design.config,
        stalls,
        memory=design.memory,
        start=design.first_frame(clip.start) - 1,
        distance=design.distance,
        junit=junit,
        progress=advance,
        notify=listener.status,
        **options,
    )


def _blocks(clip: Clip, design: Design) -> int | None:
    """How many parts a frame has is known only once it is searched."""
    tiling = design.config.tiling
    if not clip.count or tiling.in_cells or tiling.serial_walk:
        return None
    return (clip.count - design.distance) * prod(tiling.cells(clip.size))
