"""The one description of the registers and of the result word.

The RTL, the C header, the exported bench and the manual's tables are all made from it.
"""

# ruff: noqa: F401
from mvcore_model.config import Config
from mvcore_model.spec.video import RESULT_BYTES
from mvcore_rtl.axi.registers.identity import (
    BUILD,
    FORMAT,
    ID,
    MAGIC,
    MAX_SIZE,
    OPTIONS,
    OPTIONS2,
    VERSION,
    constants,
)
from mvcore_rtl.axi.registers.results import (
    ABORTED,
    IMPLIED,
    RESULT,
    RESULT_BITS,
    divided_sad,
    result_word,
)
from mvcore_rtl.axi.registers.running import (
    CLOCKS,
    CONTROL,
    EVENTS,
    FOLLOWING,
    FRAMES,
    IRQ_ENABLE,
    MEMORY_STALLS,
    NUMBER_BITS,
    REPORT,
    REPORTS,
    RESULT_STALLS,
    STATISTICS,
    STATUS,
    VECTOR,
    VIDEO,
    VIDEO_PAIR,
    VIDEO_STATUS,
    Reports,
    built_events,
)
from mvcore_rtl.axi.registers.settings import SETTING_OFFSETS, all_settings, built_settings
from mvcore_rtl.axi.words import Field, Register, pack, unpack

ADDRESS_BITS = 8

FIXED = (
    *(ID, VERSION, BUILD, OPTIONS, MAX_SIZE, CONTROL, STATUS, EVENTS, IRQ_ENABLE),
    *(FRAMES, CLOCKS, MEMORY_STALLS, RESULT_STALLS, OPTIONS2, *STATISTICS),
    *VIDEO,
    *REPORTS,
)


def unbuilt(config: Config) -> list[Register | Field]:
    """The registers and fields that are always 0 in this core, because their logic is left out."""
    values = constants(config)
    flags = ((flag, values[word]) for word in (OPTIONS, OPTIONS2) for flag in word.fields)
    return [
        *(flag for flag, value in flags if flag.width == 1 and not flag.of(value)),
        *(event for event in EVENTS.fields if event not in built_events(config)),
        *(() if config.video_in else VIDEO),
        *(() if config.video_in else VIDEO_PAIR.fields + VIDEO_STATUS.fields),
        *(() if config.follow else REPORTS),
        *(() if config.follow else REPORT + FOLLOWING),
        *(() if config.statistics else STATISTICS),
        *(() if config.statistics else VECTOR.fields),
        *(field for field in RESULT if field.name == "intra" and config.decision == "none"),
    ]
