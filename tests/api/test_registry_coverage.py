"""Walks the registry: no pointer or object name of a function that we claim to support lacks a rule."""

import ctypes
import re

import pytest

from gltrace.api import catalog, fragments, registry
from gltrace.api.model import entries
from gltrace.native import built_file
from gltrace.trace.reader import Trace

# Unsigned arguments that are not the names of objects.
PLAIN_NUMBERS = re.compile(
    r".*[iI]ndex|.*[iI]ndices|num.*|min(layer|level)|baseinstance|buf|color|colorNumber|count|divisor|end|first|mask|maskNumber"
    r"|params?|relativeoffset|start|uniformBlockBinding|unit|v\d?|value|[xyzw]"
)
NOT_NAMES = {
    ("glDebugMessageControl", "ids"),
    ("glGetDebugMessageLog", "ids"),
    ("glDebugMessageInsert", "id"),
}
NOT_NAMES |= {("glPushDebugGroup", "id")}


@pytest.fixture
def supported(record_c):
    """The core functions, and those of every extension that the driver here offers."""
    offered = set()
    for defines in ((), ("ES1",)):
        [context] = Trace(record_c("", defines=defines)).contexts.values()
        offered |= context.extensions
    assert len(offered) > 100
    return [e for e in entries() if e.function.versions or offered.intersection(e.function.extensions)]


def test_every_es_function_is_recorded():
    commands = registry.es_commands()
    assert len(commands) > 1000
    assert set(commands) <= set(catalog.functions())
    shim = ctypes.CDLL(str(built_file("libgltrace_shim.so")))
    assert all(hasattr(shim, name) for name, command in commands.items() if command.versions)


def test_every_pointer_has_a_size(supported):
    assert [
        (e.name, a.name) for e in supported for a in e.arguments if a.extent and a.extent.kind == "unknown"
    ] == []


def test_every_object_name_is_remapped(supported):
    def lacks_rule(entry, argument):
        is_handle = re.search(r"\b(GLuint|GLsync|GLeglImageOES)\b", argument.c_type)
        is_remapped = fragments.object_kind(argument) or argument.parameter.object.startswith("uniform ")
        is_plain = (
            PLAIN_NUMBERS.fullmatch(argument.name) or (entry.function.canonical, argument.name) in NOT_NAMES
        )
        if argument.name == "result":
            is_plain = not entry.name.startswith(("glCreate", "glGen", "glFence"))
        return (is_handle or argument.name == "location") and not is_remapped and not is_plain

    assert [(e.name, a.name) for e in supported for a in e.fields if lacks_rule(e, a)] == []


def test_every_function_is_replayed(supported):
    # Its descriptor meant something only in the recorded process.
    assert [entry.name for entry in supported if not fragments.is_replayable(entry)] == [
        "glImportMemoryFdEXT"
    ]


def test_aliases_share_their_canonical_functions_layout():
    functions = catalog.functions()
    assert functions["glBindVertexArrayOES"].canonical == "glBindVertexArray"
    assert all(f.signature.layout == functions[f.canonical].signature.layout for f in functions.values())
