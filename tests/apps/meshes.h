/* A coloured grid, for the tests of the vertex rules. */
#pragma once
#include <stddef.h>

#define ROW 40
#define VERTICES (ROW * 6)
#define INDICES ((ROW - 1) * 5 * 6)
#define AT(field) sizeof(Vertex), (void *)offsetof(Vertex, field)
#define DRAW_GRID glDrawElements(GL_TRIANGLES, INDICES, GL_UNSIGNED_SHORT, NULL)
#define DRAW_POINTS glDrawArrays(GL_POINTS, 0, VERTICES)
#define POINT_COLORS glVertexAttribPointer(1, 4, GL_FLOAT, GL_FALSE, AT(color))

typedef struct {
    float position[2], color[4];
} Vertex;

static Vertex grid[VERTICES];
static GLushort order[INDICES];

/* Colours that differ between the vertices by `step`. */
static inline void paint(float base, float step) {
    for (int i = 0; i < VERTICES * 4; i++) grid[i / 4].color[i % 4] = base + step * (i / 4);
}

static inline GLuint upload_grid(GLenum usage) {
    GLuint buffer = new_buffer(GL_ARRAY_BUFFER, sizeof grid, grid, usage);
    glVertexAttribPointer(0, 2, GL_FLOAT, GL_FALSE, AT(position));
    return buffer;
}

/* Leaves `color_program` in use, ready for DRAW_GRID. */
static inline GLuint use_grid(void) {
    for (int i = 0; i < VERTICES; i++) grid[i] = (Vertex){{i % ROW * 0.04f - 0.8f, i / ROW * 0.3f - 0.8f}};
    for (int i = 0; i < INDICES; i++) {
        int cell = i / 6;
        order[i] = cell + cell / (ROW - 1) + (int[]){0, 1, ROW, ROW, 1, ROW + 1}[i % 6];
    }
    paint(0.1, 0.003);
    glUseProgram(color_program());
    new_buffer(GL_ELEMENT_ARRAY_BUFFER, sizeof order, order, GL_STATIC_DRAW);
    GLuint buffer = upload_grid(GL_STATIC_DRAW);
    POINT_COLORS;
    glEnableVertexAttribArray(0);
    glEnableVertexAttribArray(1);
    return buffer;
}
