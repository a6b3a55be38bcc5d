"""Shows a call as text or as JSON values, with enums by name."""

import math
import struct
from functools import lru_cache
from typing import Any

from gltrace.api import catalog
from gltrace.api.signature import Parameter
from gltrace.text import counted, printable
from gltrace.trace.call import OMITTED, Blob, Call, Offset, as_bytes, as_numbers, as_text, as_texts
from gltrace.trace.labels import Labels

_SHOWN_ELEMENTS = 16
_SHOWN_CHARACTERS = 120
# Their integer argument is an enum, unless `pname` is one of the second set.
_ENUM_VALUED = ("glTexParameter", "glSamplerParameter", "glTexEnv", "glTexGen", "glFog")
_NUMERIC_WORDS = ("LOD", "LEVEL", "ANISOTROPY", "SCALE", "COLOR", "RECT", "DENSITY", "START", "END")


@lru_cache(maxsize=4096)
def _shortest_float(value: float) -> float | str:
    """The fewest digits that give the same 32-bit float. JSON has no word for the non-finite ones."""
    if not math.isfinite(value):
        return str(value)
    for digits in (6, 7, 8):
        short = float(f"{value:.{digits}g}")
        if abs(short) < 3.4e38 and struct.unpack("f", struct.pack("f", short))[0] == value:
            return short
    return float(f"{value:.9g}")


def _api_of(call: Call) -> str:
    return "egl" if call.name.startswith("egl") else "glx" if call.name.startswith("glX") else "gl"


def _scalar(call: Call, parameter: Parameter, value: Any) -> Any:
    meaning = parameter.meaning
    if parameter.name in ("param", "params") and call.function.canonical.startswith(_ENUM_VALUED):
        pname = catalog.enum_name(call["pname"])
        if (
            0x100 <= value < 0x10000
            and value == int(value)
            and not any(word in pname for word in _NUMERIC_WORDS)
        ):
            return catalog.enum_name(int(value))
    if isinstance(value, float):
        return (
            value
            if not value or ("f64" in (parameter.type, parameter.element) and math.isfinite(value))
            else _shortest_float(value)
        )
    if meaning == "enum":
        return catalog.enum_name(value, parameter.group, _api_of(call))
    if meaning == "bits":
        return catalog.bit_names(value, parameter.group)
    if meaning == "bool":
        return bool(value)
    return value / 65536 if meaning == "fixed" else value


def json_value(call: Call, parameter: Parameter, value: Any) -> Any:
    if parameter.type != "data":
        return _scalar(call, parameter, value)
    if value is None or isinstance(value, Offset):
        return None if value is None else int(value)
    if value is OMITTED:
        return {"omitted": True}
    if parameter.element == "text":
        return as_text(value)
    if parameter.element == "texts":
        return [None if text is None else text.decode(errors="replace") for text in as_texts(value)]
    if parameter.element == "bytes" or (isinstance(value, Blob) and len(value) > 1 << 16):
        return {"bytes": len(value)}
    return [_scalar(call, parameter, element) for element in as_numbers(as_bytes(value), parameter.element)]


def json_arguments(call: Call) -> dict[str, Any]:
    pairs = zip(call.function.signature.parameters, call.args, strict=True)
    return {parameter.name: json_value(call, parameter, value) for parameter, value in pairs}


def json_result(call: Call) -> Any:
    result = call.function.signature.result
    return json_value(call, result, call.result) if result else None


def _quoted(text: str | None) -> str:
    if text is None:
        return "NULL"
    shown = printable(text[:_SHOWN_CHARACTERS]).replace('"', '\\"')
    return f'"{shown}"' + ("…" if len(text) > _SHOWN_CHARACTERS else "")


def _word(call: Call, parameter: Parameter, value: Any) -> str:
    if isinstance(value, bool):
        return {"gl": "GL_", "egl": "EGL_", "glx": ""}[_api_of(call)] + ("TRUE" if value else "FALSE")
    if parameter.meaning == "address" and isinstance(value, int):
        return f"{value:#x}" if value > 0xFFFF else str(value)
    return str(value).removesuffix(".0")


def format_value(call: Call, parameter: Parameter, value: Any) -> str:
    if value is OMITTED:
        return "<not recorded>"
    shown = json_value(call, parameter, value)
    if shown is None:
        return "NULL"
    if isinstance(shown, dict):
        return f"<{counted(shown['bytes'], 'byte')}>"
    if parameter.element == "text" and isinstance(shown, str):
        return _quoted(shown)
    if not isinstance(shown, list):
        return _word(call, parameter, shown)
    texts = parameter.element == "texts"
    words = [_quoted(item) if texts else _word(call, parameter, item) for item in shown[:_SHOWN_ELEMENTS]]
    return (
        "[" + ", ".join([*words, f"… {len(shown)} in all"] if len(shown) > _SHOWN_ELEMENTS else words) + "]"
    )


def format_arguments(call: Call, labels: Labels | None = None) -> list[tuple[str, str]]:
    """Names and values, both safe to print."""
    named = labels.of_arguments(call) if labels else {}
    return [
        (
            printable(parameter.name),
            format_value(call, parameter, value)
            + (f" {_quoted(named[parameter.name])}" if parameter.name in named else ""),
        )
        for parameter, value in zip(call.function.signature.parameters, call.args, strict=True)
    ]


def format_call(call: Call, labels: Labels | None = None, *, names: bool = True) -> str:
    arguments = ", ".join(
        f"{name}={value}" if names else value for name, value in format_arguments(call, labels)
    )
    result = call.function.signature.result
    return f"{printable(call.name)}({arguments})" + (
        f" = {format_value(call, result, call.result)}" if result else ""
    )
