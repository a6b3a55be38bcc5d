"""Chooses the driver's function for each of a trace's."""

import re
from typing import NamedTuple

from gltrace.api import catalog, gl
from gltrace.api.catalog import Function
from gltrace.replay.egl import Display
from gltrace.trace.call import FunctionKind
from gltrace.trace.descriptions import ContextInfo

# In place of an address. The executor knows the first, and never calls the second.
SKIPPED, EMULATED = 1, 2

# The executor does these with core functions: see native/executor/{draws,emulation}.c.
_EMULATED = re.compile(
    r"glMultiDraw(Arrays|Elements|ElementsBaseVertex)EXT|gl(Tex|Buffer)StorageMem.*|glResolveMultisample.*APPLE"
)
# A callback is an address in the app, and nobody is there to signal a semaphore.
_NEVER_EXECUTED = {"glDebugMessageCallback", "glWaitSemaphoreEXT", "glSignalSemaphoreEXT"}


class Choice(NamedTuple):
    address: int
    problem: str = ""


def _is_offered(function: Function, version: int, extensions: frozenset[str]) -> bool:
    is_core = any(since <= version and (since < 20) == (version < 20) for since in function.versions)
    return is_core or not extensions.isdisjoint(function.extensions)


def _driver_offer(display: Display) -> tuple[int, frozenset[str]]:
    version = re.search(rb"(\d+)\.(\d)", display.gl.glGetString(gl.VERSION) or b"")
    extensions = (display.gl.glGetString(gl.EXTENSIONS) or b"").decode(errors="replace").split()
    return int(version[1] + version[2]) if version else 0, frozenset(extensions)


def choose_function(function: FunctionKind, recorded: ContextInfo, display: Display) -> Choice:
    """For the current context, which stands for `recorded`."""
    known = function.known
    if not known:
        return Choice(SKIPPED, f"{function.name} was skipped: this release of gltrace does not know it")
    if known.canonical in _NEVER_EXECUTED:
        return Choice(SKIPPED)
    if "foreign_handle" in known.traits:
        return Choice(SKIPPED, f"{function.name} was skipped: it takes a handle that only the app had")
    if "incomplete" in known.traits:
        return Choice(
            SKIPPED,
            "" if "query" in known.traits else f"{function.name} was skipped: its data is not recorded",
        )
    if _EMULATED.fullmatch(known.canonical):
        return Choice(EMULATED)

    offer = _driver_offer(display)
    if _is_offered(known, *offer) and (address := display.gl.address(function.name)):
        return Choice(address)
    if "supplied" in known.traits:
        return Choice(SKIPPED)
    if not recorded.desktop and not _is_offered(known, recorded.version, recorded.extensions):
        # The app's own mistake, so it gets whatever the driver makes of that.
        return Choice(display.gl.address(function.name) or SKIPPED)
    aliases = [other for other in catalog.functions().values() if other.canonical == known.canonical]
    for alias in sorted(aliases, key=lambda other: other.signature.name != known.canonical):
        if _is_offered(alias, *offer) and (address := display.gl.address(alias.signature.name)):
            return Choice(address)
    needs = [name for name in known.extensions if name in recorded.extensions] or known.extensions
    missing = needs[0] if needs else f"OpenGL ES {max(known.versions, default=0) / 10}"
    return Choice(SKIPPED, f"this driver lacks {missing}, so {function.name} was skipped")
