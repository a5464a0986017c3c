"""Damaged and made-up files for the parsers: `make fuzz`."""
