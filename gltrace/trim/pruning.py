"""Finds the settings, uploads and objects that the remaining work of a trace never uses.

A setting waits under a key until a later one takes its place, or until a call comes that may use it.
Any function that is not named here is taken to use every setting.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, field
from functools import cache

from gltrace.api import gl
from gltrace.seeking.bindings import face_of
from gltrace.trace.call import Call, Offset, as_numbers
from gltrace.trace.reader import Trace

# Each with the number of leading arguments that say which value is set.
_VALUES = {
    "gl(Blend(Color|(Equation|Func)(Separate)?)|Clear(Color|Depthf|Stencil)|ColorMask|CullFace|FrontFace"
    "|Depth(Func|Mask|Rangef)|LineWidth|PolygonOffset|Scissor|Viewport|Stencil(Func|Mask|Op))": 0,
    "gl(Stencil(Func|Mask|Op)Separate|VertexAttrib[1-4]fv?|Bind(Framebuffer|Renderbuffer|Sampler))": 1,
}
_UNPACKING = (gl.UNPACK_ALIGNMENT, gl.UNPACK_ROW_LENGTH, gl.UNPACK_SKIP_ROWS, gl.UNPACK_SKIP_PIXELS)
_SHADER_CALLS = "gl(CreateShader|ShaderSource|CompileShader|DeleteShader)"
_PROGRAM_CALLS = "gl(CreateProgram|(At|De)tachShader|BindAttribLocation|LinkProgram|DeleteProgram)|@program"
_USES_NO_SETTING = "glGen(?!erate).*|glFinish|glFlush|@(site|memory)"
_DRAWS_NOTHING = "gl(Clear.*|Delete.*|.*Framebuffer.*|.*Renderbuffer.*)|egl.*|glX.*|@.*"


@dataclass(eq=False, slots=True)
class _Object:
    """A texture, a buffer, a program or a shader. If it goes unused, so do the calls that fill it."""

    is_used: bool = False
    exists: bool = False
    calls: list[int] = field(default_factory=list)
    shaders: list["_Object"] = field(default_factory=list)


@dataclass(slots=True)
class _Setting:
    number: int
    needs: tuple["_Setting | None", ...] = ()  # those that chose what it acts on
    fills: _Object | None = None
    chosen: Hashable = 0  # by a bind


class Pruning:
    def __init__(self, trace: Trace) -> None:
        self._groups = {number: info.share_group for number, info in trace.contexts.items()}
        self._kept = bytearray(b"\1") * trace.call_count
        self._waiting: dict[Hashable, _Setting] = {}
        self._uploads: dict[Hashable, dict[Hashable, _Setting]] = {}  # by image or buffer, then by part
        self._bound: defaultdict[int, dict[Hashable, _Setting]] = defaultdict(dict)  # by context
        self._named: dict[tuple[int, str, int], _Object] = {}
        self._objects: list[_Object] = []
        self._last_call: dict[int, int] = {}  # by thread
        self._handler = cache(self._choose_handler)

    def kept(self, records: Iterable[tuple[Call, bool]]) -> bytearray:
        """A flag for each call. With each record comes whether it must stay, and all that it names."""
        staying = []
        for record, must_stay in records:
            if not record.function.is_event:
                self._last_call[record.thread] = record.number
            self._handler(record.function.canonical)(record)
            if must_stay:
                staying.append(self._last_call.get(record.thread, 0))
                self._use_settings()
                self._use_bound(record)
                self._use_named(record)
        for shader in (shader for each in self._objects if each.is_used for shader in each.shaders):
            shader.is_used = True
        for number in (number for each in self._objects if not each.is_used for number in each.calls):
            self._kept[number] = False
        for number in staying:
            self._kept[number] = True
        return self._kept

    def _choose_handler(self, name: str) -> Callable[[Call], object]:
        for pattern, count in _VALUES.items():
            if re.fullmatch(pattern, name):
                return lambda call: self._set(call, (name, *call.args[:count]))
        handlers: dict[str, Callable[[Call], object]] = {
            "glEnable|glDisable": self._switch,
            "glPixelStorei": lambda call: self._bind(call, ("store", call.args[0]), 0),
            "glActiveTexture": lambda call: self._bind(call, "unit", call.args[0] - gl.TEXTURE0),
            "glBindVertexArray": lambda call: self._bind(call, "array", call.args[0]),
            "glUseProgram": self._use_program,
            "glBindTexture": self._bind_texture,
            "glBindBuffer": self._bind_buffer,
            "glBindBuffer(Base|Range)": self._bind_indexed,
            "glVertexAttribI?Pointer": self._point,
            "gl(En|Dis)ableVertexAttribArray": self._switch_array,
            r"glUniform(Matrix)?\d.*": self._uniform,
            "glBuffer(Sub)?Data": self._fill_buffer,
            "gl(Compressed)?Tex(Sub)?Image2D": self._fill_texture,
            "glTexParameter[if]": self._texture_parameter,
            "glDelete(Textures|Buffers)": self._delete,
            _SHADER_CALLS: lambda call: self._build(call, "shader"),
            _PROGRAM_CALLS: lambda call: self._build(call, "program"),
            _USES_NO_SETTING: lambda _: None,
            _DRAWS_NOTHING: self._use_named_and_settings,
        }
        matching = (handler for pattern, handler in handlers.items() if re.fullmatch(pattern, name))
        return next(matching, self._use_everything)

    def _object(self, call: Call, kind: str, name: int) -> _Object:
        key = self._groups.get(call.context, 0), kind, name
        if key not in self._named:
            self._named[key] = _Object(is_used=not name)
            self._objects.append(self._named[key])
        return self._named[key]

    def _keep(self, setting: _Setting | None) -> None:
        if setting and not self._kept[setting.number]:
            self._kept[setting.number] = True
            if setting.fills:
                setting.fills.calls.append(setting.number)
            for needed in setting.needs:
                self._keep(needed)

    def _use_settings(self) -> None:
        for settings in (self._waiting, *self._uploads.values()):
            for setting in settings.values():
                self._keep(setting)
        self._waiting.clear()
        self._uploads.clear()

    def _use_bound(self, call: Call) -> None:
        for setting in self._bound[call.context].values():
            if isinstance(setting.chosen, _Object):
                setting.chosen.is_used = True

    def _use_named(self, call: Call) -> None:
        for kind in ("texture", "buffer", "program", "shader"):
            if kind in call.function.positions and isinstance(call[kind], int):
                self._object(call, kind, call[kind]).is_used = True
        if call.function.canonical in ("@image", "glCopyImageSubData", "glTextureViewOES"):
            for (_, kind, _), each in self._named.items():
                each.is_used |= kind == "texture"

    def _use_named_and_settings(self, call: Call) -> None:
        self._use_settings()
        self._use_named(call)

    def _use_everything(self, call: Call) -> None:
        self._use_named_and_settings(call)
        self._use_bound(call)

    def _set(self, call: Call, key: Hashable, *needs: _Setting | None) -> _Setting:
        self._kept[call.number] = False
        setting = self._waiting[call.context, key] = _Setting(call.number, needs)
        return setting

    def _bind(self, call: Call, key: Hashable, chosen: Hashable, *needs: _Setting | None) -> _Setting:
        setting = self._bound[call.context][key] = self._set(call, key, *needs)
        setting.chosen = chosen
        return setting

    def _bind_object(self, call: Call, key: Hashable, kind: str, *needs: _Setting | None) -> None:
        bound = self._object(call, kind, call.args[-1])
        setting = self._bind(call, key, bound, *needs)
        if not bound.exists:
            bound.exists = True
            self._keep(setting)  # the first bind makes the object

    def _selector(self, call: Call, key: Hashable) -> tuple[_Setting | None, Hashable]:
        setting = self._bound[call.context].get(key)
        return setting, setting.chosen if setting else 0

    def _switch(self, call: Call) -> None:
        # In ES 1.1 these belong to a texture unit, or take effect at once.
        if call.args[0] in (
            gl.BLEND,
            gl.CULL_FACE,
            gl.DEPTH_TEST,
            gl.SCISSOR_TEST,
            gl.STENCIL_TEST,
            gl.DITHER,
        ):
            self._set(call, call.args[0])
        else:
            self._use_settings()

    def _use_program(self, call: Call) -> None:
        program = self._object(call, "program", call.args[0])
        self._bind(call, "program", program).fills = program

    def _uniform(self, call: Call) -> None:
        selector, program = self._selector(call, "program")
        count = call["count"] if "count" in call.function.positions else 1
        setting = self._set(call, (program, call.function.canonical, call.args[0], count), selector)
        setting.fills = selector.fills if selector else None

    def _bind_texture(self, call: Call) -> None:
        selector, unit = self._selector(call, "unit")
        self._bind_object(call, (unit, call.args[0]), "texture", selector)

    def _buffer_place(self, call: Call) -> tuple[_Setting | None, Hashable]:
        if call.args[0] != gl.ELEMENT_ARRAY_BUFFER:
            return None, ("buffer", call.args[0])
        selector, array = self._selector(call, "array")
        return selector, ("indices", array)

    def _bind_buffer(self, call: Call) -> None:
        selector, place = self._buffer_place(call)
        self._bind_object(call, place, "buffer", selector)

    def _bind_indexed(self, call: Call) -> None:
        buffer, general = self._object(call, "buffer", call["buffer"]), ("buffer", call.args[0])
        buffer.is_used = True
        setting = self._bind(call, ("indexed", *call.args[:2]), buffer)
        self._bound[call.context][general] = self._waiting[call.context, general] = setting

    def _point(self, call: Call) -> None:
        selector, array = self._selector(call, "array")
        bind, buffer = self._selector(call, ("buffer", gl.ARRAY_BUFFER))
        self._bind(call, ("pointer", array, call.args[0]), buffer, selector, bind)

    def _switch_array(self, call: Call) -> None:
        selector, array = self._selector(call, "array")
        self._set(call, ("enabled", array, call.args[0]), selector)

    def _upload(self, call: Call, whole: Hashable, part: Hashable, *needs: _Setting | None) -> None:
        """Into what the first of `needs` bound. No part stands for all of it."""
        filled = needs[0].chosen if needs[0] else None
        if not isinstance(filled, _Object):
            self._use_everything(call)
            return
        parts = self._uploads.setdefault((filled, whole), {})
        if part is None:
            parts.clear()
        self._kept[call.number] = False
        parts[part] = _Setting(call.number, needs, filled)

    def _fill_buffer(self, call: Call) -> None:
        selector, place = self._buffer_place(call)
        part = call.args[1:3] if "offset" in call.function.positions else None
        self._upload(call, None, part, self._selector(call, place)[0], selector)

    def _texture_selectors(self, call: Call) -> tuple[_Setting | None, ...]:
        selector, unit = self._selector(call, "unit")
        target = gl.TEXTURE_CUBE_MAP if face_of(call.args[0]) else call.args[0]
        return self._selector(call, (unit, target))[0], selector

    def _fill_texture(self, call: Call) -> None:
        if isinstance(call.args[-1], Offset):
            self._use_everything(call)
            return
        places = [("buffer", gl.PIXEL_UNPACK_BUFFER), *(("store", name) for name in _UNPACKING)]
        unpacking = map(self._bound[call.context].get, places)
        part = call.args[2:6] if "xoffset" in call.function.positions else None
        self._upload(call, call.args[:2], part, *self._texture_selectors(call), *unpacking)

    def _texture_parameter(self, call: Call) -> None:
        if call.args[1] == gl.GENERATE_MIPMAP:
            self._use_everything(call)  # it changes what later uploads do
        else:
            self._upload(call, "parameters", call.args[:2], *self._texture_selectors(call))

    def _delete(self, call: Call) -> None:
        self._use_settings()
        kind = "texture" if call.function.canonical == "glDeleteTextures" else "buffer"
        bound = self._bound[call.context]
        for name in as_numbers(call.args[1], "u32"):
            gone = self._named.pop((self._groups.get(call.context, 0), kind, name), None)
            for key, setting in list(bound.items()):
                # A vertex array that is not bound holds on to its buffers.
                is_in_array = isinstance(key, tuple) and key[0] in ("pointer", "indices")
                if setting.chosen is gone and not is_in_array:
                    del bound[key]

    def _build(self, call: Call, kind: str) -> None:
        self._use_settings()
        if call.function.is_event:
            return
        if call.function.canonical.startswith("glCreate"):
            self._named.pop((self._groups.get(call.context, 0), kind, call.result), None)
        built = self._object(call, kind, call[kind] if kind in call.function.positions else call.result)
        built.calls.append(call.number)
        if call.function.canonical == "glAttachShader":
            built.shaders.append(self._object(call, "shader", call["shader"]))
