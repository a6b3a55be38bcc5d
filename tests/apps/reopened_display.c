/* Starts its video twice, as SDL apps do to change modes. The second window has the first one's id. */
#include <GL/glx.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void show(int side) {
    Display *display = XOpenDisplay(NULL);
    XVisualInfo *visual = glXChooseVisual(display, DefaultScreen(display), (int[]){GLX_RGBA, GLX_DOUBLEBUFFER, None});
    Window root = DefaultRootWindow(display);
    XSetWindowAttributes attributes = {.colormap = XCreateColormap(display, root, visual->visual, AllocNone)};
    Window window = XCreateWindow(display, root, 0, 0, side, side, 0, visual->depth, InputOutput, visual->visual,
                                  CWColormap | CWBorderPixel, &attributes);
    GLXContext context = glXCreateContext(display, visual, NULL, True);
    glXMakeCurrent(display, window, context);
    glClear(GL_COLOR_BUFFER_BIT);
    glXSwapBuffers(display, window);
    glXMakeCurrent(display, None, NULL);
    glXDestroyContext(display, context);
    XCloseDisplay(display);
    /* Whatever the app allocates next takes the closed display's memory. */
    for (int size = 8192; size > 0; size -= 16) memset(malloc(size), 0xff, size);
}

int main(void) {
    Display *keeps_server_from_resetting = XOpenDisplay(NULL);
    show(32);
    show(48);
    XCloseDisplay(keeps_server_from_resetting);
}
