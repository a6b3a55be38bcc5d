import re
import sys

from harness import EXAMPLES, line_of
from linting import findings_in

PYOPENGL_APP = """
import glfw
from OpenGL.GL import *

glfw.init()
glfw.window_hint(glfw.CLIENT_API, glfw.OPENGL_ES_API)
glfw.window_hint(glfw.CONTEXT_VERSION_MAJOR, 3)
glfw.window_hint(glfw.DEPTH_BITS, 0)
glfw.window_hint(glfw.STENCIL_BITS, 0)
window = glfw.create_window(32, 32, "app", None, None)
glfw.make_context_current(window)
glBindTexture(GL_TEXTURE_2D, glGenTextures(1))
for frame in range(5):
    glClear(GL_COLOR_BUFFER_BIT)
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA, 1, 1, 0, GL_RGBA, GL_UNSIGNED_BYTE, bytes(4))
    glReadPixels(0, 0, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE)
    glPixelStorei(GL_UNPACK_ROW_LENGTH, 0)
    glGetIntegerv(GL_VIEWPORT)
    glGetError()
    glfw.swap_buffers(window)
"""


def test_the_wasteful_example_gives_just_its_marked_mistakes(example):
    source = EXAMPLES / "wasteful.py"
    marked = [
        (match[1], str(source), number + 1)
        for number, line in enumerate(source.read_text().splitlines(), 1)
        if (match := re.search(r"# MISTAKE ([\w-]+):", line))
    ]
    found = [(each.rule, each.location.file, each.location.line) for each in findings_in(example("wasteful"))]
    assert len(marked) == 7
    assert sorted(found) == sorted(marked)


def test_the_mended_example_gives_nothing(example):
    assert findings_in(example("mended")) == []


def test_glmark2_stalls_only_when_it_updates_its_buffer(glmark2):
    assert findings_in(glmark2("buffer:update-method=subdata", frames=6), "buffer-update-stall")
    assert not findings_in(glmark2("build", frames=6), "buffer-update-stall")


def test_pyopengls_own_calls_are_not_blamed_on_the_user(record, display, tmp_path):
    app = tmp_path / "app.py"
    app.write_text(PYOPENGL_APP)
    findings = findings_in(record([sys.executable, app], variables=display), "state", "query-in-loop")
    [automatic] = [each for each in findings if "OpenGL.ERROR_CHECKING = False" in each.fix]
    assert automatic.frames == 5
    assert {(each.rule, each.location.line) for each in findings if each is not automatic} == {
        ("redundant-state", line_of("glPixelStorei", app)),
        ("query-in-loop", line_of("glGetIntegerv", app)),
        ("query-in-loop", line_of("glGetError", app)),
    }
