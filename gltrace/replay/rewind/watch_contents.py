"""Watchers of the calls that make, write and delete images, buffers and other objects."""

from functools import partial

from gltrace.api import gl
from gltrace.replay.readback import driver
from gltrace.replay.readback.attachments import Attached
from gltrace.replay.rewind import contents, object_state
from gltrace.replay.rewind.context_state import BUFFER_BINDINGS, TEXTURE_BINDINGS
from gltrace.replay.rewind.saver import Saver
from gltrace.replay.rewind.undo import Irreversible, Undo, bound, integer
from gltrace.replay.rewind.watching import UNUSUAL_ATTACHMENTS, bound_at, refuse_with, trace_uses, watches
from gltrace.trace.call import Call, as_numbers

_KINDS = ("buffer", "texture", "framebuffer", "renderbuffer", "sampler", "vertex array", "query")
_PLURALS = {kind.title().replace(" ", "").replace("Query", "Querie") + "s": kind for kind in _KINDS}
_FACES = range(gl.TEXTURE_CUBE_MAP_POSITIVE_X, gl.TEXTURE_CUBE_MAP_NEGATIVE_Z + 1)


def draw(saver: Saver, call: Call) -> None:
    get = saver.bound.get
    if saver.is_first(call, ("draw", get("framebuffer"), get("attached"), get("depth"), get("stencil"))):
        refuse_with(saver, UNUSUAL_ATTACHMENTS)
        if saver.is_first(call, "stores") and contents.draws_write_elsewhere(saver.can):
            raise Irreversible
        saver.attachments(call, driver.glIsEnabled(gl.DEPTH_TEST), driver.glIsEnabled(gl.STENCIL_TEST))


@watches("glClear glClearBuffer[fi]v glClearBufferuiv glClearBufferfi glBlitFramebuffer")
@watches("glInvalidateFramebuffer glInvalidateSubFramebuffer glDiscardFramebufferEXT")
def _fill(saver: Saver, call: Call) -> None:
    refuse_with(saver, UNUSUAL_ATTACHMENTS)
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
    buffer = bound_at(BUFFER_BINDINGS, call.args[name == "glCopyBufferSubData"])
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
        buffer = bound_at(BUFFER_BINDINGS, call.args[0])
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
    return shape == [width, height, stored] and is_same_type and not trace_uses(saver.functions, "@image")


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
    texture = bound_at(TEXTURE_BINDINGS, gl.TEXTURE_CUBE_MAP if face else target)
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
