"""Proofs with SymbiYosys: `make formal`."""
