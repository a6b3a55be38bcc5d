"""Calls and findings as coloured text."""

from collections.abc import Sequence

from rich.text import Text

from gltrace.debugger.findings import Findings
from gltrace.debugger.survey import is_draw
from gltrace.text import printable
from gltrace.trace.call import Call
from gltrace.trace.formatting import format_call

from .palette import ACTION, SEVERITY_COLOURS, SEVERITY_MARKS, VALUE


def call_text(call: Call) -> Text:
    text = Text(format_call(call, names=False))
    text.highlight_regex(r"\b(GL|EGL|GLX)_\w+", VALUE)
    if is_draw(call.function):
        text.stylize(f"bold {ACTION}", 0, len(printable(call.name)))
    return text


def severity_mark(severity: str) -> Text:
    return Text.assemble((SEVERITY_MARKS[severity], SEVERITY_COLOURS[severity]))


def gravest_mark(findings: Findings, positions: Sequence[int]) -> Text:
    """One cell wide, also for none."""
    return severity_mark(findings.all[positions[0]].severity) if positions else Text(" ")
