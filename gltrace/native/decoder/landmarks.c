/* Lists the few records that decide where draws go, and the runs of draws between them. */
#include "common/record.h"

enum role { IGNORED, ALWAYS, IF_FIRST_MATCHES, IF_SECOND_MATCHES, DRAW, ROLE_BITS = 0x7F, IS_CALL = 0x80 };

struct landmark {
    uint32_t offset, start, stop; /* the calls count from the chunk's first */
};

/* `enums` has a flag for each 16-bit value that a call's argument may match. */
static inline bool matches(const struct record_header *record, unsigned argument, const uint8_t *enums) {
    if (record->size < sizeof *record + 4 * (argument + 1)) return false;
    uint32_t value = ((const uint32_t *)(record + 1))[argument];
    return value <= UINT16_MAX && enums[value];
}

/* Also sets `is_draw` for each of the chunk's `calls`. Returns how many landmarks, or -1 for a damaged chunk.
 * Records are checked only as far as walking them takes. */
EXPORT int64_t list_landmarks(const uint8_t *data, uint64_t size, const uint8_t *roles, const uint8_t *enums,
                              struct landmark *found, uint8_t *is_draw, uint64_t calls) {
    int64_t count = 0;
    uint32_t number = 0;
    const struct record_header *run = NULL;
    for (uint64_t at = 0; at < size;) {
        if (!record_fits(data, at, size)) return -1;
        const struct record_header *record = (const void *)(data + at);
        bool is_call = roles[record->function] & IS_CALL;
        enum role role = roles[record->function] & ROLE_BITS;
        if (is_call && number == calls) return -1;
        if (role == DRAW && is_call) {
            is_draw[number] = true;
            if (!run || run->context != record->context) found[count++] = (struct landmark){at, number, 0};
            found[count - 1].stop = number + 1;
            run = record;
        } else if (role == ALWAYS || (role && matches(record, role == IF_SECOND_MATCHES, enums))) {
            found[count++] = (struct landmark){at, number, number + is_call};
            run = NULL;
        }
        number += is_call;
        at += record->size;
    }
    return count;
}
