from framebuffers import TWO_TARGETS

RULE = "incomplete-framebuffer"


def test_flags_what_the_driver_refuses(lint_c):
    body = """
        #define REFUSED CHECK(glGetError() == GL_INVALID_FRAMEBUFFER_OPERATION)
        new_framebuffer(0);
        CLEAR; REFUSED; // !
        new_framebuffer(new_texture(0, NULL));
        DRAW; REFUSED; // !
        glBindFramebuffer(GL_DRAW_FRAMEBUFFER, 0);
        BLIT; REFUSED; // !
        /* The driver's answer goes stale. */
        new_framebuffer(new_texture(4, NULL)); glCheckFramebufferStatus(GL_FRAMEBUFFER);
        glTexImage2D(GL_TEXTURE_2D, 0, GL_LUMINANCE, 4, 4, 0, GL_LUMINANCE, GL_UNSIGNED_BYTE, NULL);
        DRAW; REFUSED; // !
        /* Only the driver knows this one. */
        new_framebuffer(new_texture(4, NULL));
        glTexImage2D(GL_TEXTURE_2D, 0, GL_SRGB8, 4, 4, 0, GL_RGB, GL_UNSIGNED_BYTE, NULL);
        glCheckFramebufferStatus(GL_FRAMEBUFFER);
        DRAW; REFUSED; // !"""
    reasons = ["nothing is attached", "has no storage", "reads from", "GL_LUMINANCE", "GL_SRGB8"]
    for finding, reason in zip(lint_c(body, scene=TWO_TARGETS), reasons, strict=True):
        assert reason in finding.message


def test_leaves_alone(lint_c):
    body = """
        TO(target); DRAW;
        new_framebuffer(new_texture(0, NULL));
        CHECK(glCheckFramebufferStatus(GL_FRAMEBUFFER) != GL_FRAMEBUFFER_COMPLETE);
        glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA, 4, 4, 0, GL_RGBA, GL_UNSIGNED_BYTE, NULL); DRAW;
        new_framebuffer(0); attach_renderbuffer(GL_DEPTH_ATTACHMENT, GL_DEPTH_COMPONENT16, 0); DRAW;
        new_framebuffer(0); glFramebufferParameteri(GL_FRAMEBUFFER, GL_FRAMEBUFFER_DEFAULT_WIDTH, 4);
        glFramebufferParameteri(GL_FRAMEBUFFER, GL_FRAMEBUFFER_DEFAULT_HEIGHT, 4); DRAW;
        CHECK(!glGetError());"""
    assert not lint_c(body, scene=TWO_TARGETS)
