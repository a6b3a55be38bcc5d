"""Guesses why a command made no GL call that we saw."""

import shutil
import stat
import struct
from collections.abc import Sequence
from pathlib import Path

from gltrace.native import built_file

_PT_INTERP = 3


def _is_static(image: bytes) -> bool:
    wide = image[4] == 2
    (table,) = struct.unpack_from("<Q" if wide else "<I", image, 32 if wide else 28)
    size, count = struct.unpack_from("<HH", image, 54 if wide else 42)
    return all(
        image[at : at + 4] != _PT_INTERP.to_bytes(4, "little")
        for at in range(table, table + size * count, size or 1)
    )


def why_no_calls(command: Sequence[str]) -> str:
    program = Path(shutil.which(command[0]) or command[0])
    try:
        mode = program.stat().st_mode
        with program.open("rb") as file, built_file("libgltrace_shim.so").open("rb") as shim:
            image, ours = file.read(8 << 20), shim.read(20)
    except OSError:
        mode, image, ours = 0, b"", b""
    if mode & (stat.S_ISUID | stat.S_ISGID):
        return f"{program} is setuid or setgid, so nothing can be preloaded into it: run a plain copy"
    if image.startswith(b"\x7fELF") and len(image) >= 64:
        if (image[4], image[18:20]) != (ours[4], ours[18:20]):
            kind = "32-bit" if image[4] == 1 else "64-bit"
            return f"{program} is {kind}, for another architecture than gltrace's: install gltrace for it"
        if _is_static(image):
            return f"{program} is statically linked, so nothing can be preloaded into it: link it dynamically"
        if b"libvulkan.so" in image:
            return f"{program} seems to draw with Vulkan: choose its OpenGL ES renderer"
    return (
        "it may have ended before drawing, or use Vulkan; or a launcher or sandbox cleared LD_PRELOAD, "
        "or started a static, setuid or 32-bit program: run the app itself"
    )
