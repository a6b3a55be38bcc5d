/* A program loaded from a binary, and separable programs in a pipeline. */
#include "harness.h"

int main(void) {
    start();
    glClear(GL_COLOR_BUFFER_BIT);
    use_positions(TRIANGLE, sizeof TRIANGLE);
    GLuint original = tint_program(), copy = glCreateProgram();
    static char binary[1 << 20];
    GLsizei length = 0;
    GLenum format = 0;
    glGetProgramBinary(original, sizeof binary, &length, &format, binary);
    glProgramBinary(copy, format, before_guard_page(binary, length), length);
    glUseProgram(length ? copy : original); /* Mesa has no binary format without its shader cache */
    glUniform4f(0, 0.2f, 0.4f, 0.6f, 1);
    glDrawArrays(GL_TRIANGLES, 0, 3);
    CHECK(read_back());

    const char *vertex = GLSL310(layout(location = 0) in vec4 position; void main() { gl_Position = -position * vec4(1, 1, 1, -1); });
    const char *fragment = GLSL310(uniform vec4 tint; out vec4 color; void main() { color = tint; });
    GLuint pipeline, shading = glCreateShaderProgramv(GL_FRAGMENT_SHADER, 1, &fragment);
    glUseProgram(0);
    glGenProgramPipelines(1, &pipeline);
    glUseProgramStages(pipeline, GL_VERTEX_SHADER_BIT, glCreateShaderProgramv(GL_VERTEX_SHADER, 1, &vertex));
    glUseProgramStages(pipeline, GL_FRAGMENT_SHADER_BIT, shading);
    glBindProgramPipeline(pipeline);
    glActiveShaderProgram(pipeline, shading);
    glUniform4f(glGetUniformLocation(shading, "tint"), 1, 0, 0, 1);
    glDrawArrays(GL_TRIANGLES, 0, 3);
    read_back();
}
