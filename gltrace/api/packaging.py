"""The setuptools commands that put the native build into a wheel or an editable install."""

import sys
from pathlib import Path

from setuptools.command.bdist_wheel import bdist_wheel
from setuptools.command.build_ext import build_ext


class BuildNative(build_ext):
    def run(self) -> None:
        # setuptools loads this file by its path, before the package can be imported.
        sys.path.insert(0, str(Path(__file__).parents[2]))
        from gltrace.api.build import build
        from gltrace.errors import GltraceError
        from gltrace.native import BUILT

        output = BUILT if self.editable_mode else Path(self.build_lib, "gltrace", "native", "built")
        try:
            build(output, Path(self.build_temp).resolve())
        except GltraceError as error:
            raise SystemExit(f"error: {error}") from None

    def get_outputs(self) -> list[str]:
        return []

    def get_output_mapping(self) -> dict[str, str]:
        return {}


class PlatformWheel(bdist_wheel):
    def get_tag(self) -> tuple[str, str, str]:
        # The libraries are loaded through ctypes, so one wheel serves every Python version.
        return "py3", "none", super().get_tag()[2]
