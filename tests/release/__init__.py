"""Holds every commit to the release 871395f. `record.py` made all that lies in `recorded/`."""
