RULE = "unsynchronized-write"
RING = """
#define FRESH glBufferData(GL_ARRAY_BUFFER, 72, noise(72, 99), GL_STREAM_DRAW)
#define MAP(at, size, more) char *to = glMapBufferRange(GL_ARRAY_BUFFER, at, size, \\
                                                        GL_MAP_WRITE_BIT | GL_MAP_UNSYNCHRONIZED_BIT | more)
#define FILL(at) memcpy(to + at, noise(24, frame), 24); glUnmapBuffer(GL_ARRAY_BUFFER)
#define DRAW_PART glDrawArrays(GL_TRIANGLES, frame % 3 * 3, 3)
"""


def test_writing_what_a_draw_still_reads(lint_c):
    findings = lint_c(
        RING
        + """
        FRESH; FRAMES(2) { MAP(0, 24, 0); FILL(0); DRAW; } // !
        FRESH; FRAMES(3) { MAP(0, 72, 0); FILL(0); DRAW; } // !
        FRESH; FRAMES(3) { MAP(0, 24, 0); memset(to, 0, 24); glUnmapBuffer(GL_ARRAY_BUFFER); DRAW; } // !
        """
    )
    assert all("bytes 0 to 23 of buffer 1" in each.message for each in findings)


def test_other_ranges_waits_and_orphaning(lint_c):
    lint_c(
        RING
        + """
        FRESH; FRAMES(7) { MAP(frame % 3 * 24, 24, 0); FILL(0); DRAW_PART; }
        FRESH; FRAMES(7) { MAP(0, 72, 0); FILL(frame % 3 * 24); DRAW_PART; }
        FRESH; FRAMES(4) { MAP(0, 24, GL_MAP_INVALIDATE_BUFFER_BIT); FILL(0); DRAW; }
        FRESH; FRAMES(4) { MAP(0, 24, 0); FILL(0); DRAW; read_back(); }
        FRESH; FRAMES(4) {
            GLsync fence = glFenceSync(GL_SYNC_GPU_COMMANDS_COMPLETE, 0);
            MAP(0, 24, 0);
            glClientWaitSync(fence, GL_SYNC_FLUSH_COMMANDS_BIT, -1);
            FILL(0); DRAW;
        }"""
    )
