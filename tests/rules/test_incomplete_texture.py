from framebuffers import TWO_TARGETS

RULE = "incomplete-texture"


def test_flags_the_draw(lint_c):
    body = """
        GLuint texture, filtering; glGenTextures(1, &texture); glBindTexture(GL_TEXTURE_2D, texture);
        SHOW; // !
        glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA, 4, 4, 0, GL_RGBA, GL_UNSIGNED_BYTE, NULL);
        FRAMES(3) SHOW; // !
        MIN_FILTER(GL_LINEAR); glGenSamplers(1, &filtering); glBindSampler(0, filtering);
        SHOW; // !
        glBindSampler(0, 0);
        glTexImage2D(GL_TEXTURE_2D, 0, GL_DEPTH_COMPONENT16, 4, 4, 0,
                     GL_DEPTH_COMPONENT, GL_UNSIGNED_SHORT, 0);
        SHOW; // !"""
    empty, default, overridden, depth = lint_c(body, scene=TWO_TARGETS)
    assert "level 0 has no image" in empty.message
    assert "default minification filter" in default.message
    assert default.count == 3
    assert "glSamplerParameteri" in overridden.fix
    assert "GL_TEXTURE_COMPARE_MODE" in depth.message


def test_flags_fixed_function_texturing(lint_c):
    body = """
        new_texture(4, NULL); glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_LINEAR_MIPMAP_LINEAR);
        glVertexPointer(2, GL_FLOAT, 0, TRIANGLE); glEnableClientState(GL_VERTEX_ARRAY);
        glDrawArrays(GL_TRIANGLES, 0, 3); glEnable(GL_TEXTURE_2D);
        glDrawArrays(GL_TRIANGLES, 0, 3); // !
        glTexParameteri(GL_TEXTURE_2D, GL_GENERATE_MIPMAP, 1);
        glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA, 4, 4, 0, GL_RGBA, GL_UNSIGNED_BYTE, noise(64, 1));
        glDrawArrays(GL_TRIANGLES, 0, 3);"""
    assert lint_c(body, scene="", defines=["ES1"])


def test_leaves_alone(lint_c):
    body = """
        MIN_FILTER(GL_LINEAR_MIPMAP_LINEAR); DRAW; /* not sampled */
        GLuint filtering; glGenSamplers(1, &filtering); glBindSampler(0, filtering);
        glSamplerParameteri(filtering, GL_TEXTURE_MIN_FILTER, GL_LINEAR); SHOW; glBindSampler(0, 0);
        glGenerateMipmap(GL_TEXTURE_2D); SHOW;
        glBindTexture(GL_TEXTURE_2D, 0); SHOW;"""
    assert not lint_c(body, scene=TWO_TARGETS)
