"""The calls that can be undone, each with what to save before it. Any other ends the way back."""

from collections.abc import Callable
from fnmatch import fnmatchcase
from functools import cache, partial

from gltrace.api import gl
from gltrace.replay.readback import driver
from gltrace.replay.readback.attachments import Attached
from gltrace.replay.rewind import contents, context_state, object_state
from gltrace.replay.rewind.context_state import BUFFER_BINDINGS, SETTINGS, TEXTURE_BINDINGS
from gltrace.replay.rewind.saver import Saver
from gltrace.replay.rewind.undo import Irreversible, Undo, bound, integer
from gltrace.trace.call import Call, FunctionKind, as_numbers

Watcher = Callable[[Saver, Call], None]

_HARMLESS = """@site @memory @present @frame @readback glFlush glFinish glMemoryBarrier* glBlendBarrier
    glFenceSync glDeleteSync glClientWaitSync glWaitSync glQueryCounterEXT gl*GroupMarkerEXT glPushDebugGroup
    glPopDebugGroup glInsertEventMarkerEXT glDebugMessage* glObjectLabel glObjectPtrLabel glLabelObjectEXT
    glReleaseShaderCompiler"""
_KINDS = ("buffer", "texture", "framebuffer", "renderbuffer", "sampler", "vertex array", "query")
_PLURALS = {kind.title().replace(" ", "").replace("Query", "Querie") + "s": kind for kind in _KINDS}
_FACES = range(gl.TEXTURE_CUBE_MAP_POSITIVE_X, gl.TEXTURE_CUBE_MAP_NEGATIVE_Z + 1)

# State that the first functions set is lost by the plain ones, and is not saved here.
_INDEXED = "glBlend*i glColorMaski glEnablei glDisablei glViewport?* glScissor?* glDepthRange[AI]*"
_SPLIT_FORMATS = "glBindVertexBuffer glVertexAttrib*Format glVertexAttribBinding glVertexBindingDivisor"
_UNUSUAL_ATTACHMENTS = "glFramebufferTexture glFramebufferTexture*Multi* glFramebufferTexture*Downsample*"

_watchers: dict[str, Watcher] = {}


def watches(patterns: str) -> Callable[[Watcher], Watcher]:
    def register(watcher: Watcher) -> Watcher:
        _watchers.update(dict.fromkeys(patterns.split(), watcher))
        return watcher

    return register


def _matches(name: str, patterns: str) -> bool:
    return any(fnmatchcase(name, pattern) for pattern in patterns.split())


def watcher_of(function: FunctionKind) -> Watcher | None:
    """None for one that changes nothing that a picture or a resource depends on."""
    name = function.canonical
    if name.startswith(("egl", "glX")):  # replay follows their events instead
        return _refuse if name == "eglBindTexImage" else None
    if "query" in function.traits or _matches(name, _HARMLESS):
        return None
    if "draw" in function.traits:
        return _draw
    return next((watcher for pattern, watcher in _watchers.items() if fnmatchcase(name, pattern)), _refuse)


def _refuse(saver: Saver, call: Call) -> None:
    raise Irreversible


@cache
def _uses(functions: frozenset[str], patterns: str) -> bool:
    return any(_matches(name, patterns) for name in functions)


def _refuse_with(saver: Saver, patterns: str) -> None:
    if _uses(saver.functions, patterns):
        raise Irreversible


def _bound_at(bindings: dict[int, int], target: int) -> int:
    if target not in bindings:
        raise Irreversible
    return integer(bindings[target])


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
            _refuse_with(saver, _INDEXED)
        # An advanced equation can be set only for colour and alpha at once.
        if name == "glBlendEquation" and integer(gl.BLEND_EQUATION_RGB) >= gl.MULTIPLY:
            raise Irreversible
        saver.keep(name, SETTINGS[name])


@watches("glEnable glDisable")
def _capability(saver: Saver, call: Call) -> None:
    name = call.args[0]
    if name in (gl.BLEND, gl.SCISSOR_TEST):
        _refuse_with(saver, _INDEXED)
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
        _bound_at(TEXTURE_BINDINGS, target)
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
        _bound_at(BUFFER_BINDINGS, target)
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
        _refuse_with(saver, _SPLIT_FORMATS)
        saver.keep(object(), object_state.attribute_source, call.args[0])


@watches("glVertexAttrib[1-4]f glVertexAttrib[1-4]fv")
def _current_attribute(saver: Saver, call: Call) -> None:
    _refuse_with(saver, "glVertexAttribI4*")
    saver.once(call, ("current", call.args[0]), context_state.current_attribute, call.args[0])


@watches("glTexParameter[fi] glTexParameter[fi]v")
def _texture_parameter(saver: Saver, call: Call) -> None:
    saver.arrive(call)
    target, name = call.args[:2]
    texture = _bound_at(TEXTURE_BINDINGS, target)
    saver.keep(("parameter", target, texture, name), object_state.texture_parameter, target, texture, name)


@watches("glSamplerParameter[fi] glSamplerParameter[fi]v")
def _sampler_parameter(saver: Saver, call: Call) -> None:
    if saver.is_first(call, ("sampling", *call.args[:2])):
        sampler = saver.session.real_name("sampler", call.args[0])
        saver.keep(object(), object_state.sampler_parameter, sampler, call.args[1])


@watches("glFramebufferTexture2D glFramebufferTextureLayer glFramebufferRenderbuffer")
def _attach(saver: Saver, call: Call) -> None:
    _refuse_with(saver, _UNUSUAL_ATTACHMENTS)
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


def _draw(saver: Saver, call: Call) -> None:
    get = saver.bound.get
    if saver.is_first(call, ("draw", get("framebuffer"), get("attached"), get("depth"), get("stencil"))):
        _refuse_with(saver, _UNUSUAL_ATTACHMENTS)
        if saver.is_first(call, "stores") and contents.draws_write_elsewhere(saver.can):
            raise Irreversible
        saver.attachments(call, driver.glIsEnabled(gl.DEPTH_TEST), driver.glIsEnabled(gl.STENCIL_TEST))


@watches("glClear glClearBuffer[fi]v glClearBufferuiv glClearBufferfi glBlitFramebuffer")
@watches("glInvalidateFramebuffer glInvalidateSubFramebuffer glDiscardFramebufferEXT")
def _fill(saver: Saver, call: Call) -> None:
    _refuse_with(saver, _UNUSUAL_ATTACHMENTS)
    saver.arrive(call)
    name, first = call.function.canonical, call.args[0]
    if name == "glBlitFramebuffer":
        saver.read_framebuffer()
    elif "Framebuffer" in name and first == gl.READ_FRAMEBUFFER:
        bind = partial(driver.glBindFramebuffer, gl.DRAW_FRAMEBUFFER)
        with bound(bind, gl.FRAMEBUFFER_BINDING, object_state.framebuffer_at(first)):
            saver.attachments(call)
        return
    every = gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT | gl.STENCIL_BUFFER_BIT
    saver.attachments(call, cleared=first if name == "glClear" and not first & ~every else 0)


@watches("glReadPixels glReadnPixels")
def _read_pixels(saver: Saver, call: Call) -> None:
    saver.arrive(call)
    if buffer := integer(gl.PIXEL_PACK_BUFFER_BINDING):
        saver.read_framebuffer()
        saver.buffer(buffer)


@watches("glBufferData glBufferSubData glCopyBufferSubData glMapBufferOES glMapBufferRange")
def _write_buffer(saver: Saver, call: Call) -> None:
    saver.arrive(call)
    name = call.function.canonical
    buffer = _bound_at(BUFFER_BINDINGS, call.args[name == "glCopyBufferSubData"])
    if not buffer:
        return
    is_mapped = contents.buffer_parameters(buffer, gl.BUFFER_MAPPED)[0]
    if is_mapped and name == "glBufferData":  # which unmaps it
        saver.journal.close_after(saver.maps.get(buffer, -1))
    saver.buffer(buffer)
    if name.startswith("glMap") and not is_mapped:
        saver.maps[buffer] = call.number
        saver.journal.add(object(), Undo(partial(_unmap, saver, buffer), (("buffer", buffer),)))


def _unmap(saver: Saver, buffer: int) -> None:
    contents.unmap(buffer)
    saver.session.forget_mapping(buffer)


@watches("@mapped glUnmapBuffer* glFlushMappedBufferRange")
def _use_mapping(saver: Saver, call: Call) -> None:
    saver.arrive(call)
    if call.function.is_event:
        buffer = saver.session.real_name("buffer", call["buffer"])
    else:
        buffer = _bound_at(BUFFER_BINDINGS, call.args[0])
    access = contents.buffer_parameters(buffer, gl.BUFFER_ACCESS_FLAGS)[0] if buffer else 0
    if access & gl.MAP_PERSISTENT_BIT_EXT and "Unmap" not in call.name:
        saver.buffer(buffer)
    else:
        saver.journal.close_after(saver.maps.get(buffer, -1))


def _level(saver: Saver, target: int, level: int) -> tuple[int, ...]:
    """Width, height, format and bits of red, where the driver can tell."""
    names = gl.TEXTURE_WIDTH, gl.TEXTURE_HEIGHT, gl.TEXTURE_INTERNAL_FORMAT, gl.TEXTURE_RED_SIZE
    ask = partial(driver.integer, driver.glGetTexLevelParameteriv, target, level)
    return tuple(ask(name) if saver.can.version >= 31 else 0 for name in names)


def _keeps_shape(saver: Saver, call: Call) -> bool:
    """Whether a glTexImage2D changes only texels."""
    target, level, stored, width, height, _, layout, kind, _ = call.args
    *shape, red = _level(saver, target, level)
    is_same_type = stored != layout or (kind, red) == (gl.UNSIGNED_BYTE, 8)
    return shape == [width, height, stored] and is_same_type and not _uses(saver.functions, "@image")


def _mipmap_levels(saver: Saver) -> range | None:
    """Those that glGenerateMipmap writes, if they all have their shapes already."""
    ask = partial(driver.integer, driver.glGetTexParameteriv, gl.TEXTURE_2D)
    base = ask(gl.TEXTURE_BASE_LEVEL)
    width, height, *kind = _level(saver, gl.TEXTURE_2D, base)
    last = min(ask(gl.TEXTURE_MAX_LEVEL), base + max(width, height).bit_length() - 1)
    if ask(gl.TEXTURE_IMMUTABLE_FORMAT):
        last = min(last, ask(gl.TEXTURE_IMMUTABLE_LEVELS) - 1)
    levels = range(base + 1, last + 1)
    shapes = [(max(1, width >> each - base), max(1, height >> each - base), *kind) for each in levels]
    return levels if width and shapes == [_level(saver, gl.TEXTURE_2D, each) for each in levels] else None


@watches(
    "glTex*Image[23]D glCopyTex*Image[23]D glCompressedTex*Image[23]D glTexStorage[23]D glGenerateMipmap"
)
def _write_texture(saver: Saver, call: Call) -> None:
    saver.arrive(call)
    name, target = call.function.canonical, call.args[0]
    face = target if target in _FACES else 0
    texture = _bound_at(TEXTURE_BINDINGS, gl.TEXTURE_CUBE_MAP if face else target)
    if name.startswith("glCopy"):
        saver.read_framebuffer()
    levels: range | None = None
    if name == "glGenerateMipmap" and target == gl.TEXTURE_2D:
        levels = _mipmap_levels(saver)
    elif name in ("glTexSubImage2D", "glCopyTexSubImage2D") or (
        name == "glTexImage2D" and _keeps_shape(saver, call)
    ):
        levels = range(call.args[1], call.args[1] + 1)
    if levels is None:
        raise Irreversible(("texture", texture))
    for level in levels:
        saver.image(Attached(True, texture, level, face))


@watches("glRenderbufferStorage glRenderbufferStorageMultisample")
def _allocate_renderbuffer(saver: Saver, call: Call) -> None:
    saver.arrive(call)
    raise Irreversible(("renderbuffer", integer(gl.RENDERBUFFER_BINDING)))


def _unmake(saver: Saver, plural: str, recorded: int, real: int) -> None:
    kind = _PLURALS[plural]
    if kind == "buffer":
        saver.session.forget_mapping(real)
    driver.delete(getattr(driver, f"glDelete{plural}"), real)
    saver.session.forget_name(kind, recorded)


@watches(" ".join(f"glGen{plural}" for plural in _PLURALS))
def _generate(saver: Saver, call: Call) -> None:
    saver.reach(call.number + 1)
    plural = call.function.canonical.removeprefix("glGen")
    for recorded in as_numbers(call.args[1], "u32"):
        if real := saver.session.real_name(_PLURALS[plural], recorded):
            made = _PLURALS[plural], real
            saver.journal.births[made] = call.number
            saver.journal.add(("birth", made), Undo(partial(_unmake, saver, plural, recorded, real)))


@watches(" ".join(f"glDelete{plural}" for plural in _PLURALS))
def _delete(saver: Saver, call: Call) -> None:
    saver.arrive(call)
    kind = _PLURALS[call.function.canonical.removeprefix("glDelete")]
    for recorded in as_numbers(call.args[1], "u32"):
        if real := saver.session.real_name(kind, recorded):
            saver.journal.bury((kind, real))
    saver.forget_bindings()
