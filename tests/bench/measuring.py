"""Runs commands in turn, so that a drift in the machine's speed touches all of them alike."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from typing import NamedTuple


class Run(NamedTuple):
    seconds: float
    peak_bytes: int  # of the largest process
    output: str
    processor_seconds: float


def run(command, keep_output=True):
    command = [str(word) for word in command]
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as messages:
        start = time.perf_counter()
        process = subprocess.Popen(
            command, stdout=output if keep_output else subprocess.DEVNULL, stderr=messages
        )
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        messages.seek(0)
        if process.returncode:
            sys.exit(f"{' '.join(command)} failed with {process.returncode}:\n{messages.read()}")
        return Run(seconds, usage.ru_maxrss * 1024, output.read(), usage.ru_utime + usage.ru_stime)


def in_turn(commands, repeats, keep_output=True):
    """For each name, its runs."""
    runs = {name: [] for name in commands}
    for _ in range(repeats):
        for name, command in commands.items():
            runs[name].append(run(command, keep_output))
    return runs


def medians(runs, figure=lambda run: run.seconds):
    return {name: statistics.median(map(figure, each)) for name, each in runs.items()}
