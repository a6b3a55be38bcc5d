/* Seeded random settings from few values, so that most repeat. Arguments: the seed, and one in how many calls is
 * odd: invalid, or of a kind that changes other calls' state. */
#define DEPTH_BITS 16
#include "harness.h"

#define BELOW(limit) (rand() % (limit))
#define MOSTLY_0 (BELOW(5) ? 0 : 1 + BELOW(2))

static GLuint programs[3], arrays[3], buffers[3], textures[3];
static GLint tint, weights[3];

static void usual_call(void) {
    int n = MOSTLY_0;
    switch (BELOW(15)) {
    case 0: (n ? glDisable : glEnable)(BELOW(2) ? GL_BLEND : GL_DEPTH_TEST); break;
    case 1: n ? glBlendFuncSeparate(GL_ONE, GL_ONE, GL_ZERO, GL_ONE) : glBlendFunc(GL_ONE, GL_ZERO); break;
    case 2: glViewport(0, 0, 4 + n, 4); break;
    case 3: glActiveTexture(GL_TEXTURE0 + n); break;
    case 4: glBindTexture(GL_TEXTURE_2D, textures[n]); break;
    case 5: glUseProgram(programs[n]); break;
    case 6: glUniform4f(tint, n, 0, 0, 0); break;
    case 7: glUniform1fv(weights[BELOW(3)], BELOW(20) ? 1 : 2, (float[]){n, 7}); break;
    case 8: glBindVertexArray(arrays[n]); break;
    case 9: glBindBuffer(BELOW(2) ? GL_ARRAY_BUFFER : GL_ELEMENT_ARRAY_BUFFER, buffers[n]); break;
    case 10: glVertexAttribPointer(BELOW(2), 2, GL_FLOAT, GL_FALSE, 8 * n, NULL); break;
    case 11: (n ? glDisableVertexAttribArray : glEnableVertexAttribArray)(BELOW(2)); break;
    case 12: glStencilMask(n); break;
    case 13: glUniform1f(-1, 0); break;
    case 14: glDrawArrays(GL_POINTS, 0, 1); break;
    }
}

static void odd_call(void) {
    switch (BELOW(9)) {
    case 0: glUseProgram(999); break;
    case 1: glActiveTexture(1); break;
    case 2: glBindVertexArray(999); break;
    case 3: glProgramUniform4f(programs[0], tint, 5, 0, 0, 0); break;
    case 4: glStencilMaskSeparate(GL_BACK, 5); break;
    case 5: glDisablei(GL_BLEND, 0); break;
    case 6: for (int i = 0; i < 4; i++) glClearColor(__builtin_nanf(""), 0, 0, 0); break;
    case 7: for (int i = 0; i < 4; i++) glDepthFunc(0x7777); break;
    case 8: glDeleteTextures(1, textures); break;
    }
}

int main(int argc, char **argv) {
    srand(atoi(argv[1]));
    start();
    glGenVertexArrays(2, arrays + 1);
    glGenBuffers(3, buffers);
    for (int i = 0; i < 3; i++) {
        programs[i] = new_program(PLAIN_VERTEX, GLSL(uniform vec4 tint; uniform float weights[3]; out vec4 color;
            void main() { color = tint * weights[0] * weights[1] * weights[2]; }));
        textures[i] = new_texture(4, NULL);
        glBindBuffer(GL_ARRAY_BUFFER, buffers[i]);
        glBufferData(GL_ARRAY_BUFFER, sizeof QUAD, QUAD, GL_STATIC_DRAW);
        glBindVertexArray(arrays[i]);
        for (int index = 0; index < 2; index++) glVertexAttribPointer(index, 2, GL_FLOAT, GL_FALSE, 0, NULL);
    }
    tint = glGetUniformLocation(programs[0], "tint");
    const char *names[] = {"weights[0]", "weights[1]", "weights[2]"};
    for (int i = 0; i < 3; i++) weights[i] = glGetUniformLocation(programs[0], names[i]);
    glUseProgram(programs[0]);
    FRAMES(12) {
        for (int i = 0; i < 1500; i++) BELOW(atoi(argv[2])) ? usual_call() : odd_call();
    }
}
