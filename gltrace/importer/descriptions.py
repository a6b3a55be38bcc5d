"""Describes contexts and surfaces from the little that an apitrace recording says of them."""

import re
from functools import cache

from gltrace.api import catalog, gl
from gltrace.importer.output import DriverFacts
from gltrace.trace.descriptions import ContextInfo

_CHANNELS = ("red", "green", "blue", "alpha", "depth", "stencil")
UNKNOWN_CONFIG = {"red": 8, "green": 8, "blue": 8, "alpha": 8, "depth": 24, "stencil": 8}


def enum(name: str) -> int:
    return catalog.enum_values()[name]


def pairs(numbers: list[int]) -> dict[int, int]:
    return dict(zip(numbers[::2], numbers[1::2], strict=False))


def count(value: int) -> int:
    return value if 0 <= value < 2**31 else 0


@cache
def config_fields(platform: str) -> dict[int, str]:
    """The fields of a surface's description, by EGL's or GLX's attribute."""
    fields = {enum(f"{platform}_{name.upper()}_SIZE"): name for name in _CHANNELS}
    return fields | {enum(f"{platform}_SAMPLES"): "samples"}


def likely_config(platform: str, wanted: dict[int, int]) -> dict[str, int]:
    """What drivers commonly give to an app that asks for at least this."""
    least = {name: count(wanted.get(key, 0)) for key, name in config_fields(platform).items()}
    given = {name: bits if bits > 4 else 8 for name, bits in least.items()}
    given |= {name: 0 for name in ("alpha", "stencil") if not least[name]}
    return given | {
        "depth": least["depth"] and (16 if least["depth"] <= 16 else 24),
        "samples": least["samples"],
    }


def described(context: ContextInfo, facts: DriverFacts) -> dict[str, object]:
    """The fields that the driver would have given."""
    version_text = facts.strings.get(gl.VERSION, "")
    if stated := re.search(r"(\d)\.(\d)", version_text):
        version, desktop = int(stated[1] + stated[2]), not version_text.startswith("OpenGL ES")
    else:
        desktop = context.desktop
        is_fixed = context.requested_version < 20 and facts.used_version < 20 and not desktop
        version = 11 if is_fixed else max(20, context.requested_version, facts.used_version)
    extensions = facts.strings.get(gl.EXTENSIONS) or " ".join(sorted(facts.listed_extensions))
    return {
        "version": version,
        "desktop": desktop,
        "version_text": version_text,
        "vendor": facts.strings.get(gl.VENDOR, ""),
        "renderer": facts.strings.get(gl.RENDERER, ""),
        "extension_text": extensions or " ".join(sorted(facts.used_extensions)),
    }
