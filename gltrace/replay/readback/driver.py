"""PyOpenGL's raw entry points, without its error checks: `driver.glClear`, `driver.eglMakeCurrent`."""

import ctypes
import os
from functools import cache
from importlib import import_module
from typing import Any

os.environ["PYOPENGL_PLATFORM"] = "egl"

# PyOpenGL reads its settings as its modules load, so the order matters.
_settings: Any = import_module("OpenGL")
_settings.ERROR_CHECKING = _settings.ERROR_LOGGING = False
_errors: Any = import_module("OpenGL.error")
if _settings.__version__.startswith("3.") and _errors._ErrorChecker is None:
    # PyOpenGL 3's ES modules call this while they load, although checking is off.
    _errors._ErrorChecker = lambda *_, **__: None

_VERSIONS = {"GLES2": ["2_0"], "GLES3": ["3_0", "3_1"], "EGL": ["1_0", "1_1", "1_2", "1_3", "1_4"]}
_MODULES = [
    import_module(f"OpenGL.raw.{api}.VERSION.{api}_{version}")
    for api, versions in _VERSIONS.items()
    for version in versions
]


@cache
def _find(name: str) -> Any:
    for module in _MODULES:
        if not name.startswith("_") and hasattr(module, name):
            return getattr(module, name)
    raise AttributeError(name)


def __getattr__(name: str) -> Any:
    return _find(name)


def values(function: Any, kind: Any, *arguments: object) -> Any:
    """What `function` writes through its last parameter, as an array for a setter; zeros if it fails."""
    found = (kind * 16)()
    function(*arguments, found)
    return found


def integer(function: Any, *arguments: object) -> int:
    return int(values(function, ctypes.c_int, *arguments)[0])


def integers(name: int, count: int = 1) -> list[int]:
    return list(values(_find("glGetIntegerv"), ctypes.c_int, name)[:count])


def floats(name: int, count: int = 1) -> list[float]:
    return list(values(_find("glGetFloatv"), ctypes.c_float, name)[:count])


def generate(function: Any) -> int:
    names = (ctypes.c_uint * 1)()
    function(1, names)
    return int(names[0])


def delete(function: Any, name: int) -> None:
    function(1, (ctypes.c_uint * 1)(name))


def text(name: int) -> str:
    found = ctypes.cast(_find("glGetString")(name), ctypes.c_char_p).value
    return (found or b"").decode(errors="replace")


def failed() -> bool:
    """Takes the pending errors, so it is never to be called in the app's context."""
    # A driver may hold a flag for each kind of error, and a lost context reports one for ever.
    return any([_find("glGetError")() for _ in range(4)])  # noqa: C419


def by_address(name: str, *parameters: Any) -> Any:
    """A function that returns nothing. PyOpenGL would first probe the context for an extension's."""
    address = ctypes.cast(_find("eglGetProcAddress")(name.encode()), ctypes.c_void_p).value
    return ctypes.CFUNCTYPE(None, *parameters)(address or 0)
