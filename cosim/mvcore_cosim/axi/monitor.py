"""Checks AXI's rules on every clock, from the values of a design's ports alone."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

PAGE = 4096
INCR = 1

# A response may only be offered after these handshakes on its bus.
CAUSES = {"b": ("aw", "w"), "r": ("ar",)}


class ProtocolError(AssertionError):
    pass


@dataclass(frozen=True)
class Burst:
    address: int
    size: int


class Monitor:
    """A channel is named by its ports' prefix, such as `m_axi_ar` or `m_axis_t`.

    `taken` counts each channel's handshakes since reset, where a burst's data counts once.
    `bursts` are those read, and `writes` those written.
    `waited` counts the clocks on which VALID was high and READY low.
    """

    def __init__(self, ports: Iterable[str]) -> None:
        self._payloads = defaultdict(list)
        for port in ports:
            match = re.fullmatch(r"([ms]_axi\w*_(?:aw|ar|[wbrt]))([a-z]+)", port)
            if match and match[2] not in ("valid", "ready"):
                self._payloads[match[1]].append(port)
        self.clock = 0
        self._reset()

    def _reset(self) -> None:
        self._held: dict[str, list[int]] = {}
        self.taken: Counter[str] = Counter()
        self.waited: Counter[str] = Counter()
        self.bursts: list[Burst] = []
        self.writes: list[Burst] = []
        self.most_in_flight = 0
        self._lengths: dict[str, list[int]] = {"m_axi_aw": [], "m_axi_w": [0]}

    @property
    def in_flight(self) -> int:
        return self.taken["m_axi_ar"] - self.taken["m_axi_r"]

    def step(self, now: Mapping[str, int]) -> None:
        """Take the ports' values at a rising edge."""
        self.clock += 1
        offered = [channel for channel in self._payloads if now[f"{channel}valid"]]
        if not now["aresetn"]:
            self._require(not offered, f"{' and '.join(offered)}valid is high in reset")
            self._reset()
            return
        for channel in self._held:
            self._require(channel in offered, f"{channel}valid fell before its handshake")
        for channel in offered:
            self._check_offer(channel, now)
        for channel in offered:
            if now[f"{channel}ready"]:
                self._take(channel, now)
            else:
                self.waited[channel] += 1

    def _check_offer(self, channel: str, now: Mapping[str, int]) -> None:
        payload = [now[port] for port in self._payloads[channel]]
        held = self._held.setdefault(channel, payload)
        self._require(payload == held, f"the payload of {channel} changed before its handshake")
        bus, _, kind = channel.rpartition("_")
        for cause in CAUSES.get(kind, ()):
            owed = self.taken[f"{bus}_{cause}"] > self.taken[channel]
            self._require(owed, f"{channel}valid answers no {cause} handshake")

    def _take(self, channel: str, now: Mapping[str, int]) -> None:
        del self._held[channel]
        self.taken[channel] += now[f"{channel}last"] if channel in ("m_axi_r", "m_axi_w") else 1
        if channel == "m_axi_ar":
            self.bursts.append(self._burst(channel, now))
            self.most_in_flight = max(self.most_in_flight, self.in_flight)
        elif channel == "m_axi_aw":
            self.writes.append(self._burst(channel, now))
            self._lengths[channel].append(now["m_axi_awlen"] + 1)
        elif channel == "m_axi_w":
            self._lengths[channel][-1] += 1
            self._lengths[channel] += [0] * now["m_axi_wlast"]
        elif channel == "m_axi_b":
            asked, sent = (lengths.pop(0) for lengths in self._lengths.values())
            self._require(asked == sent, f"a write of {asked} beats has wlast on beat {sent}")

    def _burst(self, channel: str, now: Mapping[str, int]) -> Burst:
        beat = 1 << now[f"{channel}size"]
        burst = Burst(now[f"{channel}addr"], beat * (now[f"{channel}len"] + 1))
        self._require(now[f"{channel}burst"] == INCR, f"{burst} is not of type INCR")
        self._require(burst.address % beat == 0, f"{burst} is not aligned")
        self._require(burst.address % PAGE + burst.size <= PAGE, f"{burst} crosses 4 KB")
        return burst

    def _require(self, holds: bool, complaint: str) -> None:
        if not holds:
            raise ProtocolError(f"clock {self.clock}: {complaint}")
