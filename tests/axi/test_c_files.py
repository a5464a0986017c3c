"""The header and the driver, as a compiler sees them."""

import re
import subprocess
from dataclasses import replace
from pathlib import Path

import pytest

from mvcore_cosim import verilator
from mvcore_model.config import Config
from mvcore_model.spec.presets import preset
from mvcore_model.spec.settings import Settings
from mvcore_synth.folder import driver, header

WRITER = Config(writer=True, address_width=64, domain="wavelet", max_size=(16, 16))
CODED = Config(subpel="quarter", coded_cost=True, max_size=(16, 16))
STRICT = ("-std=c99", "-pedantic", "-Wall", "-Wextra", "-Wconversion", "-Wundef", "-Werror")
KERNEL_TYPES = """
typedef unsigned char uint8_t; typedef short int16_t; typedef unsigned short uint16_t;
typedef unsigned uint32_t; typedef unsigned long long uint64_t; typedef unsigned long uintptr_t;
"""


def build(folder, config, *options):
    (folder / "me.h").write_text(header(config, Settings(), "me"))
    (folder / "me.c").write_text(driver(config, Settings(), "me"))
    compiler = verilator.find().compiler
    subprocess.run([compiler, "-xc", *options, "me.c"], cwd=folder, check=True)


@pytest.mark.parametrize(
    ("config", "options"),
    [
        (Config(search="full", max_size=(16, 16)), ()),
        (CODED, ()),
        (WRITER, ("-nostdinc",)),
        (WRITER, ("-nostdinc", "-D__KERNEL__", "-I.", "-include", "linux/types.h")),
    ],
)
def test_they_are_strict_c99_and_need_no_c_library(tmp_path, config, options):
    (tmp_path / "linux").mkdir()
    (tmp_path / "linux" / "types.h").write_text(f"#pragma once{KERNEL_TYPES}")
    build(tmp_path, config, *STRICT, *options, "-c")
    assert b"me_queue" in (tmp_path / "me.o").read_bytes()


@pytest.mark.parametrize(("options", "read"), [((), b"7"), (("-DME_BARRIER()=",), b"0")])
def test_the_barrier_keeps_the_optimiser_from_reading_a_stale_result(tmp_path, options, read):
    program = Path(__file__).with_name("handover.c")
    build(tmp_path, WRITER, "-O2", "-flto", "-pthread", "-I.", *options, program)
    assert subprocess.check_output(tmp_path / "a.out", timeout=60) == read


@pytest.mark.parametrize(("smooth", "sad"), [(False, 0x12345678), (True, 0x45678)])
@pytest.mark.parametrize(("top", "flags"), [(0x52, "1 0"), (0x92, "0 1")])
def test_skip_and_ends_block_are_the_top_bits_of_sad(tmp_path, smooth, sad, top, flags):
    (tmp_path / "main.c").write_text(f"""
        #include <stdio.h>
        #include "me.h"
        union {{ uint32_t w[4]; struct me_result r; }} u = {{{{0, 0, {top << 24 | 0x345678}u}}}};
        int main(void) {{ printf("%d %d %d %zu", u.r.sad, u.r.skip, u.r.ends_block, sizeof u); }}
    """)
    build(tmp_path, replace(CODED, smooth=smooth), "main.c")
    assert subprocess.check_output(tmp_path / "a.out", text=True) == f"{sad} {flags} 16"


def test_the_header_marks_what_is_not_built():
    def marked(config):
        text = header(config, Settings(), "me")
        return set(re.findall(r"(?m)^(?:#define ME_| +\w+ )(\w+).*/\* not built", text))

    lacking = {"MODE_BUDGET", "REG_FRAME_SAD", "FRAME_VECTOR_MVX", "EVENTS_WRITE_ERROR", "intra"}
    h264 = marked(preset("h264").config)
    assert h264 >= lacking | {"OPTIONS_WAVELET"}
    assert not h264 & {"MODE_SEEDED", "REG_LAMBDA", "OPTIONS2_SHARED", "REG_CLOCKS", "mvx"}
    assert not lacking & marked(Config(budgeted=True, statistics=True, writer=True, decision="tm5"))
