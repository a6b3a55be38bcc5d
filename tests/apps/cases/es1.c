/* The fixed pipeline: its pointers, two texture units, lights, fixed point and glDrawTex. */
#define ES1
#include "harness.h"

int main(void) {
    start();
    glClear(GL_COLOR_BUFFER_BIT);
    GLfixed colors[] = {65536, 0, 0, 65536, 0, 65536, 0, 65536, 0, 0, 65536, 65536, 65536, 65536, 65536, 65536};
    glEnableClientState(GL_VERTEX_ARRAY);
    glEnableClientState(GL_COLOR_ARRAY);
    glVertexPointer(2, GL_FLOAT, 0, before_guard_page(QUAD, sizeof QUAD));
    glColorPointer(4, GL_FIXED, 0, before_guard_page(colors, sizeof colors));
    for (int unit = 0; unit < 2; unit++) {
        glActiveTexture(GL_TEXTURE0 + unit);
        glClientActiveTexture(GL_TEXTURE0 + unit);
        new_texture(4, noise(64, unit));
        glEnable(GL_TEXTURE_2D);
        glEnableClientState(GL_TEXTURE_COORD_ARRAY);
        glTexCoordPointer(2, GL_SHORT, 0, before_guard_page((GLshort[]){0, 0, 1, 0, 0, 1 + unit, 1, 1}, 16));
    }
    glRotatef(20, 0, 0, 1);
    glMultMatrixf(before_guard_page((float[]){0.8f, 0, 0, 0, 0, 0.8f, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1}, 64));
    new_buffer(GL_ELEMENT_ARRAY_BUFFER, 4, (GLubyte[]){0, 1, 2, 3}, GL_STATIC_DRAW);
    glDrawElements(GL_TRIANGLE_STRIP, 4, GL_UNSIGNED_BYTE, NULL);
    read_back_and_clear();

    glEnable(GL_LIGHTING);
    glEnable(GL_LIGHT0);
    glLightfv(GL_LIGHT0, GL_DIFFUSE, before_guard_page((float[]){1, 0.5f, 2, 1}, 16));
    glLightfv(GL_LIGHT0, GL_SPOT_DIRECTION, before_guard_page((float[]){0, 0, -1}, 12));
    glEnableClientState(GL_NORMAL_ARRAY);
    glNormalPointer(GL_BYTE, 0, before_guard_page((GLbyte[]){0, 0, 127, 0, 90, 90, 90, 0, 90, 0, 0, 60}, 12));
    glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);
    read_back_and_clear();

    glEnableClientState(GL_POINT_SIZE_ARRAY_OES);
    glPointSizePointerOES(GL_FLOAT, 0, before_guard_page((float[]){3, 5, 7, 9}, 16));
    glDrawArrays(GL_POINTS, 0, 4);
    glTexParameteriv(GL_TEXTURE_2D, GL_TEXTURE_CROP_RECT_OES, (GLint[]){0, 0, 4, 4});
    EXT(glDrawTexiOES)(8, 8, 0, 12, 12);
    read_back();
    CHECK(glGetError() == GL_NO_ERROR);
}
