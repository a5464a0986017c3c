import pytest

from mvcore_cosim.axi.monitor import Burst, Monitor, ProtocolError

QUIET = {
    "aresetn": 1,
    **{f"m_axi_ar{name}": 0 for name in ("valid", "ready", "addr", "len")},
    **{f"m_axi_r{name}": 0 for name in ("valid", "ready", "last")},
    **{f"m_axi_aw{name}": 0 for name in ("valid", "ready", "addr", "len")},
    **{f"m_axi_w{name}": 0 for name in ("valid", "ready", "last")},
    **{f"m_axi_b{name}": 0 for name in ("valid", "ready", "resp")},
    **{"m_axi_arsize": 3, "m_axi_arburst": 1, "m_axi_awsize": 3, "m_axi_awburst": 1},
}
OFFER = {"m_axi_arvalid": 1, "m_axi_araddr": 0xFC0, "m_axi_arlen": 7}
TAKE = OFFER | {"m_axi_arready": 1}
LAST_BEAT = {"m_axi_rvalid": 1, "m_axi_rready": 1, "m_axi_rlast": 1}
WRITE = {"m_axi_awvalid": 1, "m_axi_awready": 1, "m_axi_awlen": 1}
WORD = {"m_axi_wvalid": 1, "m_axi_wready": 1}
LAST_WORD = WORD | {"m_axi_wlast": 1}
ANSWER = {"m_axi_bvalid": 1, "m_axi_bready": 1}


def watch(*clocks):
    monitor = Monitor(QUIET)
    for values in clocks:
        monitor.step(QUIET | values)
    return monitor


def test_a_burst_that_ends_on_a_page_is_legal():
    monitor = watch(OFFER, TAKE, LAST_BEAT)
    assert monitor.bursts == [Burst(0xFC0, 64)]
    assert (monitor.waited["m_axi_ar"], monitor.most_in_flight, monitor.in_flight) == (1, 1, 0)


def test_a_writes_data_may_come_before_its_address():
    assert watch(WORD, LAST_WORD, WRITE, ANSWER).writes == [Burst(0, 16)]


@pytest.mark.parametrize(
    ("clocks", "complaint"),
    [
        ([OFFER, {}], "fell before"),
        ([OFFER, TAKE | {"m_axi_arlen": 6}], "changed before"),
        ([TAKE | {"m_axi_araddr": 0xFC8}], "crosses 4 KB"),
        ([TAKE | {"m_axi_araddr": 4}], "not aligned"),
        ([TAKE | {"m_axi_arburst": 0}], "INCR"),
        ([OFFER | {"aresetn": 0}], "high in reset"),
        ([TAKE, LAST_BEAT, LAST_BEAT], "answers no ar"),
        ([WRITE | {"m_axi_awaddr": 0xFF8}], "crosses 4 KB"),
        ([WRITE, LAST_WORD, ANSWER], "2 beats has wlast on beat 1"),
        ([WRITE, WORD, ANSWER], "answers no w"),
    ],
)
def test_each_broken_rule_is_caught(clocks, complaint):
    with pytest.raises(ProtocolError, match=complaint):
        watch(*clocks)
