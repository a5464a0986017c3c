"""The AXI shell in a C++ bench, which is quick enough for random runs of whole frames."""
