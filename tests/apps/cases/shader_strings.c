/* Given, negative and absent lengths; bytes that are not UTF-8; shaders deleted after linking. */
#include "harness.h"

int main(void) {
    start();
    glClear(GL_COLOR_BUFFER_BIT);
    const char *tail = "void main() { color = vec4(1, 0.5, 0.25, 1); }";
    const char *parts[] = {"#version 300 es\n// caf\xe9 \xff\nJUNK", "out highp vec4 color;\n", before_guard_page(tail, strlen(tail))};
    GLuint program = glCreateProgram(), vertex = new_shader(GL_VERTEX_SHADER, PLAIN_VERTEX);
    GLuint fragment = glCreateShader(GL_FRAGMENT_SHADER);
    glShaderSource(fragment, 3, parts, (GLint[]){strlen(parts[0]) - 4, -1, strlen(tail)});
    glCompileShader(fragment);
    glAttachShader(program, vertex);
    glAttachShader(program, fragment);
    glLinkProgram(program);
    glDetachShader(program, fragment);
    glDeleteShader(fragment);
    glDeleteShader(vertex);
    glUseProgram(program);
    glDeleteProgram(program);
    use_positions(TRIANGLE, sizeof TRIANGLE);
    glDrawArrays(GL_TRIANGLES, 0, 3);
    CHECK(read_back());
}
