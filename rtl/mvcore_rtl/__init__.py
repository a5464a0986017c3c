"""The core in Amaranth, a file or a folder for each stage."""
