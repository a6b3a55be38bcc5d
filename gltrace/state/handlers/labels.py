"""Labels, debug groups and markers, in KHR_debug's way and in EXT's."""

from __future__ import annotations

from typing import TYPE_CHECKING

from gltrace.state import events
from gltrace.state.buffers import Buffer, TransformFeedback
from gltrace.state.changes import find
from gltrace.state.context import Context
from gltrace.state.defaults import enums
from gltrace.state.dispatch import handles, require
from gltrace.state.images import Framebuffer, Renderbuffer, Texture
from gltrace.state.objects import GLObject, Query, Sampler, Sync
from gltrace.state.programs import Pipeline, Program, Shader
from gltrace.state.vertices import VertexArray
from gltrace.trace.call import Call, as_text

if TYPE_CHECKING:
    from gltrace.state.model import Model

MAX_GROUP_DEPTH = 256
_KINDS: dict[int, type[GLObject]] = {
    identifier: kind
    for kind, names in (
        (Buffer, "BUFFER BUFFER_OBJECT_EXT"),
        (Shader, "SHADER SHADER_OBJECT_EXT"),
        (Program, "PROGRAM PROGRAM_OBJECT_EXT"),
        (VertexArray, "VERTEX_ARRAY VERTEX_ARRAY_OBJECT_EXT"),
        (Query, "QUERY QUERY_OBJECT_EXT"),
        (Pipeline, "PROGRAM_PIPELINE PROGRAM_PIPELINE_OBJECT_EXT"),
        (TransformFeedback, "TRANSFORM_FEEDBACK"),
        (Sampler, "SAMPLER"),
        (Texture, "TEXTURE"),
        (Renderbuffer, "RENDERBUFFER"),
        (Framebuffer, "FRAMEBUFFER"),
    )
    for identifier in enums(names)
}


def _text(call: Call) -> str:
    return as_text(call.args[-1]).partition("\0")[0]


@handles("glObjectLabel", "glLabelObjectEXT")
def label(model: Model, context: Context, call: Call) -> None:
    require(call.args[0] in _KINDS)
    find(context, _KINDS[call.args[0]], call.args[1]).label = _text(call)


@handles("glObjectPtrLabel")
def label_sync(model: Model, context: Context, call: Call) -> None:
    find(context, Sync, call.args[0]).label = _text(call)


@handles("glPushDebugGroup", "glPushGroupMarkerEXT")
def push_group(model: Model, context: Context, call: Call) -> None:
    require(len(context.groups) < MAX_GROUP_DEPTH)
    context.groups.append(_text(call))
    model.tell(events.GroupPushed, call, context.groups[-1])


@handles("glPopDebugGroup", "glPopGroupMarkerEXT")
def pop_group(model: Model, context: Context, call: Call) -> None:
    require(context.groups)
    model.tell(events.GroupPopped, call, context.groups.pop())


@handles("glDebugMessageInsert", "glInsertEventMarkerEXT")
def marker(model: Model, context: Context, call: Call) -> None:
    model.tell(events.Marker, call, _text(call))
