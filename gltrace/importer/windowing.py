"""Turns the calls of EGL, GLX, WGL and CGL into events about contexts, surfaces and frames."""

from dataclasses import dataclass, field
from itertools import count as counter
from typing import Any

from msgspec.structs import replace

from gltrace.importer.descriptions import (
    UNKNOWN_CONFIG,
    config_fields,
    count,
    described,
    enum,
    likely_config,
    pairs,
)
from gltrace.importer.memory import Pointers
from gltrace.importer.output import Hindsight, Output, bounded
from gltrace.importer.parser import Recorded, integer
from gltrace.trace.descriptions import ContextInfo, SurfaceInfo

# GLX and WGL share these numbers.
_MAJOR, _MINOR, _PROFILE, _ES_PROFILE = 0x2091, 0x2092, 0x9126, 4
# Positions of the context to share with, and of the attributes.
_CREATES_CONTEXT = {
    "eglCreateContext": (2, 3),
    "glXCreateContext": (2, 99),
    "glXCreateNewContext": (3, 99),
    "glXCreateContextAttribsARB": (2, 4),
    "wglCreateContext": (99, 99),
    "wglCreateContextAttribsARB": (1, 2),
    "CGLCreateContext": (1, 99),
}
# Positions of the context, and of the surfaces to draw to and read from. CGL has one for each context.
MAKES_CURRENT = {
    "eglMakeCurrent": (3, 1, 2),
    "eglReleaseThread": (99, 99, 99),
    "glXMakeCurrent": (2, 1, 1),
    "glXMakeContextCurrent": (3, 1, 2),
    "wglMakeCurrent": (1, 0, 0),
    "wglMakeContextCurrentARB": (2, 0, 1),
    "CGLSetCurrentContext": (0, 0, 0),
}
_DESTROYS_CONTEXT = {
    "eglDestroyContext": 1,
    "glXDestroyContext": 1,
    "wglDeleteContext": 0,
    "CGLDestroyContext": 0,
}
_DESTROYS_SURFACE = ("eglDestroySurface", "glXDestroyWindow", "glXDestroyPbuffer", "glXDestroyPixmap")
_OTHER_SWAPS = ("wglSwapBuffers", "wglSwapLayerBuffers", "CGLFlushDrawable")


@dataclass(eq=False)
class Surface:
    info: SurfaceInfo
    config: int
    announced: bool = False


@dataclass(eq=False)
class Context:
    info: ContextInfo
    config: int
    pointers: Pointers
    announced: bool = False
    framebuffer: int = 0
    viewport: tuple[int, int] = (0, 0)
    functions: set[str] = field(default_factory=set)


Binding = tuple[Context | None, Surface | None, Surface | None]


def _platform(call: Recorded) -> str:
    return call.name[:3].upper()


class Windowing:
    def __init__(self, output: Output, hindsight: Hindsight) -> None:
        self._output, self._hindsight = output, hindsight
        self._context_ids, self._surface_ids = counter(1), counter(1)
        self._contexts: dict[int, Context] = {}
        self._surfaces: dict[int, Surface] = {}
        self._likely_configs: dict[int, dict[str, int]] = {}
        self._current: dict[int, Binding] = {}
        self._doomed: list[Context | Surface] = []
        self._desktop_threads: set[int] = set()
        self._worked = self._has_finished = self._has_frames = False

    @property
    def current(self) -> Binding:
        return self._current.get(self._output.thread, (None, None, None))

    def follow(self, call: Recorded, is_swap: bool) -> None:
        name, platform = call.name, _platform(call)
        if not call.finished or (call.result == 0 and platform != "CGL" and not name.startswith("glXGet")):
            return
        if is_swap or name in _OTHER_SWAPS:
            surface = self._surfaces.get(call.number(0 if name in _OTHER_SWAPS else 1))
            if surface and surface.announced:
                self._output.event("present", surface.info.id)
            self.end_frame(0)
        elif name in MAKES_CURRENT:
            self._make_current(call)
        elif name in _CREATES_CONTEXT:
            self._create_context(call)
        elif name in _DESTROYS_CONTEXT:
            self._destroy(self._contexts.pop(call.number(_DESTROYS_CONTEXT[name]), None))
        elif name in _DESTROYS_SURFACE:
            self._destroy(self._surfaces.pop(call.number(1), None))
        elif name == "eglTerminate":
            things: list[Context | Surface] = [*self._contexts.values(), *self._surfaces.values()]
            self._contexts, self._surfaces = {}, {}
            self._destroy(*things)
        elif name == "eglBindAPI":
            self._desktop_threads.discard(self._output.thread)
            if call.number(0) == enum("EGL_OPENGL_API"):
                self._desktop_threads.add(self._output.thread)
        elif name == "wglShareLists":
            first, second = self._contexts.get(call.number(0)), self._contexts.get(call.number(1))
            if first and second and not second.announced:
                second.info = replace(second.info, share_group=first.info.share_group)
        elif platform in ("EGL", "GLX"):
            self._follow_surfaces(call, platform)

    def _follow_surfaces(self, call: Recorded, platform: str) -> None:
        name = call.name
        if name in ("eglChooseConfig", "glXChooseFBConfig"):
            wanted = likely_config(platform, pairs(call.numbers(1 if platform == "EGL" else 2)))
            configs = call.value(2) if platform == "EGL" else call.result
            for config in configs if isinstance(configs, list) else ():
                self._likely_configs[integer(config)] = wanted
            bounded(len(self._likely_configs), "configs")
        elif name in ("eglGetConfigAttrib", "glXGetFBConfigAttrib"):
            if key := config_fields(platform).get(call.number(2)):
                self._hindsight.configs[call.number(1)][key] = count(call.number(3))
                bounded(len(self._hindsight.configs), "configs")
        elif "Create" in name and (kinds := [k for k in ("Window", "Pbuffer", "Pixmap") if k in name]):
            surface = self._new_surface(integer(call.result), kinds[0].lower(), call.number(1))
            self._configure(surface, pairs(call.numbers(len(call.args) - 1)))
        elif name in ("eglSurfaceAttrib", "eglQuerySurface") and call.number(1) in self._surfaces:
            # That a surface happens to be preserved does not show that the app relies on it.
            ignored = name == "eglQuerySurface" and call.number(2) == enum("EGL_SWAP_BEHAVIOR")
            self._configure(
                self._surfaces[call.number(1)], {} if ignored else {call.number(2): call.number(3)}
            )

    def _new_surface(self, handle: int, kind: str, config: int) -> Surface:
        number = bounded(next(self._surface_ids), "surfaces")
        size = self._hindsight.sizes.get(number, (0, 0))
        bits: dict[str, Any] = self._likely_configs.get(config, UNKNOWN_CONFIG)
        bits = bits | self._hindsight.configs.get(config, {})
        self._surfaces[handle] = Surface(SurfaceInfo(number, kind, *size, **bits), config)
        return self._surfaces[handle]

    def _configure(self, surface: Surface, attributes: dict[int, int]) -> None:
        changes: dict[str, object] = {}
        for key, value in attributes.items():
            if key in (enum("EGL_WIDTH"), enum("GLX_PBUFFER_WIDTH")):
                changes["width"] = count(value)
            elif key in (enum("EGL_HEIGHT"), enum("GLX_PBUFFER_HEIGHT")):
                changes["height"] = count(value)
            elif key == enum("EGL_GL_COLORSPACE"):
                changes["srgb"] = value == enum("EGL_GL_COLORSPACE_SRGB")
            elif key == enum("EGL_SWAP_BEHAVIOR"):
                changes["preserved"] = value == enum("EGL_BUFFER_PRESERVED")
            elif key == enum("EGL_TEXTURE_FORMAT") and value != enum("EGL_NO_TEXTURE"):
                changes["texture_format"] = count(value)
            elif key == enum("EGL_MIPMAP_TEXTURE"):
                changes["mipmap_texture"] = bool(value)
        self._change(surface, replace(surface.info, **changes))

    def _change(self, surface: Surface, info: SurfaceInfo) -> None:
        if info.width and info.height:
            self._hindsight.sizes.setdefault(info.id, (info.width, info.height))
        if info != surface.info and surface.announced:
            self._output.event("surface", info)
        surface.info = info

    def measure(self, width: int, height: int) -> None:
        """The size of the surface that the thread draws to."""
        if (surface := self.current[1]) and count(width) and count(height):
            self._change(surface, replace(surface.info, width=width, height=height))

    def before_work(self, draws: bool) -> None:
        """apitrace does not record resizes. A window that is drawn to beyond its edge must have grown."""
        self._worked = True
        context, surface, _ = self.current
        if draws and context and surface and not context.framebuffer and surface.info.kind != "pbuffer":
            (width, height), info = context.viewport, surface.info
            if width > info.width or height > info.height:
                self.measure(max(width, info.width), max(height, info.height))

    def _create_context(self, call: Recorded) -> None:
        platform, (shared_at, attributes_at) = _platform(call), _CREATES_CONTEXT[call.name]
        wanted, shared = pairs(call.numbers(attributes_at)), self._contexts.get(call.number(shared_at))
        if platform == "EGL":
            major, minor = enum("EGL_CONTEXT_MAJOR_VERSION"), enum("EGL_CONTEXT_MINOR_VERSION")
            desktop = self._output.thread in self._desktop_threads
        else:
            major, minor, desktop = _MAJOR, _MINOR, not wanted.get(_PROFILE, 0) & _ES_PROFILE
        number = bounded(next(self._context_ids), "contexts")
        info = ContextInfo(
            id=number,
            share_group=shared.info.share_group if shared else number,
            version=0,
            requested_version=count(wanted.get(major, 1) * 10 + wanted.get(minor, 0)),
            platform=platform,
            desktop=desktop,
            robust=bool(wanted.get(enum("EGL_CONTEXT_OPENGL_ROBUST_ACCESS_EXT"))),
            flushes_on_release=wanted.get(enum("EGL_CONTEXT_RELEASE_BEHAVIOR_KHR")) != 0,
        )
        if handle := call.number(2) if platform == "CGL" else integer(call.result):
            self._contexts[handle] = Context(info, call.number(1), Pointers(self._output))

    def _make_current(self, call: Recorded) -> None:
        handle, *drawables = (call.number(at) for at in MAKES_CURRENT[call.name])
        if handle and handle not in self._contexts:  # made by a call that apitrace does not see
            number = bounded(next(self._context_ids), "contexts")
            info = ContextInfo(number, number, 0, platform=_platform(call))
            self._contexts[handle] = Context(info, 0, Pointers(self._output))
        context = self._contexts.get(handle)
        if context and not context.announced:
            facts = self._hindsight.drivers[context.info.id]
            context.info = replace(context.info, **described(context.info, facts))
            context.announced = True
            self._output.event("context", context.info)
        draw, read = (self._shown(each, context) if each and context else None for each in drawables)
        if (context, draw, read) != self.current:
            self._current[self._output.thread] = context, draw, read
            self._output.context = context.info.id if context else 0
            self._output.event("bind", *(each.info.id if each else 0 for each in (context, draw, read)))
            self._destroy()

    def _shown(self, handle: int, context: Context) -> Surface:
        surface = self._surfaces.get(handle) or self._new_surface(handle, "window", context.config)
        if not surface.announced:
            surface.announced = True
            self._output.event("surface", surface.info)
        return surface

    def _destroy(self, *things: Context | Surface | None) -> None:
        """Each goes once it is current nowhere."""
        self._doomed += filter(None, things)
        in_use = {each for binding in self._current.values() for each in binding} if self._doomed else set()
        for thing in [each for each in self._doomed if each not in in_use]:
            self._doomed.remove(thing)
            if isinstance(thing, Surface):
                if thing.announced:
                    self._output.event("surface_destroyed", thing.info.id)
                continue
            if thing.announced:
                self._output.event("context_destroyed", thing.info.id)
            group, others = thing.info.share_group, (*self._contexts.values(), *self._doomed)
            if not any(isinstance(each, Context) and each.info.share_group == group for each in others):
                self._output.event("share_group_destroyed", group)

    def end_frame(self, cause: int) -> None:
        """`cause` is that of the @frame event."""
        if cause != 2 or not self._has_frames:
            self._output.event("frame", cause, int(cause == 2 and self._has_finished and not self._worked), 0)
            self._has_finished |= cause == 2
            self._has_frames |= cause != 2
            self._worked = False
