"""The simulator's end of a `BenchClient`: requests and answers are pickles."""

import os
import pickle
import sys
from collections.abc import Iterator
from io import BufferedReader
from typing import Any, cast

source = cast(BufferedReader, sys.stdin.buffer)


def requests() -> Iterator[Any]:
    """The opening, and then each request until the client hangs up."""
    while source.peek(1):
        yield pickle.load(source)


def answer(*parts: object) -> None:
    with os.fdopen(int(os.environ["MVCORE_REPLIES"]), "wb", closefd=False) as replies:
        pickle.dump(parts, replies)
