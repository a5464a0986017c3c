"""Simulation of the exported Verilog under Verilator."""
