"""Faults planted in the exported Verilog, to show that the tests can fail: `make mutants`."""
