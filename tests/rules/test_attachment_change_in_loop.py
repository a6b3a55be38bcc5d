from framebuffers import TWO_TARGETS

RULE = "attachment-change-in-loop"


def test_flags_images_that_take_turns(lint_c):
    body = """
        GLuint textures[] = {picture, new_texture(SIDE, NULL)}; TO(target);
        FRAMES(5) for (int i = 0; i < 2; i++) {
            ATTACH(textures[i], 0); // !
            CLEAR;
        }"""
    [finding] = lint_c(body, scene=TWO_TARGETS)
    assert (finding.severity, finding.cost.calls) == ("note", 2)


def test_leaves_alone(lint_c):
    body = """
        GLuint framebuffers[] = {target, new_framebuffer(new_texture(SIDE, NULL))};
        FRAMES(5) for (int i = 0; i < 2; i++) { TO(framebuffers[i]); CLEAR; }
        TO(target);
        FRAMES(5) { ATTACH(picture, 0); CLEAR; }
        FRAMES(5) { ATTACH(new_texture(4 + frame, NULL), 0); CLEAR; }"""
    assert not lint_c(body, scene=TWO_TARGETS)
