"""Runs a module of cocotb tests in one simulation."""

from pathlib import Path

from mvcore_cosim import builds, simulator


def check(verilog, module, **environment):
    """Fail if any test of the module does. Its log is then in the captured output."""
    program = builds.for_cocotb(verilog, "mvcore")
    environment["COCOTB_REWRITE_ASSERTION_FILES"] = f"{module}.py"  # not all of Numba as well
    paths = [Path(__file__).parent]
    with simulator.Cocotb(program, "mvcore", module, paths=paths, environment=environment) as run:
        try:
            run.finish()
        finally:
            print((run.folder / "log").read_text())
