"""The start of a test app that has two textures, `a` and `b`, and framebuffers for them."""

TOP = """
static GLuint tint, textured;
/* Each frame paints another stripe, so the loss of any shows. */
static void stripe(int frame) {
    glUseProgram(tint);
    glUniform4f(0, 1, frame / 8.0f, 0.5f, 1);
    glViewport(frame * 4, 0, 4, SIDE);
    glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);
    glViewport(0, 0, SIDE, SIDE);
}
static void target(GLuint framebuffer, GLbitfield cleared) {
    glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
    if (cleared) glClear(cleared);
}
static void show(GLuint texture) {
    glUseProgram(textured);
    glBindTexture(GL_TEXTURE_2D, texture);
    glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);
}
#define COLOR GL_COLOR_BUFFER_BIT
#define ALL (COLOR | GL_DEPTH_BUFFER_BIT | GL_STENCIL_BUFFER_BIT)
"""
SETUP = """
tint = tint_program(), textured = texture_program();
use_positions(QUAD, sizeof QUAD);
void *zeros = calloc(SIDE * SIDE, 4);
GLuint a = new_texture(SIDE, zeros), b = new_texture(SIDE, zeros);
GLuint fa = new_framebuffer(a), fb = new_framebuffer(b);
target(0, ALL);
"""
