/* With a pack or unpack buffer the pointer is an offset. Also compressed and packed formats. */
#include "harness.h"

int main(void) {
    start();
    glClear(GL_COLOR_BUFFER_BIT);
    glUseProgram(texture_program());
    use_positions(QUAD, sizeof QUAD);
    new_texture(1, NULL);
    glCompressedTexImage2D(GL_TEXTURE_2D, 0, GL_COMPRESSED_RGB8_ETC2, 8, 8, 0, 32, before_guard_page(noise(32, 1), 32));
    glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);
    read_back();
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGB, 4, 4, 0, GL_RGB, GL_UNSIGNED_SHORT_5_6_5, before_guard_page(noise(32, 2), 32));
    glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);
    read_back();

    new_buffer(GL_PIXEL_UNPACK_BUFFER, 1 << 18, noise(1 << 18, 3), GL_STREAM_DRAW);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA, 4, 4, 0, GL_RGBA, GL_UNSIGNED_BYTE, NULL);
    glTexSubImage2D(GL_TEXTURE_2D, 0, 1, 1, 2, 2, GL_RGBA, GL_UNSIGNED_BYTE, (void *)200000);
    glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);
    read_back();
    glCompressedTexImage2D(GL_TEXTURE_2D, 0, GL_COMPRESSED_RGB8_ETC2, 8, 8, 0, 32, (void *)64);
    glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);

    new_buffer(GL_PIXEL_PACK_BUFFER, 64 + SIDE * SIDE * 4, NULL, GL_STREAM_READ);
    glReadPixels(0, 0, SIDE, SIDE, GL_RGBA, GL_UNSIGNED_BYTE, (void *)64);
    printf("%08x\n", checksum(glMapBufferRange(GL_PIXEL_PACK_BUFFER, 64, SIDE * SIDE * 4, GL_MAP_READ_BIT), SIDE * SIDE * 4));
    CHECK(glUnmapBuffer(GL_PIXEL_PACK_BUFFER) && glGetError() == GL_NO_ERROR);
}
