/* Every unpack and pack parameter, with the last row unpadded and then an unreadable page. */
#include "harness.h"

static void upload_and_show(int width, int height, size_t size) {
    void *pixels = before_guard_page(noise(size, size), size);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGB, width, height, 0, GL_RGB, GL_UNSIGNED_BYTE, pixels);
    glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);
    read_back();
}

int main(void) {
    start();
    glClear(GL_COLOR_BUFFER_BIT);
    glUseProgram(texture_program());
    use_positions(QUAD, sizeof QUAD);
    new_texture(1, NULL);
    upload_and_show(3, 3, 2 * 12 + 9);
    glPixelStorei(GL_UNPACK_ALIGNMENT, 8);
    upload_and_show(3, 3, 2 * 16 + 9);
    glPixelStorei(GL_UNPACK_ROW_LENGTH, 7);
    glPixelStorei(GL_UNPACK_SKIP_PIXELS, 2);
    glPixelStorei(GL_UNPACK_SKIP_ROWS, 1);
    glPixelStorei(GL_UNPACK_SKIP_IMAGES, 1); /* not for 2D */
    upload_and_show(3, 3, 3 * 24 + 6 + 9);

    glPixelStorei(GL_UNPACK_IMAGE_HEIGHT, 5);
    size_t size = 2 * 5 * 24 + 3 * 24 + 6 + 9;
    glTexImage3D(GL_TEXTURE_3D, 0, GL_RGB, 3, 3, 2, 0, GL_RGB, GL_UNSIGNED_BYTE, before_guard_page(noise(size, 9), size));
    glTexParameteri(GL_TEXTURE_3D, GL_TEXTURE_MIN_FILTER, GL_NEAREST);
    glUseProgram(new_program(PLAIN_VERTEX, GLSL(uniform highp sampler3D image; in vec2 uv; out vec4 color;
                                                void main() { color = texture(image, vec3(uv, 0.9)); })));
    glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);
    read_back();

    glPixelStorei(GL_PACK_ROW_LENGTH, 9);
    glPixelStorei(GL_PACK_SKIP_ROWS, 2);
    glPixelStorei(GL_PACK_SKIP_PIXELS, 1);
    size = 4 * 36 + 4 + 20;
    void *pixels = before_guard_page(noise(size, 3), size);
    glReadPixels(4, 4, 5, 3, GL_RGBA, GL_UNSIGNED_BYTE, pixels);
    printf("%08x\n", checksum(pixels, size));
    CHECK(glGetError() == GL_NO_ERROR);
}
