/* Client arrays that end at an unreadable page, start after one, interleave, and change between draws. */
#include "harness.h"

int main(void) {
    start();
    glClear(GL_COLOR_BUFFER_BIT);
    glUseProgram(color_program());
    struct vertex { float x, y; unsigned char color[4]; } corners[] = {
        {-1, -1, {255, 0, 0, 255}}, {1, -1, {0, 255, 0, 255}}, {0, 1, {0, 0, 255, 255}}};
    struct vertex *vertices = before_guard_page(corners, sizeof corners);
    glEnableVertexAttribArray(0);
    glEnableVertexAttribArray(1);
    glVertexAttribPointer(0, 2, GL_FLOAT, GL_FALSE, sizeof *vertices, &vertices->x);
    glVertexAttribPointer(1, 4, GL_UNSIGNED_BYTE, GL_TRUE, sizeof *vertices, vertices->color);
    for (int i = 0; i < 3; i++) {
        vertices[2].x = i * 0.4f;
        glDrawArrays(GL_TRIANGLES, 0, 3);
        read_back_and_clear();
    }

    /* Vertex 0 is far outside the allocation. */
    glVertexAttribPointer(0, 2, GL_FLOAT, GL_FALSE, sizeof *vertices, &vertices[-50000].x);
    glVertexAttribPointer(1, 4, GL_UNSIGNED_BYTE, GL_TRUE, sizeof *vertices, vertices[-50000].color);
    glDrawArrays(GL_TRIANGLES, 50000, 3);
    read_back_and_clear();
    glDrawElements(GL_TRIANGLES, 3, GL_UNSIGNED_SHORT, before_guard_page((GLushort[]){50002, 50000, 50001}, 6));
    read_back_and_clear();
    glDrawElementsBaseVertex(GL_TRIANGLES, 3, GL_UNSIGNED_BYTE, (GLubyte[]){0, 1, 2}, 50000);
    read_back_and_clear();
    glDrawRangeElements(GL_TRIANGLES, 50000, 50002, 3, GL_UNSIGNED_INT, (GLuint[]){50000, 50001, 50002});
    read_back();
}
