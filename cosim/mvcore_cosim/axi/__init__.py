"""Benches for the AXI shells: bus models, a protocol monitor, and a rehearsal of the driver."""
