"""Watchers of the calls that change settings and bindings."""

from functools import partial

from gltrace.api import gl
from gltrace.replay.readback import driver
from gltrace.replay.rewind import context_state, object_state
from gltrace.replay.rewind.context_state import BUFFER_BINDINGS, SETTINGS, TEXTURE_BINDINGS
from gltrace.replay.rewind.saver import Saver
from gltrace.replay.rewind.undo import Irreversible, Undo, integer
from gltrace.replay.rewind.watching import UNUSUAL_ATTACHMENTS, bound_at, refuse_with, watches
from gltrace.trace.call import Call

# State that the first functions set is lost by the plain ones, and is not saved here.
_INDEXED = "glBlend*i glColorMaski glEnablei glDisablei glViewport?* glScissor?* glDepthRange[AI]*"
_SPLIT_FORMATS = "glBindVertexBuffer glVertexAttrib*Format glVertexAttribBinding glVertexBindingDivisor"


@watches("@bind")
def _bind_context(saver: Saver, event: Call) -> None:
    now = saver.current
    if not now or event.args != tuple(part.id if part else 0 for part in now):
        raise Irreversible


@watches(" ".join(f"{name} {name}Separate" for name in SETTINGS))
def _setting(saver: Saver, call: Call) -> None:
    if saver.is_first(call, call.function):
        name = call.function.canonical.removesuffix("Separate")
        if name.startswith(("glBlend", "glColorMask", "glViewport", "glScissor", "glDepthRange")):
            refuse_with(saver, _INDEXED)
        # An advanced equation can be set only for colour and alpha at once.
        if name == "glBlendEquation" and integer(gl.BLEND_EQUATION_RGB) >= gl.MULTIPLY:
            raise Irreversible
        saver.keep(name, SETTINGS[name])


@watches("glEnable glDisable")
def _capability(saver: Saver, call: Call) -> None:
    name = call.args[0]
    if name in (gl.BLEND, gl.SCISSOR_TEST):
        refuse_with(saver, _INDEXED)
    saver.once(call, ("capability", name), context_state.capability, name)
    if name in (gl.DEPTH_TEST, gl.STENCIL_TEST):
        saver.bound["depth" if name == gl.DEPTH_TEST else "stencil"] = call.function


@watches("glPixelStorei glHint")
def _named_setting(saver: Saver, call: Call) -> None:
    key = call.function.canonical, call.args[0]
    saver.once(call, key, context_state.named_setting, *key)


@watches("glBeginQuery glEndQuery")
def _query(saver: Saver, call: Call) -> None:
    saver.once(call, ("query", call.args[0]), context_state.active_query, call.args[0])


@watches("glActiveTexture")
def _active_texture(saver: Saver, call: Call) -> None:
    saver.once(call, ("unit", call.args[0]), context_state.active_texture, call.args[0])
    saver.bound["unit"] = call.args[0]


@watches("glBindTexture")
def _bind_texture(saver: Saver, call: Call) -> None:
    target = call.args[0]
    if saver.is_first(call, ("texture", saver.bound.get("unit"), target)):
        bound_at(TEXTURE_BINDINGS, target)
        bind, unit = partial(driver.glBindTexture, target), integer(gl.ACTIVE_TEXTURE)
        saver.keep(object(), context_state.unit_binding, "texture", bind, TEXTURE_BINDINGS[target], unit)


@watches("glBindSampler")
def _bind_sampler(saver: Saver, call: Call) -> None:
    unit = call.args[0]
    arguments = "sampler", partial(driver.glBindSampler, unit), gl.SAMPLER_BINDING, gl.TEXTURE0 + unit
    saver.once(call, ("sampler", unit), context_state.unit_binding, *arguments)


@watches("glBindBuffer")
def _bind_buffer(saver: Saver, call: Call) -> None:
    target = call.args[0]
    if target == gl.ELEMENT_ARRAY_BUFFER:
        saver.once(call, ("elements", saver.bound.get("array")), object_state.element_buffer)
    elif saver.is_first(call, ("target", target)):
        bound_at(BUFFER_BINDINGS, target)
        bind = partial(driver.glBindBuffer, target)
        saver.keep(object(), context_state.binding, "buffer", bind, BUFFER_BINDINGS[target])


@watches("glBindBufferBase glBindBufferRange")
def _bind_indexed(saver: Saver, call: Call) -> None:
    if call.args[0] != gl.UNIFORM_BUFFER:
        raise Irreversible
    _bind_buffer(saver, call)
    saver.once(call, ("block", call.args[1]), context_state.uniform_buffer, call.args[1])


@watches("glBindRenderbuffer")
def _bind_renderbuffer(saver: Saver, call: Call) -> None:
    bind = partial(driver.glBindRenderbuffer, gl.RENDERBUFFER)
    saver.once(call, "renderbuffer", context_state.binding, "renderbuffer", bind, gl.RENDERBUFFER_BINDING)


@watches("glBindFramebuffer")
def _bind_framebuffer(saver: Saver, call: Call) -> None:
    queries = {gl.DRAW_FRAMEBUFFER: gl.FRAMEBUFFER_BINDING, gl.READ_FRAMEBUFFER: gl.READ_FRAMEBUFFER_BINDING}
    for target, query in queries.items():
        bind = partial(driver.glBindFramebuffer, target)
        saver.once(call, ("framebuffer", target), context_state.binding, "framebuffer", bind, query)
    if call.args[0] in (gl.FRAMEBUFFER, gl.DRAW_FRAMEBUFFER):
        saver.bound["framebuffer"] = call.args[1]


@watches("glBindVertexArray")
def _bind_vertex_array(saver: Saver, call: Call) -> None:
    name = call.args[0]
    if saver.is_first(call, ("array", name)):
        if name and not saver.session.real_name("vertex array", name):
            raise Irreversible  # it will fail, and `bound` would be wrong
        bind = driver.glBindVertexArray
        saver.keep(object(), context_state.binding, "vertex array", bind, gl.VERTEX_ARRAY_BINDING)
    saver.bound["array"] = name


@watches("glUseProgram")
def _use_program(saver: Saver, call: Call) -> None:
    name = call.args[0]
    if saver.is_first(call, ("program", name)):
        real, before = saver.session.real_name("program", name), integer(gl.CURRENT_PROGRAM)
        if name and not real:
            raise Irreversible
        if real != before and not (object_state.is_usable(real) and object_state.is_usable(before)):
            raise Irreversible
        if not object_state.is_usable(real):  # this changes nothing, but a change to another would
            saver.seen.discard(("program", name))
        saver.keep("program", lambda: Undo(partial(driver.glUseProgram, before)))
    saver.bound["program"] = name


@watches("glUniformBlockBinding")
def _block_binding(saver: Saver, call: Call) -> None:
    if saver.is_first(call, ("blocks", call.args[0])):
        saver.keep(object(), object_state.block_binding, saver.session.real_name("program", call.args[0]))


def _save_uniforms(saver: Saver, program: int) -> None:
    if program not in saver.uniforms:
        saver.uniforms[program] = object_state.list_uniforms(program)
    saver.keep(("uniforms", program), object_state.uniforms, program, saver.uniforms[program])


@watches("glUniform[1-4][fi] glUniform[1-4][fi]v glUniform[1-4]ui glUniform[1-4]uiv glUniformMatrix*fv")
def _uniform(saver: Saver, call: Call) -> None:
    if saver.is_first(call, ("uniforms", saver.bound.get("program"))):
        _save_uniforms(saver, integer(gl.CURRENT_PROGRAM))


@watches("glProgramUniform[1-4][fi] glProgramUniform[1-4][fi]v glProgramUniformMatrix*fv")
@watches("glProgramUniform[1-4]ui glProgramUniform[1-4]uiv")
def _program_uniform(saver: Saver, call: Call) -> None:
    if saver.is_first(call, ("uniforms", call.args[0])):
        if not object_state.is_usable(integer(gl.CURRENT_PROGRAM)):
            raise Irreversible
        _save_uniforms(saver, saver.session.real_name("program", call.args[0]))


@watches("glEnableVertexAttribArray glDisableVertexAttribArray")
def _attribute_switch(saver: Saver, call: Call) -> None:
    index = call.args[0]
    saver.once(call, ("switch", saver.bound.get("array"), index), object_state.attribute_switch, index)


@watches("glVertexAttribPointer glVertexAttribIPointer glVertexAttribDivisor")
def _attribute_source(saver: Saver, call: Call) -> None:
    if saver.is_first(call, ("source", saver.bound.get("array"), call.args[0])):
        refuse_with(saver, _SPLIT_FORMATS)
        saver.keep(object(), object_state.attribute_source, call.args[0])


@watches("glVertexAttrib[1-4]f glVertexAttrib[1-4]fv")
def _current_attribute(saver: Saver, call: Call) -> None:
    refuse_with(saver, "glVertexAttribI4*")
    saver.once(call, ("current", call.args[0]), context_state.current_attribute, call.args[0])


@watches("glTexParameter[fi] glTexParameter[fi]v")
def _texture_parameter(saver: Saver, call: Call) -> None:
    saver.arrive(call)
    target, name = call.args[:2]
    texture = bound_at(TEXTURE_BINDINGS, target)
    saver.keep(("parameter", target, texture, name), object_state.texture_parameter, target, texture, name)


@watches("glSamplerParameter[fi] glSamplerParameter[fi]v")
def _sampler_parameter(saver: Saver, call: Call) -> None:
    if saver.is_first(call, ("sampling", *call.args[:2])):
        sampler = saver.session.real_name("sampler", call.args[0])
        saver.keep(object(), object_state.sampler_parameter, sampler, call.args[1])


@watches("glFramebufferTexture2D glFramebufferTextureLayer glFramebufferRenderbuffer")
def _attach(saver: Saver, call: Call) -> None:
    refuse_with(saver, UNUSUAL_ATTACHMENTS)
    saver.arrive(call)
    framebuffer, point = object_state.framebuffer_at(call.args[0]), call.args[1]
    both = point == gl.DEPTH_STENCIL_ATTACHMENT
    for each in (gl.DEPTH_ATTACHMENT, gl.STENCIL_ATTACHMENT) if both else (point,):
        if framebuffer:
            saver.keep(("attachment", framebuffer, each), object_state.attachment, framebuffer, each)
    saver.bound["attached"] = call.number


@watches("glDrawBuffers glReadBuffer")
def _choose_buffers(saver: Saver, call: Call) -> None:
    saver.arrive(call)
    reads = call.function.canonical == "glReadBuffer"
    save = object_state.read_buffer if reads else object_state.draw_buffers
    framebuffer = object_state.framebuffer_at(gl.READ_FRAMEBUFFER if reads else gl.FRAMEBUFFER)
    saver.keep((save, framebuffer), save, framebuffer)
