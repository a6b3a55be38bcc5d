from itertools import accumulate

from linting import SCENE, findings_in
from replay.rewriting import rewritten

RULE = "uneven-frame-rate"


def findings_with(path, milliseconds):
    ends = accumulate(milliseconds)

    def edit(name, values):
        if name == "@frame":
            values["nanoseconds"] = next(ends) * 10**6

    return findings_in(rewritten(path, edit), RULE)


def test_only_erratic_times(record_c):
    path = record_c(SCENE + "FRAMES(30) DRAW;")
    (finding,) = findings_with(path, [16, 16, 50] * 10)
    assert "in 18 of 28 frames: it runs from 16.0 to 50.0 ms" in finding.message
    assert "20 a second" in finding.fix
    for steady in (
        [33] * 30,
        [200, 90] + [16] * 28,
        [16] * 15 + [60] + [16] * 14,
        [16] * 15 + [33] * 15,
        [16, 16, 2000] * 10,
        [1, 4] * 15,
    ):
        assert findings_with(path, steady) == []


def test_two_surfaces(record_c):
    body = """
    EGLSurface both[] = {surface, new_surface(8, 8)};
    FRAMES(30) { surface = both[frame % 2]; eglMakeCurrent(display, surface, surface, context); DRAW; }
    """
    assert findings_with(record_c(SCENE + body), [1, 15] * 15) == []
