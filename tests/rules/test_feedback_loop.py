from framebuffers import TWO_TARGETS

RULE = "feedback-loop"


def test_flags_every_draw_that_samples_its_target(lint_c):
    body = """
        TO(target);
        FRAMES(3) for (int i = 0; i < 2; i++) SHOW; // !
        glGenerateMipmap(GL_TEXTURE_2D); MIN_FILTER(GL_LINEAR_MIPMAP_LINEAR); ATTACH(picture, 1);
        SHOW; // !"""
    plain, mipmapped = lint_c(body, scene=TWO_TARGETS)
    assert (plain.count, plain.frames) == (6, 3)
    assert "level 1" in mipmapped.message
    assert "GL_TEXTURE_MAX_LEVEL" in mipmapped.fix


def test_leaves_alone(lint_c):
    body = """
        SHOW; TO(target); DRAW; /* bound, but not sampled */
        glColorMask(0, 0, 0, 0); SHOW; glColorMask(1, 1, 1, 1);
        glGenerateMipmap(GL_TEXTURE_2D); ATTACH(picture, 1); SHOW; /* the filter reaches only the base */
        MIN_FILTER(GL_LINEAR_MIPMAP_LINEAR);
        glUseProgram(new_program(PLAIN_VERTEX, GLSL(uniform sampler2D image; in vec2 uv; out vec4 color;
                                                    void main() { color = textureLod(image, uv, 0.0); })));
        DRAW;
        glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAX_LEVEL, 0); SHOW;
        glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAX_LEVEL, 9);
        glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_BASE_LEVEL, 2); SHOW;"""
    assert not lint_c(body, scene=TWO_TARGETS)
