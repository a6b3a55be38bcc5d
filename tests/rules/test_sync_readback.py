RULE = "sync-readback"
PACKING = """
GLuint packs[2];
for (int i = 0; i < 2; i++) packs[i] = new_buffer(GL_PIXEL_PACK_BUFFER, 64, NULL, GL_STREAM_READ);
#define PACK glReadPixels(0, 0, 4, 4, GL_RGBA, GL_UNSIGNED_BYTE, NULL)
#define MAP glMapBufferRange(GL_PIXEL_PACK_BUFFER, 0, 64, GL_MAP_READ_BIT); \\
    glUnmapBuffer(GL_PIXEL_PACK_BUFFER)
"""


def test_reads_that_wait(lint_c):
    client, mapped = lint_c(
        """char pixels[64];
        FRAMES(4) { DRAW; glReadPixels(0, 0, 4, 4, GL_RGBA, GL_UNSIGNED_BYTE, pixels); } // !
        """
        + PACKING
        + "FRAMES(4) { DRAW; PACK; MAP; } // !\n"
    )
    assert (client.cost.stalls, client.cost.bus_bytes, mapped.cost.stalls) == (1, 64, 1)
    assert "GL_PIXEL_PACK_BUFFER" in client.fix


def test_a_screenshot_and_pack_buffers_read_later(lint_c):
    lint_c(
        "FRAMES(5) { DRAW; if (frame == 3) read_back(); }"
        + PACKING
        + """
        FRAMES(5) { DRAW; PACK; glBindBuffer(GL_PIXEL_PACK_BUFFER, packs[frame % 2]); MAP; }
        FRAMES(5) {
            DRAW; PACK;
            glClientWaitSync(glFenceSync(GL_SYNC_GPU_COMMANDS_COMPLETE, 0), GL_SYNC_FLUSH_COMMANDS_BIT, -1);
            MAP;
        }"""
    )
