"""The command line, an OpenGL ES 3.0 context with or without a display, and the frame loop."""

import argparse
import ctypes
import sys
from collections.abc import Iterator
from pathlib import Path

import glfw
from PIL import Image

from . import HAS_DISPLAY, gl, raw_gl

WIDTH, HEIGHT = 480, 320

EGL_PLATFORM_SURFACELESS = 0x31DD
EGL_ALPHA_SIZE, EGL_BLUE_SIZE, EGL_GREEN_SIZE, EGL_RED_SIZE = 0x3021, 0x3022, 0x3023, 0x3024
EGL_SURFACE_TYPE, EGL_PBUFFER_BIT = 0x3033, 0x01
EGL_RENDERABLE_TYPE, EGL_OPENGL_ES3_BIT = 0x3040, 0x40
EGL_NONE, EGL_HEIGHT, EGL_WIDTH, EGL_CONTEXT_MAJOR_VERSION = 0x3038, 0x3056, 0x3057, 0x3098


class GlfwSurface:
    def __init__(self, title: str) -> None:
        glfw.window_hint(glfw.CLIENT_API, glfw.OPENGL_ES_API)
        glfw.window_hint(glfw.CONTEXT_VERSION_MAJOR, 3)
        glfw.window_hint(glfw.RESIZABLE, False)
        # The scene has a depth buffer of its own; the window gets only the finished picture.
        glfw.window_hint(glfw.DEPTH_BITS, 0)
        glfw.window_hint(glfw.STENCIL_BITS, 0)
        self.window = glfw.create_window(WIDTH, HEIGHT, title, None, None)
        if not self.window:
            sys.exit("Cannot open an OpenGL ES 3.0 window. Unset DISPLAY to draw without one.")
        glfw.make_context_current(self.window)
        glfw.swap_interval(1)
        self.size: tuple[int, int] = glfw.get_framebuffer_size(self.window)

    def swap(self) -> bool:
        glfw.swap_buffers(self.window)
        glfw.poll_events()
        return not glfw.window_should_close(self.window)

    def close(self) -> None:
        glfw.terminate()


def attributes(values: dict[int, int]) -> ctypes.Array[ctypes.c_int]:
    flat = [number for pair in values.items() for number in pair]
    return (ctypes.c_int * (len(flat) + 1))(*flat, EGL_NONE)


class PbufferSurface:
    """glfw cannot make a context without a display. Plain ctypes, because PyOpenGL 3's EGL module
    does not import once error checking is off."""

    size = (WIDTH, HEIGHT)

    def __init__(self) -> None:
        self.egl = egl = ctypes.CDLL("libEGL.so.1")
        for function in (egl.eglGetPlatformDisplay, egl.eglCreatePbufferSurface, egl.eglCreateContext):
            function.restype = ctypes.c_void_p
        self.display = display = ctypes.c_void_p(
            egl.eglGetPlatformDisplay(EGL_PLATFORM_SURFACELESS, None, None)
        )
        wanted = dict.fromkeys((EGL_RED_SIZE, EGL_GREEN_SIZE, EGL_BLUE_SIZE, EGL_ALPHA_SIZE), 8)
        wanted |= {EGL_SURFACE_TYPE: EGL_PBUFFER_BIT, EGL_RENDERABLE_TYPE: EGL_OPENGL_ES3_BIT}
        config, count = ctypes.c_void_p(), ctypes.c_int()
        if egl.eglInitialize(display, None, None):
            egl.eglChooseConfig(display, attributes(wanted), ctypes.byref(config), 1, ctypes.byref(count))
        if not count.value:
            sys.exit(
                "There is no display, and EGL offers no OpenGL ES 3.0 without one. Install Mesa's drivers."
            )
        size = attributes({EGL_WIDTH: WIDTH, EGL_HEIGHT: HEIGHT})
        self.surface = ctypes.c_void_p(egl.eglCreatePbufferSurface(display, config, size))
        version = attributes({EGL_CONTEXT_MAJOR_VERSION: 3})
        context = ctypes.c_void_p(egl.eglCreateContext(display, config, None, version))
        if not context or not egl.eglMakeCurrent(display, self.surface, self.surface, context):
            sys.exit("EGL could not make an OpenGL ES 3.0 context on a pbuffer.")

    def swap(self) -> bool:
        return bool(self.egl.eglSwapBuffers(self.display, self.surface))

    def close(self) -> None:
        self.egl.eglMakeCurrent(self.display, None, None, None)
        self.egl.eglTerminate(self.display)


class Window:
    """Reads the command line and makes a context current."""

    def __init__(self, title: str) -> None:
        parser = argparse.ArgumentParser(description=title)
        parser.add_argument(
            "--frames", type=int, default=60, metavar="N", help="frames to draw (default: 60)"
        )
        parser.add_argument("--save", type=Path, metavar="PNG", help="write the last frame to this file")
        self.options = parser.parse_args()
        if self.options.frames < 1:
            parser.error("--frames must be at least 1")
        self.surface = GlfwSurface(title) if HAS_DISPLAY else PbufferSurface()
        self.size = self.surface.size

    def frames(self) -> Iterator[int]:
        """Yields each frame's number, and presents what the loop's body drew."""
        for frame in range(self.options.frames):
            yield frame
            if self.options.save and frame == self.options.frames - 1:
                self.save(self.options.save)
            if not self.surface.swap():
                break
        self.surface.close()

    def save(self, path: Path) -> None:
        width, height = self.size
        pixels = (ctypes.c_ubyte * (width * height * 4))()
        raw_gl.glReadPixels(0, 0, width, height, gl.GL_RGBA, gl.GL_UNSIGNED_BYTE, pixels)
        picture = Image.frombytes("RGBA", self.size, bytes(pixels)).convert("RGB")
        try:
            picture.transpose(Image.Transpose.FLIP_TOP_BOTTOM).save(path, "PNG")
        except OSError as error:
            sys.exit(f"Cannot write {path}: {error.strerror}")
