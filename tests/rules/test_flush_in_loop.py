RULE = "flush-in-loop"


def test_flush_and_finish(lint_c):
    flush, finish = lint_c("""FRAMES(4) {
        DRAW;
        glFlush(); // !
        DRAW;
        glFinish(); // !
    }""")
    assert (flush.cost.stalls, finish.cost.stalls) == (0, 1)


def test_flushes_with_a_purpose(lint_c):
    lint_c("""
        glFinish();
        FRAMES(5) DRAW;
        FRAMES(5) { DRAW; glFenceSync(GL_SYNC_GPU_COMMANDS_COMPLETE, 0); glFlush(); }
        EGLContext other = new_context(context);
        FRAMES(5) {
            DRAW; glFlush();
            eglMakeCurrent(display, surface, surface, other);
            eglMakeCurrent(display, surface, surface, context);
        }
        FRAMES(5) { glBufferData(GL_ARRAY_BUFFER, sizeof QUAD, QUAD, GL_STREAM_DRAW); glFlush(); DRAW; }""")


def test_the_finish_that_ends_frames(lint_c):
    lint_c("""for (int i = 0; i < 6; i++) {
        DRAW;
        glFlush(); // !
        DRAW;
        glFinish();
    }""")
