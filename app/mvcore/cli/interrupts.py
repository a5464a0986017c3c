"""Ctrl-C, SIGTERM and SIGHUP end a command soon, and leave no unfinished file."""

import os
import signal
import socket
import sys
import threading
from contextlib import ExitStack, suppress
from typing import Any, ClassVar, Self

from mvcore.cli.console import say
from mvcore_model.host import files

# A shell reports a program that a signal ended as 128 plus the signal's number.
SIGNALLED = 128
GRACE_SECONDS = 2

_SHOW_CURSOR = "\x1b[?25h"


def _endings() -> list[int]:
    endings: list[int] = [signal.SIGINT, signal.SIGTERM]
    # Windows has no SIGHUP, and `nohup` asks for it to be ignored.
    if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:
        endings.append(signal.SIGHUP)
    return endings


class Interrupts(ExitStack):
    """Within it, a signal raises KeyboardInterrupt, so that the command cleans up on its way out.

    That exception waits for as long as compiled code runs, and the compiler's callbacks drop it.
    So a thread ends the process if the command is still running after `GRACE_SECONDS`.
    """

    received: ClassVar[list[int]] = []  # signals go to the whole process

    def __enter__(self) -> Self:
        self.received.clear()
        self._endings, self._over = _endings(), threading.Event()
        listener, speaker = map(self.enter_context, socket.socketpair())
        speaker.setblocking(False)
        watcher = threading.Thread(target=self._watch, args=[listener], daemon=True)
        watcher.start()
        self.callback(watcher.join)
        self.callback(speaker.shutdown, socket.SHUT_WR)
        self.callback(self._over.set)
        self.callback(signal.set_wakeup_fd, signal.set_wakeup_fd(speaker.fileno()))
        self.callback(setattr, sys, "unraisablehook", sys.unraisablehook)
        for number in self._endings:
            self.callback(signal.signal, number, signal.signal(number, self._raise))
        return self

    @classmethod
    def check(cls) -> None:
        """Raise an interrupt that was dropped, before a run that it cut short gives its figures."""
        if cls.received:
            raise KeyboardInterrupt

    def report(self) -> int:
        """Say that the command was interrupted, and return the exit status."""
        with suppress(OSError):  # after SIGHUP the terminal is gone
            say("error: interrupted")
        return SIGNALLED + self.received[0]

    def _raise(self, number: int, _: Any) -> None:
        self.received.append(number)
        sys.unraisablehook = lambda dropped: None
        files.abandon()
        raise KeyboardInterrupt

    def _watch(self, listener: socket.socket) -> None:
        while heard := listener.recv(1):
            if heard[0] in self._endings and not self._over.wait(GRACE_SECONDS):
                self.received.append(heard[0])
                files.abandon()
                with suppress(OSError):
                    sys.stderr.write(_SHOW_CURSOR * sys.stderr.isatty())
                os._exit(self.report())
