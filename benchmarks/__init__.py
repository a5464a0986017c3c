"""The measurements behind the manual. Each section writes one table: see `manual.py`."""
