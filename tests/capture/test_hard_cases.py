"""Each app in apps/cases does something that is known to break tracers."""

import pytest
from harness import APPS, assert_faithful, compile_c


def build_case(name, directory):
    source = APPS / "cases" / f"{name}.c"
    libraries = ("EGL", "GLESv1_CM" if "#define ES1" in source.read_text() else "GLESv2")
    return compile_c(source, directory / name, libraries=libraries)


@pytest.mark.parametrize("name", sorted(path.stem for path in (APPS / "cases").glob("*.c")))
def test_app_is_unharmed_and_replays_alike(name, tmp_path):
    assert_faithful([build_case(name, tmp_path)], tmp_path / "case.gltrace")


def test_indices_are_followed_where_buffers_cannot_be_read_back(tmp_path):
    variables = {"MESA_EXTENSION_OVERRIDE": "-GL_EXT_map_buffer_range"}
    assert_faithful([build_case("es1", tmp_path)], tmp_path / "case.gltrace", variables=variables)


def test_equal_uploads_are_stored_once(tmp_path, record):
    upload = 2048 * 2048 * 4
    assert upload < record([build_case("large_data", tmp_path)]).stat().st_size < 1.1 * upload
