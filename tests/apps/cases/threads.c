/* Four threads draw at once, with names that are equal but belong to different contexts. */
#include "harness.h"

static void *draw(void *number) {
    intptr_t id = (intptr_t)number;
    EGLSurface own = new_surface(SIDE, SIDE);
    CHECK(eglMakeCurrent(display, own, own, new_context(id % 2 ? context : EGL_NO_CONTEXT)));
    GLuint array;
    glGenVertexArrays(1, &array);
    glBindVertexArray(array);
    new_framebuffer(new_texture(SIDE, NULL));
    glUseProgram(tint_program());
    use_positions(TRIANGLE, sizeof TRIANGLE);
    unsigned char pixels[SIDE * SIDE * 4];
    uintptr_t sum = 0;
    for (int i = 0; i < 20; i++) {
        glClear(GL_COLOR_BUFFER_BIT);
        for (int j = 0; j < 200; j++) glUniform4f(0, id / 4.0f, i / 20.0f, j / 200.0f, 1);
        glDrawArrays(GL_TRIANGLES, 0, 3);
        glReadPixels(0, 0, SIDE, SIDE, GL_RGBA, GL_UNSIGNED_BYTE, pixels);
        sum += checksum(pixels, sizeof pixels);
    }
    eglReleaseThread();
    return (void *)sum;
}

int main(void) {
    start();
    glClear(GL_COLOR_BUFFER_BIT);
    pthread_t threads[4];
    for (intptr_t i = 0; i < 4; i++) pthread_create(&threads[i], NULL, draw, (void *)i);
    for (int i = 0; i < 4; i++) {
        void *sum;
        pthread_join(threads[i], &sum);
        printf("%p\n", sum);
    }
}
