RULE = "texture-update-stall"
TEXTURES = """
glUseProgram(texture_program());
GLuint textures[] = {new_texture(2, QUAD), new_texture(2, QUAD)};
#define UPLOAD(from) glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 2, 2, GL_RGBA, GL_UNSIGNED_BYTE, from)
"""


def test_uploads_with_no_draw_between_share_a_stall(lint_c):
    (finding,) = lint_c(TEXTURES + "FRAMES(4) { UPLOAD(QUAD); UPLOAD(TRIANGLE); DRAW; } // !\n")
    assert finding.cost.stalls == 1
    assert "a draw of the frame before" in finding.message


def test_double_buffering_finished_draws_and_unpack_buffers(lint_c):
    lint_c(
        TEXTURES
        + """
        FRAMES(6) { glBindTexture(GL_TEXTURE_2D, textures[frame % 2]); UPLOAD(QUAD); DRAW; }
        FRAMES(5) { glFinish(); UPLOAD(QUAD); DRAW; }
        new_buffer(GL_PIXEL_UNPACK_BUFFER, sizeof QUAD, QUAD, GL_STREAM_DRAW);
        FRAMES(5) { UPLOAD(NULL); DRAW; }"""
    )
