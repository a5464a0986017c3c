"""Benches for the AXI shells. Those under cocotb need cocotbext-axi, from the `dev` extra."""
