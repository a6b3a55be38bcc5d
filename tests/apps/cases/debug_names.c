/* Groups that span frames, markers and labels of both kinds, and a debug callback. */
#include "harness.h"

static void report(GLenum source, GLenum type, GLuint id, GLenum severity, GLsizei length, const char *text,
                   const void *prefix) {
    printf("%s %s\n", (const char *)prefix, text);
}

int main(void) {
    start();
    glClear(GL_COLOR_BUFFER_BIT);
    glEnable(GL_DEBUG_OUTPUT);
    glEnable(GL_DEBUG_OUTPUT_SYNCHRONOUS);
    glDebugMessageCallback(report, "callback:");
    GLuint texture = new_texture(2, NULL), buffer = use_positions(TRIANGLE, sizeof TRIANGLE), program = tint_program();
    glObjectLabel(GL_TEXTURE, texture, 5, before_guard_page("grass", 5));
    glObjectLabel(GL_PROGRAM, program, -1, "flat colour");
    glUseProgram(program);
    glUniform4f(0, 1, 1, 1, 1);
    glPushDebugGroup(GL_DEBUG_SOURCE_APPLICATION, 1, -1, "level one");
    glEnable(0x1234);
    CHECK(glGetError() == GL_INVALID_ENUM);
    glDebugMessageCallback(NULL, NULL);
    EXT(glLabelObjectEXT)(GL_BUFFER_OBJECT_EXT, buffer, 0, "corners");
    FRAMES(2) {
        EXT(glPushGroupMarkerEXT)(0, "scenery");
        EXT(glInsertEventMarkerEXT)(3, "sun and more");
        glDrawArrays(GL_TRIANGLES, 0, 3);
        EXT(glPopGroupMarkerEXT)();
        read_back();
    }
    glPopDebugGroup();
}
