"""Walks a trace's calls in either direction, and searches them."""

import re
from collections.abc import Callable, Iterator

from gltrace.trace.call import Call, FunctionKind
from gltrace.trace.formatting import format_call
from gltrace.trace.reader import Trace

FIRST_WINDOW, WIDEST_WINDOW = 256, 16_384


def scan(
    trace: Trace,
    numbers: range,
    wanted: Callable[[FunctionKind], bool],
    checkpoint: Callable[[], None] = lambda: None,
) -> Iterator[Call]:
    """`numbers` may descend. `checkpoint` is called now and then, and may raise to end the walk."""
    width = FIRST_WINDOW
    while window := numbers[:width]:
        checkpoint()
        low, high = sorted((window[0], window[-1]))
        calls = trace.records(low, high + 1, lambda function: not function.is_event and wanted(function))
        yield from calls if numbers.step > 0 else reversed(list(calls))
        numbers, width = numbers[width:], min(2 * width, WIDEST_WINDOW)


def beyond(trace: Trace, call: int, direction: int) -> range:
    return range(call + direction, trace.call_count if direction > 0 else -1, direction)


def matching(trace: Trace, numbers: range, text: str, checkpoint: Callable[[], None]) -> Iterator[int]:
    """Calls whose name, arguments or source place hold `text`, in any case.

    The start of a function's name, such as glDraw, is sought among names alone, which is far faster.
    """
    text = text.casefold()
    names = {kind for kind in trace.functions.kinds.values() if kind.name.casefold().startswith(text)}
    if names and len(text) > len("egl"):
        return (call.number for call in scan(trace, numbers, names.__contains__, checkpoint))
    # So that mesh.c:19 does not find line 190.
    place = re.compile(re.escape(text) + ("$" if re.search(r":\d+$", text) else ""), re.IGNORECASE)
    sites = {site for site in trace.index.sites if place.search(str(trace.location(site)))}
    return (
        call.number
        for call in scan(trace, numbers, lambda _: True, checkpoint)
        if call.site in sites
        or text in format_call(call, trace.labels).casefold()
        or (("," in text or "(" in text) and text in format_call(call, names=False).casefold())
    )
