import numpy as np
import pytest

from gltrace.replay.client import Replayer
from gltrace.replay.requests.overlay import Overlay, ReadOverlay
from gltrace.trace.reader import Trace

START = """
    glUseProgram(tint_program());
    glUniform4f(0, 1, 1, 1, 1);
    glEnableVertexAttribArray(0);
    static const float box[] = {-.53, -.53, .53, -.53, -.53, .53, .53, .53};
    static const float fan[] = {.53, -.53, .53, .53, -.53, .53, -.53, -.53};
    glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);
"""


def draws_of(path):
    with Trace(path) as trace:
        return [call.number for call in trace.calls(0, trace.call_count) if "glDraw" in call.function.name]


def test_every_kind_of_draw_has_the_same_wireframe_and_later_draws_are_unharmed(record_c):
    path = record_c(
        START
        + """
        glVertexAttribPointer(0, 2, GL_FLOAT, 0, 0, fan);
        glDrawArrays(GL_TRIANGLE_FAN, 0, 4);
        glVertexAttribPointer(0, 2, GL_FLOAT, 0, 0, box);
        glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);
        glClear(GL_COLOR_BUFFER_BIT);
        glDrawElements(GL_TRIANGLES, 6, GL_UNSIGNED_BYTE, (GLubyte[]){0, 1, 2, 2, 1, 3});
        GLuint array;
        glGenVertexArrays(1, &array);
        glBindVertexArray(array);
        use_positions(box, sizeof box);
        new_buffer(GL_ELEMENT_ARRAY_BUFFER, 7, (GLubyte[]){0, 1, 2, 255, 2, 1, 3}, GL_STATIC_DRAW);
        glEnable(GL_PRIMITIVE_RESTART_FIXED_INDEX);
        glClear(GL_COLOR_BUFFER_BIT);
        glDrawElementsInstanced(GL_TRIANGLE_STRIP, 7, GL_UNSIGNED_BYTE, 0, 2);
        new_buffer(GL_DRAW_INDIRECT_BUFFER, 16, (GLuint[]){4, 1, 0, 0}, GL_STATIC_DRAW);
        glClear(GL_COLOR_BUFFER_BIT);
        glDrawArraysIndirect(GL_TRIANGLE_STRIP, 0);
        """
    )
    with Replayer(path) as replayer:
        for call in draws_of(path):
            marks = replayer.ask(ReadOverlay(call, Overlay.WIREFRAME)).marks
            assert marks[7, 9:23].all() and marks[24, 9:23].all() and marks[9:23, 7].all()
            assert marks.diagonal()[9:23].all() and not marks[20, 9:18].any()
            assert np.count_nonzero(replayer.picture(call).picture.values[..., 0]) == 16 * 16


def test_each_instance_has_its_wireframe(record_c):
    path = record_c(
        START
        + """
        glUseProgram(new_program(
            GLSL(layout(location = 0) in vec2 p; layout(location = 1) in float shift;
                 void main() { gl_Position = vec4(p.x * .5 + shift, p.y, 0, 1); }),
            GLSL(out vec4 c; void main() { c = vec4(1); })));
        glVertexAttribPointer(0, 2, GL_FLOAT, 0, 0, box);
        glEnableVertexAttribArray(1);
        glVertexAttribPointer(1, 1, GL_FLOAT, 0, 0, (float[]){-.5, .5});
        glVertexAttribDivisor(1, 1);
        glDrawArraysInstanced(GL_TRIANGLE_STRIP, 0, 4, 2);
        """
    )
    with Replayer(path) as replayer:
        marks = replayer.ask(ReadOverlay(draws_of(path)[0], Overlay.WIREFRAME)).marks
    assert np.flatnonzero(marks[9:23].all(axis=0)).tolist() == [3, 12, 19, 28]


@pytest.mark.parametrize("samples", [0, 4])
def test_overlays_cover_the_draws_own_pixels(record_c, samples):
    path = record_c(
        f"""
        GLuint framebuffer;
        glGenFramebuffers(1, &framebuffer);
        glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
        attach_renderbuffer(GL_COLOR_ATTACHMENT0, GL_RGBA8, {samples});
        attach_renderbuffer(GL_DEPTH_ATTACHMENT, GL_DEPTH_COMPONENT24, {samples});
        {START}
        glEnable(GL_DEPTH_TEST);
        glVertexAttribPointer(0, 2, GL_FLOAT, 0, 0, TRIANGLE);
        glDrawArrays(GL_TRIANGLES, 0, 3);
        glVertexAttribPointer(0, 2, GL_FLOAT, 0, 0, QUAD);
        glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);
        """
    )
    triangle, quad = draws_of(path)
    with Replayer(path) as replayer:
        drawn = replayer.picture(triangle).picture.values[..., 0] > 0
        highlight = replayer.ask(ReadOverlay(triangle, Overlay.HIGHLIGHT))
        assert np.array_equal(highlight.marks, drawn) and highlight.legend[0].pixels == drawn.sum() > 0
        assert np.array_equal(highlight.picture.values[..., 0] > highlight.picture.values[..., 1], drawn)
        if not samples:
            assert np.array_equal(replayer.ask(ReadOverlay(quad, Overlay.DEPTH_TEST)).marks, 1 + drawn)
            assert np.array_equal(replayer.ask(ReadOverlay(quad, Overlay.OVERDRAW)).counts, 1 + drawn)
        other = replayer.ask(ReadOverlay(quad - 1, Overlay.HIGHLIGHT))
        assert other.marks is None and "no draw" in other.note


def test_fixed_function_client_arrays_have_a_wireframe(record_c):
    body = """
        glClear(GL_COLOR_BUFFER_BIT);
        glEnableClientState(GL_VERTEX_ARRAY);
        glEnableClientState(GL_COLOR_ARRAY);
        glVertexPointer(2, GL_FLOAT, 0, (float[]){-.53, -.53, .53, -.53, -.53, .53, .53, .53});
        glColorPointer(4, GL_UNSIGNED_BYTE, 0, (GLuint[]){255, 255, 255, 255});
        glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);
    """
    path = record_c(body, "", ("ES1",))
    [call] = draws_of(path)
    with Replayer(path) as replayer:
        marks = replayer.ask(ReadOverlay(call, Overlay.WIREFRAME)).marks
        assert marks[7, 9:23].all() and marks.diagonal()[9:23].all() and not marks[20, 9:18].any()
        assert replayer.picture(call).picture.pixel(16, 16)[:3] == (255, 0, 0)


def test_points_sized_by_an_array_are_highlighted_and_still_drawn(record_c):
    body = """
        glClear(GL_COLOR_BUFFER_BIT);
        glEnableClientState(GL_VERTEX_ARRAY);
        glVertexPointer(2, GL_FLOAT, 0, (float[]){-.5, 0, .5, 0});
        glEnableClientState(GL_POINT_SIZE_ARRAY_OES);
        EXT(glPointSizePointerOES)(GL_FLOAT, 0, (float[]){2, 4});
        glDrawArrays(GL_POINTS, 0, 2);
    """
    path = record_c(body, "", ("ES1",))
    [call] = draws_of(path)
    with Replayer(path) as replayer:
        assert replayer.ask(ReadOverlay(call, Overlay.HIGHLIGHT)).marks.sum() == 4 + 16
        assert np.count_nonzero(replayer.picture(call).picture.values[..., 0]) == 4 + 16
