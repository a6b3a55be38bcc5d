RULE = "static-frame"
TOP = """#define LOOP(count) for (int frame = 0; frame < count; frame++)
#define SWAP eglSwapBuffers(display, surface)"""


def test_repeats_but_not_changes_or_short_pauses(lint_c):
    body = """
    LOOP(6) { glClear(GL_COLOR_BUFFER_BIT); DRAW; SWAP; } // !
    LOOP(6) { glUniform4f(tint, frame, 0, 0, 1); DRAW; SWAP; }
    LOOP(9) { glUniform4f(tint, frame / 3, 0, 0, 1); DRAW; SWAP; }
    LOOP(6) { glBufferData(GL_ARRAY_BUFFER, 9000, noise(9000, frame), GL_STREAM_DRAW); DRAW; SWAP; }
    LOOP(6) { glClear(GL_COLOR_BUFFER_BIT); SWAP; }
    """
    (finding,) = lint_c(body, TOP)
    assert (finding.first_frame, finding.last_frame, finding.cost.calls) == (2, 5, 3)


def test_a_picture_that_builds_up(lint_c):
    body = """
    GLuint canvas = new_framebuffer(new_texture(8, NULL)), show = texture_program();
    glEnable(GL_BLEND); glBlendFunc(GL_ONE, GL_ONE);
    LOOP(8) {
        glBindFramebuffer(GL_FRAMEBUFFER, canvas); glUseProgram(program); DRAW;
        glBindFramebuffer(GL_FRAMEBUFFER, 0); glUseProgram(show); DRAW; SWAP;
    }
    GLuint spare = new_framebuffer(new_texture(8, NULL));
    LOOP(8) for (int step = 0; step < 3; step++) {
        glBindFramebuffer(GL_FRAMEBUFFER, (GLuint[]){spare, canvas, 0}[step]);
        glBindTexture(GL_TEXTURE_2D, 1 + step % 2); glClear(GL_COLOR_BUFFER_BIT); DRAW;
        if (step == 2) SWAP;
    }
    LOOP(8) { DRAW; glCopyTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 0, 0, 8, 8); SWAP; }
    """
    assert lint_c(body, TOP) == []
