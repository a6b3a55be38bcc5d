"""Reads depth and stencil, which core ES can only draw with."""

import contextlib
import ctypes
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gltrace.api import gl
from gltrace.replay.picture import Picture
from gltrace.replay.readback import driver
from gltrace.replay.readback.attachments import Abilities, Unreadable
from gltrace.replay.readback.pixels import attached_texture, copied, read_pixels
from gltrace.replay.readback.source import Source, scratch_framebuffer

PACKED_FORMATS = (gl.DEPTH24_STENCIL8, gl.DEPTH32F_STENCIL8)
DEPTH_FORMATS = (gl.DEPTH_COMPONENT24, gl.DEPTH_COMPONENT16, gl.DEPTH_COMPONENT32F, *PACKED_FORMATS)
STENCIL_FORMATS = (*PACKED_FORMATS, gl.STENCIL_INDEX8)

COVER = b"""#version 300 es
void main() { gl_Position = vec4(gl_VertexID == 1 ? 3 : -1, gl_VertexID == 2 ? 3 : -1, 0, 1); }"""
DEPTH_AS_BITS = b"""#version 300 es
precision highp float;
uniform highp sampler2D depth;
out highp uint bits;
void main() { bits = floatBitsToUint(texelFetch(depth, ivec2(gl_FragCoord.xy), 0).r); }"""
CONSTANT = b"""#version 300 es
precision highp float;
uniform float value;
out vec4 colour;
void main() { colour = vec4(value); }"""


def read_depth(source: Source) -> Picture:
    floating = source.component == gl.FLOAT
    values: NDArray[Any] | None = None
    if not source.samples and Abilities.of_current_context().offers("NV_read_depth"):
        with contextlib.suppress(Unreadable):
            values = _read_depth_directly(source, floating)
    if values is None:
        values = _sample_depth(source)
    name = f"DEPTH{source.bits[0]}{'F' if floating else ''}"
    return Picture(values, name, "depth", "D", source.samples)


def read_stencil(source: Source) -> Picture:
    values: NDArray[Any] | None = None
    if not source.samples and Abilities.of_current_context().offers("NV_read_stencil"):
        with contextlib.suppress(Unreadable):
            values = read_pixels(source, gl.STENCIL_INDEX, gl.UNSIGNED_BYTE, np.uint8, 1)
    if values is None:
        values = _test_stencil_bits(source)
    return Picture(values, f"STENCIL{source.bits[0]}", "stencil", "S", source.samples)


def _read_depth_directly(source: Source, floating: bool) -> NDArray[Any]:
    if floating:
        return read_pixels(source, gl.DEPTH_COMPONENT, gl.FLOAT, np.float32, 1)
    bits = source.bits[0]
    stored = read_pixels(source, gl.DEPTH_COMPONENT, gl.UNSIGNED_INT, np.uint32, 1) >> (32 - bits)
    return (stored / (2**bits - 1)).astype(np.float32)


def _sample_depth(source: Source) -> NDArray[np.float32]:
    with (
        copied(source, gl.DEPTH_ATTACHMENT, gl.DEPTH_BUFFER_BIT, DEPTH_FORMATS) as depth,
        scratch_framebuffer(),
        attached_texture(source, gl.COLOR_ATTACHMENT0, gl.R32UI),
        _program(source, DEPTH_AS_BITS),
    ):
        driver.glBindTexture(gl.TEXTURE_2D, depth)
        driver.glDrawArrays(gl.TRIANGLES, 0, 3)
        return read_pixels(source, gl.RGBA_INTEGER, gl.UNSIGNED_INT, np.uint32, 4).view(np.float32)[..., :1]


def _test_stencil_bits(source: Source) -> NDArray[np.uint8]:
    """Adds each bit's weight wherever that bit is set. Sampling stencil would need ES 3.1."""
    with (
        copied(source, gl.STENCIL_ATTACHMENT, gl.STENCIL_BUFFER_BIT, STENCIL_FORMATS),
        attached_texture(source, gl.COLOR_ATTACHMENT0, gl.RGBA8),
        _program(source, CONSTANT) as program,
    ):
        driver.glClear(gl.COLOR_BUFFER_BIT)
        driver.glEnable(gl.STENCIL_TEST)
        driver.glEnable(gl.BLEND)
        driver.glBlendFunc(gl.ONE, gl.ONE)
        for weight in (1 << bit for bit in range(8)):
            driver.glStencilFunc(gl.EQUAL, weight, weight)
            driver.glUniform1f(driver.glGetUniformLocation(program, b"value"), weight / 255)
            driver.glDrawArrays(gl.TRIANGLES, 0, 3)
        driver.glDisable(gl.STENCIL_TEST)
        driver.glDisable(gl.BLEND)
        return read_pixels(source, gl.RGBA, gl.UNSIGNED_BYTE, np.uint8, 4)[..., :1]


@contextlib.contextmanager
def _program(source: Source, fragment: bytes) -> Iterator[int]:
    """In use, ready for three vertices that cover the source."""
    program = driver.glCreateProgram()
    for stage, text in ((gl.VERTEX_SHADER, COVER), (gl.FRAGMENT_SHADER, fragment)):
        shader = driver.glCreateShader(stage)
        texts = (ctypes.c_char_p * 1)(text)
        driver.glShaderSource(
            shader, 1, ctypes.cast(texts, ctypes.POINTER(ctypes.POINTER(ctypes.c_char))), None
        )
        driver.glCompileShader(shader)
        driver.glAttachShader(program, shader)
        driver.glDeleteShader(shader)
    driver.glLinkProgram(program)
    driver.glUseProgram(program)
    driver.glViewport(0, 0, source.width, source.height)
    driver.glDisable(gl.DITHER)
    try:
        yield program
    finally:
        driver.glUseProgram(0)
        driver.glDeleteProgram(program)
