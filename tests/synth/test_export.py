import os
import re
import subprocess
import sys

import pytest

from mvcore_cosim import verilator
from mvcore_model.errors import InputError
from mvcore_model.spec.config import Config
from mvcore_model.spec.settings import Settings, widths
from mvcore_rtl.lifting import Lifting
from mvcore_synth.export import configured_verilog, core_verilog, to_verilog, top_verilog
from mvcore_synth.ports import declared
from synth.icarus import with_icarus
from synth.toys import Counter, Stores, Unnamed
from verification.cores import CORES


def test_streams_become_plain_ports_in_the_signatures_order():
    assert declared(to_verilog(Counter(), "toy"), "toy") == [
        *[("clk", 1, True), ("rst", 1, True)],
        *[("step_lambda", 4, True), ("step_pair", 4, True)],
        *[("step_valid", 1, True), ("step_ready", 1, False)],
        *[("total_payload", 8, False), ("total_valid", 1, False)],
    ]


def test_the_cores_ports_have_their_documented_names():
    fields = {
        "start": [name.rstrip("_") for name in widths(Config())],
        "read": ["address", "beats"],
        "data": ["word"],
        "result": ["x", "y", "mvx", "mvy", "sad", "mode", "last"],
    }
    names = {f"{s}_{field}" for s in fields for field in (*fields[s], "valid", "ready")}
    ports = declared(core_verilog(Config()), "mvcore")
    assert {port.name for port in ports} == {"clk", "rst", *names}


@pytest.mark.parametrize("bus", ["stream", "axi"])
def test_names_are_plain_and_no_block_waits_for_an_event(bus):
    verilog = top_verilog(Config(), Settings(), bus)
    code = re.sub(r"//.*|/\*.*?\*/|\$signed|\$unsigned", "", verilog)
    assert not re.search(r"\\|\$|__|\w\.\w", code)
    assert all(name.startswith("mvcore") for name in re.findall(r"^module (\w+)", code, re.M))
    assert code.lstrip().startswith("`timescale")
    assert "always @*" not in code
    assert not re.search(r"case[zx]? \(.*\)\s*endcase", code)


def unnamed_registers(verilog):
    """Those with a name that Amaranth or Yosys made up. A RAM's own output register has none, but
    its wire has."""
    made_up = r"(signal|like|elaborate|signature|port|unnamed|cast|n|_)(_?\d+)*(_\w*)?"
    for module in re.findall(r"^module .*?^endmodule", verilog, re.M | re.S):
        rams = re.findall(r"^ *reg \S* ?(\w+) \[", module, re.M)
        outputs = [name for name, ram in re.findall(r"(\w+) <= (\w+)\[", module) if ram in rams]
        for name in re.findall(r"^ *reg (?:signed )?(?:\[\S+] )?(\w+)", module, re.M):
            if re.fullmatch(made_up, name) and name not in outputs:
                yield name


def test_a_register_that_nobody_named_is_found():
    assert len(list(unnamed_registers(to_verilog(Unnamed(), "toy")))) == 2


@pytest.mark.parametrize("name", [*CORES, "shell", "lifting"])
def test_no_register_has_an_accidental_name(name):
    if name == "shell":
        verilog = top_verilog(Config(), Settings(), "axi")
    elif name == "lifting":
        verilog = configured_verilog(Lifting, Config(domain="wavelet"), "mvcore_lifting")
    else:
        verilog = core_verilog(CORES[name])
    assert list(unnamed_registers(verilog)) == []


def test_a_rom_keeps_its_contents_and_a_ram_has_none():
    assert "= 8'h2c;" in to_verilog(Counter(), "toy")
    assert "initial" not in to_verilog(Stores(), "toy")


@pytest.mark.parametrize(
    "name", ["", "my core", "a.b", "2nd", "a__b", "a_", "../a", "wire", "logic"]
)
def test_a_name_that_verilog_cannot_take_is_refused(name):
    with pytest.raises(InputError, match="the name"):
        configured_verilog(lambda config: Counter(), Config(), name)


def test_the_bytes_depend_on_no_folder_hash_seed_or_system_yosys(tmp_path, cache_with_tools):
    (tmp_path / "yosys").write_text("#!/bin/sh\necho Yosys 0.99\n")
    (tmp_path / "yosys").chmod(0o755)
    program = (
        "from mvcore_synth.export import *; print(top_verilog(Config(), Settings(), 'axi'), end='')"
    )
    elsewhere = {
        "PATH": f"{tmp_path}{os.pathsep}{os.environ['PATH']}",
        "AMARANTH_USE_YOSYS": "system",
        "PYTHONHASHSEED": "7",
        "MVCORE_CACHE": str(cache_with_tools),
    }
    verilog = subprocess.check_output(
        [sys.executable, "-c", program], cwd=tmp_path, env=os.environ | elsewhere, text=True
    )
    assert verilog == top_verilog(Config(), Settings(), "axi")
    assert not re.search(r"\.py|\w/\w+/", verilog)


def test_two_exports_stand_beside_a_users_counter(tmp_path):
    files = {name: to_verilog(Counter(), name) for name in ("me", "me_table")}
    files["counter"] = "`timescale 1ns / 1ps\nmodule counter; endmodule\n"
    modules = re.findall(r"^module (\w+)", "".join(files.values()), re.M)
    assert len(modules) == len(set(modules)) > len(files)
    (tmp_path / "all.v").write_text("".join(files.values()))
    tool = verilator.find()
    lint = [tool.program, "--lint-only", "-Wno-MULTITOP", "all.v"]
    subprocess.run(lint, cwd=tmp_path, env=tool.environment(), check=True)


@pytest.mark.parametrize("standard", ["-g2005", "-g2012"])
def test_outputs_and_probes_have_values_before_any_input_changes(tmp_path, standard):
    bench = """
        module bench;
          wire ready; wire [7:0] total;
          toy toy(.clk(1'b0), .rst(1'b0), .step_valid(1'b0), .step_lambda(4'd0), .step_pair(4'd8),
                  .step_ready(ready), .total_payload(total));
          initial #1 $display("%0d %0d %0d", ready, total, toy.probe_double);
        endmodule
    """
    (tmp_path / "all.v").write_text(to_verilog(Counter(), "toy") + bench)
    command = f"iverilog {standard} all.v && vvp a.out"
    printed = subprocess.check_output(
        command, shell=True, cwd=tmp_path, env=with_icarus(os.environ)
    )
    assert printed.split() == [b"1", b"33", b"0"]
