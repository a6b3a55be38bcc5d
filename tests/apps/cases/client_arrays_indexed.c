/* Client arrays with indices in a buffer, restart indices, and an unused array that dangles. */
#include "harness.h"

int main(void) {
    start();
    glClear(GL_COLOR_BUFFER_BIT);
    glUseProgram(tint_program());
    glUniform4f(0, 1, 0.5f, 0, 1);
    glEnableVertexAttribArray(0);
    glVertexAttribPointer(0, 2, GL_FLOAT, GL_FALSE, 0, before_guard_page(QUAD, sizeof QUAD));
    glEnableVertexAttribArray(5);
    glVertexAttribPointer(5, 4, GL_FLOAT, GL_FALSE, 0, (char *)before_guard_page("", 1) + 1);
    glEnable(GL_PRIMITIVE_RESTART_FIXED_INDEX);
    GLushort indices[] = {9999, 0, 1, 2, 0xffff, 1, 3, 2};
    new_buffer(GL_ELEMENT_ARRAY_BUFFER, sizeof indices, indices, GL_STATIC_DRAW);
    glDrawElements(GL_TRIANGLE_STRIP, 3, GL_UNSIGNED_SHORT, (void *)2);
    read_back_and_clear();
    glDrawElements(GL_TRIANGLE_STRIP, 7, GL_UNSIGNED_SHORT, (void *)2);
    read_back_and_clear();

    /* Storage that cannot be mapped for reading. */
    GLuint sealed;
    glGenBuffers(1, &sealed);
    glBindBuffer(GL_ELEMENT_ARRAY_BUFFER, sealed);
    EXT(glBufferStorageEXT)(GL_ELEMENT_ARRAY_BUFFER, sizeof indices, indices, 0);
    glDrawElements(GL_TRIANGLES, 3, GL_UNSIGNED_SHORT, (void *)10);
    read_back();
    CHECK(glGetError() == GL_NO_ERROR);
}
