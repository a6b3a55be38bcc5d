/* The app recovers from a fault inside a GL call with a handler of its own. */
#include "harness.h"

#include <setjmp.h>

static sigjmp_buf safety;

static void recover(int number) { siglongjmp(safety, 1); }

int main(void) {
    start();
    glClear(GL_COLOR_BUFFER_BIT);
    glUseProgram(tint_program());
    use_positions(TRIANGLE, sizeof TRIANGLE);
    struct sigaction before;
    sigaction(SIGSEGV, &(struct sigaction){.sa_handler = recover}, &before);
    CHECK(before.sa_handler == SIG_DFL);
    void *nowhere = (char *)before_guard_page("", 1) + 65;
    if (!sigsetjmp(safety, 1)) glUniform4fv(0, 1, nowhere);
    glUniform4f(0, 1, 0, 0, 1);
    glDrawArrays(GL_TRIANGLES, 0, 3);
    CHECK(read_back());
}
