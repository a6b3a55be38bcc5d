/* `gltrace run` passes its options in the environment. */
#include <stdlib.h>

#include "shim/shim.h"

struct settings settings;
bool ends_frames[FUNCTION_COUNT];

static void read_environment(void) {
    const char *socket = getenv("GLTRACE_SOCKET"), *frames = getenv("GLTRACE_FRAMES");
    if (socket) snprintf(settings.socket, sizeof settings.socket, "%s", socket);
    else recording_stopped = true;
    settings.frame_limit = frames ? strtoull(frames, NULL, 10) : 0;
    settings.stacks = getenv("GLTRACE_STACKS");
    settings.offer_markers = getenv("GLTRACE_OFFER_MARKERS");

    char name[100];
    int length;
    for (const char *list = getenv("GLTRACE_FRAME_END"); list && sscanf(list, "%99s%n", name, &length) == 1;
         list += length) {
        int function = find_entry_point(name);
        if (function >= 0) ends_frames[function] = true;
    }
}

/* At load, since the app may clear its environment; or earlier, if another constructor calls GL. */
__attribute__((constructor)) void read_settings(void) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, read_environment);
}
