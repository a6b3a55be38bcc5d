RULE = "missing-vao"


def test_the_same_pointers_every_frame_are_one_finding(lint_c):
    (finding,) = lint_c("""FRAMES(5) {
        glVertexAttribPointer(0, 2, GL_FLOAT, GL_FALSE, 0, NULL); // !
        glVertexAttribPointer(1, 2, GL_FLOAT, GL_FALSE, 0, NULL);
        DRAW;
    }""")
    assert finding.cost.calls == 2
    assert "glBindVertexArray" in finding.fix


def test_objects_streaming_and_client_memory(lint_c):
    lint_c("""
        new_buffer(GL_ARRAY_BUFFER, 256, noise(256, 1), GL_STREAM_DRAW);
        FRAMES(5) { glVertexAttribPointer(0, 2, GL_FLOAT, 0, 0, (char *)0 + 24 * frame); DRAW; }
        glBindBuffer(GL_ARRAY_BUFFER, 0);
        FRAMES(5) { glVertexAttribPointer(0, 2, GL_FLOAT, 0, 0, TRIANGLE); DRAW; }
        GLuint array; glGenVertexArrays(1, &array); glBindVertexArray(array);
        use_positions(TRIANGLE, sizeof TRIANGLE);
        FRAMES(5) { glBindVertexArray(array); DRAW; }""")
