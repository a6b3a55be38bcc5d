"""Prepares the process for whatever it was started with, and for being told to stop."""

import os
import signal
import sys


class Stopped(KeyboardInterrupt):
    """A signal that ends the command as Ctrl-C does, so that unfinished files are removed."""

    def __init__(self, number: int) -> None:
        self.number = number


def _stop(number: int, _: object) -> None:
    raise Stopped(number)


def unwind_on_signals() -> None:
    numbers = [each for each in (signal.SIGTERM, signal.SIGHUP) if signal.getsignal(each) == signal.SIG_DFL]

    def restore() -> None:
        for number in numbers:
            signal.signal(number, signal.SIG_DFL)

    for number in numbers:
        signal.signal(number, _stop)
    os.register_at_fork(after_in_child=restore)


def prepare_streams() -> None:
    """A closed stream gets a stand-in, or the next file to be opened would take its number.

    Results cannot be written to the stand-in, and a recorded app does not inherit it.
    """
    stand_ins = (("stdin", os.O_RDONLY, "r"), ("stdout", os.O_RDONLY, "w"), ("stderr", os.O_WRONLY, "w"))
    for name, access, mode in stand_ins:
        if getattr(sys, name) is None:
            setattr(sys, name, os.fdopen(os.open(os.devnull, access), mode))
    for stream in (sys.stdout, sys.stderr):
        if reconfigure := getattr(stream, "reconfigure", None):
            reconfigure(errors="backslashreplace")


def discard(descriptor: int) -> None:
    """For a stream that failed: Python would try the same output again as it exits."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), descriptor)


def tell(line: str) -> None:
    """A message that cannot be shown changes neither the work nor the status."""
    try:
        print(line, file=sys.stderr, flush=True)
    except OSError:
        discard(sys.stderr.fileno())
