"""Saves a context's own settings and bindings."""

import ctypes
from collections.abc import Callable
from functools import partial

from gltrace.api import gl
from gltrace.replay.readback import driver
from gltrace.replay.rewind.undo import Irreversible, Undo, bound, integer

CAPABILITIES = frozenset(
    getattr(gl, name)
    for name in """BLEND CULL_FACE DEPTH_TEST DITHER POLYGON_OFFSET_FILL PRIMITIVE_RESTART_FIXED_INDEX
    RASTERIZER_DISCARD SAMPLE_ALPHA_TO_COVERAGE SAMPLE_COVERAGE SAMPLE_MASK SAMPLE_SHADING SCISSOR_TEST
    STENCIL_TEST DEBUG_OUTPUT DEBUG_OUTPUT_SYNCHRONOUS""".split()  # noqa: SIM905
)
BUFFER_BINDINGS = {
    getattr(gl, f"{name}_BUFFER"): getattr(gl, f"{name}_BUFFER_BINDING")
    for name in """ARRAY ELEMENT_ARRAY COPY_READ COPY_WRITE PIXEL_PACK PIXEL_UNPACK UNIFORM DRAW_INDIRECT
    DISPATCH_INDIRECT SHADER_STORAGE ATOMIC_COUNTER TEXTURE""".split()  # noqa: SIM905
}
TEXTURE_BINDINGS = {
    getattr(gl, f"TEXTURE_{name}"): getattr(gl, f"TEXTURE_BINDING_{name}")
    for name in ("2D", "3D", "2D_ARRAY", "CUBE_MAP", "CUBE_MAP_ARRAY", "2D_MULTISAMPLE", "EXTERNAL_OES")
}


def _setting(setter: str, *queries: tuple[int, int], floats: bool = False) -> Undo:
    """Each query is a name, and how many of the setter's arguments it gives."""
    getter, kind = (driver.glGetFloatv, ctypes.c_float) if floats else (driver.glGetIntegerv, ctypes.c_int)
    arguments = [value for name, count in queries for value in driver.values(getter, kind, name)[:count]]
    return Undo(partial(getattr(driver, setter), *arguments))


def _sample_coverage() -> Undo:
    value = driver.floats(gl.SAMPLE_COVERAGE_VALUE)[0]
    return Undo(partial(driver.glSampleCoverage, value, integer(gl.SAMPLE_COVERAGE_INVERT)))


def _stencil(setter: str, *names: str) -> Undo:
    faces = {
        face: [integer(getattr(gl, prefix + name)) for name in names]
        for face, prefix in ((gl.FRONT, "STENCIL_"), (gl.BACK, "STENCIL_BACK_"))
    }
    return Undo(lambda: [getattr(driver, setter)(face, *each) for face, each in faces.items()])


def _stencil_function() -> Undo:
    """A query clamps the reference to the stencil bits that are there, so it is made with eight."""
    framebuffer, image = driver.generate(driver.glGenFramebuffers), driver.generate(driver.glGenRenderbuffers)
    target = gl.DRAW_FRAMEBUFFER
    with (
        bound(partial(driver.glBindFramebuffer, target), gl.FRAMEBUFFER_BINDING, framebuffer),
        bound(partial(driver.glBindRenderbuffer, gl.RENDERBUFFER), gl.RENDERBUFFER_BINDING, image),
    ):
        driver.glRenderbufferStorage(gl.RENDERBUFFER, gl.DEPTH24_STENCIL8, 1, 1)
        driver.glFramebufferRenderbuffer(target, gl.DEPTH_STENCIL_ATTACHMENT, gl.RENDERBUFFER, image)
        driver.glCheckFramebufferStatus(target)
        undo = _stencil("glStencilFuncSeparate", "FUNC", "REF", "VALUE_MASK")
    driver.delete(driver.glDeleteFramebuffers, framebuffer)
    driver.delete(driver.glDeleteRenderbuffers, image)
    return undo


_FACTORS = (gl.BLEND_SRC_RGB, gl.BLEND_DST_RGB, gl.BLEND_SRC_ALPHA, gl.BLEND_DST_ALPHA)
# By setter. Each also serves for the setter's "Separate" form.
SETTINGS: dict[str, Callable[[], Undo]] = {
    setter: partial(_setting, setter, *queries, floats=floats)
    for setter, floats, *queries in (
        ("glBlendColor", True, (gl.BLEND_COLOR, 4)),
        ("glClearColor", True, (gl.COLOR_CLEAR_VALUE, 4)),
        ("glClearDepthf", True, (gl.DEPTH_CLEAR_VALUE, 1)),
        ("glClearStencil", False, (gl.STENCIL_CLEAR_VALUE, 1)),
        ("glColorMask", False, (gl.COLOR_WRITEMASK, 4)),
        ("glCullFace", False, (gl.CULL_FACE_MODE, 1)),
        ("glDepthFunc", False, (gl.DEPTH_FUNC, 1)),
        ("glDepthMask", False, (gl.DEPTH_WRITEMASK, 1)),
        ("glDepthRangef", True, (gl.DEPTH_RANGE, 2)),
        ("glFrontFace", False, (gl.FRONT_FACE, 1)),
        ("glLineWidth", True, (gl.LINE_WIDTH, 1)),
        ("glPolygonOffset", True, (gl.POLYGON_OFFSET_FACTOR, 1), (gl.POLYGON_OFFSET_UNITS, 1)),
        ("glScissor", False, (gl.SCISSOR_BOX, 4)),
        ("glViewport", False, (gl.VIEWPORT, 4)),
    )
} | {
    "glBlendFunc": partial(_setting, "glBlendFuncSeparate", *((name, 1) for name in _FACTORS)),
    "glBlendEquation": partial(
        _setting, "glBlendEquationSeparate", (gl.BLEND_EQUATION_RGB, 1), (gl.BLEND_EQUATION_ALPHA, 1)
    ),
    "glSampleCoverage": _sample_coverage,
    "glStencilFunc": _stencil_function,
    "glStencilMask": partial(_stencil, "glStencilMaskSeparate", "WRITEMASK"),
    "glStencilOp": partial(_stencil, "glStencilOpSeparate", "FAIL", "PASS_DEPTH_FAIL", "PASS_DEPTH_PASS"),
}


def capability(name: int) -> Undo:
    if name not in CAPABILITIES:
        raise Irreversible
    return Undo(partial(driver.glEnable if driver.glIsEnabled(name) else driver.glDisable, name))


def named_setting(setter: str, name: int) -> Undo:
    return Undo(partial(getattr(driver, setter), name, integer(name)))


def active_texture(next_unit: int) -> Undo:
    if not 0 <= next_unit - gl.TEXTURE0 < integer(gl.MAX_COMBINED_TEXTURE_IMAGE_UNITS):
        raise Irreversible
    return Undo(partial(driver.glActiveTexture, integer(gl.ACTIVE_TEXTURE)))


def binding(kind: str, bind: Callable[[int], object], query: int) -> Undo:
    name = integer(query)
    # Another context may have deleted it, and then it lasts only while it is bound.
    if name and not getattr(driver, f"glIs{kind.title().replace(' ', '')}")(name):
        raise Irreversible
    return Undo(partial(bind, name), ((kind, name),))


def unit_binding(kind: str, bind: Callable[[int], object], query: int, unit: int) -> Undo:
    with bound(driver.glActiveTexture, gl.ACTIVE_TEXTURE, unit):
        undo = binding(kind, bind, query)

    def restore() -> None:
        with bound(driver.glActiveTexture, gl.ACTIVE_TEXTURE, unit):
            undo.restore()

    return Undo(restore, undo.mentions)


def uniform_buffer(index: int) -> Undo:
    name, start, size = (
        driver.values(driver.glGetInteger64i_v, ctypes.c_int64, query, index)[0]
        for query in (gl.UNIFORM_BUFFER_BINDING, gl.UNIFORM_BUFFER_START, gl.UNIFORM_BUFFER_SIZE)
    )

    def restore() -> None:
        general = integer(gl.UNIFORM_BUFFER_BINDING)
        if name and size:
            driver.glBindBufferRange(gl.UNIFORM_BUFFER, index, name, start, size)
        else:
            driver.glBindBufferBase(gl.UNIFORM_BUFFER, index, name)
        driver.glBindBuffer(gl.UNIFORM_BUFFER, general)

    return Undo(restore, (("buffer", name),))


def current_attribute(index: int) -> Undo:
    value = driver.values(driver.glGetVertexAttribfv, ctypes.c_float, index, gl.CURRENT_VERTEX_ATTRIB)
    return Undo(partial(driver.glVertexAttrib4fv, index, value))


def active_query(target: int) -> Undo:
    """Its result is not put back: the app's later calls hold whatever came of that."""
    active = partial(driver.integer, driver.glGetQueryiv, target, gl.CURRENT_QUERY)
    name = active()

    def restore() -> None:
        if active():
            driver.glEndQuery(target)
        if name:
            driver.glBeginQuery(target, name)

    return Undo(restore, (("query", name),))


def clears_everything(attachment: str) -> bool:
    """Whether a glClear would now set every bit of that part of the surface."""
    if driver.glIsEnabled(gl.SCISSOR_TEST) or driver.glIsEnabled(gl.RASTERIZER_DISCARD):
        return False
    if attachment == "color0":
        return all(driver.integers(gl.COLOR_WRITEMASK, 4)) and integer(gl.DRAW_BUFFER0) != gl.NONE
    if attachment == "depth":
        return bool(integer(gl.DEPTH_WRITEMASK))
    return integer(gl.STENCIL_WRITEMASK) & 0xFF == 0xFF
