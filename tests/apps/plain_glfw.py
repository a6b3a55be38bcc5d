"""PyOpenGL on glfw's default ES context, written with no thought of gltrace."""

import glfw
import numpy as np
from OpenGL import GLES2 as gl

glfw.init()
glfw.window_hint(glfw.CLIENT_API, glfw.OPENGL_ES_API)
glfw.window_hint(glfw.CONTEXT_VERSION_MAJOR, 2)
window = glfw.create_window(48, 32, "plain", None, None)
glfw.make_context_current(window)

program = gl.glCreateProgram()
for stage, source in (
    (gl.GL_VERTEX_SHADER, "attribute vec4 position; void main() { gl_Position = position; }"),
    (gl.GL_FRAGMENT_SHADER, "void main() { gl_FragColor = vec4(1.0, 0.5, 0.0, 1.0); }"),
):
    shader = gl.glCreateShader(stage)
    gl.glShaderSource(shader, source)
    gl.glCompileShader(shader)
    gl.glAttachShader(program, shader)
gl.glLinkProgram(program)
corners = np.array([-1, -1, 1, -1, 0, 1], np.float32)
gl.glVertexAttribPointer(0, 2, gl.GL_FLOAT, False, 0, corners)
gl.glEnableVertexAttribArray(0)

pixels = np.zeros((32, 48, 4), np.uint8)
for frame in range(5):
    corners[4] = frame / 5
    gl.glClear(gl.GL_COLOR_BUFFER_BIT)
    gl.glUseProgram(program)
    gl.glDrawArrays(gl.GL_TRIANGLES, 0, 3)
    gl.glReadPixels(0, 0, 48, 32, gl.GL_RGBA, gl.GL_UNSIGNED_BYTE, pixels)
    print(frame, pixels.sum())
    glfw.swap_buffers(window)
glfw.terminate()
