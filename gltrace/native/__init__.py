"""Finds what the build made from the C sources and the registry."""

from pathlib import Path

from gltrace.errors import GltraceError

BUILT = Path(__file__).parent / "built"


def built_file(name: str) -> Path:
    path = BUILT / name
    if not path.is_file():
        raise GltraceError(f"{path} is missing: install gltrace again with pip, which builds it")
    return path
