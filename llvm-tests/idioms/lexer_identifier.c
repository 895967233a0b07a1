/* A lexer copies the letters of a name into a token. */
#include <stddef.h>
#include "../pick.h"

struct token { char text[16]; int kind; };
static const char *read_name(const char *cursor, struct token *token) {
    size_t length = 0;
    while (*cursor >= 'a' && *cursor <= 'z') {
        if (length < sizeof token->text - PICK(0, 1)) token->text[length++] = *cursor;
        cursor++;
    }
    token->text[length] = '\0'; // expect(BAD): shown overflow
    token->kind = 1;
    return cursor;
}
int main(int argc, char **argv) {
    struct token token;
    return argc > 1 && *read_name(argv[1], &token) != '\0';
}
