// Its GL calls go through wrappers, as many engines' do.
#include <EGL/egl.h>
#include <EGL/eglext.h>
#include <GLES3/gl3.h>

template <typename Function, typename... Arguments> void checked(Function function, Arguments... arguments) {
    function(arguments...);
    glGetError();
}

__attribute__((noinline)) void enable(GLenum feature) { checked(glEnable, feature); }

struct Scene {
    __attribute__((noinline)) void draw() {
        glClear(GL_COLOR_BUFFER_BIT);
        glDepthMask(GL_FALSE);
        glCullFace(GL_FRONT);
        checked(glLineWidth, 1.0f); // thin
        checked(glLineWidth, 4.0f); // thick
        enable(GL_BLEND);           // blended
        enable(GL_DITHER);          // dithered
    }
};

int main() {
    EGLDisplay display = eglGetPlatformDisplay(EGL_PLATFORM_SURFACELESS_MESA, nullptr, nullptr);
    const EGLint version[] = {EGL_CONTEXT_CLIENT_VERSION, 3, EGL_NONE};
    eglInitialize(display, nullptr, nullptr);
    eglMakeCurrent(display, nullptr, nullptr, eglCreateContext(display, nullptr, nullptr, version));
    Scene().draw();
}
