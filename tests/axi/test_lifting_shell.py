import pytest

from axi import cases
from mvcore_model.config import Config
from mvcore_rtl.axi.video import LiftingShell
from mvcore_synth.export import configured_verilog


@pytest.mark.parametrize(("band_bits", "only"), [(14, ""), (8, "models_bands")])
def test_the_lifting_block_on_video_streams(band_bits, only):
    config = Config(domain="wavelet", band_bits=band_bits, max_size=(64, 48))
    verilog = configured_verilog(LiftingShell, config, "mvcore")
    cases.check(verilog, "lifting_cases", BAND_BITS=str(band_bits), COCOTB_TEST_FILTER=only)
