import json

import pytest
from debugger_apps import HOSTILE, TWO_PASSES, numbers_of, shared_trace
from gltrace.tui.panes.mesh import MeshPane
from gltrace.tui.panes.state import StatePane
from tui_driver import debugging

from gltrace.debugger.mesh import OUTSIDE, UNKNOWN, describe_mesh
from gltrace.debugger.pipeline import describe_state
from gltrace.state.model import Model
from gltrace.trace.reader import Trace

MESHES = r"""
glUseProgram(color_program());
glEnableVertexAttribArray(0);
glEnableVertexAttribArray(1);
struct { short x, y, z; unsigned char color[4]; } packed[] =
    {{1, 2, 3, {255}}, {4, 5, 6, {0, 255}}, {7, 8, 9}};
new_buffer(GL_ARRAY_BUFFER, sizeof packed, packed, GL_STATIC_DRAW);
glVertexAttribPointer(0, 3, GL_SHORT, 0, 10, 0);
glVertexAttribPointer(1, 4, GL_UNSIGNED_BYTE, 1, 10, (void *)6);
glEnable(GL_PRIMITIVE_RESTART_FIXED_INDEX);
glVertexAttribDivisor(1, 2);
glDrawElementsInstanced(GL_POINTS, 4, GL_UNSIGNED_BYTE, (unsigned char[]){2, 255, 1, 3}, 4);
glVertexAttribDivisor(1, 0);
glDisableVertexAttribArray(1);
glBindBuffer(GL_ARRAY_BUFFER, 0);
static float many[400000];
for (int i = 0; i < 400000; i++) many[i] = i + 0.5f;
glVertexAttribPointer(0, 1, GL_FLOAT, 0, 0, many);
glEnable(GL_RASTERIZER_DISCARD);
glDrawArrays(GL_POINTS, 0, 400000);
many[5] = -1;
EXT(glMultiDrawArraysEXT)(GL_POINTS, (GLint[]){5, 20}, (GLsizei[]){2, 1}, 2);
GLuint written = new_buffer(GL_ARRAY_BUFFER, 64, many, GL_STATIC_DRAW);
glBindBuffer(GL_PIXEL_PACK_BUFFER, written);
glReadPixels(0, 0, 2, 2, GL_RGBA, GL_UNSIGNED_BYTE, 0);
glVertexAttribPointer(0, 1, GL_FLOAT, 0, 0, 0);
glDrawArrays(GL_POINTS, 3, 2);
GLuint array;
glGenVertexArrays(1, &array);
glBindVertexArray(array);
use_positions(QUAD, sizeof QUAD);
new_buffer(GL_DRAW_INDIRECT_BUFFER, 16, (GLuint[]){2, 1, 1, 0}, GL_STATIC_DRAW);
glDrawArraysIndirect(GL_POINTS, 0);
swap();
"""


def at_each_draw(path, describe):
    with Trace(path) as trace:
        model = Model(trace)
        for number in [call.number for call in trace.calls() if "draw" in call.function.traits]:
            model.run(number + 1)
            yield describe(model)


def test_uniforms_are_decoded_from_calls_and_buffers(record_c):
    path = record_c(r"""
    GLuint program = new_program(PLAIN_VERTEX, GLSL(
        uniform float weights[2]; uniform mat2 turn; uniform bool lit; uniform sampler2D picture;
        layout(std140) uniform Scene { vec2 spots[2]; mat2 columns; layout(row_major) mat2 rows; };
        out vec4 color;
        void main() { color = texture(picture, turn * columns * rows * spots[1]) * weights[int(lit)]; }));
    glUseProgram(program);
    glUniform1fv(glGetUniformLocation(program, "weights"), 2, (float[]){0.1f, 1.0f / 0.0f});
    glUniformMatrix2fv(glGetUniformLocation(program, "turn"), 1, 0, (float[]){1, 2, 3, 4});
    new_texture(4, NULL);
    float data[128];
    for (int i = 0; i < 128; i++) data[i] = i - 64;
    GLuint buffer = new_buffer(GL_UNIFORM_BUFFER, 512, data, GL_STATIC_DRAW);
    glBindBufferRange(GL_UNIFORM_BUFFER, 0, buffer, 256, 96);
    use_positions(TRIANGLE, sizeof TRIANGLE);
    glBlendFunc(GL_ONE, GL_ONE);
    glDrawArrays(GL_TRIANGLES, 0, 3);
    """)
    (state,) = at_each_draw(path, describe_state)
    found = json.loads(json.dumps(state.as_json(), allow_nan=False))
    assert found["uniforms"] == {
        "weights": [0.1, "inf"],
        "turn": [[1, 2], [3, 4]],
        "lit": False,
        "picture": 0,
    }
    assert found["uniform_blocks"]["Scene"] == {
        "spots": [[0, 1], [4, 5]],
        "columns": [[8, 9], [12, 13]],
        "rows": [[16, 20], [17, 21]],
    }
    assert found["textures"]["unit 0 2d"]["min_filter"] == "GL_NEAREST"
    assert (found["blend"]["blend_dst_rgb"], found["depth_stencil"]["depth_func"]) == ("GL_ONE", "GL_LESS")
    text = "".join(state.text_lines())
    assert "depth_func" not in text and "GL_ONE  (blend is off)" in text


def test_fixed_function_state_is_described(record_c):
    body = """
    glTranslatef(1, 2, 3);
    glEnable(GL_LIGHT1);
    glLightf(GL_LIGHT1, GL_SPOT_CUTOFF, 45);
    glTexEnvi(GL_TEXTURE_ENV, GL_TEXTURE_ENV_MODE, GL_DECAL);
    glEnableClientState(GL_VERTEX_ARRAY);
    glVertexPointer(2, GL_FLOAT, 0, QUAD);
    glDrawArrays(GL_TRIANGLES, 0, 3);
    """
    (state,) = at_each_draw(record_c(body, defines=["ES1"]), describe_state)
    fixed = state.as_json()["fixed_function"]
    assert fixed["modelview_matrix"][3] == [1, 2, 3, 1]
    assert (fixed["light1"], fixed["light 1"]["spot_cutoff"]) == (True, 45)
    assert fixed["unit 0"]["texture_env_mode"] == "GL_DECAL"


def test_describing_the_state_leaves_later_draws_alone(tmp_path_factory):
    with Trace(shared_trace(tmp_path_factory, TWO_PASSES)) as trace:
        watched, alone = Model(trace), Model(trace)
        for stop in range(1, trace.call_count + 1):
            watched.run(stop)
            describe_state(watched)
        alone.run()
        assert watched.pass_count == alone.pass_count == 10


async def test_changes_are_marked_and_defaults_hidden(tmp_path_factory):
    path = shared_trace(tmp_path_factory, TWO_PASSES)
    draws = numbers_of(path, "glDrawArrays")
    async with debugging(path, (140, 50)) as user:
        await user.answer("g", str(draws[1]))
        await user.press("3", "z")
        assert user.app.query_one(StatePane).comparison.draw == draws[0]
        assert "• tint  0, 1, 0, 1  was 1, 0, 0, 1" in user.text()
        assert HOSTILE in user.text() and "cull_face_mode" not in user.text()
        await user.press("h")
        assert "cull_face_mode" in user.text()
        await user.press("u")
        assert "tint" in user.text() and "viewport" not in user.text()


@pytest.fixture
def meshes(tmp_path_factory):
    return shared_trace(tmp_path_factory, MESHES)


def test_every_kind_of_draw_is_decoded(meshes):
    instanced, long, multi, written, indirect = at_each_draw(meshes, describe_mesh)
    assert instanced.row(0, instance=1).cells == ((7, 8, 9), (1, 0, 0, 0))
    assert instanced.row(2, instance=2).cells == ((4, 5, 6), (0, 1, 0, 0))
    assert instanced.row(1).restart and instanced.row(3).cells[0] == OUTSIDE
    assert long.row(5).cells == ((5.5,),) and not long.streams[0].stride_misaligned
    assert [multi.row(at).cells for at in range(3)] == [((-1,),), ((6.5,),), ((20.5,),)]
    assert [written.row(at).cells for at in range(2)] == [(UNKNOWN,)] * 2
    assert "the GPU wrote buffer" in written.remarks[0]
    assert [indirect.row(at).cells for at in range(2)] == [((1, -1),), ((-1, 1),)]


async def test_the_table_scrolls_and_marks_misalignment(meshes):
    async with debugging(meshes, (120, 40)) as user:
        await user.answer("g", str(numbers_of(meshes, "glDrawElementsInstanced")[0]))
        await user.press("5", "]", "]")
        for expected in ("instance 2 of 4", "7 8 9 │ 0 1 0 0", "restart", "stride 10 ▲", "6▲"):
            assert expected in " ".join(user.text().split())
        await user.press("d", "end")
        assert user.app.query_one(MeshPane).table.cursor == 399_999
        assert "399999.5" in user.text() and "aligned" not in user.text()
        await user.press("c")
        await user.press("c")
        assert "not a draw" in user.text()
