"""Tells the calls that a Python binding adds from those that the user wrote."""

from itertools import takewhile

from gltrace.trace.call import Call, FunctionKind
from gltrace.trace.reader import Trace

# More than any wrapper sends ahead of the call that it wraps.
LOOKAHEAD = 32


class Callers:
    """A binding's extra calls are placed at the user's line, and share a site with the call written there."""

    def __init__(self, trace: Trace) -> None:
        self._trace = trace
        self._verdicts: dict[tuple[int, FunctionKind], bool] = {}

    def added_by_binding(self, call: Call) -> bool:
        """For the kinds of call that bindings add: error checks, other queries and glPixelStorei."""
        key = (call.site, call.function)
        if key not in self._verdicts:
            self._verdicts[key] = self._judge(call)
        return self._verdicts[key]

    def _judge(self, call: Call) -> bool:
        location = self._trace.location(call.site)
        if not location.python or call.name in (location.source or ""):
            return False
        if call.name == "glGetError":
            neighbours = self._trace.calls(max(call.number - LOOKAHEAD, 0), call.number)
            nearest_first = list(neighbours)[::-1]
        else:
            nearest_first = list(self._trace.calls(call.number + 1, call.number + LOOKAHEAD))
        on_thread = (other for other in nearest_first if other.thread == call.thread)
        at_site = takewhile(lambda other: other.site == call.site, on_thread)
        return any(other.name not in (call.name, "glGetError") for other in at_site)
