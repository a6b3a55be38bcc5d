"""A gate in a test suite. Run it with `pytest examples/test_frames.py`."""

from pathlib import Path

APP = Path(__file__).with_name("mended.py")


def test_the_scene_wastes_nothing(gltrace_check):
    trace = gltrace_check(APP, frames=8, timeout=120, budget={"draws": 50})
    assert trace.render_frame(-1)[..., :3].any(), "the last frame is black"
