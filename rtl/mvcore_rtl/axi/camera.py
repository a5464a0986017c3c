"""How the video input joins the shell: its ports, and its hold on the core."""

from typing import Any

from amaranth import Cat, Module, Mux, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out, connect, flipped

from mvcore_model.config import Config
from mvcore_model.spec.video import FRAME_BITS, PAGE, SLOTS, FrameRing
from mvcore_rtl.axi.bank import Bank
from mvcore_rtl.axi.sequencer import Sequencer
from mvcore_rtl.axi.video_in import VideoInput
from mvcore_rtl.axi.video_in.crossing import VIDEO_BUS
from mvcore_rtl.layouts import layouts
from mvcore_rtl.pipeline import carry, pulse, scaled

# Of the statistics, those that have ports too.
_SHOWN = ("frame_moving", "frame_mvx", "frame_mvy", "frame_valid")


def video_ports(config: Config) -> dict[str, wiring.Member]:
    """The stream, and what a design with no processor needs to know of each frame."""
    if not config.video_in:
        return {}
    statistics = layouts(config).statistics.members
    return {
        "video_aclk": In(1),
        "s_axis_video": In(VIDEO_BUS),
        **dict.fromkeys(("frame_done", "frame_error"), Out(1)),
        **dict.fromkeys(("frame_number", "frame_reference"), Out(FRAME_BITS)),
        "frame_slot": Out(range(SLOTS)),
        **{name: Out(statistics[name]) for name in _SHOWN if name in statistics},
    }


def add_video(
    m: Module, config: Config, shell: Any, bank: Bank, sequencer: Sequencer
) -> VideoInput:
    m.submodules.video_input = video = VideoInput(config)
    connect(m, flipped(shell.s_axis_video), video.bus)
    connect(m, bank.video, video.control)
    shown = video.control.video_pair
    m.d.comb += [
        *carry(video.settings, bank.settings),
        *(bank.happened[name].eq(video.events[name]) for name in video.events.shape().members),
        video.clock.eq(shell.video_aclk),
        video.abort.eq(bank.command.abort),
        video.starting.eq(sequencer.start.valid),
        video.done.eq(sequencer.finished & sequencer.of_video),
        video.pairs.ready.eq(sequencer.video.ready),
        sequencer.video.valid.eq(video.pairs.valid),
        sequencer.drop.eq(video.drops),
        shell.frame_done.eq(pulse(m, video.done, "video_done")),
        shell.frame_number.eq(shown.number),
        shell.frame_reference.eq(shown.reference),
        shell.frame_slot.eq(video.control.video_status.slot),
        *(getattr(shell, name).eq(bank.statistics[name]) for name in _SHOWN * config.statistics),
    ]
    errors = video.events.as_value(), bank.happened.read_error, bank.happened.write_error
    m.d.sync += shell.frame_error.eq(Cat(errors).any())
    return video


def pair_settings(
    config: Config, video: VideoInput, theirs: Any, of_video: Value
) -> dict[str, Value]:
    """The settings that say where a pair lies: the video's, or else `theirs`."""
    ring, pair = FrameRing(config), video.pairs.p
    ours: dict[str, Any] = {
        "width": video.settings.video_width,
        "height": video.settings.video_height,
        "current_address": scaled(pair.current.page, PAGE),
        "reference_address": scaled(pair.reference.page, PAGE),
        **dict.fromkeys(("current_stride", "reference_stride"), ring.stride),
    }
    if config.writer:
        ours["result_address"] = scaled(pair.current.page + ring.frame // PAGE, PAGE)
    return {name: Mux(of_video, value, theirs[name]) for name, value in ours.items()}
