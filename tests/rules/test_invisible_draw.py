RULE = "invisible-draw"


def test_each_way_to_be_invisible_and_what_is_left_alone(lint_c):
    findings = lint_c(
        """
        GLuint query;
        glGenQueries(1, &query);
        glBlendFunc(GL_SRC_ALPHA, GL_ONE_MINUS_SRC_ALPHA);
        glColorMask(0, 0, 0, 0);
        DRAW; /* prewarms */
        FRAMES(3) {
            glColorMask(1, 1, 1, 1);
            glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT | GL_STENCIL_BUFFER_BIT);
            glUniform4f(tint, 1, 0, 0, 1);
            DRAW;
            DRAW; /* the same colours */
            glViewport(100, 100, SIDE, SIDE);
            DRAW; // !
            glViewport(0, 0, SIDE, SIDE);
            glDrawArrays(GL_TRIANGLES, 0, 0); // !
            glEnable(GL_BLEND);
            glUniform4f(tint, 0, 1, 0, 0);
            DRAW; // !
            glUniform4f(tint, 0, 1, 0, 0.5);
            DRAW;
            glDisable(GL_BLEND);
            glColorMask(0, 0, 0, 0);
            DRAW; // !
            glBeginQuery(GL_ANY_SAMPLES_PASSED, query);
            DRAW;
            glEndQuery(GL_ANY_SAMPLES_PASSED);
            glEnable(GL_DEPTH_TEST);
            DRAW; /* depth only */
            glColorMask(1, 1, 1, 1);
            DRAW; // !
            glEnable(GL_STENCIL_TEST);
            glStencilOp(GL_KEEP, GL_INCR, GL_KEEP);
            DRAW; /* a shadow volume */
            glDisable(GL_STENCIL_TEST);
            glDisable(GL_DEPTH_TEST);
            glUniform4f(tint, 0, 0, 1, 1);
            glDrawElements(GL_TRIANGLES, 3, GL_FLOAT, 0); /* refused */
        }
        """,
        defines=("DEPTH_BITS=24", "STENCIL_BITS=8"),
        replay=True,
    )
    causes = ("out of view", "no vertices", "blending", "masked", "depth test")
    assert all(cause in finding.message for cause, finding in zip(causes, findings, strict=True))
