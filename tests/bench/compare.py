"""`make bench`: gltrace beside apitrace and RenderDoc, as a Markdown table. Run it on an idle machine.

Name sections to run only those, as in `compare.py capture lint`.
BENCH_REPEATS sets how many runs each median has.
"""

import os
import re
import sys
import tempfile
from functools import cache
from pathlib import Path

from measuring import in_turn, medians, run

HERE = Path(__file__).resolve().parent
GLTRACE = Path(sys.executable).with_name("gltrace")
REPEATS = int(os.environ.get("BENCH_REPEATS", "5"))
SECONDS, NANOSECONDS, MEGABYTES = "{:.2f} s".format, "{:.0f} ns".format, lambda size: f"{size / 1e6:.0f} MB"


def row(work, figures, show, target=None):
    """`target` is the most that the ratio to apitrace should be."""
    cells = [
        show(figures[name]) if name in figures else ""
        for name in ("untraced", "gltrace", "apitrace", "RenderDoc")
    ]
    ratio = figures["gltrace"] / figures["apitrace"]
    verdict = f"≤ {target}{'' if ratio <= target else ', missed'}" if target else ""
    print(f"| {work} | {' | '.join(cells)} | {ratio:.2f} | {verdict} |", flush=True)


def own_row(work, value, show, limit=None):
    verdict = f"≤ {show(limit)}{'' if value <= limit else ', missed'}" if limit else ""
    print(f"| {work} | | {show(value)} | | | | {verdict} |", flush=True)


@cache
def app(name):
    source = next(path for folder in (HERE, HERE.parent / "apps") if (path := folder / f"{name}.c").exists())
    run(
        [
            "cc",
            "-O2",
            "-g",
            f"-I{HERE.parent / 'apps'}",
            source,
            "-o",
            name,
            "-lEGL",
            "-lGLESv2",
            "-lm",
            "-lpthread",
        ]
    )
    return f"./{name}"


def tracers(command, stem="last"):
    return {
        "untraced": command,
        "gltrace": [GLTRACE, "run", "-o", f"{stem}.gltrace", "--", *command],
        "apitrace": ["apitrace", "trace", "--api", "egl", "-o", f"{stem}.trace", *command],
        "RenderDoc": ["renderdoccmd", "capture", "--wait-for-exit", *command],  # attached, but not capturing
    }


@cache
def recorded(name, *arguments):
    """The same run as both tools record it."""
    stem = "-".join(map(str, (name, *arguments)))
    commands = tracers([app(name), *arguments], stem)
    run(commands["gltrace"])
    run(commands["apitrace"])
    return Path(f"{stem}.gltrace"), Path(f"{stem}.trace")


def capture():
    runs = in_turn(tracers([app("callstorm"), 500, 1000, "nodraw"]), REPEATS)
    per_call = medians(runs, lambda run: float(re.search(r"ns_per_call (\S+)", run.output)[1]))
    added = {name: time - per_call["untraced"] for name, time in per_call.items() if name != "untraced"}
    row("Time added to a call, `callstorm 500 1000 nodraw`", added, NANOSECONDS, 0.1)
    row("That whole command", medians(runs), SECONDS, 0.35)
    sizes = dict(
        zip(
            ("gltrace", "apitrace"),
            (path.stat().st_size / 1e6 for path in recorded("callstorm", 100, 1000)),
            strict=True,
        )
    )
    row("Bytes a call, `callstorm 100 1000`", sizes, "{:.1f}".format, 0.2)


def workloads():
    glmark2 = [
        "glmark2-es2",
        "-s",
        "200x150",
        *(f"-b{scene}:nframes=100" for scene in ("buffer", "ideas", "desktop")),
    ]
    for work, command in {
        "Record `varied 400 1000 nodraw`": [app("varied"), 400, 1000, "nodraw"],
        "Record `streaming 200`": [app("streaming"), 200],
        "Record `threads 150`": [app("threads"), 150],
        "Record glmark2: buffer, ideas, desktop": glmark2,
        "Record `sprites.py`, with source lines": [sys.executable, HERE / "sprites.py"],
    }.items():
        row(work, medians(in_turn(tracers(command), REPEATS)), SECONDS)


def lint():
    for workload in (("callstorm", 100, 1000), ("varied", 133, 1000)):
        ours, theirs = recorded(*workload)
        commands = {
            "gltrace": [GLTRACE, "lint", "--fail-on", "never", ours],
            "apitrace": ["apitrace", "dump", theirs],
        }
        times = medians(in_turn(commands, REPEATS, keep_output=False))
        row(f"Lint 1 M calls of `{workload[0]}`, against `apitrace dump`", times, SECONDS, 1.0)


def replay():
    ours, theirs = recorded("callstorm", 500, 1000, "nodraw")
    commands = {"gltrace": [GLTRACE, "replay", ours], "apitrace": ["eglretrace", "-b", theirs]}
    row("Replay `callstorm 500 1000 nodraw`", medians(in_turn(commands, REPEATS)), SECONDS, 0.3)

    ours, theirs = recorded("callstorm", 300, 1000)
    last_swap = (
        run(["apitrace", "dump", "--grep=eglSwapBuffers", theirs])
        .output.split("eglSwapBuffers")[-2]
        .split()[-1]
    )
    commands = {
        "gltrace": [GLTRACE, "replay", ours, "--frames", 299, "--snapshots", "shots"],
        "apitrace": ["eglretrace", "-b", "-S", last_swap, "-s", "shot", theirs],
    }
    row("Picture of frame 299 of `callstorm 300 1000`", medians(in_turn(commands, REPEATS)), SECONDS, 0.25)


# The system would give the largest process of the tree, and that is the app.
OWN_PEAK = """
import resource, sys
from gltrace.cli.main import run
status = run(sys.argv[1:])
print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024)
sys.exit(status)
"""


def capture_growth():
    for millions in (1, 10, 50):
        storm = [app("callstorm"), 100 * millions, 1000, "nodraw"]
        output = run([sys.executable, "-c", OWN_PEAK, "run", "-o", "last.gltrace", *storm]).output
        own_row(f"Peak memory, recording {millions} M calls", int(output.split()[-1]), MEGABYTES, 300e6)


def lint_growth():
    for millions in (1, 10, 50):
        trace = f"{millions}m.gltrace"
        run([GLTRACE, "run", "-o", trace, "--", app("callstorm"), 100 * millions, 1000])
        linting = run([GLTRACE, "lint", "--fail-on", "never", trace])
        own_row(f"Peak memory, linting {millions} M calls", linting.peak_bytes, MEGABYTES, 300e6)
        own_row(f"Processor time, linting {millions} M calls", linting.processor_seconds, SECONDS)


def interaction():
    from debugger import measure

    if not Path("10m.gltrace").exists():
        run([GLTRACE, "run", "-o", "10m.gltrace", "--", app("callstorm"), 1000, 1000])
    for name, seconds in measure(Path("10m.gltrace")).items():
        limit = 1 if name == "first screen" else 0.05
        own_row(f"Debugger on 10 M calls: {name}", seconds, lambda time: f"{1000 * time:.0f} ms", limit)
    own_row("`gltrace --help`", medians(in_turn({"": [GLTRACE, "--help"]}, REPEATS))[""], SECONDS, 0.2)


SECTIONS = {
    section.__name__: section
    for section in (capture, lint, replay, capture_growth, lint_growth, interaction, workloads)
}

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(SECTIONS):
        sys.exit(f"no section {unknown.pop()}: choose from {', '.join(SECTIONS)}")
    print(
        "| Work | Untraced | gltrace | apitrace | RenderDoc | gltrace ÷ apitrace | Target |\n"
        + "| --- " * 7
        + "|"
    )
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        for name in sys.argv[1:] or SECTIONS:
            SECTIONS[name]()
