/* A hash table from a pair of numbers to a non-zero number. Not thread-safe. */
#pragma once
#include "common/types.h"

struct table_entry {
    uint64_t scope, key, value;
    bool used;
};

struct table {
    struct table_entry *entries;
    size_t capacity, used;
};

static inline size_t hash_pair(uint64_t a, uint64_t b) {
    return ((a * 0xc2b2ae3d27d4eb4fu + b) * 0x9e3779b97f4a7c15u) >> 32;
}

/* Zero where there is no such key. */
static inline uint64_t table_get(const struct table *table, uint64_t scope, uint64_t key) {
    if (!table->capacity) return 0;
    for (size_t i = hash_pair(scope, key);; i++) {
        const struct table_entry *entry = &table->entries[i & (table->capacity - 1)];
        if (!entry->used || (entry->key == key && entry->scope == scope)) return entry->value;
    }
}

/* A value of zero removes the key. False when memory has run out. */
bool table_set(struct table *table, uint64_t scope, uint64_t key, uint64_t value);
void table_free(struct table *table);
/* For a table whose values came from malloc. */
void table_free_with_values(struct table *table);
