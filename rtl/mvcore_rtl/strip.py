"""For stages that sum the window's samples as it fills, a strip's rows one after another."""

from typing import Any

from amaranth import Module, Mux, Signal

from mvcore_model.spec.geometry import Geometry


def piece_number(m: Module, geometry: Geometry, pieces: Any) -> Signal:
    """Which piece of its strip's row is on a flow."""
    number = Signal(range(geometry.strip_pieces))
    with m.If(pieces.valid):
        m.d.sync += number.eq(Mux(pieces.p.ends_row, 0, number + 1))
    return number
