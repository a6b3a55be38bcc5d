"""Fits apitrace's values to our signatures."""

import math
import struct
from typing import Any

from gltrace.api.signature import STRUCT_CODES, Parameter
from gltrace.importer.parser import integer
from gltrace.trace.call import OMITTED, Data

_LARGEST_FLOAT = 3.4028234663852886e38
_BITS = {kind: int(kind[1:]) for kind in STRUCT_CODES}


def scalar(value: Any, kind: str) -> int | float:
    """Wraps around as C would."""
    if kind[0] == "f":
        real = float(value) if isinstance(value, int | float) else 0.0
        return math.copysign(math.inf, real) if kind == "f32" and abs(real) > _LARGEST_FLOAT else real
    whole = int(value) if isinstance(value, float) and math.isfinite(value) else integer(value)
    span = 1 << _BITS[kind]
    return whole % span if kind[0] == "u" else (whole + span // 2) % span - span // 2


def _texts(strings: list[Any]) -> bytes:
    return b"".join(
        struct.pack("<I", len(each)) + each if isinstance(each, bytes) else b"\xff" * 4 for each in strings
    )


def _data(value: Any, parameter: Parameter) -> Data:
    element = parameter.element
    if isinstance(value, bytes):
        return _texts([value]) if element == "texts" else value
    if not isinstance(value, list):
        return OMITTED if value else None
    if element == "texts":
        return _texts(value)
    if not value and parameter.name == "attrib_list":
        return None
    kind = element if element in STRUCT_CODES else "u8"
    layout = f"<{len(value)}{STRUCT_CODES[kind]}"
    try:
        return struct.pack(layout, *value)
    except (struct.error, OverflowError):
        return struct.pack(layout, *(scalar(each, kind) for each in value))


def fitted(value: Any, parameter: Parameter) -> Any:
    return _data(value, parameter) if parameter.type == "data" else scalar(value, parameter.type)
