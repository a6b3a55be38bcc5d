from framebuffers import TWO_TARGETS

RULE = "read-after-discard"


def test_flags_each_kind_of_use(lint_c):
    body = """
        ADD_DEPTH; CLEAR_ALL; DRAW; DROP(GL_COLOR_ATTACHMENT0); TO(0);
        SHOW; // !
        glBindFramebuffer(GL_READ_FRAMEBUFFER, target);
        BLIT; // !
        char pixel[4]; glReadPixels(0, 0, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, pixel); // !
        TO(target); glEnable(GL_BLEND); glBlendFunc(GL_ONE, GL_ONE);
        DRAW; // !
        DROP(GL_DEPTH_ATTACHMENT); glEnable(GL_DEPTH_TEST);
        DRAW; // !
        glGenerateMipmap(GL_TEXTURE_2D); DROP(GL_COLOR_ATTACHMENT0); TO(0);
        SHOW; // !
        DROP(GL_COLOR);
        eglSwapBuffers(display, surface); // !"""
    verbs = [each.message.split()[1] for each in lint_c(body, scene=TWO_TARGETS)]
    assert verbs == ["samples", "copies", "reads", "blends", "tests", "samples", "presents"]


def test_leaves_alone(lint_c):
    body = """
        /* Invalidated after the last use, and drawn again. */
        FRAMES(2) { TO(target); DRAW; TO(0); SHOW; TO(target); DROP(GL_COLOR_ATTACHMENT0); }
        CLEAR; glInvalidateSubFramebuffer(GL_FRAMEBUFFER, 1, (GLenum[]){GL_COLOR_ATTACHMENT0}, 0, 0, 4, 4);
        TO(0); SHOW;
        /* Uploaded again. */
        TO(target); DROP(GL_COLOR_ATTACHMENT0); TO(0);
        glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, SIDE, SIDE, GL_RGBA, GL_UNSIGNED_BYTE, noise(4096, 1)); SHOW;
        /* Another level. */
        glGenerateMipmap(GL_TEXTURE_2D); TO(target); DROP(GL_COLOR_ATTACHMENT0); TO(0);
        glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_BASE_LEVEL, 1); SHOW;
        /* Tests that always pass. */
        new_framebuffer(0); attach_renderbuffer(GL_DEPTH_STENCIL_ATTACHMENT, GL_DEPTH24_STENCIL8, 0);
        DROP(GL_DEPTH_STENCIL_ATTACHMENT); glEnable(GL_STENCIL_TEST); glEnable(GL_DEPTH_TEST);
        glDepthFunc(GL_ALWAYS); glStencilOp(GL_REPLACE, GL_REPLACE, GL_REPLACE); DRAW;"""
    assert not lint_c(body, scene=TWO_TARGETS)
