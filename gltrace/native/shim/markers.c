/* EXT_debug_marker and EXT_debug_label, for drivers that lack them. */
#include <stdlib.h>

#include "shim/window.h"

static const char *const supplied[] = {"GL_EXT_debug_marker", "GL_EXT_debug_label"};

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static struct table labels;

static bool has_markers(struct thread *thread) { return has_extension(thread->context, supplied[0]); }
static bool has_labels(struct thread *thread) { return has_extension(thread->context, supplied[1]); }

void instead_glInsertEventMarkerEXT(struct thread *thread, GLsizei length, const GLchar *marker,
                                    PFN_glInsertEventMarkerEXT real) {
    if (has_markers(thread)) real(length, marker);
}

void instead_glPushGroupMarkerEXT(struct thread *thread, GLsizei length, const GLchar *marker,
                                  PFN_glPushGroupMarkerEXT real) {
    if (has_markers(thread)) real(length, marker);
}

void instead_glPopGroupMarkerEXT(struct thread *thread, PFN_glPopGroupMarkerEXT real) {
    if (has_markers(thread)) real();
}

static uint64_t scope_of(struct context *context, GLenum type) {
    bool per_context = type == GL_FRAMEBUFFER || type == GL_VERTEX_ARRAY_OBJECT_EXT || type == GL_QUERY_OBJECT_EXT ||
                       type == GL_PROGRAM_PIPELINE_OBJECT_EXT || type == GL_TRANSFORM_FEEDBACK;
    return (uint64_t)(per_context || !context->shared ? context->id : context->shared->id) << 32 | type;
}

void instead_glLabelObjectEXT(struct thread *thread, GLenum type, GLuint object, GLsizei length, const GLchar *label,
                              PFN_glLabelObjectEXT real) {
    if (has_labels(thread)) return real(type, object, length, label);
    struct item text = item_text(label, length ? length : -1);
    char *copy = text.head < ITEM_BLOB ? strndup(text.head ? label : "", text.head) : NULL;
    uint64_t scope = scope_of(thread->context, type);
    pthread_mutex_lock(&lock);
    char *old = (char *)(uintptr_t)table_get(&labels, scope, object);
    free(table_set(&labels, scope, object, (uintptr_t)copy) ? old : copy);
    pthread_mutex_unlock(&lock);
}

void instead_glGetObjectLabelEXT(struct thread *thread, GLenum type, GLuint object, GLsizei capacity, GLsizei *length,
                                 GLchar *label, PFN_glGetObjectLabelEXT real) {
    if (has_labels(thread)) return real(type, object, capacity, length, label);
    pthread_mutex_lock(&lock);
    const char *text = (const char *)(uintptr_t)table_get(&labels, scope_of(thread->context, type), object);
    int full = snprintf(label, label ? larger(capacity, 0) : 0, "%s", text ? text : "");
    if (length) *length = label ? larger(0, smaller(full, capacity - 1)) : full;
    pthread_mutex_unlock(&lock);
}

/* With `--offer-markers` they also appear in the extension list, for apps that look there first. */
static int missing_extensions(struct thread *thread, const char *names[COUNT_OF(supplied)]) {
    int count = 0;
    for (size_t i = 0; settings.offer_markers && thread->context->version && i < COUNT_OF(supplied); i++)
        if (!has_extension(thread->context, supplied[i])) names[count++] = supplied[i];
    return count;
}

const GLubyte *instead_glGetString(struct thread *thread, GLenum name, PFN_glGetString real) {
    const GLubyte *text = real(name);
    const char *names[COUNT_OF(supplied)] = {"", ""};
    if (!text || name != GL_EXTENSIONS || !missing_extensions(thread, names)) return text;
    struct app_context *context = app_context_of(thread->context);
    const char *gap = *text && text[strlen((const char *)text) - 1] != ' ' ? " " : "";
    if (!context->offered_extensions &&
        asprintf(&context->offered_extensions, "%s%s%s%s%s", text, gap, names[0], *names[1] ? " " : "", names[1]) < 0)
        context->offered_extensions = NULL;
    return context->offered_extensions ? (const GLubyte *)context->offered_extensions : text;
}

const GLubyte *instead_glGetStringi(struct thread *thread, GLenum name, GLuint index, PFN_glGetStringi real) {
    const char *names[COUNT_OF(supplied)];
    GLuint count = name == GL_EXTENSIONS && thread->context->has.es3 ? missing_extensions(thread, names) : 0;
    GLuint beyond = count ? index - get_integer(thread->context, GL_NUM_EXTENSIONS) : 0;
    return beyond < count ? (const GLubyte *)names[beyond] : real(name, index);
}

void instead_glGetIntegerv(struct thread *thread, GLenum name, GLint *data, PFN_glGetIntegerv real) {
    const char *names[COUNT_OF(supplied)];
    real(name, data);
    if (name == GL_NUM_EXTENSIONS && thread->context->has.es3) *data += missing_extensions(thread, names);
}
