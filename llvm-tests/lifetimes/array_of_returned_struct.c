/* A pointer to the array in a returned struct outlives the full expression. */
#include "../pick.h"

struct name { char text[40]; };
static struct name make(void) { return (struct name){""}; }
int main(void) {
    struct name kept = make();
    const char *p = PICK(make().text, kept.text);
    return p[0]; // expect(BAD): not-safe
}
