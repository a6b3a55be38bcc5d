/* A context moves to a thread and back, and is used from that thread's destructor and from an exit handler. */
#include "harness.h"

static void paint(float red) {
    CHECK(eglMakeCurrent(display, surface, surface, context));
    glClearColor(red, 0, 0, 1);
    glClear(GL_COLOR_BUFFER_BIT);
    read_back();
    CHECK(eglReleaseThread());
}

static void at_thread_end(void *unused) { paint(0.5f); }
static void at_process_end(void) { paint(1); }

static void *work(void *unused) {
    pthread_key_t key;
    paint(0.25f);
    pthread_key_create(&key, at_thread_end);
    pthread_setspecific(key, &key);
    return NULL;
}

int main(void) {
    start();
    atexit(at_process_end);
    paint(0);
    pthread_t thread;
    pthread_create(&thread, NULL, work, NULL);
    pthread_join(thread, NULL);
}
