from framebuffers import TWO_TARGETS

RULE = "framebuffer-ping-pong"


def test_flags_the_bind_that_comes_back(lint_c):
    body = """
        FRAMES(5) {
            TO(0); CLEAR; DRAW; TO(target); CLEAR; DRAW;
            TO(0); // !
            SHOW;
        }
        FRAMES(5) {
            TO(0); CLEAR; TO(target); CLEAR; DRAW;
            TO(0); // !
            SHOW;
        }"""
    drawn, cleared = lint_c(body, scene=TWO_TARGETS)
    assert drawn.cost.tile_bytes == 2 * 32 * 32 * 4
    assert drawn.fix.startswith("Finish framebuffer 1 before")
    assert cleared.fix.startswith("Move the glClear")


def test_leaves_alone(lint_c):
    body = """
        FRAMES(5) { TO(target); CLEAR; DRAW; TO(0); CLEAR; DRAW; SHOW; } /* mended */
        FRAMES(5) { TO(0); CLEAR; DRAW; TO(target); TO(0); DRAW; } /* a mere bind */
        FRAMES(5) { TO(0); CLEAR; DRAW; TO(target); DRAW; TO(0); CLEAR; SHOW; } /* begun afresh */
        ADD_DEPTH; glEnable(GL_DEPTH_TEST); /* colour is needed in between, and depth merely continues */
        FRAMES(5) { TO(target); CLEAR_ALL; DRAW; TO(0); SHOW; TO(target); DRAW; }
        GLuint other = new_framebuffer(new_texture(SIDE, NULL));
        FRAMES(5) { TO(target); CLEAR_ALL; DRAW; read_back(); TO(other); DRAW; TO(target); DRAW; }"""
    assert not lint_c(body, scene=TWO_TARGETS)
