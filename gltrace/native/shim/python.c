/* Places a call that came from Python at the user's own line, through CPython's C API (3.9 or later). */
#include <errno.h>
#include <stdlib.h>

#include "shim/sites.h"

#define MAX_FRAMES 32

/* Packages that only pass calls on. */
static const char *const bindings[] = {"OpenGL", "OpenGL_accelerate", "glfw", "ctypes", "cffi", "pyglet.gl",
                                       "moderngl", "sdl2"};
enum { USER_CODE = 1, BINDING_CODE };

#define PYTHON_FUNCTIONS(X)                                                                           \
    X(int, Py_IsInitialized, void)                                                                    \
    X(void, Py_IncRef, void *)                                                                        \
    X(void, Py_DecRef, void *)                                                                        \
    X(void *, PyGILState_GetThisThreadState, void)                                                    \
    X(int, PyGILState_Check, void)                                                                    \
    X(int, PyGILState_Ensure, void)                                                                   \
    X(void, PyGILState_Release, int)                                                                  \
    X(void *, PyEval_GetFrame, void)                                                                  \
    X(void *, PyFrame_GetBack, void *)                                                                \
    X(void *, PyFrame_GetCode, void *)                                                                \
    X(int, PyFrame_GetLineNumber, void *)                                                             \
    X(void *, PyObject_GetAttrString, void *, const char *)                                           \
    X(void *, PyObject_CallMethod, void *, const char *, const char *, ...)                           \
    X(void *, PyDict_GetItemString, void *, const char *)                                             \
    X(const char *, PyUnicode_AsUTF8, void *)                                                         \
    X(void *, PySys_GetObject, const char *)                                                          \
    X(void, PyErr_Fetch, void **, void **, void **)                                                   \
    X(void, PyErr_Restore, void *, void *, void *)                                                    \
    X(void, PyErr_Clear, void)

#define DECLARE(result, name, ...) static result (*name)(__VA_ARGS__);
PYTHON_FUNCTIONS(DECLARE)
static int (*position_in_code)(void *frame);
static bool found;

static void find_python(void) {
    found = true;
#define FIND(result, name, ...) found &= (name = global_symbol(#name)) != NULL;
    PYTHON_FUNCTIONS(FIND)
    if (!(position_in_code = global_symbol("PyFrame_GetLasti"))) position_in_code = PyFrame_GetLineNumber;
}

static bool is_python_thread(void) { return found && Py_IsInitialized() && PyGILState_GetThisThreadState(); }

static bool is_binding(void *frame) {
    void *globals = PyObject_GetAttrString(frame, "f_globals");
    void *name = globals ? PyDict_GetItemString(globals, "__name__") : NULL;
    const char *module = name ? PyUnicode_AsUTF8(name) : NULL;
    bool result = false;
    for (size_t i = 0; module && i < COUNT_OF(bindings); i++) {
        size_t length = strlen(bindings[i]);
        result |= !strncmp(module, bindings[i], length) && (!module[length] || module[length] == '.');
    }
    Py_DecRef(globals);
    PyErr_Clear();
    return result;
}

static uint32_t kind_of_code(void *frame, void *code) {
    uint32_t kind = known_site((uintptr_t)code, 0);
    if (kind) return kind;
    Py_IncRef(code); /* for good, so that its address never comes to mean other code */
    kind = is_binding(frame) ? BINDING_CODE : USER_CODE;
    remember_site((uintptr_t)code, 0, kind);
    return kind;
}

static void write_attribute(struct text *json, const char *key, void *code, const char *attribute) {
    void *value = PyObject_GetAttrString(code, attribute);
    json_string(json, key, value ? PyUnicode_AsUTF8(value) : NULL);
    Py_DecRef(value);
    PyErr_Clear();
}

static uint32_t describe(struct thread *thread, void *const *frames, int depth) {
    struct text json;
    if (!text_open(&json)) return 0;
    fputc('[', json.out);
    for (int i = 0; i < depth; i++) {
        void *code = PyFrame_GetCode(frames[i]);
        fputs(i ? ",{" : "{", json.out);
        write_attribute(&json, "file", code, "co_filename");
        write_attribute(&json, "function", code, "co_name");
        fprintf(json.out, "\"line\":%d,\"python\":true}", PyFrame_GetLineNumber(frames[i]));
        Py_DecRef(code);
    }
    fputc(']', json.out);
    return announce_site(thread, &json);
}

static uint32_t site_of_frames(struct thread *thread) {
    void *frames[MAX_FRAMES], *frame = PyEval_GetFrame();
    int depth = 0, wanted = settings.stacks ? MAX_FRAMES : 1;
    uint64_t codes = 0, positions = 0;
    for (Py_IncRef(frame); frame;) {
        void *code = PyFrame_GetCode(frame);
        bool is_users = kind_of_code(frame, code) == USER_CODE;
        if (is_users) {
            frames[depth++] = frame;
            codes = codes * 0x9e3779b97f4a7c15u + (uintptr_t)code;
            positions = positions * 0xc2b2ae3d27d4eb4fu + position_in_code(frame) + 2;
        }
        Py_DecRef(code);
        void *caller = depth < wanted ? PyFrame_GetBack(frame) : NULL;
        if (!is_users) Py_DecRef(frame);
        frame = caller;
    }
    uint32_t site = depth ? known_site(codes, positions) : 0;
    if (depth && !site && (site = describe(thread, frames, depth))) remember_site(codes, positions, site);
    while (depth) Py_DecRef(frames[--depth]);
    return site;
}

/* ctypes lets go of the interpreter's lock around a call, and taking it back is what its callbacks do.
 * Any other caller may hold locks of its own, so it is asked only if it has the interpreter's already. */
uint32_t python_site(struct thread *thread, bool may_take_lock) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    int saved_errno = errno;
    pthread_once(&once, find_python);
    uint32_t site = 0;
    if (is_python_thread() && (may_take_lock || PyGILState_Check())) {
        int state = PyGILState_Ensure();
        void *type, *value, *traceback;
        PyErr_Fetch(&type, &value, &traceback);
        site = site_of_frames(thread);
        PyErr_Restore(type, value, traceback);
        PyGILState_Release(state);
    }
    errno = saved_errno;
    return site;
}

/* Only just before the process is ended: it keeps the interpreter's lock. */
void flush_python_output(void) {
    if (!is_python_thread()) return;
    PyGILState_Ensure();
    for (int i = 0; i < 2; i++) {
        void *stream = PySys_GetObject(i ? "stderr" : "stdout");
        if (stream) Py_DecRef(PyObject_CallMethod(stream, "flush", NULL));
        PyErr_Clear();
    }
}
