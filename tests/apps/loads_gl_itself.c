/* Linked to no GL library. The argument says how it finds its functions. */
#define _GNU_SOURCE
#include <EGL/egl.h>
#include <EGL/eglext.h>
#include <GLES2/gl2.h>
#include <dlfcn.h>
#include <stdio.h>
#include <string.h>

static void *egl, *gles;
static const char *way;

static void *find(const char *name) {
    if (!strcmp(way, "default")) return dlsym(RTLD_DEFAULT, name);
    if (!strcmp(way, "eglGetProcAddress")) return ((void *(*)(const char *))dlsym(egl, way))(name);
    return dlsym(name[0] == 'e' ? egl : gles, name);
}
#define CALL(name) ((__typeof__(&name))find(#name))

int main(int argc, char **argv) {
    way = argv[1];
    int scope = strcmp(way, "default") ? RTLD_LOCAL : RTLD_GLOBAL;
    for (int round = strcmp(way, "reloaded") ? 1 : 0; round < 2; round++) {
        if (gles) dlclose(gles), dlclose(egl), dlopen("libm.so.6", RTLD_NOW);
        egl = dlopen("libEGL.so.1", RTLD_NOW | scope);
        gles = dlopen("libGLESv2.so.2", RTLD_NOW | scope);
        if (!find("glClear") || !find("eglInitialize")) return 1;
    }
    EGLDisplay display = CALL(eglGetPlatformDisplay)(EGL_PLATFORM_SURFACELESS_MESA, NULL, NULL);
    EGLConfig config;
    EGLint count;
    CALL(eglInitialize)(display, NULL, NULL);
    CALL(eglChooseConfig)(display, (EGLint[]){EGL_SURFACE_TYPE, EGL_PBUFFER_BIT, EGL_ALPHA_SIZE, 8, EGL_NONE}, &config, 1, &count);
    EGLSurface surface = CALL(eglCreatePbufferSurface)(display, config, (EGLint[]){EGL_WIDTH, 4, EGL_HEIGHT, 4, EGL_NONE});
    EGLContext context = CALL(eglCreateContext)(display, config, NULL, (EGLint[]){EGL_CONTEXT_CLIENT_VERSION, 2, EGL_NONE});
    CALL(eglMakeCurrent)(display, surface, surface, context);
    CALL(glClearColor)(0.2f, 0.4f, 0.6f, 1);
    CALL(glClear)(GL_COLOR_BUFFER_BIT);
    unsigned pixel = 0;
    CALL(glReadPixels)(0, 0, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, &pixel);
    printf("%08x\n", pixel);
    return !pixel;
}
