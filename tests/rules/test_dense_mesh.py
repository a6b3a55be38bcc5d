RULE = "dense-mesh"


def test_a_mesh_is_dense_only_where_it_is_small(lint_c):
    (finding,) = lint_c(
        """
        static float strip[602][2];
        for (int i = 0; i < 602; i++) strip[i][0] = i / 2 / 150.0f - 1, strip[i][1] = i % 2 * 2 - 1;
        use_positions(strip[0], sizeof strip);
        GLuint cutout = new_program(PLAIN_VERTEX, GLSL(out vec4 c; void main() {
            if (gl_FragCoord.x > 2.0) discard; c = vec4(1); }));
        #define MESH glDrawArrays(GL_TRIANGLE_STRIP, 0, 602)
        FRAMES(2) {
            glUseProgram(program);
            glViewport(0, 0, 8, 8);
            MESH; // !
            glDrawArraysInstanced(GL_TRIANGLE_STRIP, 0, 100, 50);
            glViewport(100, 100, 8, 8);
            MESH;
            glViewport(0, 0, SIDE, SIDE);
            MESH;
            glEnable(GL_SCISSOR_TEST);
            glScissor(0, 0, 4, 4);
            MESH;
            glDisable(GL_SCISSOR_TEST);
            glUseProgram(cutout);
            MESH;
        }
        """,
        replay=True,
    )
    assert "600 triangles that cover 64 pixels" in finding.message
