/* Whole, partial and explicitly flushed mappings, unmapped through another target. */
#include "harness.h"

int main(void) {
    start();
    glClear(GL_COLOR_BUFFER_BIT);
    glUseProgram(tint_program());
    glUniform4f(0, 1, 1, 0, 1);
    GLuint buffer = use_positions(QUAD, sizeof QUAD);
    memcpy(EXT(glMapBufferOES)(GL_ARRAY_BUFFER, GL_WRITE_ONLY_OES), TRIANGLE, sizeof TRIANGLE);
    EXT(glUnmapBufferOES)(GL_ARRAY_BUFFER);
    glDrawArrays(GL_TRIANGLES, 0, 3);
    read_back_and_clear();

    float *corner = glMapBufferRange(GL_ARRAY_BUFFER, 16, 8, GL_MAP_WRITE_BIT | GL_MAP_INVALIDATE_RANGE_BIT);
    corner[0] = 0.7f, corner[1] = 0.2f;
    glBindBuffer(GL_COPY_WRITE_BUFFER, buffer);
    glBindBuffer(GL_ARRAY_BUFFER, 0);
    glUnmapBuffer(GL_COPY_WRITE_BUFFER);
    glDrawArrays(GL_TRIANGLES, 0, 3);
    read_back_and_clear();

    corner = glMapBufferRange(GL_COPY_WRITE_BUFFER, 8, 16, GL_MAP_WRITE_BIT | GL_MAP_FLUSH_EXPLICIT_BIT);
    corner[1] = 0.1f;
    glFlushMappedBufferRange(GL_COPY_WRITE_BUFFER, 4, 4);
    corner[2] = -0.6f;
    glFlushMappedBufferRange(GL_COPY_WRITE_BUFFER, 8, 4);
    glUnmapBuffer(GL_COPY_WRITE_BUFFER);
    glDrawArrays(GL_TRIANGLES, 0, 3);
    read_back_and_clear();

    /* New storage, and deletion, each end a mapping. */
    glMapBufferRange(GL_COPY_WRITE_BUFFER, 0, 8, GL_MAP_WRITE_BIT);
    glBufferData(GL_COPY_WRITE_BUFFER, sizeof QUAD, QUAD, GL_STATIC_DRAW);
    CHECK(!glUnmapBuffer(GL_COPY_WRITE_BUFFER) && glGetError() == GL_INVALID_OPERATION);
    glDrawArrays(GL_TRIANGLES, 0, 3);
    read_back();
    glMapBufferRange(GL_COPY_WRITE_BUFFER, 0, 8, GL_MAP_WRITE_BIT);
    glDeleteBuffers(1, &buffer);
}
