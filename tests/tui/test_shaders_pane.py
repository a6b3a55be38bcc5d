import os
import signal

from debugger_apps import BLUE, GREEN, RED, TWO_PASSES, shared_trace
from gltrace.tui.panes.shaders import ShadersPane
from tui_driver import debugging

# The shaders are deleted before the link, and the second program shares them.
INTERFACE = r"""
GLuint vertex = new_shader(GL_VERTEX_SHADER, GLSL(in vec4 shade; in vec4 position; out vec4 v;
    void main() { v = shade; gl_Position = position; }));
GLuint fragment = new_shader(GL_FRAGMENT_SHADER, "#version 300 es\nprecision highp float; // [/x]\033[31m\n"
    "uniform float r; uniform float g[2];\n"
    "uniform A { vec4 a; }; uniform B { vec4 b; };\n"
    "in vec4 v; out vec4 color;\n"
    "void main() { color = vec4(r, g[1], a.x + b.x, v.x); }\n");
GLuint programs[] = {glCreateProgram(), glCreateProgram()};
for (int i = 0; i < 2; i++) glAttachShader(programs[i], vertex), glAttachShader(programs[i], fragment);
glDeleteShader(vertex), glDeleteShader(fragment);
new_buffer(GL_ARRAY_BUFFER, sizeof QUAD, QUAD, GL_STATIC_DRAW);
for (int i = 0; i < 2; i++)
    glBindBufferBase(GL_UNIFORM_BUFFER, 1 + i,
                     new_buffer(GL_UNIFORM_BUFFER, 16, (float[4]){i ? 0.6f : 0.2f}, GL_STATIC_DRAW));
FRAMES(2) {
    GLuint p = programs[frame];
    glLinkProgram(p);
    glUseProgram(p);
    glUniform1f(glGetUniformLocation(p, "r"), 0.2f);
    glUniform1fv(glGetUniformLocation(p, "g"), 2, (float[]){0, 0.4f});
    glUniformBlockBinding(p, glGetUniformBlockIndex(p, "A"), 1);
    glUniformBlockBinding(p, glGetUniformBlockIndex(p, "B"), 2);
    glVertexAttrib1f(glGetAttribLocation(p, "shade"), 1);
    glVertexAttribPointer(glGetAttribLocation(p, "position"), 2, GL_FLOAT, GL_FALSE, 0, NULL);
    glEnableVertexAttribArray(glGetAttribLocation(p, "position"));
    glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);
}
"""
OWN = (51, 102, 204, 255)
HEAD = "#version 300 es\nprecision highp float;\n"

SEPARATE_THEN_BINARY = r"""
const char *sources[] = {GLSL310(layout(location = 0) in vec4 p; void main() { gl_Position = p; }),
                         GLSL310(uniform vec4 tint; out vec4 color; void main() { color = tint; })};
GLuint pipeline, fragment = glCreateShaderProgramv(GL_FRAGMENT_SHADER, 1, sources + 1);
glGenProgramPipelines(1, &pipeline);
glBindProgramPipeline(pipeline);
glUseProgramStages(pipeline, GL_VERTEX_SHADER_BIT, glCreateShaderProgramv(GL_VERTEX_SHADER, 1, sources));
glUseProgramStages(pipeline, GL_FRAGMENT_SHADER_BIT, fragment);
glProgramUniform4f(fragment, glGetUniformLocation(fragment, "tint"), 1, 0, 0, 1);
use_positions(TRIANGLE, sizeof TRIANGLE);
FRAMES(1) glDrawArrays(GL_TRIANGLES, 0, 3);
static char binary[1 << 18];
GLsizei size; GLenum format; GLuint loaded = glCreateProgram();
glGetProgramBinary(tint_program(), sizeof binary, &size, &format, binary);
glProgramBinary(loaded, format, binary, size);
glUseProgram(loaded);
FRAMES(1) glDrawArrays(GL_TRIANGLES, 0, 3);
"""


def middle(user):
    return user.picture.view.picture.pixel(16, 16)


async def apply(user, text):
    pane = user.pane(ShadersPane)
    await user.press("e")
    pane.editor.load_text(text)
    await user.press("ctrl+s")
    await user.press("escape")
    return pane


async def test_an_edit_keeps_the_apps_uniforms_blocks_and_attributes(tmp_path_factory):
    path = shared_trace(tmp_path_factory, INTERFACE)
    before = path.read_bytes()
    async with debugging(path) as user:
        await user.press("e")
        await user.press("escape")
        assert middle(user) == OWN and r"[/x]\x1b[31m" in user.text()
        await apply(
            user,
            HEAD + "uniform vec4 added; uniform float g[2]; uniform B { vec4 b; }; in vec4 v; out vec4 c;"
            "void main() { c = added + vec4(g[1], b.x, 0, v.x); }",
        )
        assert middle(user) == (102, 153, 0, 255)
        assert "no value to added" in user.text() and "Edited: 1 shader" in user.text()
        await user.press("left_square_bracket")
        await apply(
            user,
            HEAD + "in vec4 position; in vec4 shade; out vec4 v;"
            "void main() { gl_Position = position; v = shade * 0.2; }",
        )
        assert middle(user) == (102, 153, 0, 51) and not user.picture.view.problems
        await user.press("ctrl+r")
        assert middle(user) == (102, 153, 0, 255)
        await user.press("f")
        assert middle(user) == OWN
        await user.press("F", "U")
        assert middle(user) == OWN and "Edited" not in user.text()
        await user.press("U")
        assert middle(user) == (102, 153, 0, 255)
    assert path.read_bytes() == before


async def test_errors_show_at_their_line_and_lose_nothing(tmp_path_factory):
    async with debugging(shared_trace(tmp_path_factory, INTERFACE), (80, 24)) as user:
        pane, start = user.pane(ShadersPane), user.selection
        await user.press("e")
        await user.press("down", "down", *"qfxU1", "space", "ctrl+s")
        assert user.selection == start and not user.session.replay.edits and middle(user) == OWN
        assert pane.complaints[0].line == 3 and "line 3: error" in user.text()
        await user.press("escape", "f")
        assert "qfxU1" not in pane.editor.text
        await user.press("F")
        assert "qfxU1 uniform" in pane.editor.text and "not applied" in user.text()
        await apply(user, HEAD + "#line 90\nvoid main() { oops; }")
        assert pane.complaints[0].line == 4
        await apply(user, HEAD + "out vec4 c;\nin vec2 v;\nvoid main() { c = v.xyxy; }")
        assert pane.complaints[0].line == 4 and middle(user) == OWN
        await user.press("ctrl+r")
        assert pane.editor.text == pane.stage.text and not pane.complaints


async def test_a_separable_program_is_edited_and_a_binary_has_no_source(tmp_path_factory):
    async with debugging(shared_trace(tmp_path_factory, SEPARATE_THEN_BINARY)) as user:
        assert middle(user) == RED
        head = HEAD.replace("300", "310")
        pane = await apply(user, head + "uniform vec4 tint; out vec4 c; void main() { c = tint.grba; }")
        assert middle(user) == GREEN and [each.name for each in pane.shaders.stages] == ["vertex", "fragment"]
        await user.click("#shader-stages", (13, 0))
        assert pane.stage.name == "vertex"
        await user.press("f")
        assert "loaded from a binary" in user.text()


async def test_a_draw_stays_off_after_a_hang(tmp_path_factory):
    async with debugging(shared_trace(tmp_path_factory, TWO_PASSES)) as user:
        assert middle(user) == BLUE
        worker = user.session.replay._replayer._worker
        worker._patience = 0.3
        os.kill(worker._process.pid, signal.SIGSTOP)
        await user.press("x")
        assert "hung" in user.picture.failure and "hung" in user.text()
        await user.press("c", "x")
        assert "Only a draw" in user.text()
        await user.press("D")
        assert middle(user) == GREEN
        assert "off glDrawArrays" in user.text() and "1 draw off" in user.text()
        await user.press("x")
        assert middle(user) == BLUE and "Edited" not in user.text()
