"""Gets at values that glReadPixels would refuse or clamp, by drawing them."""

import contextlib
import ctypes
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from gltrace.api import gl
from gltrace.replay.readback import driver
from gltrace.replay.readback.pixels import attached_texture, read_pixels
from gltrace.replay.readback.source import Source, scratch_framebuffer

COVER = b"""
void main() { gl_Position = vec4(gl_VertexID == 1 ? 3 : -1, gl_VertexID == 2 ? 3 : -1, 0, 1); }"""
TEXELS_AS_BITS = b"""#version 300 es
precision highp float;
uniform highp sampler2D image;
out highp uvec4 bits;
void main() { bits = floatBitsToUint(texelFetch(image, ivec2(gl_FragCoord.xy), 0)); }"""


def sample(source: Source, texture: int) -> NDArray[np.float32]:
    """The four channels of a texture of the source's size. Core ES cannot draw floats, but can their bits."""
    with (
        scratch_framebuffer(),
        attached_texture(source, gl.COLOR_ATTACHMENT0, gl.RGBA32UI),
        covering_program(source, TEXELS_AS_BITS),
    ):
        driver.glBindTexture(gl.TEXTURE_2D, texture)
        driver.glDrawArrays(gl.TRIANGLES, 0, 3)
        return read_pixels(source, gl.RGBA_INTEGER, gl.UNSIGNED_INT, np.uint32, 4).view(np.float32)


@contextlib.contextmanager
def covering_program(source: Source, fragment: bytes) -> Iterator[int]:
    """In use, ready for three vertices that cover the source."""
    program = driver.glCreateProgram()
    version = fragment.splitlines()[0]  # ES links only shaders of one version
    for stage, text in ((gl.VERTEX_SHADER, version + COVER), (gl.FRAGMENT_SHADER, fragment)):
        attach_shader(program, stage, text)
    driver.glLinkProgram(program)
    driver.glUseProgram(program)
    driver.glViewport(0, 0, source.width, source.height)
    driver.glDisable(gl.DITHER)
    try:
        yield program
    finally:
        driver.glUseProgram(0)
        driver.glDeleteProgram(program)


def attach_shader(program: int, stage: int, text: bytes) -> None:
    """It goes when the program does."""
    shader = driver.glCreateShader(stage)
    texts = (ctypes.c_char_p * 1)(text)
    driver.glShaderSource(shader, 1, ctypes.cast(texts, ctypes.POINTER(ctypes.POINTER(ctypes.c_char))), None)
    driver.glCompileShader(shader)
    driver.glAttachShader(program, shader)
    driver.glDeleteShader(shader)
