"""The calls that can be undone. Any other ends the way back."""

from fnmatch import fnmatchcase

from gltrace.replay.rewind import watch_contents, watch_state  # noqa: F401 (it adds its watchers)
from gltrace.replay.rewind.saver import Saver
from gltrace.replay.rewind.undo import Irreversible
from gltrace.replay.rewind.watching import WATCHERS, Watcher, matches
from gltrace.trace.call import Call, FunctionKind

_HARMLESS = """@site @memory @present @frame @readback glFlush glFinish glMemoryBarrier* glBlendBarrier
    glFenceSync glDeleteSync glClientWaitSync glWaitSync glQueryCounterEXT gl*GroupMarkerEXT glPushDebugGroup
    glPopDebugGroup glInsertEventMarkerEXT glDebugMessage* glObjectLabel glObjectPtrLabel glLabelObjectEXT
    glReleaseShaderCompiler"""


def watcher_of(function: FunctionKind) -> Watcher | None:
    """None for one that changes nothing that a picture or a resource depends on."""
    name = function.canonical
    if name.startswith(("egl", "glX")):  # replay follows their events instead
        return _refuse if name == "eglBindTexImage" else None
    if "query" in function.traits or matches(name, _HARMLESS):
        return None
    if "draw" in function.traits:
        return watch_contents.draw
    return next((watcher for pattern, watcher in WATCHERS.items() if fnmatchcase(name, pattern)), _refuse)


def _refuse(saver: Saver, call: Call) -> None:
    raise Irreversible
