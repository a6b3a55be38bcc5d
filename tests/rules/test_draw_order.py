RULE = "draw-order"
TOP = """
#define OPAQUE glUseProgram(program), glDisable(GL_BLEND), DRAW
#define CUT_OUT glUseProgram(cut_out), glDisable(GL_BLEND), DRAW
#define BLENDED glUseProgram(program), glEnable(GL_BLEND), DRAW
#define CLEAR glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT)
"""
SET_UP = """
GLuint cut_out = new_program(PLAIN_VERTEX, GLSL(in vec2 uv; out vec4 color;
                                                void main() { if (uv.x < 0.5) discard; color = vec4(1); }));
glEnable(GL_DEPTH_TEST);
glBlendFunc(GL_SRC_ALPHA, GL_ONE_MINUS_SRC_ALPHA);
"""


def test_flags(lint_c):
    body = """
        FRAMES(5) {
            CLEAR;
            CUT_OUT;
            OPAQUE; // !
            BLENDED;
            CUT_OUT; // !
            for (int i = 0; i < 3; i++) OPAQUE; // !
        }"""
    findings = lint_c(SET_UP + body, TOP, ["DEPTH_BITS=16"])
    assert [each.count for each in findings] == [4, 4, 12]
    assert "after the discarding draw" in findings[0].message


def test_leaves_alone_the_right_order_and_separate_layers(lint_c):
    body = """
        FRAMES(5) {
            glViewport(0, 0, SIDE, SIDE);
            CLEAR; OPAQUE; CUT_OUT; BLENDED;
            glClear(GL_DEPTH_BUFFER_BIT); OPAQUE; BLENDED;
            glViewport(0, 0, 8, 8); OPAQUE; BLENDED;
            glDisable(GL_DEPTH_TEST); BLENDED; OPAQUE; glEnable(GL_DEPTH_TEST);
        }"""
    assert not lint_c(SET_UP + body, TOP, ["DEPTH_BITS=16"])
