"""The lockstep run: the exported Verilog under cocotb, compared with the model."""

from collections.abc import Iterable, Iterator
from contextlib import ExitStack, closing
from functools import partial
from itertools import chain, pairwise
from typing import Any

import numpy as np

from mvcore_cosim import footprint, on_axi, shipped, verilator
from mvcore_cosim.axi import rehearsal
from mvcore_cosim.lifting import LockstepLifting
from mvcore_cosim.on_streams import CoreInLockstep
from mvcore_cosim.options import Options
from mvcore_cosim.planes import Lifter
from mvcore_cosim.stimulus import Stimulus
from mvcore_cosim.verdict import FrameMismatch, LiftingMismatch, Mismatch, Result, reported
from mvcore_model.config import Config
from mvcore_model.errors import ToolError
from mvcore_model.host.files import make_folder
from mvcore_model.memory import Stalls
from mvcore_model.spec.controls import Controls
from mvcore_model.spec.presets import Preset, preset_of
from mvcore_model.spec.results import Frame, check_pair
from mvcore_model.spec.settings import Settings
from mvcore_model.varied import varied_controls
from mvcore_synth.export import core_verilog, lifting_verilog, top_verilog

TOP = "mvcore"

# The current frame, its reference, their settings, and maybe their controls.
Pair = tuple[Frame, Frame, Settings] | tuple[Frame, Frame, Settings, Controls]


def run(
    frames: Iterable[Frame],
    config: Config | Preset,
    settings: Settings | None = None,
    stalls: Stalls = Stalls(),
    **options: Any,
) -> Result:
    """Compare each frame's search in the one before. `options` are the fields of `Options`.

    A core with controls gets random ones, by the seed of the stalls.
    A mismatch ends the run and is in the result. Any other failure is an error.
    """
    core = preset_of(config, settings)
    copies = (np.array(frame) for frame in frames)  # a source may fill one buffer again and again
    pairs = ((now, before, core.settings) for before, now in pairwise(copies))
    return run_pairs(with_controls(pairs, core.config, stalls.seed), core.config, stalls, **options)


def with_controls(
    pairs: Iterable[tuple[Frame, Frame, Settings]], config: Config, seed: int
) -> Iterator[Pair]:
    """The pairs, each with random controls if the core takes any."""
    if not config.controls:
        yield from pairs
        return
    random = np.random.default_rng(seed)
    for current, reference, settings in pairs:
        check_pair(config, current, reference)
        height, width = current.shape
        yield current, reference, settings, varied_controls(config, (width, height), random)


def run_pairs(
    pairs: Iterable[Pair], config: Config, stalls: Stalls = Stalls(), **options: Any
) -> Result:
    """Like `run`, for pairs that each have their own reference, settings and size. A pair that
    has no controls gets neutral ones."""
    chosen, result = Options(**options), Result()
    with reported(chosen.junit, result), ExitStack() as stack:
        chosen.check(config)
        verilator.find()
        make_folder(chosen.folder)
        if (files := chosen.exported) and (found_in_files := shipped.check(files)):
            result.mismatch = found_in_files
            return result
        pairs = _within_the_limit(pairs, config, chosen.distance)
        if (first := next(pairs, None)) is None:
            raise ToolError("nothing was compared: a run needs at least two frames")
        lifter = partial(_lifter, config, stalls, chosen)
        stimulus = Stimulus(config, chosen.memory, stalls, lifter=lifter)
        stack.callback(stimulus.close)
        core = stack.enter_context(closing(_core(config, first[2], stalls, chosen)))
        try:
            for pair in chain([first], pairs):
                core.compare(case := stimulus.pair(*pair))
                result.frames, result.blocks = result.frames + 1, result.blocks + len(case.rows)
                result.clocks = core.clock
            if files and files.driver is not None and isinstance(core, on_axi.CoreShell):
                result.mismatch = rehearsal.check(files, core, case)
        except (FrameMismatch, LiftingMismatch) as found:
            result.clocks = core.clock
            _report(found, result, chosen)
        result.waves = core.finish(agreed=not result.mismatch)
    return result


def _core(
    config: Config, settings: Settings, stalls: Stalls, options: Options
) -> CoreInLockstep | on_axi.CoreShell:
    """A fresh shell has `settings` in its registers after reset."""
    if exported := options.exported:
        verilog, top, settings = exported.verilog, exported.name, exported.settings
    elif options.on_axi:
        verilog, top = top_verilog(config, settings, "axi", TOP), TOP
    else:
        verilog, top = core_verilog(config, TOP), TOP
    if options.on_axi:
        return on_axi.CoreShell(verilog, top, config, settings, stalls, options)
    return CoreInLockstep(verilog, top, stalls, options)


def _lifter(config: Config, stalls: Stalls, options: Options) -> Lifter:
    exported, notify = options.exported, options.notify
    top = f"{exported.name if exported else TOP}_lifting"
    verilog = exported.lifting if exported else None
    if not options.on_axi:
        return LockstepLifting(config, stalls, notify, options.folder, verilog, top)
    verilog = lifting_verilog(config, "axi", top) if verilog is None else verilog
    return on_axi.LiftingShell(verilog, top, config, stalls, notify)


def _report(found: FrameMismatch | LiftingMismatch, result: Result, options: Options) -> None:
    """End the run with a mismatch in the frame that is under way."""
    in_core, difference = isinstance(found, FrameMismatch), found.difference
    result.blocks += found.block
    result.frames += in_core
    result.mismatch = Mismatch(
        clock=difference.clock,
        frame=options.start + result.frames + (not in_core),
        block=result.blocks,
        position=found.position,
        signal=difference.signal,
        rtl=difference.rtl,
        model=difference.model,
        waveform=found.waveform,
        command=options.command,
        elsewhere="shell" if in_core else "lifting",
    )


def _within_the_limit(pairs: Iterable[Pair], config: Config, distance: int) -> Iterator[Pair]:
    for pair in pairs:
        current, reference = pair[:2]
        check_pair(config, current, reference)
        footprint.check(config, (current.shape[1], current.shape[0]), distance)
        yield pair
