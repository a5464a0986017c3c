"""The coverage bins of the writer. They are counted on what the AXI monitor has seen."""

from mvcore_cosim.axi.monitor import PAGE, Monitor
from mvcore_model.config import Config
from mvcore_rtl.axi.registers import RESULT_BYTES

_CHANNELS = ("m_axi_aw", "m_axi_w")
_BEFORE, _AFTER = "a burst that ends a page", "a burst that begins a page"


def required(config: Config) -> set[str]:
    step = max(RESULT_BYTES, config.bus_width // 8)
    sizes = range(step, config.burst_bytes + 1, step)
    return {*map(_held, _CHANNELS), *map(_burst, sizes), _BEFORE, _AFTER}


def hit(monitor: Monitor) -> set[str]:
    return {
        *(_held(channel) for channel in _CHANNELS if monitor.waited[channel]),
        *(_burst(write.size) for write in monitor.writes),
        *(_BEFORE for write in monitor.writes if (write.address + write.size) % PAGE == 0),
        *(_AFTER for write in monitor.writes if write.address % PAGE == 0),
    }


def _held(channel: str) -> str:
    return f"{channel} is held up"


def _burst(size: int) -> str:
    return f"a burst of {size} bytes"
