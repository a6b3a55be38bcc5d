"""The scene's GL objects, made once, and where everything is at a given frame."""

import ctypes
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from . import gl, patterns, raw_gl, shaders, shapes
from .maths import Floats, look_at, orthographic, perspective, place, unit

SHADOW_SIZE = 512
FRAMES_A_SECOND = 60
HAZE = (0.10, 0.11, 0.20)
TO_LIGHT = unit(np.array([-0.6, 0.85, 0.5])).astype(np.float32)
LIGHT_VIEW = (orthographic(4.2, 40) @ look_at(12 * TO_LIGHT, (0, 0.5, 0))).astype(np.float32)
PATTERN_UNIT, SHADOW_UNIT, SCENE_UNIT = range(3)

# In the order of the shaders' locations: name, components, type, normalized.
ATTRIBUTES = (
    ("position", 3, gl.GL_FLOAT, False),
    ("normal", 3, gl.GL_BYTE, True),
    ("uv", 2, gl.GL_HALF_FLOAT, False),
)


@dataclass
class Thing:
    vertex_array: int
    index_count: int
    texture: int
    model: Callable[[float], Floats]


def generate(gl_gen: Callable[..., object]) -> int:
    name = (ctypes.c_uint * 1)()
    gl_gen(1, name)
    return int(name[0])


def new_texture(internal_format: int, size: tuple[int, int], levels: int = 1) -> int:
    texture = generate(gl.glGenTextures)
    gl.glBindTexture(gl.GL_TEXTURE_2D, texture)
    gl.glTexStorage2D(gl.GL_TEXTURE_2D, levels, internal_format, *size)
    smooth = gl.GL_LINEAR_MIPMAP_LINEAR if levels > 1 else gl.GL_LINEAR
    gl.glTexParameteri(gl.GL_TEXTURE_2D, gl.GL_TEXTURE_MIN_FILTER, smooth)
    return texture


def new_pattern(pixels: patterns.Pixels) -> int:
    size = (patterns.SIZE, patterns.SIZE)
    texture = new_texture(gl.GL_RGBA8, size, levels=patterns.SIZE.bit_length())
    # The wrapped function would set GL_UNPACK_ALIGNMENT again before every upload.
    raw_gl.glTexSubImage2D(gl.GL_TEXTURE_2D, 0, 0, 0, *size, gl.GL_RGBA, gl.GL_UNSIGNED_BYTE, pixels)
    gl.glGenerateMipmap(gl.GL_TEXTURE_2D)
    return texture


def new_target(texture_unit: int, attachment: int, internal_format: int, size: tuple[int, int]) -> int:
    """A framebuffer, left bound, whose texture keeps `texture_unit` to itself for the whole run."""
    gl.glActiveTexture(gl.GL_TEXTURE0 + texture_unit)
    texture = new_texture(internal_format, size)
    for wrap in (gl.GL_TEXTURE_WRAP_S, gl.GL_TEXTURE_WRAP_T):
        gl.glTexParameteri(gl.GL_TEXTURE_2D, wrap, gl.GL_CLAMP_TO_EDGE)
    framebuffer = generate(gl.glGenFramebuffers)
    gl.glBindFramebuffer(gl.GL_FRAMEBUFFER, framebuffer)
    gl.glFramebufferTexture2D(gl.GL_FRAMEBUFFER, attachment, gl.GL_TEXTURE_2D, texture, 0)
    return framebuffer


def new_buffer(target: int, size: int, data: NDArray[np.generic] | None, usage: int) -> None:
    gl.glBindBuffer(target, generate(gl.glGenBuffers))
    gl.glBufferData(target, size, data, usage)


class Scene:
    """`point_attributes` describes the bound vertex buffer, whose vertices are laid out as `layout`.

    Afterwards GL_ARRAY_BUFFER is the hoop's vertex buffer, and the patterns' texture unit is active.
    """

    def __init__(self, size: tuple[int, int], layout: np.dtype, point_attributes: Callable[[], None]) -> None:
        self.layout = layout
        self.point_attributes = point_attributes
        self.projection = perspective(34, size[0] / size[1], 1, 50)
        self.make_targets(size)
        self.make_programs()
        self.make_things()
        gl.glClearColor(*HAZE, 1)
        gl.glEnable(gl.GL_CULL_FACE)

    def make_targets(self, size: tuple[int, int]) -> None:
        square = (SHADOW_SIZE, SHADOW_SIZE)
        self.shadow_target = new_target(SHADOW_UNIT, gl.GL_DEPTH_ATTACHMENT, gl.GL_DEPTH_COMPONENT16, square)
        gl.glTexParameteri(gl.GL_TEXTURE_2D, gl.GL_TEXTURE_COMPARE_MODE, gl.GL_COMPARE_REF_TO_TEXTURE)
        self.lit_target = new_target(SCENE_UNIT, gl.GL_COLOR_ATTACHMENT0, gl.GL_RGBA8, size)
        depth = generate(gl.glGenRenderbuffers)
        gl.glBindRenderbuffer(gl.GL_RENDERBUFFER, depth)
        gl.glRenderbufferStorage(gl.GL_RENDERBUFFER, gl.GL_DEPTH_COMPONENT24, *size)
        gl.glFramebufferRenderbuffer(gl.GL_FRAMEBUFFER, gl.GL_DEPTH_ATTACHMENT, gl.GL_RENDERBUFFER, depth)

    def make_programs(self) -> None:
        where = gl.glGetUniformLocation
        self.shadow_program = shadow = shaders.link(shaders.SHADOW)
        gl.glUseProgram(shadow)
        gl.glUniformMatrix4fv(where(shadow, "light_view"), 1, True, LIGHT_VIEW)
        self.shadow_model = where(shadow, "model")

        self.lit_program = lit = shaders.link(shaders.LIT)
        gl.glUseProgram(lit)
        gl.glUniformMatrix4fv(where(lit, "light_view"), 1, True, LIGHT_VIEW)
        gl.glUniform3f(where(lit, "to_light"), *TO_LIGHT)
        gl.glUniform3f(where(lit, "haze"), *HAZE)
        gl.glUniform1i(where(lit, "shadow_map"), SHADOW_UNIT)
        self.lit_model, self.lit_camera, self.lit_eye = (
            where(lit, name) for name in ("model", "camera", "eye")
        )

        self.finish_program = finish = shaders.link(shaders.FINISH)
        gl.glUseProgram(finish)
        gl.glUniform1i(where(finish, "scene"), SCENE_UNIT)
        self.no_attributes = generate(gl.glGenVertexArrays)

    def make_things(self) -> None:
        gl.glActiveTexture(gl.GL_TEXTURE0 + PATTERN_UNIT)
        ground = shapes.floor()
        ground.uv *= 28
        floor = self.new_thing(ground, patterns.tiles(), lambda _: place(0, 0, 0, 0.6))
        self.casters = [
            self.new_thing(
                shapes.knot(), patterns.braid(), lambda t: place(0, 1.5, -0.5, 0.5 * t - 0.3, 1.25)
            ),
            self.new_thing(shapes.vase(), patterns.glaze(), lambda t: place(-2.25, 0, 0.6, -0.6 * t)),
            self.new_thing(shapes.globe(), patterns.continents(), lambda t: place(2.05, 0.8, 1, t, 0.3)),
            self.new_thing(
                shapes.hoop(0), patterns.candy(), lambda _: place(2.05, 0.8, 1, -0.7, 0.3), streamed=True
            ),
        ]
        # The floor comes last, so that the depth test spares its hidden pixels.
        self.things = [*self.casters, floor]

    def new_thing(
        self,
        shape: shapes.Shape,
        pixels: patterns.Pixels,
        model: Callable[[float], Floats],
        streamed: bool = False,
    ) -> Thing:
        vertex_array = generate(gl.glGenVertexArrays)
        gl.glBindVertexArray(vertex_array)
        vertices = shape.vertices(self.layout)
        data, usage = (None, gl.GL_STREAM_DRAW) if streamed else (vertices, gl.GL_STATIC_DRAW)
        new_buffer(gl.GL_ARRAY_BUFFER, vertices.nbytes, data, usage)
        new_buffer(gl.GL_ELEMENT_ARRAY_BUFFER, shape.indices.nbytes, shape.indices, gl.GL_STATIC_DRAW)
        self.point_attributes()
        return Thing(vertex_array, len(shape.indices), new_pattern(pixels), model)

    def hoop_vertices(self, time: float) -> NDArray[np.uint8]:
        return shapes.hoop(time).vertices(self.layout)

    def camera(self, time: float) -> tuple[Floats, Floats]:
        """The eye's position, and the matrix from the world to the screen."""
        angle = 0.2 * time - 0.1
        eye = np.array([8.2 * np.sin(angle), 3.9, 8.2 * np.cos(angle)])
        return eye.astype(np.float32), (self.projection @ look_at(eye, (0.15, 0.95, 0))).astype(np.float32)
