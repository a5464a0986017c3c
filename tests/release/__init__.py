"""Holds every commit to what the releases computed, wrote and documented: see `record.py`."""
