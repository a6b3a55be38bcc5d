/* The table of call sites, which every call looks into. */
#pragma once
#include "shim/shim.h"

/* Flags on a return address's site: Python code may be behind it. */
#define FOREIGN_CALL 0x80000000u
#define PYTHON_EXTENSION 0x40000000u

/* Readers take no lock, so a table that has been replaced is never freed. */
struct sites {
    size_t mask, used;
    struct site {
        uint64_t a, b;
        _Atomic uint32_t value;
    } entries[];
};
extern __attribute__((visibility("hidden"))) struct sites *_Atomic sites;

static inline struct site *place_of(struct sites *table, uint64_t a, uint64_t b, uint32_t *value) {
    for (size_t i = hash_pair(a, b);; i++) {
        struct site *site = &table->entries[i & table->mask];
        *value = atomic_load_explicit(&site->value, memory_order_acquire);
        if (!*value || (site->a == a && site->b == b)) return site;
    }
}

static inline uint32_t known_site(uint64_t a, uint64_t b) {
    struct sites *table = atomic_load_explicit(&sites, memory_order_acquire);
    uint32_t value = 0;
    if (table) place_of(table, a, b, &value);
    return value;
}

/* For a site that is new, or that takes more than a return address to tell. */
uint32_t find_site(struct thread *thread, void *caller, uint32_t known);

static inline uint32_t site_of(struct thread *thread, void *caller) {
    uint32_t site = known_site((uintptr_t)caller, 0);
    return UNLIKELY(!site || site >= PYTHON_EXTENSION || settings.stacks) ? find_site(thread, caller, site) : site;
}

void remember_site(uint64_t a, uint64_t b, uint32_t site);
uint32_t announce_site(struct thread *thread, struct text *json);
void forget_sites(void);
void reset_sites_after_fork(void);
