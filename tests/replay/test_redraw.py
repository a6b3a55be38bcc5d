import os
import subprocess
import sys

import pytest
from redraw_trial import TryEveryDraw

from gltrace.replay.client import Replayer
from gltrace.replay.requests.measure import MeasureFrames

AREA = 32 * 32


@pytest.fixture
def try_draws(record_c, monkeypatch):
    """Also checks that all that the app read back is as it was, and that GL refused nothing."""
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join(sys.path))

    def run(body, *defines):
        with Replayer(record_c(body, "", defines)) as replayer:
            trial = replayer.ask(TryEveryDraw())
        assert trial.compared
        assert (trial.different, trial.errors) == (0, 0)
        return trial

    return run


def test_every_kind_of_draw_is_repeated(try_draws):
    trial = try_draws("""
        glUseProgram(tint_program());
        glUniform4f(0, 0.02, 0.03, 0.04, 0.05);
        glEnable(GL_BLEND);
        glBlendFunc(GL_ONE, GL_ONE);
        glClear(GL_COLOR_BUFFER_BIT);
        glEnableVertexAttribArray(0);
        glVertexAttribPointer(0, 2, GL_FLOAT, 0, 0, QUAD);
        glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);
        glDrawElements(GL_TRIANGLE_STRIP, 4, GL_UNSIGNED_BYTE, (GLubyte[]){0, 1, 2, 3});
        glDrawArraysInstanced(GL_TRIANGLE_STRIP, 0, 4, 3);
        EXT(glMultiDrawArraysEXT)(GL_TRIANGLE_STRIP, (GLint[]){0, 0}, (GLsizei[]){4, 4}, 2);
        GLuint array;
        glGenVertexArrays(1, &array);
        glBindVertexArray(array);
        use_positions(QUAD, sizeof QUAD);
        new_buffer(GL_DRAW_INDIRECT_BUFFER, 16, (GLuint[]){4, 5, 0, 0}, GL_STATIC_DRAW);
        glDrawArraysIndirect(GL_TRIANGLE_STRIP, 0);
        read_back();
    """)
    assert trial.fragments == [AREA * layers for layers in (1, 1, 3, 2, 5)]
    assert trial.survivors == [AREA] * 5


TESTED = """
    glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT | GL_STENCIL_BUFFER_BIT);
    glEnable(GL_DEPTH_TEST);
    glEnable(GL_STENCIL_TEST);
    glEnable(GL_BLEND);
    glBlendFunc(GL_SRC_ALPHA, GL_ONE);
    glColorMask(1, 0, 1, 1);
    glStencilOp(GL_KEEP, GL_KEEP, GL_INCR);
    glViewport(0, 0, SIDE, 8);
    glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);
    glViewport(0, 0, SIDE, 24);
    glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);
    glViewport(0, 0, SIDE, SIDE);
    glDepthFunc(GL_EQUAL);
    glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);
    glDepthFunc(GL_ALWAYS);
    glStencilFunc(GL_EQUAL, 0, 0xFF);
    glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);
    read_back();
"""
SHADED = "glUseProgram(tint_program()); glUniform4f(0, .2, .3, .4, .5); use_positions(QUAD, sizeof QUAD);"
FIXED = (
    "glColor4f(.2, .3, .4, .5); glEnableClientState(GL_VERTEX_ARRAY); glVertexPointer(2, GL_FLOAT, 0, QUAD);"
)


@pytest.mark.parametrize(
    ("scene", "defines"),
    [(SHADED, ()), (SHADED, ("SAMPLES=4",)), (FIXED, ("ES1",))],
    ids=["es3", "msaa", "es1"],
)
def test_survivors_meet_the_real_depth_and_stencil(try_draws, scene, defines):
    trial = try_draws(scene + TESTED, "DEPTH_BITS=24", "STENCIL_BITS=8", *defines)
    assert trial.fragments == [32 * rows for rows in (8, 24, 32, 32)]
    assert trial.survivors == [32 * rows for rows in (8, 16, 24, 8)]


def test_feedback_and_stores_happen_once(try_draws):
    trial = try_draws("""
        use_positions(QUAD, sizeof QUAD);
        GLuint program = glCreateProgram(), query;
        glAttachShader(program, new_shader(GL_VERTEX_SHADER, PLAIN_VERTEX));
        glAttachShader(program, new_shader(GL_FRAGMENT_SHADER, GLSL(void main() {})));
        glTransformFeedbackVaryings(program, 1, (const char *[]){"gl_Position"}, GL_INTERLEAVED_ATTRIBS);
        glLinkProgram(program);
        glUseProgram(program);
        GLenum target = GL_TRANSFORM_FEEDBACK_BUFFER;
        glBindBufferBase(target, 0, new_buffer(target, 512, noise(512, 1), GL_STREAM_READ));
        glBeginTransformFeedback(GL_TRIANGLES);
        glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);
        glEndTransformFeedback();
        glMapBufferRange(target, 0, 512, GL_MAP_READ_BIT);
        glUnmapBuffer(target);
        glGenQueries(1, &query);
        glBeginQuery(GL_ANY_SAMPLES_PASSED, query);
        glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);
        glEndQuery(GL_ANY_SAMPLES_PASSED);
        glUseProgram(new_program(
            GLSL310(layout(location = 0) in vec4 p; void main() { gl_Position = p; }),
            GLSL310(layout(binding = 0) buffer B { uint n; }; void main() { atomicAdd(n, 1u); })));
        target = GL_SHADER_STORAGE_BUFFER;
        glBindBufferBase(target, 0, new_buffer(target, 4, (GLuint[]){0}, GL_STREAM_READ));
        glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);
        glMemoryBarrier(GL_ALL_BARRIER_BITS);
        glMapBufferRange(target, 0, 4, GL_MAP_READ_BIT);
    """)
    assert trial.compared == 2
    assert trial.fragments == [AREA, AREA, None]
    assert trial.survivors == [AREA, None, None]


def test_measuring_is_bounded_and_leaves_later_frames_unchanged(record_c):
    path = record_c(
        SHADED
        + """glClear(GL_COLOR_BUFFER_BIT); glEnable(GL_BLEND); glBlendFunc(GL_ONE, GL_ONE);
        glUniform4f(0, .01, .02, .03, .04);
        FRAMES(6) for (int i = 0; i < 3; i++) glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);
        glDrawArrays(GL_TRIANGLES, 0, 3);"""
    )
    with Replayer(path) as measuring, Replayer(path) as plain:
        found = measuring.ask(MeasureFrames((0, 1, 2, 3), 6))
        assert (found.frames, len(found.draws)) == ([1, 3], 6)
        assert {each.layers for each in found.passes.values()} == {3}
        later = max(found.draws) + 6
        pictures = [each.picture(later).picture.values for each in (measuring, plain)]
    assert pictures[0].any()
    assert (pictures[0] == pictures[1]).all()


def test_lint_with_replay_and_no_driver_says_what_to_install(record_c):
    command = [sys.executable, "-m", "gltrace", "lint", "--replay", record_c("glClear(GL_COLOR_BUFFER_BIT);")]
    environment = os.environ | {"__EGL_VENDOR_LIBRARY_FILENAMES": os.devnull}
    result = subprocess.run(command, env=environment, capture_output=True, text=True, check=False)
    assert result.returncode == 2
    assert "libegl1" in result.stderr


def test_sixteen_bit_depth_is_copied_exactly(try_draws):
    trial = try_draws(
        SHADED
        + """new_framebuffer(new_texture(SIDE, NULL));
        attach_renderbuffer(GL_DEPTH_ATTACHMENT, GL_DEPTH_COMPONENT16, 0);
        glDepthRangef(0, 0.37);"""
        + TESTED
    )
    assert trial.survivors == [32 * rows for rows in (8, 16, 24, 32)]


def test_a_draw_is_found_across_the_chunks_of_a_trace(try_draws):
    trial = try_draws("""
        glUseProgram(tint_program());
        glUniform4f(0, 1, 1, 1, 1);
        glEnableVertexAttribArray(0);
        glVertexAttribPointer(0, 2, GL_FLOAT, 0, 0, QUAD);
        for (int i = 0; i < 3; i++) {
            glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);
            for (int j = 0; j < 40000; j++) glUniform4f(0, 1, 1, j, 1);
        }
        read_back();
    """)
    assert trial.fragments == [AREA] * 3
