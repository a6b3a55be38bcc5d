/* Results that pass between frames: an uncleared target, transform feedback, compute and indirect draws. */
#include "harness.h"

int main(void) {
    start();
    glClear(GL_COLOR_BUFFER_BIT);
    GLuint mover = glCreateProgram(), counter = glCreateProgram(), tint = tint_program();
    glAttachShader(mover, new_shader(GL_VERTEX_SHADER, GLSL(layout(location = 0) in vec2 old; out vec2 new;
                                                            void main() { new = old * 0.8 + 0.05; })));
    glAttachShader(mover, new_shader(GL_FRAGMENT_SHADER, GLSL(void main() {})));
    glTransformFeedbackVaryings(mover, 1, (const char *[]){"new"}, GL_INTERLEAVED_ATTRIBS);
    glLinkProgram(mover);
    glAttachShader(counter, new_shader(GL_COMPUTE_SHADER, GLSL310(layout(local_size_x = 1) in;
        layout(std430, binding = 2) buffer Command { uint count, instances; }; void main() { instances += 1u; })));
    glLinkProgram(counter);
    GLuint array, command = new_buffer(GL_DRAW_INDIRECT_BUFFER, 16, (GLuint[]){3, 0, 0, 0}, GL_DYNAMIC_COPY);
    glBindBufferBase(GL_SHADER_STORAGE_BUFFER, 2, command);
    glGenVertexArrays(1, &array);
    glBindVertexArray(array);
    GLuint points[2] = {use_positions(TRIANGLE, sizeof TRIANGLE), use_positions(TRIANGLE, sizeof TRIANGLE)};
    new_framebuffer(new_texture(SIDE, NULL));
    glClear(GL_COLOR_BUFFER_BIT);
    glEnable(GL_BLEND);
    glBlendFunc(GL_ONE, GL_ONE);
    FRAMES(4) {
        glUseProgram(counter);
        glDispatchCompute(1, 1, 1);
        glMemoryBarrier(GL_ALL_BARRIER_BITS);
        glBindVertexBuffer(0, points[frame % 2], 0, 8);
        glBindBufferBase(GL_TRANSFORM_FEEDBACK_BUFFER, 0, points[1 - frame % 2]);
        glUseProgram(mover);
        glEnable(GL_RASTERIZER_DISCARD);
        glBeginTransformFeedback(GL_POINTS);
        glDrawArrays(GL_POINTS, 0, 3);
        glEndTransformFeedback();
        glDisable(GL_RASTERIZER_DISCARD);
        glUseProgram(tint);
        glUniform4f(0, 0.08f, 0.04f, 0.02f, 0.1f);
        glDrawArraysIndirect(GL_TRIANGLES, NULL);
        CHECK(read_back());
    }
    CHECK(glGetError() == GL_NO_ERROR);
}
