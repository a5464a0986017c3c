"""The registers behind the AXI4-Lite port."""

from functools import reduce
from operator import or_

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib import data, wiring
from amaranth.lib.wiring import In, Out

from mvcore_model.config import Config
from mvcore_model.spec.settings import Settings, widths
from mvcore_rtl.axi import registers
from mvcore_rtl.axi.buses import layout
from mvcore_rtl.axi.extent import BufferExtent, Extent
from mvcore_rtl.axi.lite import ACCESS
from mvcore_rtl.axi.registers import CONTROL, EVENTS, IRQ_ENABLE, STATUS
from mvcore_rtl.axi.words import WORD_BITS, Register, Setting
from mvcore_rtl.layouts import layouts

COUNTERS = {
    registers.FRAMES: 16,
    registers.CLOCKS: 32,
    registers.MEMORY_STALLS: 32,
    registers.RESULT_STALLS: 32,
}
COUNTS = data.StructLayout({register.name: bits for register, bits in COUNTERS.items()})


# What the bank tells the video input, and the registers that it shows of that.
VIDEO_CONTROL = wiring.Signature(
    {"changes": Out(1), "is_bad": Out(1)}
    | {register.name: In(layout(register.fields)) for register in registers.VIDEO}
)


def _outside(setting: Setting, word: Value) -> Value:
    """Whether a word breaks a setting's limits. Only the bits that are kept need a comparator."""
    spare, bits = setting.kept.start, setting.kept.stop
    broken = [word[bits:].any(), word[:spare].any()]
    if setting.highest < 2**bits - 1:
        broken.append(word[:bits] > setting.highest)
    if setting.lowest:
        broken.append(word[:bits].matches(*range(setting.lowest)))
    return Cat(broken).any()


class Bank(wiring.Component):
    """Holds the settings, whose values after reset are `settings`, and the events.

    `command` shows a write to the control register for one clock. Its `start` is high only if the
    settings are within their limits and no frame is queued; otherwise an event says why.

    After a write to the size, an address or a stride, `access` is busy while `Extent` checks that
    the frames and the results fit where they are put.
    """

    def __init__(self, config: Config, settings: Settings) -> None:
        self._config, self._extent = config, Extent(config, settings)
        self._constants = registers.constants(config)
        self._first = {s: s.word(settings) for s in registers.built_settings(config)}
        values = {setting.port: widths(config)[setting.port] for setting in self._first}
        super().__init__(
            {
                "access": In(ACCESS),
                "status": In(layout(STATUS.fields)),
                "counts": In(COUNTS),
                "statistics": In(layouts(config).statistics),
                "happened": In(layout(registers.built_events(config))),
                "settings": Out(data.StructLayout(values)),
                "command": Out(layout(CONTROL.fields)),
                "irq": Out(1),
            }
            | ({"video": Out(VIDEO_CONTROL)} if config.video_in else {})
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        refusals = Signal.like(self.happened)
        self._commands(m, self._settings(m, refusals), refusals)
        readable: dict[Register, Value] = {
            **self._constants,
            **self._events(m, self.happened.as_value() | refusals.as_value()),
            **{register: self.counts[register.name] for register in COUNTERS},
            **{setting: self._bits(setting) for setting in self._first},
            **(self._statistics(m) if self._config.statistics else {}),
            STATUS: self.status.as_value(),
        }
        for register in registers.VIDEO * self._config.video_in:
            readable[register] = getattr(self.video, register.name).as_value()
        index = self.access.read_index
        chosen = (Mux(index == at.offset // 4, value, 0) for at, value in readable.items())
        m.d.comb += self.access.read_word.eq(reduce(or_, chosen))
        return m

    def _statistics(self, m: Module) -> dict[Register, Value]:
        frame, vector = self.statistics, Signal(layout(registers.VECTOR.fields))
        m.d.comb += [vector.mvx.eq(frame.frame_mvx), vector.mvy.eq(frame.frame_mvy)]
        totals = frame.frame_sad, frame.frame_zero_sad
        halves = [half for total in totals for half in (total[:WORD_BITS], total[WORD_BITS:])]
        words = *halves, frame.frame_moving, vector.as_value(), frame.frame_valid
        return dict(zip(registers.STATISTICS, words, strict=True))

    def _bits(self, setting: Setting) -> Value:
        return self.settings[setting.port][setting.low :][: setting.kept.stop]

    def _written(self, register: Register) -> Value:
        write = self.access.write
        return write.valid & (write.p.index == register.offset // 4)

    def _settings(self, m: Module, refusals: data.View) -> Value:
        """Returns the events that a start would cause now."""
        m.submodules.extent = extent = self._extent
        m.d.comb += [extent.height.eq(self.settings.height), self.access.busy.eq(extent.busy)]
        faults = Signal.like(self.happened)
        for setting in self._first:
            of_video = setting.error == "bad_video"
            with m.If(self._setting(m, setting)):
                m.d.comb += (self.video.is_bad if of_video else faults[setting.error]).eq(1)
            with m.If(self._written(setting) & self.status.queued):
                m.d.comb += refusals.overrun.eq(1)
        misplaced = extent.misplaced
        if self._config.writer:
            m.submodules.buffer_extent = buffer = BufferExtent(self._config, self.settings.shape())
            m.d.comb += buffer.settings.eq(self.settings)
            misplaced |= buffer.wraps
        return faults.as_value() | Mux(
            misplaced & ~faults.bad_size, registers.pack(EVENTS.fields, bad_address=1), 0
        )

    def _setting(self, m: Module, setting: Setting) -> Value:
        """One setting's register. Returns whether the last value written broke its limits."""
        word, first, extent = self.access.write.p.word, self._first[setting], self._extent
        spare, bits = setting.kept.start, len(setting.kept)
        kept = Signal(bits, init=(first >> spare) % 2**bits, name=setting.name)
        legal = setting.lowest <= first <= setting.highest and first % setting.step == 0
        bad = Signal(init=not legal, name=f"{setting.name}_bad")
        m.d.comb += self._bits(setting).eq(kept << spare)
        if setting.name in extent.turn.shape().members:
            m.d.comb += extent.lowest[setting.name].eq(kept[0])
            with m.If(extent.turn[setting.name]):
                m.d.sync += kept.eq(kept.rotate_right(1))
        with m.If(self._written(setting) & ~self.status.queued):
            m.d.sync += [kept.eq(word[spare:]), bad.eq(_outside(setting, word))]
            if not setting.tunes:
                m.d.comb += (extent.begin if setting.of_pair else self.video.changes).eq(1)
        return bad

    def _commands(self, m: Module, faults: Value, refusals: data.View) -> None:
        asked = Signal(layout(CONTROL.fields))
        m.d.comb += asked.eq(Mux(self._written(CONTROL), self.access.write.p.word, 0))
        m.d.comb += self.command.abort.eq(asked.abort)
        m.d.comb += self.command.new_sequence.eq(asked.new_sequence)
        with m.If(asked.start & self.status.queued):
            m.d.comb += refusals.overrun.eq(1)
        with m.Elif(asked.start):
            m.d.comb += [refusals.eq(faults), self.command.start.eq(faults == 0)]

    def _events(self, m: Module, happened: Value) -> dict[Register, Value]:
        word = self.access.write.p.word
        events = Signal(len(happened))
        enabled = Signal(len(happened))
        m.d.sync += events.eq(events & ~Mux(self._written(EVENTS), word, 0) | happened)
        with m.If(self._written(IRQ_ENABLE)):
            m.d.sync += enabled.eq(word)
        m.d.sync += self.irq.eq((events & enabled).any())
        return {EVENTS: events, IRQ_ENABLE: enabled}
