/* A spinning triangle with two mistakes for `gltrace lint` to find. It draws to an EGL pbuffer, so it
 * needs no display.
 *
 *     cc -g triangle.c -o triangle -lEGL -lGLESv2
 */
#include <EGL/egl.h>
#include <EGL/eglext.h>
#include <GLES3/gl3.h>
#include <stdio.h>
#include <stdlib.h>

enum { SIZE = 256, FRAMES = 60 };

static const char *VERTEX_SHADER =
    "#version 300 es\n"
    "uniform float angle;\n"
    "out vec3 tint;\n"
    "void main() {\n"
    "    float corner = angle + radians(120.0) * float(gl_VertexID);\n"
    "    tint = vec3(equal(ivec3(gl_VertexID), ivec3(0, 1, 2)));\n"
    "    gl_Position = vec4(0.85 * cos(corner), 0.85 * sin(corner), 0.0, 1.0);\n"
    "}\n";

static const char *FRAGMENT_SHADER =
    "#version 300 es\n"
    "precision mediump float;\n"
    "in vec3 tint;\n"
    "out vec4 colour;\n"
    "void main() { colour = vec4(sqrt(max(tint, 0.0)), 1.0); }\n";

static void require(int succeeded, const char *step) {
    if (!succeeded) {
        fprintf(stderr, "triangle: cannot %s\n", step);
        exit(EXIT_FAILURE);
    }
}

static EGLSurface make_context(EGLDisplay display) {
    const EGLint wanted[] = {EGL_SURFACE_TYPE, EGL_PBUFFER_BIT, EGL_RENDERABLE_TYPE, EGL_OPENGL_ES3_BIT,
                             EGL_RED_SIZE, 8, EGL_GREEN_SIZE, 8, EGL_BLUE_SIZE, 8, EGL_ALPHA_SIZE, 8, EGL_NONE};
    const EGLint size[] = {EGL_WIDTH, SIZE, EGL_HEIGHT, SIZE, EGL_NONE};
    const EGLint version[] = {EGL_CONTEXT_MAJOR_VERSION, 3, EGL_NONE};
    EGLConfig config;
    EGLint count;
    require(eglChooseConfig(display, wanted, &config, 1, &count) && count, "find an OpenGL ES 3.0 config");
    EGLSurface surface = eglCreatePbufferSurface(display, config, size);
    EGLContext context = eglCreateContext(display, config, EGL_NO_CONTEXT, version);
    require(context && eglMakeCurrent(display, surface, surface, context), "make a context");
    return surface;
}

static void attach(GLuint program, GLenum kind, const char *source) {
    GLuint shader = glCreateShader(kind);
    glShaderSource(shader, 1, &source, NULL);
    glCompileShader(shader);
    glAttachShader(program, shader);
    glDeleteShader(shader);
}

int main(void) {
    EGLDisplay display = eglGetPlatformDisplay(EGL_PLATFORM_SURFACELESS_MESA, EGL_DEFAULT_DISPLAY, NULL);
    require(eglInitialize(display, NULL, NULL), "start EGL; install Mesa's drivers");
    EGLSurface surface = make_context(display);

    GLuint program = glCreateProgram();
    attach(program, GL_VERTEX_SHADER, VERTEX_SHADER);
    attach(program, GL_FRAGMENT_SHADER, FRAGMENT_SHADER);
    glLinkProgram(program);
    GLint linked;
    glGetProgramiv(program, GL_LINK_STATUS, &linked);
    require(linked, "link the program");
    glClearColor(0.10f, 0.11f, 0.20f, 1.0f);

    for (int frame = 0; frame < FRAMES; frame++) {
        glClear(GL_COLOR_BUFFER_BIT);
        /* MISTAKE redundant-state: the program is still in use from the last frame. */
        glUseProgram(program);
        /* MISTAKE query-in-loop: a location stays the same until the program is linked again. */
        GLint angle = glGetUniformLocation(program, "angle");
        glUniform1f(angle, 0.035f * (float)frame);
        glDrawArrays(GL_TRIANGLES, 0, 3);
        eglSwapBuffers(display, surface);
    }

    eglMakeCurrent(display, EGL_NO_SURFACE, EGL_NO_SURFACE, EGL_NO_CONTEXT);
    eglTerminate(display);
    return EXIT_SUCCESS;
}
