"""A still life drawn with seven mistakes for `gltrace lint` to find. mended.py draws the same pixels."""

import ctypes

import numpy as np
from stage import gl
from stage.scene import ATTRIBUTES, FRAMES_A_SECOND, SHADOW_SIZE, Scene
from stage.window import Window

VERTEX = np.dtype([("position", "3f4"), ("normal", "3i1"), ("uv", "2f2")])


def point_attributes() -> None:
    for location, (name, size, kind, normalized) in enumerate(ATTRIBUTES):
        offset = ctypes.c_void_p(VERTEX.fields[name][1])
        gl.glEnableVertexAttribArray(location)
        # MISTAKE misaligned-attribute: after a 3-byte normal, uv starts at byte 15 of a 19-byte vertex.
        gl.glVertexAttribPointer(location, size, kind, normalized, VERTEX.itemsize, offset)


def ripple_hoop(scene: Scene, time: float) -> None:
    vertices = scene.hoop_vertices(time)
    # MISTAKE buffer-update-stall: the GPU may still be drawing the last frame from this buffer.
    gl.glBufferSubData(gl.GL_ARRAY_BUFFER, 0, vertices.nbytes, vertices)


def draw_shadows(scene: Scene, time: float) -> None:
    gl.glBindFramebuffer(gl.GL_FRAMEBUFFER, scene.shadow_target)
    gl.glViewport(0, 0, SHADOW_SIZE, SHADOW_SIZE)
    gl.glClear(gl.GL_DEPTH_BUFFER_BIT)
    gl.glEnable(gl.GL_DEPTH_TEST)
    gl.glUseProgram(scene.shadow_program)
    for thing in scene.casters:
        # MISTAKE query-in-loop: a location stays the same until the program is linked again.
        model = gl.glGetUniformLocation(scene.shadow_program, "model")
        gl.glUniformMatrix4fv(model, 1, True, thing.model(time))
        gl.glBindVertexArray(thing.vertex_array)
        gl.glDrawElements(gl.GL_TRIANGLES, thing.index_count, gl.GL_UNSIGNED_SHORT, None)


def draw_lit(scene: Scene, size: tuple[int, int], time: float) -> None:
    eye, camera = scene.camera(time)
    gl.glBindFramebuffer(gl.GL_FRAMEBUFFER, scene.lit_target)
    gl.glViewport(0, 0, *size)
    gl.glClear(gl.GL_COLOR_BUFFER_BIT | gl.GL_DEPTH_BUFFER_BIT)
    gl.glUseProgram(scene.lit_program)
    gl.glUniform3f(scene.lit_eye, *eye)
    for thing in scene.things:
        # MISTAKE redundant-state: the shadow pass has turned the depth test on already.
        gl.glEnable(gl.GL_DEPTH_TEST)
        # MISTAKE redundant-uniform: every object is seen by the same camera.
        gl.glUniformMatrix4fv(scene.lit_camera, 1, True, camera)
        gl.glUniformMatrix4fv(scene.lit_model, 1, True, thing.model(time))
        gl.glBindTexture(gl.GL_TEXTURE_2D, thing.texture)
        gl.glBindVertexArray(thing.vertex_array)
        gl.glDrawElements(gl.GL_TRIANGLES, thing.index_count, gl.GL_UNSIGNED_SHORT, None)
    # MISTAKE missing-discard: the pass ends with its depth stored to memory, and nothing reads it.
    gl.glBindFramebuffer(gl.GL_FRAMEBUFFER, 0)


def draw_finish(scene: Scene) -> None:
    gl.glDisable(gl.GL_DEPTH_TEST)
    gl.glUseProgram(scene.finish_program)
    gl.glBindVertexArray(scene.no_attributes)
    # MISTAKE missing-clear: this covers the window, but a tile GPU loads the old pixels first.
    gl.glDrawArrays(gl.GL_TRIANGLES, 0, 3)


def main() -> None:
    window = Window("A still life, drawn wastefully")
    scene = Scene(window.size, VERTEX, point_attributes)
    for frame in window.frames():
        time = frame / FRAMES_A_SECOND
        ripple_hoop(scene, time)
        draw_shadows(scene, time)
        draw_lit(scene, window.size, time)
        draw_finish(scene)


if __name__ == "__main__":
    main()
