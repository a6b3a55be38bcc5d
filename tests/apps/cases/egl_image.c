/* An EGL image carries a texture to a context that shares nothing with the first. */
#include "harness.h"

int main(void) {
    start();
    glClear(GL_COLOR_BUFFER_BIT);
    GLuint source = new_texture(4, noise(64, 7));
    EGLImage image = eglCreateImage(display, context, EGL_GL_TEXTURE_2D, (EGLClientBuffer)(uintptr_t)source, NULL);
    CHECK(image);
    glFinish();
    eglMakeCurrent(display, surface, surface, new_context(EGL_NO_CONTEXT));
    new_texture(1, NULL);
    EXT(glEGLImageTargetTexture2DOES)(GL_TEXTURE_2D, image);
    eglDestroyImage(display, image);
    glUseProgram(texture_program());
    use_positions(QUAD, sizeof QUAD);
    glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);
    CHECK(read_back());
}
