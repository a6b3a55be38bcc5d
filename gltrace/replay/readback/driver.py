"""PyOpenGL's raw entry points, without its error checks: `driver.glClear`, `driver.eglMakeCurrent`."""

import ctypes
import os
from typing import Any

os.environ["PYOPENGL_PLATFORM"] = "egl"

import OpenGL

OpenGL.ERROR_CHECKING = False
OpenGL.ERROR_LOGGING = False

import OpenGL.error  # noqa: E402

if OpenGL.__version__.startswith("3.") and OpenGL.error._ErrorChecker is None:
    # PyOpenGL 3's ES modules call this while they load, although checking is off.
    OpenGL.error._ErrorChecker = lambda *_: None

from OpenGL.raw.EGL.VERSION import EGL_1_0, EGL_1_1, EGL_1_2, EGL_1_3, EGL_1_4  # noqa: E402
from OpenGL.raw.GLES2.VERSION import GLES2_2_0  # noqa: E402
from OpenGL.raw.GLES3.VERSION import GLES3_3_0, GLES3_3_1  # noqa: E402


def __getattr__(name: str) -> Any:
    for module in (GLES2_2_0, GLES3_3_0, GLES3_3_1, EGL_1_0, EGL_1_1, EGL_1_2, EGL_1_3, EGL_1_4):
        if not name.startswith("_") and hasattr(module, name):
            found = globals()[name] = getattr(module, name)
            return found
    raise AttributeError(name)


def integer(function: Any, *arguments: object) -> int:
    """What `function` writes through its last parameter, or 0 if it fails."""
    values = (ctypes.c_int * 4)()
    function(*arguments, values)
    return int(values[0])


def generate(function: Any) -> int:
    names = (ctypes.c_uint * 1)()
    function(1, names)
    return int(names[0])


def delete(function: Any, name: int) -> None:
    function(1, (ctypes.c_uint * 1)(name))


def text(name: int) -> str:
    found = ctypes.cast(GLES2_2_0.glGetString(name), ctypes.c_char_p).value
    return (found or b"").decode(errors="replace")


def failed() -> bool:
    """Takes the pending errors, so it is never to be called in the app's context."""
    # A driver may hold a flag for each kind of error, and a lost context reports one for ever.
    return any([GLES2_2_0.glGetError() for _ in range(4)])  # noqa: C419


def by_address(name: str, *parameters: Any) -> Any:
    """A function that returns nothing. PyOpenGL would first probe the context for an extension's."""
    address = ctypes.cast(EGL_1_0.eglGetProcAddress(name.encode()), ctypes.c_void_p).value
    return ctypes.CFUNCTYPE(None, *parameters)(address or 0)
