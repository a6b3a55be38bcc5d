import pytest

RULE = "redundant-state"


def test_flags_each_kind_of_state(lint_c):
    enable, _, _, texture, parameter, _ = lint_c("""
        GLuint texture = new_texture(1, NULL);
        glObjectLabel(GL_TEXTURE, texture, -1, "bricks");
        FRAMES(5) {
            glEnable(GL_DEPTH_TEST); // !
            glViewport(0, 0, 8, 8); // !
            glUseProgram(program); // !
            glBindTexture(GL_TEXTURE_2D, texture); // !
            glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_NEAREST); // !
            glVertexAttribPointer(0, 2, GL_FLOAT, GL_FALSE, 0, NULL); // !
            DRAW;
        }""")
    assert enable.message == "glEnable changes nothing: GL_DEPTH_TEST is already on"
    assert (enable.count, enable.first_frame, enable.cost.calls) == (4, 1, 1)
    assert '"bricks" is already bound' in texture.message
    assert "GL_TEXTURE_MIN_FILTER" in parameter.message


def test_flags_the_same_state_set_through_another_call(lint_c):
    lint_c("""
        GLuint array;
        glGenVertexArrays(1, &array);
        FRAMES(5) {
            glBlendFunc(frame & 1 ? GL_ONE : GL_SRC_ALPHA, GL_ONE);
            glBlendFuncSeparate(frame & 1 ? GL_ONE : GL_SRC_ALPHA, GL_ONE, frame & 1 ? GL_ONE : GL_SRC_ALPHA, GL_ONE); // !
            glBindVertexArray(array);
            EXT(glBindVertexArrayOES)(array); // !
            glBindVertexArray(0);
        }""")  # noqa: E501


LEFT_ALONE = {
    "mended": "glEnable(GL_DEPTH_TEST); FRAMES(5) { glEnable(GL_BLEND); DRAW; glDisable(GL_BLEND); DRAW; }",
    "first explicit set of a default": """
        GLenum off[] = {GL_BLEND, GL_CULL_FACE, GL_DEPTH_TEST, GL_SCISSOR_TEST, GL_STENCIL_TEST};
        FRAMES(5) { glDisable(off[frame]); DRAW; }""",
    "rebinding after a delete": """
        FRAMES(5) {
            GLuint name = 77;
            glBindTexture(GL_TEXTURE_2D, name);
            glDeleteTextures(1, &name);
            glBindTexture(GL_TEXTURE_2D, 0);
        }""",
    "rebinding after another context's change": """
        GLuint texture = new_texture(1, NULL);
        EGLContext loader = new_context(context);
        FRAMES(5) {
            eglMakeCurrent(display, EGL_NO_SURFACE, EGL_NO_SURFACE, loader);
            if (!frame) glBindTexture(GL_TEXTURE_2D, texture);
            glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, &frame);
            glFinish();
            eglMakeCurrent(display, surface, surface, context);
            glBindTexture(GL_TEXTURE_2D, texture);
        }""",
    "another unit": """
        GLuint texture = new_texture(1, NULL);
        FRAMES(5) { glActiveTexture(GL_TEXTURE1 + frame); glBindTexture(GL_TEXTURE_2D, texture); }""",
    "another vertex array": """
        GLuint arrays[5], indices = new_buffer(GL_ELEMENT_ARRAY_BUFFER, 6, NULL, GL_STATIC_DRAW);
        glGenVertexArrays(5, arrays);
        FRAMES(5) { glBindVertexArray(arrays[frame]); glBindBuffer(GL_ELEMENT_ARRAY_BUFFER, indices); }""",
}


@pytest.mark.parametrize("case", LEFT_ALONE)
def test_leaves_alone(lint_c, case):
    assert not lint_c(LEFT_ALONE[case])
