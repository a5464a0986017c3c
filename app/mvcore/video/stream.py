"""A file or a pipe whose first bytes can be looked at without being lost."""

import os
import stat
from typing import BinaryIO

_HEAD = 16


class Stream:
    """`length` is None for a pipe."""

    def __init__(self, file: BinaryIO) -> None:
        status = os.fstat(file.fileno())
        self.length = status.st_size - file.tell() if stat.S_ISREG(status.st_mode) else None
        self._file = file
        self.head = self._unread = file.read(_HEAD)

    @property
    def is_mp4(self) -> bool:
        return self.head[4:8] == b"ftyp"

    @property
    def is_tiff(self) -> bool:
        return self.head.startswith((b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"))

    def read(self, count: int) -> bytes:
        """Fewer than `count` bytes only at the end."""
        if self.length is not None:  # a damaged header must not cost a huge frame's memory
            count = min(count, self.length)
        taken, self._unread = self._unread[:count], self._unread[count:]
        return taken + self._file.read(count - len(taken))

    def peek(self, count: int) -> bytes:
        """What `read` would give."""
        data = self.read(count)
        self._unread = data + self._unread
        return data

    def line(self, limit: int) -> bytes:
        """Up to and with the next newline, or `limit` bytes if none comes by then."""
        if b"\n" in self._unread:
            return self.read(self._unread.index(b"\n") + 1)
        taken = self.read(len(self._unread))
        return taken + self._file.readline(limit - len(taken))
