RULE = "unneeded-feature"


def test_features_that_do_nothing(lint_c):
    blend, depth, stencil = lint_c("""
        new_framebuffer(new_texture(SIDE, NULL));
        glEnable(GL_BLEND);
        DRAW; // !
        glDisable(GL_BLEND); glEnable(GL_DEPTH_TEST);
        for (int i = 0; i < 3; i++) DRAW; // !
        glDisable(GL_DEPTH_TEST); glEnable(GL_STENCIL_TEST);
        DRAW; // !
        glDisable(GL_STENCIL_TEST);
        DRAW;""")
    assert "GL_ONE, GL_ZERO" in blend.message
    assert "no depth buffer" in depth.message and depth.count == 3
    assert "no stencil buffer" in stencil.message


def test_features_that_work_or_are_not_drawn_with(lint_c):
    lint_c("""
        new_framebuffer(new_texture(SIDE, NULL));
        glEnable(GL_BLEND); glEnable(GL_DEPTH_TEST); glEnable(GL_STENCIL_TEST);
        glClear(GL_COLOR_BUFFER_BIT);
        glEnable(GL_RASTERIZER_DISCARD); DRAW; glDisable(GL_RASTERIZER_DISCARD);
        attach_renderbuffer(GL_DEPTH_STENCIL_ATTACHMENT, GL_DEPTH24_STENCIL8, 0);
        glBlendEquation(GL_MAX); DRAW; glBlendEquation(GL_FUNC_ADD);
        glBlendFuncSeparate(GL_ONE, GL_ZERO, GL_ZERO, GL_ONE); DRAW;""")
