import pytest
from msgspec.structs import replace

from gltrace.trace.call import as_bytes
from gltrace.trace.reader import Trace
from gltrace.trace.rewrite import edited, new_record, rewrite

APP = """new_buffer(GL_ARRAY_BUFFER, 9000, noise(9000, 1), GL_STATIC_DRAW);
    FRAMES(2) { glFlush(); glClearStencil(frame); } return 3;"""


def test_edits_keep_sites_frames_data_origin_and_ending(record_c, tmp_path):
    with Trace(record_c(APP, status=3)) as old:
        swaps = [call for call in old.calls() if call.name == "eglSwapBuffers"]
        changed = (
            replace(each, args=(7,)) if each.name == "glClearStencil" else each for each in old.records()
        )
        before = {swaps[1].number: [new_record("glFinish", beside=swaps[1])]}
        rewrite(old, tmp_path / "new", edited(changed, lambda call: call.name == "glFlush", before))
        with Trace(tmp_path / "new") as new:
            last = list(new.calls(new.frames[1].start))
            assert [call.name for call in last] == ["glClearStencil", "glFinish", "eglSwapBuffers"]
            assert last[0].args == (7,)
            assert new.location(last[0].site).line == old.location(last[0].site).line > 0
            assert (new.origin, new.index.ending.status, len(new.frames)) == (old.origin, 3, 2)
            uploads = [
                as_bytes(c["data"]) for each in (old, new) for c in each.calls() if c.name == "glBufferData"
            ]
            assert uploads == [uploads[0]] * 2


def test_a_failure_leaves_the_earlier_output(record_c, tmp_path):
    def failing(trace):
        yield from trace.records(0, 3)
        raise KeyboardInterrupt

    output = tmp_path / "out" / "new"
    output.parent.mkdir()
    output.write_text("earlier")
    with Trace(record_c(APP, status=3)) as trace, pytest.raises(KeyboardInterrupt):
        rewrite(trace, output, failing(trace))
    assert [each.read_text() for each in output.parent.iterdir()] == ["earlier"]
