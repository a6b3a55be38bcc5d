/* Uploads larger than the ring, and equal ones that are stored once. */
#include "harness.h"

int main(void) {
    start();
    glClear(GL_COLOR_BUFFER_BIT);
    glUseProgram(texture_program());
    use_positions(QUAD, sizeof QUAD);
    void *pixels = noise(2048 * 2048 * 4, 1);
    for (int i = 0; i < 2; i++) {
        new_texture(2048, pixels);
        glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);
        read_back();
    }
}
