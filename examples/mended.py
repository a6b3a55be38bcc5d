"""The still life of wasteful.py with its seven mistakes mended: the same pixels, and no findings."""

import ctypes

import numpy as np
from stage import gl
from stage.scene import ATTRIBUTES, FRAMES_A_SECOND, SHADOW_SIZE, Scene
from stage.window import Window

# MENDED misaligned-attribute: one byte of padding puts uv at byte 16 of a 20-byte vertex.
VERTEX = np.dtype([("position", "3f4"), ("normal", "3i1"), ("padding", "i1"), ("uv", "2f2")])


def point_attributes() -> None:
    for location, (name, size, kind, normalized) in enumerate(ATTRIBUTES):
        offset = ctypes.c_void_p(VERTEX.fields[name][1])
        gl.glEnableVertexAttribArray(location)
        gl.glVertexAttribPointer(location, size, kind, normalized, VERTEX.itemsize, offset)


def ripple_hoop(scene: Scene, time: float) -> None:
    vertices = scene.hoop_vertices(time)
    # MENDED buffer-update-stall: glBufferData orphans the old storage instead of waiting for it.
    gl.glBufferData(gl.GL_ARRAY_BUFFER, vertices.nbytes, vertices, gl.GL_STREAM_DRAW)


def draw_shadows(scene: Scene, time: float) -> None:
    gl.glBindFramebuffer(gl.GL_FRAMEBUFFER, scene.shadow_target)
    gl.glViewport(0, 0, SHADOW_SIZE, SHADOW_SIZE)
    gl.glClear(gl.GL_DEPTH_BUFFER_BIT)
    gl.glEnable(gl.GL_DEPTH_TEST)
    gl.glUseProgram(scene.shadow_program)
    for thing in scene.casters:
        # MENDED query-in-loop: the location was looked up once, after linking.
        gl.glUniformMatrix4fv(scene.shadow_model, 1, True, thing.model(time))
        gl.glBindVertexArray(thing.vertex_array)
        gl.glDrawElements(gl.GL_TRIANGLES, thing.index_count, gl.GL_UNSIGNED_SHORT, None)


def draw_lit(scene: Scene, size: tuple[int, int], time: float) -> None:
    eye, camera = scene.camera(time)
    gl.glBindFramebuffer(gl.GL_FRAMEBUFFER, scene.lit_target)
    gl.glViewport(0, 0, *size)
    gl.glClear(gl.GL_COLOR_BUFFER_BIT | gl.GL_DEPTH_BUFFER_BIT)
    gl.glUseProgram(scene.lit_program)
    gl.glUniform3f(scene.lit_eye, *eye)
    # MENDED redundant-uniform: the camera is set once a frame.
    gl.glUniformMatrix4fv(scene.lit_camera, 1, True, camera)
    # MENDED redundant-state: the depth test is still on from the shadow pass.
    for thing in scene.things:
        gl.glUniformMatrix4fv(scene.lit_model, 1, True, thing.model(time))
        gl.glBindTexture(gl.GL_TEXTURE_2D, thing.texture)
        gl.glBindVertexArray(thing.vertex_array)
        gl.glDrawElements(gl.GL_TRIANGLES, thing.index_count, gl.GL_UNSIGNED_SHORT, None)
    # MENDED missing-discard: the depth never leaves the GPU's tile memory.
    gl.glInvalidateFramebuffer(gl.GL_FRAMEBUFFER, 1, [gl.GL_DEPTH_ATTACHMENT])
    gl.glBindFramebuffer(gl.GL_FRAMEBUFFER, 0)


def draw_finish(scene: Scene) -> None:
    # MENDED missing-clear: a clear tells the GPU that the old pixels need not be loaded.
    gl.glClear(gl.GL_COLOR_BUFFER_BIT)
    gl.glDisable(gl.GL_DEPTH_TEST)
    gl.glUseProgram(scene.finish_program)
    gl.glBindVertexArray(scene.no_attributes)
    gl.glDrawArrays(gl.GL_TRIANGLES, 0, 3)


def main() -> None:
    window = Window("A still life, drawn with care")
    scene = Scene(window.size, VERTEX, point_attributes)
    for frame in window.frames():
        time = frame / FRAMES_A_SECOND
        ripple_hoop(scene, time)
        draw_shadows(scene, time)
        draw_lit(scene, window.size, time)
        draw_finish(scene)


if __name__ == "__main__":
    main()
