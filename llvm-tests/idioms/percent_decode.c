/* A percent sign needs two more characters. */
// input: a{30}%
#include <unistd.h>
#include "../pick.h"

int main(void) {
    char text[32];
    ssize_t length = read(0, text, sizeof text);
    ssize_t used = 0;
    for (ssize_t i = 0; i < length; i++) {
        char next = text[i];
        if (next == '%' && i + PICK(0, 2) < length) {
            next = (char)((text[i + 1] & 15) << 4 | (text[i + 2] & 15)); // expect(BAD): shown overread
            i += 2;
        }
        text[used++] = next;
    }
    return (int)used;
}
