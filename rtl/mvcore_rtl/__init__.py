"""The core in Amaranth, one file per stage."""
