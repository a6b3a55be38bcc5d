/* Divisors that do not divide the instance count, and integer attributes. */
#include "harness.h"

int main(void) {
    start();
    glClear(GL_COLOR_BUFFER_BIT);
    glUseProgram(new_program(
        GLSL(layout(location = 0) in vec2 corner; layout(location = 1) in ivec2 cell; flat out ivec2 id;
             void main() { gl_Position = vec4(corner * 0.1 + vec2(gl_InstanceID - 2, cell.x) * 0.3, 0, 1); id = cell; }),
        GLSL(flat in ivec2 id; out vec4 color; void main() { color = vec4(float(id.y) / 255.0, 1, 0, 1); })));
    GLshort cells[] = {-2, 50, 0, 150, 2, 250};
    glEnableVertexAttribArray(0);
    glEnableVertexAttribArray(1);
    glVertexAttribPointer(0, 2, GL_FLOAT, GL_FALSE, 0, before_guard_page(QUAD, sizeof QUAD));
    glVertexAttribIPointer(1, 2, GL_SHORT, 0, before_guard_page(cells, sizeof cells));
    glVertexAttribDivisor(1, 2);
    glDrawArraysInstanced(GL_TRIANGLE_STRIP, 0, 4, 5);
    read_back_and_clear();
    EXT(glDrawArraysInstancedBaseInstanceEXT)(GL_TRIANGLE_STRIP, 0, 4, 3, 1);
    read_back();
}
