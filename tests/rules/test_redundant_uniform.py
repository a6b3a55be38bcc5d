import pytest

RULE = "redundant-uniform"


def test_flags_a_value_sent_again_in_any_form(lint_c):
    finding, _ = lint_c("""
        glObjectLabel(GL_PROGRAM, program, -1, "flat");
        FRAMES(5) {
            glUniform4f(tint, frame + 1, 0, 0, 1);
            for (int i = 0; i < 3; i++) {
                glUniform4fv(tint, 1, (float[]){frame + 1, 0, 0, 1}); // !
                DRAW;
            }
            glProgramUniform4f(program, tint, frame + 1, 0, 0, 1); // !
        }""")
    assert 'uniform tint of program 1 "flat"' in finding.message
    assert (finding.count, finding.cost.calls) == (12, 3)


LEFT_ALONE = {
    "mended": "FRAMES(5) { glUniform4f(tint, frame, 0, 0, 1); DRAW; DRAW; }",
    "another program": """
        GLuint other = tint_program();
        FRAMES(5) {
            glUseProgram(program); glUniform4f(tint, frame, 0, 0, 1); DRAW;
            glUseProgram(other); glUniform4f(glGetUniformLocation(other, "tint"), frame, 0, 0, 1); DRAW;
        }""",
    "after a relink": "FRAMES(5) { glLinkProgram(program); glUniform4f(tint, 1, 0, 0, 1); DRAW; }",
}


@pytest.mark.parametrize("case", LEFT_ALONE)
def test_leaves_alone(lint_c, case):
    assert not lint_c(LEFT_ALONE[case])
