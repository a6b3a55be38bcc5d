/* Numbers the places that calls come from. `gltrace run` turns them into source lines afterwards. */
#include <errno.h>
#include <execinfo.h>
#include <inttypes.h>
#include <stdlib.h>

#include "shim/sites.h"

#define MAX_STACK 48

struct sites *_Atomic sites;
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static struct table module_paths;
static _Atomic uint32_t site_count;

static void insert(struct sites *table, uint64_t a, uint64_t b, uint32_t value) {
    uint32_t present;
    struct site *site = place_of(table, a, b, &present);
    if (present) return;
    site->a = a;
    site->b = b;
    site->value = value;
    table->used++;
}

void remember_site(uint64_t a, uint64_t b, uint32_t value) {
    pthread_mutex_lock(&lock);
    struct sites *table = sites;
    if (!table || table->used * 2 > table->mask) {
        size_t capacity = table ? (table->mask + 1) * 4 : 256;
        struct sites *grown = calloc(1, sizeof *grown + capacity * sizeof *grown->entries);
        if (grown) grown->mask = capacity - 1;
        for (size_t i = 0; grown && table && i <= table->mask; i++)
            if (table->entries[i].value)
                insert(grown, table->entries[i].a, table->entries[i].b, table->entries[i].value);
        sites = table = grown;
    }
    if (table) insert(table, a, b, value);
    pthread_mutex_unlock(&lock);
}

void forget_sites(void) {
    pthread_mutex_lock(&lock);
    sites = NULL;
    table_free(&module_paths); /* another thread may be using a path */
    pthread_mutex_unlock(&lock);
}

void reset_sites_after_fork(void) {
    lock = (pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER;
    sites = NULL;
    module_paths = (struct table){0};
    site_count = 0;
}

uint32_t announce_site(struct thread *thread, struct text *json) {
    uint32_t site = ++site_count;
    EVENT_WITH(thread, site, text_item(json), site);
    free(json->bytes);
    return site;
}

static const char *path_of(const void *address, uintptr_t base) {
    pthread_mutex_lock(&lock);
    char *path = (char *)(uintptr_t)table_get(&module_paths, 0, base);
    if (!path && (path = module_path(address))) table_set(&module_paths, 0, base, (uintptr_t)path);
    pthread_mutex_unlock(&lock);
    return path ? path : "";
}

static uint32_t python_flags(const char *path) {
    if (strstr(path, "/libffi") || strstr(path, "/_ctypes") || strstr(path, "/_cffi_backend")) return FOREIGN_CALL;
    return strstr(path, "-packages/") ? PYTHON_EXTENSION : 0;
}

static NOINLINE uint32_t new_site(struct thread *thread, void *const *stack, int depth, uint64_t a, uint64_t b) {
    int saved_errno = errno;
    struct text json;
    uint32_t site = 0;
    if (text_open(&json)) {
        fputc('[', json.out);
        for (int i = 0; i < depth; i++) {
            struct module module = {0};
            const char *path = find_module(stack[i], &module) ? path_of(stack[i], module.base) : "";
            if (i == 0) site = python_flags(path);
            fputs(i ? ",{" : "{", json.out);
            json_string(&json, "module", path);
            fprintf(json.out, "\"offset\":%" PRIuPTR "}", (uintptr_t)stack[i] - module.base);
        }
        fputc(']', json.out);
        site |= announce_site(thread, &json);
        remember_site(a, b, site);
    }
    errno = saved_errno;
    return site;
}

static NOINLINE uint32_t site_of_stack(struct thread *thread, void *caller) {
    void *stack[MAX_STACK];
    int depth = backtrace(stack, MAX_STACK), first = 0;
    while (first < depth && stack[first] != caller) first++;
    if (first == depth) stack[first = 0] = caller, depth = 1;
    uint64_t hash = 1;
    for (int i = first; i < depth; i++) hash = (hash ^ hash >> 29 ^ (uintptr_t)stack[i]) * 0x9e3779b97f4a7c15u;
    uint32_t site = known_site((uintptr_t)caller, hash | 1);
    return site ? site : new_site(thread, stack + first, depth - first, (uintptr_t)caller, hash | 1);
}

uint32_t find_site(struct thread *thread, void *caller, uint32_t site) {
    if (UNLIKELY(!site)) site = new_site(thread, (void *[]){caller}, 1, (uintptr_t)caller, 0);
    if (UNLIKELY(site & (FOREIGN_CALL | PYTHON_EXTENSION))) {
        uint32_t line = python_site(thread, site & FOREIGN_CALL);
        if (line) return line;
    }
    if (UNLIKELY(settings.stacks)) site = site_of_stack(thread, caller);
    return site & ~(FOREIGN_CALL | PYTHON_EXTENSION);
}
