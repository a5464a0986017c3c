"""Claims about whole cores, for any settings, any video and any stalls."""

from typing import Any

from mvcore_model.config import Config
from mvcore_model.spec.geometry import Geometry
from mvcore_rtl.core import Core
from verification.formal.claim import Claim

SMALL: dict[str, Any] = {"lanes": 4, "bus_width": 256, "max_size": (32, 32)}


def _core(claim: Claim, config: Config) -> Any:
    """A core whose window gives any pixels. The way to a goal is one flat block, never taken."""
    core = claim.add("core", Core(config))
    claim.forget("*.window.*")
    block = core.start.p.shape().const({"width": 16, "height": 16})
    claim.loosen(core.start.p, hint=block)
    claim.loosen(core.start.valid, core.read.ready, core.data.valid, hint=1)
    claim.loosen(core.data.p, core.result.ready, hint=0)
    return core


def streams(claim: Claim) -> None:
    """The core holds a read and a result until it is taken, and reads 1 to 8 whole words."""
    config = Config(search="three-step", range=1, **SMALL)
    core = _core(claim, config)
    for port in (core.read, core.result):
        claim.waits(port.valid, port.ready, port.p)
    read = core.read.p
    aligned = read.address % Geometry(config).bus_bytes == 0
    claim.rule(aligned & (read.beats >= 1) & (read.beats <= 8), when=core.read.valid)
    claim.goal(core.result.valid & ~core.result.ready)


def within_range(claim: Claim) -> None:
    """No candidate that reaches the SAD array lies outside the range."""
    config = Config(search="diamond", range=2, **SMALL)
    probes, reach = _core(claim, config).probes, config.range
    x, y = probes["job_x"], probes["job_y"]
    claim.rule((abs(x) <= reach) & (abs(y) <= reach), when=probes["scoring"])
    claim.goal(probes["scoring"] & (x == reach))
