#include "shim/shim.h"

bool text_open(struct text *text) {
    *text = (struct text){0};
    return (text->out = open_memstream(&text->bytes, &text->size));
}

/* Writes `"key":"value",`. */
void json_string(struct text *json, const char *key, const char *value) {
    fprintf(json->out, "\"%s\":\"", key);
    for (const unsigned char *at = (const unsigned char *)(value ? value : ""); *at; at++) {
        if (*at < ' ' || *at == '"' || *at == '\\') fprintf(json->out, "\\u%04x", *at);
        else fputc(*at, json->out);
    }
    fputs("\",", json->out);
}

struct item text_item(struct text *text) {
    bool failed = ferror(text->out);
    failed |= fclose(text->out) != 0;
    if (failed || text->size > MAX_ITEM_BYTES) return (struct item){ITEM_OMITTED, NULL};
    return (struct item){text->size, text->bytes};
}
