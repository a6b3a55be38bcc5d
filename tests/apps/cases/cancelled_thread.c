/* A thread with a cancellation pending makes the first calls. None of them is a cancellation point. */
#include "harness.h"

static volatile int survived;

static void *call_while_cancelled(void *unused) {
    pthread_cancel(pthread_self());
    glGetError();
    survived = 1;
    pthread_testcancel();
    return NULL;
}

int main(void) {
    pthread_t thread;
    void *result;
    pthread_create(&thread, NULL, call_while_cancelled, NULL);
    pthread_join(thread, &result);
    CHECK(survived && result == PTHREAD_CANCELED);
    start();
    glClear(GL_COLOR_BUFFER_BIT);
    read_back();
}
