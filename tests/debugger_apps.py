"""Small apps whose frames the debugger's tests know by heart."""

from harness import build_snippet, record_command

from gltrace.trace.reader import Trace

RED, GREEN, BLUE = (255, 0, 0, 255), (0, 255, 0, 255), (0, 0, 255, 255)
HOSTILE = "[bold]x[/oops]\\x1b[31m"

# Each of five frames: a red draw offscreen, then a green and a blue one in two groups on the surface.
TWO_PASSES = r"""
GLuint program = tint_program(), offscreen = new_framebuffer(new_texture(SIDE, NULL));
glObjectLabel(GL_FRAMEBUFFER, offscreen, -1, "[bold]x[/oops]\033[31m");
attach_renderbuffer(GL_DEPTH_ATTACHMENT, GL_DEPTH_COMPONENT16, 0);
GLint tint = glGetUniformLocation(program, "tint");
glUseProgram(program);
use_positions(TRIANGLE, sizeof TRIANGLE);
FRAMES(5) {
    glPushDebugGroup(GL_DEBUG_SOURCE_APPLICATION, 0, -1, "offscreen");
    glBindFramebuffer(GL_FRAMEBUFFER, offscreen);
    glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);
    glUniform4f(tint, 1, 0, 0, 1);
    glDrawArrays(GL_TRIANGLES, 0, 3); // red
    glPopDebugGroup();
    glBindFramebuffer(GL_FRAMEBUFFER, 0);
    glClear(GL_COLOR_BUFFER_BIT);
    glPushDebugGroup(GL_DEBUG_SOURCE_APPLICATION, 0, -1, "[bold]x[/oops]\033[31m");
    glUniform4f(tint, 0, 1, 0, 1);
    glDrawArrays(GL_TRIANGLES, 0, 3);
    glPopDebugGroup();
    glUseProgram(program); // needless
    glPushDebugGroup(GL_DEBUG_SOURCE_APPLICATION, 0, -1, "last");
    glUniform4f(tint, 0, 0, 1, 1);
    glDrawArrays(GL_TRIANGLES, 0, 3);
    glPopDebugGroup();
}
"""

LONG_FRAME = """
glUseProgram(tint_program());
use_positions(TRIANGLE, sizeof TRIANGLE);
FRAMES(1) {
    for (int i = 0; i < 200000; i++) glStencilMask(i);
    glDrawArrays(GL_TRIANGLES, 0, 3);
}
"""

_recorded = {}


def shared_trace(tmp_path_factory, body):
    if body not in _recorded:
        app = build_snippet(tmp_path_factory.mktemp("debugger"), body)
        _recorded[body] = record_command([app], app.with_suffix(".gltrace"))
    return _recorded[body]


def numbers_of(path, name):
    with Trace(path) as trace:
        return [call.number for call in trace.calls() if call.name == name]
