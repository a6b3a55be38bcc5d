#include "common/table.h"

#include <stdlib.h>

static struct table_entry *place_of(const struct table *table, uint64_t scope, uint64_t key) {
    for (size_t i = hash_pair(scope, key);; i++) {
        struct table_entry *entry = &table->entries[i & (table->capacity - 1)];
        if (!entry->used || (entry->key == key && entry->scope == scope)) return entry;
    }
}

/* Also drops removed keys, so a program that makes and deletes objects for ever stays small. */
static bool rebuild(struct table *table) {
    struct table fresh = {.capacity = 64};
    for (size_t i = 0; i < table->capacity; i++) fresh.used += table->entries[i].value != 0;
    while (fresh.capacity < fresh.used * 4) fresh.capacity *= 2;
    if (!(fresh.entries = calloc(fresh.capacity, sizeof *fresh.entries))) return false;
    for (size_t i = 0; i < table->capacity; i++) {
        struct table_entry *entry = &table->entries[i];
        if (entry->value) *place_of(&fresh, entry->scope, entry->key) = *entry;
    }
    free(table->entries);
    *table = fresh;
    return true;
}

bool table_set(struct table *table, uint64_t scope, uint64_t key, uint64_t value) {
    if (table->used * 2 >= table->capacity && !rebuild(table)) return false;
    struct table_entry *entry = place_of(table, scope, key);
    table->used += !entry->used;
    *entry = (struct table_entry){scope, key, value, true};
    return true;
}

void table_free(struct table *table) {
    free(table->entries);
    *table = (struct table){0};
}

void table_free_with_values(struct table *table) {
    for (size_t i = 0; i < table->capacity; i++) free((void *)(uintptr_t)table->entries[i].value);
    table_free(table);
}
