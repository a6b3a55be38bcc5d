import json

import pytest
from harness import gltrace
from linting import SCENE

from gltrace.state.figures import Figures
from gltrace.state.model import Model
from gltrace.trace.reader import Trace

SURFACE = 32 * 32 * 4
APP = """
    GLuint spare = new_texture(8, NULL);
    FRAMES(10) {
        glUseProgram(program);
        glBufferSubData(GL_ARRAY_BUFFER, 0, 8, (float[]){frame, 0});
        glUniform4f(tint, frame + 1, 0, 0, 1);
        DRAW;
        if (frame == 4) glDeleteTextures(1, &spare);
    }
"""


def test_totals_of_a_known_app(record_c):
    [trace] = json.loads(gltrace("lint", record_c(SCENE + APP), "--format", "json").stdout)["traces"]
    totals = trace["totals"]
    assert totals["wasted_call_share"] == pytest.approx(9 / trace["calls"])
    assert (totals["tile_bytes"], totals["wasted_tile_bytes"]) == (2 * SURFACE, pytest.approx(0.9 * SURFACE))
    assert totals["stalls"] == pytest.approx(0.9)


def test_figures_of_each_frame(record_c):
    model = Model(Trace(record_c(SCENE + APP)))
    figures = Figures(model)
    model.run()
    model.finish()
    assert [frame.texture_bytes for frame in figures.frames] == [256] * 4 + [0] * 6
    last = figures.frames[-1]
    assert (last.calls, last.draws, last.passes, last.state_changes, last.uploaded_bytes) == (5, 1, 1, 1, 8)


def test_client_arrays_count_as_uploads(record_c):
    body = """glBindBuffer(GL_ARRAY_BUFFER, 0);
        glVertexAttribPointer(0, 2, GL_FLOAT, GL_FALSE, 0, QUAD); FRAMES(2) DRAW;"""
    model = Model(Trace(record_c(SCENE + body)))
    figures = Figures(model)
    model.run()
    assert figures.frames[1].uploaded_bytes == 3 * 8


def test_notes_are_summarized_unless_asked_for(record_c):
    trace = record_c(SCENE + "glEnable(GL_DEPTH_TEST); FRAMES(5) { glClear(GL_COLOR_BUFFER_BIT); DRAW; }")
    brief = gltrace("lint", trace)
    assert brief.returncode == 0 and "unneeded-feature" in brief.stdout and "note[" not in brief.stdout
    for options in (["--notes"], ["--select", "state"], ["--fail-on", "note"]):
        assert "note[unneeded-feature]" in gltrace("lint", trace, *options).stdout
