"""The lines of `gltrace dump`."""

import json
import re
from collections.abc import Iterator
from functools import cache
from typing import Any

from gltrace.ranges import Ranges
from gltrace.text import printable
from gltrace.trace.call import Call
from gltrace.trace.formatting import format_call, json_arguments, json_result
from gltrace.trace.reader import Trace

_REMEMBERED_TEXTS = 10_000


def selected_spans(trace: Trace, frames: Ranges, calls: Ranges) -> Iterator[range]:
    """The calls that are in both."""
    call_spans = calls.below(trace.call_count, "call")
    for span in frames.below(len(trace.all_frames), "frame"):
        start, stop = trace.all_frames[span[0]].start, trace.all_frames[span[-1]].stop
        yield from (range(max(start, other.start), min(stop, other.stop)) for other in call_spans)


def call_json(trace: Trace, call: Call) -> dict[str, Any]:
    unfinished = call.number in trace.unfinished
    return {
        "call": call.number,
        "frame": call.frame,
        "name": call.name,
        "args": json_arguments(call),
        "result": None if unfinished else json_result(call),
        "thread": call.thread,
        "context": call.context,
        "unfinished": unfinished,
        "labels": trace.labels.of_arguments(call),
        "groups": trace.labels.groups(call),
        "location": trace.location(call.site).as_json(),
    }


class Listing:
    def __init__(self, trace: Trace, pattern: re.Pattern[str] | None) -> None:
        self._trace = trace
        self._pattern = pattern
        self._comment = cache(self._comment_for)
        self._frame = -1
        self._texts: dict[object, str] = {}

    def _comment_for(self, site: int, context: int, thread: int) -> str:
        place = printable(str(self._trace.location(site)).rpartition("/")[2])
        whose = f", context {context}, thread {thread}" if len(self._trace.contexts) > 1 or thread else ""
        return f"  // {place}{whose}"

    def _text(self, call: Call) -> str:
        """Most calls have been seen before. Labels change over time, and 0.0 equals -0.0."""
        labels = self._trace.labels
        if labels.of_arguments(call):
            return format_call(call, labels)
        key = call.function, call.args, call.result, 0 in call.args and repr(call.args)
        if not (text := self._texts.get(key)):
            if len(self._texts) > _REMEMBERED_TEXTS:
                self._texts.clear()
            text = self._texts[key] = format_call(call)
        return text

    def text_lines(self, span: range) -> Iterator[str]:
        for call in self._trace.calls(span.start, span.stop):
            text = self._text(call)
            if self._pattern and not self._pattern.search(text):
                continue
            if call.frame != self._frame and not self._pattern:
                self._frame = call.frame
                yield f"// frame {call.frame}\n"
            ending = ", unfinished" if call.number in self._trace.unfinished else ""
            if groups := self._trace.labels.groups(call):
                ending += printable(f", in {' › '.join(groups)}")
            yield f"{call.number} {text}{self._comment(call.site, call.context, call.thread)}{ending}\n"

    def json_lines(self, span: range) -> Iterator[str]:
        for call in self._trace.calls(span.start, span.stop):
            if self._pattern and not self._pattern.search(format_call(call, self._trace.labels)):
                continue
            yield json.dumps(call_json(self._trace, call)) + "\n"
