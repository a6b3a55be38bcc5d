/* Saves the window at each eglSwapBuffers, as $WITNESS/N.rgba, bottom row first. It shares no code with gltrace.
 *
 * glmark2 finds EGL with dlopen("libEGL.so"), so this is built under that name. The loader looks for whatever is
 * not defined here in the real library, to which it is linked. */
#include <EGL/egl.h>
#include <GLES2/gl2.h>
#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static __typeof__(eglGetProcAddress) *real_lookup(void) {
    return dlsym(dlopen("libEGL.so.1", RTLD_NOW), "eglGetProcAddress");
}

#define REAL(name) ((__typeof__(name) *)real_lookup()(#name))

static EGLBoolean swap(EGLDisplay display, EGLSurface surface) {
    static int frame;
    EGLint width, height;
    GLint framebuffer;
    REAL(eglQuerySurface)(display, surface, EGL_WIDTH, &width);
    REAL(eglQuerySurface)(display, surface, EGL_HEIGHT, &height);
    void *pixels = calloc(width * height, 4);
    REAL(glGetIntegerv)(GL_FRAMEBUFFER_BINDING, &framebuffer);
    REAL(glBindFramebuffer)(GL_FRAMEBUFFER, 0);
    REAL(glReadPixels)(0, 0, width, height, GL_RGBA, GL_UNSIGNED_BYTE, pixels);
    REAL(glBindFramebuffer)(GL_FRAMEBUFFER, framebuffer);

    char path[4096];
    snprintf(path, sizeof path, "%s/%06d.rgba", getenv("WITNESS"), frame++);
    FILE *file = fopen(path, "wb");
    fwrite(pixels, 4, width * height, file);
    fclose(file);
    free(pixels);
    return REAL(eglSwapBuffers)(display, surface);
}

EGLBoolean eglSwapBuffers(EGLDisplay display, EGLSurface surface) { return swap(display, surface); }

__eglMustCastToProperFunctionPointerType eglGetProcAddress(const char *name) {
    return strcmp(name, "eglSwapBuffers") ? real_lookup()(name) : (__eglMustCastToProperFunctionPointerType)swap;
}
