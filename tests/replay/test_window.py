import os

import numpy as np
from harness import GLTRACE, gltrace
from PIL import Image


def test_window_shows_the_frames(display, record_c, record, tmp_path):
    trace = record_c(
        "glUseProgram(tint_program()); use_positions(TRIANGLE, sizeof TRIANGLE);"
        "FRAMES(3) { glClear(GL_COLOR_BUFFER_BIT); glUniform4f(0, 1, frame / 2.0f, 0, 1);"
        "            glDrawArrays(GL_TRIANGLES, 0, 3); }"
    )
    # Recording the viewer is how we see what its window held. It comes first, and its worker second.
    viewer = record([*GLTRACE, "replay", trace, "--window"], variables=display)
    for source, directory in ((trace, "app"), (viewer, "window")):
        assert gltrace("replay", source, "--snapshots", tmp_path / directory).returncode == 0
    drawn, shown = (
        [np.asarray(Image.open(path).convert("RGB")) for path in sorted((tmp_path / directory).iterdir())]
        for directory in ("app", "window")
    )
    assert np.array_equal(drawn, shown[-3:])


def test_without_a_display_it_says_so(record_c):
    done = gltrace("replay", record_c("swap();"), "--window", env=os.environ)
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert "needs a display" in done.stderr
