/* The app changes directory, clears its environment and closes every descriptor. */
#include "harness.h"

int main(void) {
    start();
    glClear(GL_COLOR_BUFFER_BIT);
    glClearColor(0.2f, 0.4f, 0.6f, 1);
    glClear(GL_COLOR_BUFFER_BIT);
    read_back();
    CHECK(!chdir("/") && !clearenv());
    for (int descriptor = 3; descriptor < 1024; descriptor++) close(descriptor);
    for (int i = 0; i < 600000; i++) glClearColor(i / 600000.0f, 0, 0, 1);
    glClear(GL_COLOR_BUFFER_BIT);
    read_back();
    CHECK(dup(0) == 3);
}
