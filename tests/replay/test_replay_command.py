import os

import numpy as np
import pytest
from harness import gltrace
from PIL import Image

from gltrace.trace.reader import Trace

# Frame n is n fifths red, with a green bottom left pixel.
PAINT = """
    glDisable(GL_SCISSOR_TEST); glClearColor(frame / 5., 0, 0, .4); glClear(GL_COLOR_BUFFER_BIT);
    glEnable(GL_SCISSOR_TEST); glScissor(0, 0, 1, 1); glClearColor(0, 1, 0, 1); glClear(GL_COLOR_BUFFER_BIT);
"""


def corners(directory):
    """The top left and bottom left pixels of each snapshot."""
    return {path.name: np.array(Image.open(path))[[0, -1], 0].tolist() for path in directory.iterdir()}


def painted(*frames):
    return {f"frame-{frame:06}.png": [[51 * frame, 0, 0, 102], [0, 255, 0, 255]] for frame in frames}


def test_snapshots_show_the_surface_though_another_framebuffer_is_bound(record_c, tmp_path):
    trace = record_c(
        f"FRAMES(5) {{ glBindFramebuffer(GL_FRAMEBUFFER, 0); {PAINT}new_framebuffer(new_texture(2, NULL)); }}"
    )
    done = gltrace("replay", trace, "--frames", "1,3-", "--snapshots", "new/shots", cwd=tmp_path)
    assert (done.returncode, done.stderr) == (0, "")
    assert "Saved 3 snapshots" in done.stdout
    assert corners(tmp_path / "new/shots") == painted(1, 3, 4)


@pytest.mark.parametrize(
    "ending",
    [
        "glBindFramebuffer(GL_READ_FRAMEBUFFER, 0); glFinish();",
        "glBindFramebuffer(GL_DRAW_FRAMEBUFFER, 0); read_back();",
    ],
)
def test_without_swaps_a_snapshot_shows_what_the_last_call_used(record_c, tmp_path, ending):
    trace = record_c(
        "for (int frame = 0; frame < 2; frame++)"
        f"{{ new_framebuffer(new_texture(SIDE, NULL)); {PAINT} {ending} }}"
    )
    assert gltrace("replay", trace, "--snapshots", tmp_path / "shots").returncode == 0
    assert corners(tmp_path / "shots") == painted(0, 1)


def test_verify_counts_the_reads_of_the_chosen_frames(record_c):
    trace = record_c(f"FRAMES(4) {{ {PAINT} read_back(); }}")
    done = gltrace("replay", trace, "--verify", "--frames", "0,2")
    assert done.returncode == 0
    assert "Compared 2 reads: all identical." in done.stdout


def test_verify_names_a_read_that_differs(record_c):
    # The shader draws another colour on a driver that lacks an extension.
    shader = (
        r"#version 300 es\nout lowp vec4 color; void main() { color = vec4(0);\n"
        r"#ifdef GL_EXT_blend_func_extended\ncolor = vec4(1);\n#endif\n}"
    )
    trace = record_c(
        f"""glClear(GL_COLOR_BUFFER_BIT); read_back();
        glUseProgram(new_program(PLAIN_VERTEX, "{shader}")); use_positions(TRIANGLE, sizeof TRIANGLE);
        glDrawArrays(GL_TRIANGLES, 0, 3); read_back();"""
    )
    with Trace(trace) as opened:
        second = [call.number for call in opened.calls() if call.name == "glReadPixels"][1]
    other_driver = {
        "MESA_EXTENSION_OVERRIDE": "-GL_ARB_blend_func_extended",
        "MESA_SHADER_CACHE_DISABLE": "true",
    }
    done = gltrace("replay", trace, "--verify", env=os.environ | other_driver)
    assert done.returncode == 1
    assert f"call {second} (glReadPixels" in done.stdout
    assert "Compared 2 reads: 1 different." in done.stdout


def test_what_cannot_be_done_gets_one_line(record_c, tmp_path):
    trace, unended = record_c("FRAMES(2) glClear(GL_COLOR_BUFFER_BIT);"), record_c("glFlush();")
    no_driver = {"__EGL_VENDOR_LIBRARY_FILENAMES": str(tmp_path / "none.json")}
    for arguments, variables, expected in [
        ((trace, "--frames", "9"), {}, "no frame 9"),
        ((trace, "--snapshots", trace), {}, "cannot write"),
        ((unended, "--snapshots", tmp_path), {}, "no frame ended"),
        ((trace,), no_driver, "libgl1-mesa-dri"),
        ((trace,), {"GLTRACE_REPLAY_TIMEOUT": "soon"}, "number of seconds"),
    ]:
        done = gltrace("replay", *arguments, env=os.environ | variables)
        assert (done.returncode, len(done.stderr.splitlines())) == (2, 1), done.stderr
        assert expected in done.stderr
