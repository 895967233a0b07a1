/* Parses nested lists of numbers, words and strings. It is correct, so neither tool stops at a fault. */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

struct cursor { const unsigned char *at, *end; char *texts; };

static int take(struct cursor *c, const char *word) {
    size_t length = strlen(word);
    while (c->at < c->end && isspace(*c->at)) c->at++;
    if ((size_t)(c->end - c->at) < length || memcmp(c->at, word, length) != 0) return 0;
    c->at += length;
    return 1;
}

static int string(struct cursor *c) {
    while (c->at < c->end && *c->at != '"') {
        int letter = *c->at++;
        if (letter == '\\' && c->at < c->end) {
            letter = *c->at++;
            letter = letter == 'n' ? '\n' : letter == 't' ? '\t' : letter;
        }
        *c->texts++ = (char)letter;
    }
    *c->texts++ = 0;
    return take(c, "\"");
}

static int value(struct cursor *c, int depth) {
    if (depth > 20) return 0;
    if (take(c, "true") || take(c, "false") || take(c, "null")) return 1;
    if (take(c, "\"")) return string(c);
    if (take(c, "[")) {
        do {
            if (!value(c, depth + 1)) return 0;
        } while (take(c, ","));
        return take(c, "]");
    }
    if (take(c, "{")) {
        do {
            if (!take(c, "\"") || !string(c) || !take(c, ":") || !value(c, depth + 1)) return 0;
        } while (take(c, ","));
        return take(c, "}");
    }
    const unsigned char *first = c->at;
    while (c->at < c->end && isdigit(*c->at)) c->at++;
    return c->at > first;
}

int LLVMFuzzerTestOneInput(const unsigned char *data, size_t size) {
    char *texts = malloc(size + 1);
    struct cursor c = {data, data + size, texts};
    if (texts) value(&c, 0);
    free(texts);
    return 0;
}
