import re
import struct

import pytest
from harness import gltrace

from gltrace.api import gl
from gltrace.cli._arguments import Exit
from gltrace.cli.optimize import command
from gltrace.optimize import drops, proof
from gltrace.state.events import Redundant
from gltrace.state.model import Model
from gltrace.trace.call import as_numbers
from gltrace.trace.reader import Trace
from gltrace.trace.rewrite import edited, new_record, rewrite

DEPTH = ("DEPTH_BITS=24",)
SETUP = """GLuint program = tint_program(); glUseProgram(program); use_positions(TRIANGLE, sizeof TRIANGLE);
    glUniform4f(0, 1, 0, 0, 1); glEnable(GL_DEPTH_TEST);"""
CLEAR = "glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);"
DRAW = "glDrawArrays(GL_TRIANGLES, 0, 3);"


def optimized(path):
    output = path.with_name("optimized.gltrace")
    done = gltrace("optimize", path, "-o", output)
    assert done.returncode == 0, done.stdout + done.stderr
    return output, done.stdout


def invalidates(path):
    with Trace(path) as trace:
        calls = trace.records(wanted=lambda kind: kind.canonical == "glInvalidateFramebuffer")
        return [(call.frame, call.name, as_numbers(call.args[2], "u32")) for call in calls]


def redundant_calls(path):
    found = []
    with Trace(path) as trace:
        model = Model(trace)
        model.on(Redundant, found.append)
        model.run()
    return found


def differences_after(path, edit):
    output = path.with_name("edited.gltrace")
    with Trace(path) as trace:
        rewrite(trace, output, edit(trace))
    return [str(each) for each in proof.differences(proof.fingerprint(path), proof.fingerprint(output))]


def test_waste_goes_and_the_depth_store_with_it(record_c):
    path = record_c(
        f"""{SETUP} FRAMES(4) {{
            glUseProgram(program); glGetError(); {CLEAR}
            glUniform4f(0, 0, 1, 0, 1);  /* dead, and the reason why the next is not redundant */
            glUniform4f(glGetUniformLocation(program, "tint"), 1, 0, 0, 1);
            {DRAW} read_back(); }}""",
        defines=DEPTH,
    )
    output, report = optimized(path)
    with Trace(output) as trace:
        names = [call.name for call in trace.calls(trace.frames[2].start, trace.frames[2].stop)]
    assert names == ["glClear", "glDrawArrays", "glInvalidateFramebuffer", "glReadPixels", "eglSwapBuffers"]
    assert invalidates(output) == [(frame, "glInvalidateFramebuffer", (gl.DEPTH,)) for frame in range(3)]
    assert redundant_calls(path)
    assert not redundant_calls(output)
    assert "6 needless queries" in report
    assert "4 pictures and 4 read-backs: all identical" in report
    assert re.search(r"Tile traffic +7\.0 KiB -> 4\.8 KiB", report)
    assert gltrace("replay", output, "--verify").returncode == 0


def test_an_es2_app_gets_the_extension_and_depth_in_use_is_kept(record_c):
    path = record_c(
        f"""{SETUP} FRAMES(4) {{
            glClear(GL_COLOR_BUFFER_BIT | (frame == 1 ? 0 : GL_DEPTH_BUFFER_BIT)); {DRAW} }}""",
        defines=(*DEPTH, "ES2"),
    )
    assert invalidates(optimized(path)[0]) == [
        (frame, "glDiscardFramebufferEXT", (gl.DEPTH,)) for frame in (1, 2)
    ]


@pytest.mark.parametrize(("shape", "count"), [("QUAD", 3), ("TRIANGLE", 0)])
def test_a_load_is_invalidated_only_if_the_pass_covers_it(record_c, shape, count):
    path = record_c(
        f"""glUseProgram(tint_program()); use_positions({shape}, sizeof {shape});
        FRAMES(3) glDrawArrays(GL_TRIANGLE_STRIP, 0, sizeof {shape} / 8);"""
    )
    output, report = optimized(path)
    assert [names for _, _, names in invalidates(output)] == [(gl.COLOR,)] * count
    assert ("undefined pixels would show" in report) == (not count)


@pytest.mark.parametrize(
    ("target", "binding", "attachment"),
    [
        ("", gl.FRAMEBUFFER, gl.DEPTH),
        ("", gl.FRAMEBUFFER, gl.COLOR),
        ("glDepthFunc(GL_GREATER); glClearDepthf(0);", gl.FRAMEBUFFER, gl.DEPTH),
        (
            "new_framebuffer(new_texture(SIDE, NULL));"
            "attach_renderbuffer(GL_DEPTH_ATTACHMENT, GL_DEPTH_COMPONENT16, 0);",
            gl.READ_FRAMEBUFFER,
            gl.DEPTH_ATTACHMENT,
        ),
        ("new_framebuffer(new_texture(SIDE, NULL));", gl.FRAMEBUFFER, gl.COLOR_ATTACHMENT0),
    ],
)
def test_a_misplaced_invalidate_fails_the_proof(record_c, target, binding, attachment):
    path = record_c(f"{SETUP} {target} FRAMES(3) {{ {CLEAR} {DRAW} read_back(); }}", defines=DEPTH)

    def invalidate_before_a_draw(trace):
        draw = next(call for call in trace.calls() if call.name == "glDrawArrays" and call.frame == 1)
        wrong = new_record("glInvalidateFramebuffer", binding, 1, struct.pack("<I", attachment), beside=draw)
        return edited(trace.records(), before={draw.number: [wrong]})

    expected = "frame 1 reads back other data" if "framebuffer" in target else "frame 1 has other pixels"
    assert differences_after(path, invalidate_before_a_draw) == [expected]


def test_garbage_leaves_the_apps_state_as_it_was(record_c):
    path = record_c(
        f"""{SETUP} new_framebuffer(new_texture(SIDE, NULL));
        attach_renderbuffer(GL_COLOR_ATTACHMENT1, GL_RGBA8UI, 0);
        attach_renderbuffer(GL_DEPTH_STENCIL_ATTACHMENT, GL_DEPTH24_STENCIL8, 0);
        glClearColor(0, 0, 1, 1); {CLEAR}
        glEnable(GL_SCISSOR_TEST); glScissor(4, 4, 20, 20); glColorMask(1, 1, 0, 1); glClearColor(0, 1, 0, 1);
        FRAMES(2) {{
            glInvalidateFramebuffer(GL_FRAMEBUFFER, 2,
                (GLenum[]){{GL_COLOR_ATTACHMENT1, GL_DEPTH_STENCIL_ATTACHMENT}});
            {CLEAR} {DRAW} read_back(); }}"""
    )
    frames = proof.fingerprint(path).frames
    assert [(frame.reads, frame.read_checksums) for frame in frames] == [(1, ())] * 2


def test_an_apps_own_read_after_discard_is_not_blamed_on_the_optimizer(record_c):
    path = record_c(
        f"""{SETUP} FRAMES(2) {{ {CLEAR} glUseProgram(program); {DRAW}
            glInvalidateFramebuffer(GL_FRAMEBUFFER, 1, (GLenum[]){{GL_COLOR}}); read_back(); }}"""
    )
    assert all(frame.read_checksums for frame in proof.fingerprint(path).frames)
    assert "2 redundant calls" in optimized(path)[1]


def test_a_wrongly_dropped_call_names_the_frame_and_writes_nothing(record_c, monkeypatch, capsys, tmp_path):
    path = record_c(f"{SETUP} FRAMES(3) {{ {CLEAR} glUniform4f(0, 0, frame / 2.0, 1, 1); {DRAW} }}")
    monkeypatch.setattr(
        drops.Drops, "includes", lambda _, call: (call.name, call.frame) == ("glUniform4f", 1)
    )
    output = tmp_path / "out" / "new.gltrace"
    output.parent.mkdir()
    with pytest.raises(Exit) as stopped:
        command(path, output)
    assert stopped.value.status == 1
    assert re.findall(r"frame \d", capsys.readouterr().out) == ["frame 1"]
    assert not list(output.parent.iterdir())


def test_reads_are_compared_even_where_neither_is_what_the_app_got(record_c):
    path = record_c(
        """new_buffer(GL_ARRAY_BUFFER, 4, "aaaa", GL_DYNAMIC_READ);
        for (int i = 0; i < 2; i++) glBufferSubData(GL_ARRAY_BUFFER, i, 1, "b");
        glMapBufferRange(GL_ARRAY_BUFFER, 0, 4, GL_MAP_READ_BIT); glUnmapBuffer(GL_ARRAY_BUFFER);"""
    )

    def without_write(offset):
        return lambda trace: edited(
            trace.records(), lambda c: c.name == "glBufferSubData" and c["offset"] == offset
        )

    elsewhere = path.with_name("elsewhere.gltrace")
    with Trace(path) as trace:
        rewrite(trace, elsewhere, without_write(0)(trace))
    assert differences_after(elsewhere, without_write(1)) == ["frame 0 reads back other data"]


def test_it_refuses_its_own_input_and_a_trace_with_nothing_to_compare(record_c, tmp_path):
    path = record_c("glFlush(); eglMakeCurrent(display, 0, 0, 0); eglTerminate(display);")
    contents, link = path.read_bytes(), tmp_path / "link.gltrace"
    link.symlink_to(path)
    for output, cause in (
        (link, "the trace being read"),
        (tmp_path / "new.gltrace", "no change could be checked"),
    ):
        done = gltrace("optimize", path, "-o", output)
        assert (done.returncode, cause in done.stderr) == (2, True), done.stderr
    assert path.read_bytes() == contents
    assert not (tmp_path / "new.gltrace").exists()


@pytest.mark.parametrize("scene", ["shadow", "desktop", "ideas"])
def test_glmark2_keeps_its_pixels_and_loses_its_redundant_calls(glmark2, scene):
    path = glmark2(scene)
    assert redundant_calls(path)
    assert not redundant_calls(optimized(path)[0])


@pytest.mark.parametrize(("samples", "left"), [(4, 0), (0, 16)])
def test_a_refused_or_clipped_blit_does_not_pass_for_an_overwrite(record_c, samples, left):
    path = record_c(
        f"""{SETUP} GLuint source = new_framebuffer(0);
        attach_renderbuffer(GL_DEPTH_ATTACHMENT, GL_DEPTH_COMPONENT16, 0); {CLEAR}
        GLuint target = new_framebuffer(0); attach_renderbuffer(GL_COLOR_ATTACHMENT0, GL_RGBA8, {samples});
        attach_renderbuffer(GL_DEPTH_ATTACHMENT, GL_DEPTH_COMPONENT16, {samples}); {CLEAR} swap();
        glBindFramebuffer(GL_READ_FRAMEBUFFER, source);
        glBlitFramebuffer({left}, 0, {left} + SIDE, SIDE, 0, 0, SIDE, SIDE, GL_DEPTH_BUFFER_BIT, GL_NEAREST);
        {DRAW}"""
    )
    assert invalidates(optimized(path)[0]) == []
