/* An X11 window that grows each frame, through `egl`, `glx` (an ES context) or `desktop` (GLX). */
#include <X11/Xlib.h>
#include <X11/Xutil.h>

#include "harness.h"

/* GL/glx.h cannot be included beside the ES headers. */
void *glXGetProcAddressARB(const char *name);
#define GLX(result, name) ((result(*)())glXGetProcAddressARB(#name))
enum { GLX_DOUBLEBUFFER = 5, GLX_MAJOR_VERSION = 0x2091, GLX_PROFILE_MASK = 0x9126, GLX_ES_PROFILE = 4 };

static Window new_window(Display *x, VisualID id) {
    int count;
    XVisualInfo *visual = XGetVisualInfo(x, VisualIDMask, &(XVisualInfo){.visualid = id}, &count);
    XSetWindowAttributes attributes = {.colormap = XCreateColormap(x, DefaultRootWindow(x), visual->visual, AllocNone)};
    Window window = XCreateWindow(x, DefaultRootWindow(x), 0, 0, 40, 32, 0, visual->depth, InputOutput, visual->visual,
                                  CWColormap | CWBorderPixel, &attributes);
    XMapWindow(x, window);
    return window;
}

int main(int argc, char **argv) {
    Display *x = XOpenDisplay(NULL);
    int uses_egl = !strcmp(argv[1], "egl"), count, visual;
    Window window;
    if (uses_egl) {
        CHECK(eglInitialize(display = eglGetDisplay(x), NULL, NULL));
        eglChooseConfig(display, (EGLint[]){EGL_RENDERABLE_TYPE, EGL_OPENGL_ES3_BIT, EGL_NONE}, &config, 1, &count);
        eglGetConfigAttrib(display, config, EGL_NATIVE_VISUAL_ID, &visual);
        surface = eglCreateWindowSurface(display, config, window = new_window(x, visual), NULL);
        CHECK(eglMakeCurrent(display, surface, surface, new_context(EGL_NO_CONTEXT)));
    } else {
        void **configs = GLX(void **, glXChooseFBConfig)(x, 0, (int[]){GLX_DOUBLEBUFFER, 1, 0}, &count);
        window = new_window(x, GLX(XVisualInfo *, glXGetVisualFromFBConfig)(x, *configs)->visualid);
        int es[] = {GLX_MAJOR_VERSION, 3, GLX_PROFILE_MASK, GLX_ES_PROFILE, 0};
        void *made = GLX(void *, glXCreateContextAttribsARB)(x, *configs, NULL, 1, strcmp(argv[1], "glx") ? es + 4 : es);
        CHECK(GLX(int, glXMakeCurrent)(x, window, made));
    }
    glUseProgram(tint_program());
    use_positions(TRIANGLE, sizeof TRIANGLE);
    for (int frame = 0; frame < 3; frame++) {
        int width = 40 + 20 * frame, height = 32 + 16 * frame;
        XResizeWindow(x, window, width, height);
        XSync(x, False);
        glViewport(0, 0, width, height);
        glClear(GL_COLOR_BUFFER_BIT);
        glUniform4f(0, 1, 0.3f * frame, 0, 1);
        glDrawArrays(GL_TRIANGLES, 0, 3);
        if (!strcmp(argv[1], "desktop")) {
            GLX(void, glBegin)(GL_POINTS);
            GLX(void, glColor4ub)(1, 2, 3, 4);
            GLX(void, glEnd)();
        }
        static unsigned char pixels[80 * 64 * 4];
        glReadPixels(0, 0, width, height, GL_RGBA, GL_UNSIGNED_BYTE, pixels);
        printf("%08x, error %x\n", checksum(pixels, sizeof pixels), glGetError());
        if (uses_egl) CHECK(EXT(eglSwapBuffers)(display, surface));
        else GLX(void, glXSwapBuffers)(x, window);
    }
}
