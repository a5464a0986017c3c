"""What the tests of input and output share."""

import os
import threading
from pathlib import Path

import numpy as np
import pytest

from app.videos import noise
from mvcore import InputError, open_clip

FRAMES = noise()


def names(folder):
    return sorted(path.name for path in folder.iterdir())


def saved(data, name="clip.y4m"):
    Path(name).write_bytes(data)
    return name


def read(source, **options):
    notes = []
    with open_clip(source, notify=notes.append, **options) as clip:
        return list(clip), notes


def assert_reads(source, expected=FRAMES, note=None, **options):
    frames, notes = read(source, **options)
    np.testing.assert_array_equal(frames, expected)
    wanted = [note] if isinstance(note, str) else note or []
    assert len(notes) == len(wanted) and all(map(str.__contains__, notes, wanted)), notes


def refusal(source, **options):
    with pytest.raises(InputError) as raised:
        read(source, **options)
    (line,) = str(raised.value).splitlines()
    return line


def feed(path, data):
    os.mkfifo(path)
    threading.Thread(target=Path(path).write_bytes, args=[data], daemon=True).start()
    return path
