"""Which of LiteX's processors see the right data in a DRAM that the core reads and writes."""

from typing import Any

from mvcore_model.errors import InputError

# By LiteX's names. An SoC without a processor has one called None.
NO_DATA_CACHE = {
    *("cortex_m1", "cortex_m3", "cv32e40p", "cv32e41p", "eos_s3", "fazyrv", "femtorv", "firev"),
    *("gowin_emcu", "ibex", "kianv", "picorv32", "sentinel", "serv", "urv"),
}
# Those whose `flush_cpu_dcache` empties every cache of their own. On most others it does nothing.
FLUSHED = {"neorv32", "openc906", "vexriscv", "zynq7000", "zynqmp"}


def check(cpu: Any, own_flush: bool) -> None:
    """The core has ports of its own on LiteDRAM, so it passes every cache and byte swap by."""
    if cpu.endianness != "little":
        raise InputError(f"{cpu.name} is big-endian: the core would get its pixels swapped")
    if own_flush:
        return
    if hasattr(cpu, "dma_bus"):
        cause = "the core does not go through its dma_bus"
    elif cpu.name not in {None, *NO_DATA_CACHE, *FLUSHED}:
        cause = "its flush_cpu_dcache is not known to empty its caches"
    else:
        return
    raise InputError(
        f"{cpu.name} would see stale data, because {cause}: take another processor, or flush "
        "the caches yourself and give add_to own_flush=True"
    )
