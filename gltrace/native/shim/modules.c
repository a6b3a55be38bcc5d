/* Finds the file that an address was loaded from. */
#include <inttypes.h>
#include <link.h>
#include <stdlib.h>

#include "shim/shim.h"

struct search {
    uintptr_t address;
    struct module *module;
    int visited;
};

static int visit(struct dl_phdr_info *info, size_t size, void *user) {
    struct search *search = user;
    for (const ElfW(Phdr) *segment = info->dlpi_phdr; segment < info->dlpi_phdr + info->dlpi_phnum; segment++) {
        if (segment->p_type != PT_LOAD || search->address - info->dlpi_addr - segment->p_vaddr >= segment->p_memsz)
            continue;
        *search->module = (struct module){info->dlpi_addr, search->visited == 0, segment->p_flags & PF_X};
        return 1;
    }
    search->visited++;
    return 0;
}

bool find_module(const void *address, struct module *module) {
    return dl_iterate_phdr(visit, &(struct search){(uintptr_t)address, module, 0});
}

/* The loader's own name for it may be empty, or relative to a directory that the app has left. */
char *module_path(const void *address) {
    /* "c": a cancelled thread must not end here, with a lock held. */
    FILE *maps = fopen("/proc/self/maps", "rce");
    char *line = NULL, *path = NULL;
    size_t capacity = 0;
    while (maps && getline(&line, &capacity, maps) > 0) {
        char *rest;
        uintptr_t begin = strtoumax(line, &rest, 16), end = strtoumax(rest + 1, NULL, 16);
        if ((uintptr_t)address < begin || (uintptr_t)address >= end) continue;
        char *name = strchr(line, '/');
        if (name) path = strndup(name, strcspn(name, "\n"));
        break;
    }
    free(line);
    if (maps) fclose(maps);
    return path;
}
