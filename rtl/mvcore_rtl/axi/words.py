"""What a register and a field of a word are."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from mvcore_model.config import Config
from mvcore_model.spec.settings import Settings

WORD_BITS = 32


class Field(NamedTuple):
    name: str
    low: int
    width: int
    doc: str
    signed: bool = False
    built: Callable[[Config], int] | None = None  # its value, if it describes the core

    @property
    def mask(self) -> int:
        return (2**self.width - 1) << self.low

    def of(self, word: int) -> int:
        """This field's value in a word."""
        value = (word & self.mask) >> self.low
        return value - (self.signed and value >> (self.width - 1) << self.width)


def packed(*entries: tuple[Any, ...], signed: tuple[str, ...] = ()) -> tuple[Field, ...]:
    """Fields side by side, from bit 0 up. An entry is a name, a width, a doc, and maybe `built`."""
    return tuple(
        Field(name, sum(entry[1] for entry in entries[:index]), width, doc, name in signed, *built)
        for index, (name, width, doc, *built) in enumerate(entries)
    )


def pack(layout: tuple[Field, ...], /, **values: int) -> int:
    """A word with these fields set."""
    by_name = {field.name: field for field in layout}
    return sum((value << by_name[n].low) & by_name[n].mask for n, value in values.items())


def unpack(layout: tuple[Field, ...], word: int) -> dict[str, int]:
    return {field.name: field.of(word) for field in layout}


@dataclass(frozen=True)
class Register:
    name: str
    offset: int
    access: Literal["read", "write", "read, write", "read, write 1 to clear"]
    doc: str
    fields: tuple[Field, ...] = ()

    def describing(self, config: Config) -> int:
        """The value of a register that tells what is built."""
        return sum(field.built(config) << field.low for field in self.fields if field.built)


@dataclass(frozen=True, kw_only=True)
class Setting(Register):
    """A register that feeds `port` of the core's `start` stream, from its bit `low` up.

    A start is refused with the event `error` unless the last value written was a multiple of
    `step` from `lowest` to `highest`.
    """

    port: str
    needs: str
    lowest: int
    highest: int
    step: int
    error: str
    low: int = 0

    @property
    def of_pair(self) -> bool:
        """Whether it says where a pair of frames lies, or its results."""
        return self.error in ("bad_size", "bad_address")

    @property
    def tunes(self) -> bool:
        """Whether it steers the search. The others are the video input's."""
        return self.error == "bad_setting"

    @property
    def kept(self) -> range:
        """The bits that the register keeps. The others are 0 in every good value."""
        return range(self.step.bit_length() - 1, self.highest.bit_length())

    def word(self, settings: Settings) -> int:
        """What is written to the register for some settings."""
        return (getattr(settings, self.port) >> self.low) % 2**WORD_BITS
