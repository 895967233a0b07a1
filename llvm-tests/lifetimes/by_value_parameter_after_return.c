/* A function returns a pointer into a struct parameter that it got by value. */
// no sanitizer: they do not poison a copy in the caller
#include "../pick.h"
struct record { char text[64]; };

static char *text_of(struct record r) { return r.text; }

int main(void) {
    struct record x = {"hi"};
    char *p = PICK(text_of(x), x.text);
    return p[0] != 'h'; // expect(BAD): definite use-after-free
}
