RULE = "missed-instancing"
TOP = """#define MANY for (int i = 0; i < 10; i++)
#define TINT glUniform4f(tint, i, frame, 0, 1)
#define CLEAR glClear(GL_COLOR_BUFFER_BIT); glDisable(GL_BLEND); glDepthMask(part++ % 2);"""


def test_draws_that_differ_only_in_uniforms(lint_c):
    body = """
    int part = 0;
    FRAMES(5) {
        CLEAR MANY { TINT; DRAW; } // !
        CLEAR for (int i = 0; i < 100; i++) { glUseProgram(program); TINT; DRAW; glGetError(); } // !
    }"""
    few, many = lint_c(body, TOP)
    assert few.message.startswith("10 draws in a row of the same 3 vertices")
    assert "glDrawArraysInstanced" in few.fix
    assert (few.cost.calls, many.count) == (9, 400)


def test_left_alone(lint_c):
    body = """
    int part = 0;
    GLuint query;
    glGenQueries(1, &query);
    FRAMES(5) {
        CLEAR glDrawArraysInstanced(GL_TRIANGLES, 0, 3, 10);
        CLEAR MANY { TINT; glDrawArraysInstanced(GL_TRIANGLES, 0, 3, 2); }
        CLEAR MANY { TINT; glDrawArrays(GL_POINTS, i % 3, 1); }
        CLEAR MANY { TINT; glViewport(i, 0, 8, 8); DRAW; }
        CLEAR MANY { TINT; glClear(GL_COLOR_BUFFER_BIT); DRAW; }
        CLEAR MANY { TINT; glBufferSubData(GL_ARRAY_BUFFER, 0, 4, &(float){i}); DRAW; }
        CLEAR MANY { glUniform4f(tint, 1, 1, 1, 1); DRAW; }
        CLEAR for (int i = 0; i < 4; i++) { TINT; DRAW; }
        CLEAR glBeginQuery(GL_ANY_SAMPLES_PASSED, query); MANY { TINT; DRAW; }
        glEndQuery(GL_ANY_SAMPLES_PASSED);
    }"""
    assert lint_c(body, TOP) == []


def test_es1_matrices_and_client_memory(lint_c):
    body = """
    float corners[6] = {0, 0, 1, 0, 0, 1};
    glEnableClientState(GL_VERTEX_ARRAY);
    glVertexPointer(2, GL_FLOAT, 0, corners);
    FRAMES(5) {
        MANY { glTranslatef(0.1f, 0, 0); glDrawArrays(GL_TRIANGLES, 0, 3); } // !
        MANY { glTranslatef(0.1f, 0, 0); corners[0] = i; glDrawArrays(GL_LINES, 0, 2); }
    }"""
    (finding,) = lint_c(body, TOP, ["ES1"], scene="")
    assert "no instancing" in finding.fix
