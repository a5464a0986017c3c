"""Verilog export, synthesis, and place and route."""
