/* A second context loads textures on its own thread and hands them over with a fence. */
#include "harness.h"

static EGLContext loader;
static GLuint texture;
static GLsync fence;
static int round_number;

static void *load(void *unused) {
    CHECK(eglMakeCurrent(display, EGL_NO_SURFACE, EGL_NO_SURFACE, loader));
    texture = new_texture(64, noise(64 * 64 * 4, round_number));
    fence = glFenceSync(GL_SYNC_GPU_COMMANDS_COMPLETE, 0);
    glFlush();
    eglReleaseThread();
    return NULL;
}

int main(void) {
    start();
    glClear(GL_COLOR_BUFFER_BIT);
    glUseProgram(texture_program());
    use_positions(QUAD, sizeof QUAD);
    loader = new_context(context);
    for (round_number = 0; round_number < 4; round_number++) {
        pthread_t thread;
        pthread_create(&thread, NULL, load, NULL);
        pthread_join(thread, NULL);
        glWaitSync(fence, 0, GL_TIMEOUT_IGNORED);
        glDeleteSync(fence);
        glBindTexture(GL_TEXTURE_2D, texture);
        glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);
        read_back();
        glDeleteTextures(1, &texture);
        swap();
    }
}
