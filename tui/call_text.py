"""Calls and findings as coloured text."""

import re
from collections.abc import Sequence

from rich.text import Text

from gltrace.debugger.findings import Findings
from gltrace.debugger.survey import is_draw
from gltrace.text import printable
from gltrace.trace.call import Call
from gltrace.trace.formatting import format_call
from gltrace.trace.labels import Labels

from .palette import ACTION, SEVERITY_COLOURS, SEVERITY_MARKS, VALUE

_ENUM = re.compile(r"\b((?:GL|EGL|GLX)_\w+)")


def call_text(call: Call, labels: Labels, brief: bool = False) -> Text:
    """`brief` drops the prefix of enums."""
    text = Text()
    for at, piece in enumerate(_ENUM.split(format_call(call, labels, names=False))):
        is_enum = at % 2
        text.append(piece.partition("_")[2] if is_enum and brief else piece, VALUE if is_enum else None)
    if is_draw(call.function):
        text.stylize(f"bold {ACTION}", 0, len(printable(call.name)))
    return text


def severity_mark(severity: str) -> Text:
    return Text.assemble((SEVERITY_MARKS[severity], SEVERITY_COLOURS[severity]))


def gravest_mark(findings: Findings, positions: Sequence[int]) -> Text:
    """One cell wide, also for none."""
    return severity_mark(findings.all[positions[0]].severity) if positions else Text(" ")
