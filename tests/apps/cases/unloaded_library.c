/* One function is found in three places. Unloading the last must leave the others working. */
#include "harness.h"
#include <dlfcn.h>

int main(void) {
    start();
    PFNGLCLEARPROC from_library = dlsym(dlopen("libGLESv2.so.2", RTLD_LAZY), "glClear"), from_egl = EXT(glClear);
    void *probed = dlopen("libGLESv1_CM.so.1", RTLD_LAZY);
    CHECK(probed && dlsym(probed, "glClear"));
    dlclose(probed);
    glClearColor(1, 0, 0, 1);
    from_library(GL_COLOR_BUFFER_BIT);
    from_egl(GL_COLOR_BUFFER_BIT);
    read_back();
}
