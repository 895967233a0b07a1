/* The last field is as long as the allocation. */
#include <stdlib.h>
#include <string.h>
#include "../pick.h"

struct message { size_t length; char text[]; };
int main(int argc, char **argv) {
    if (argc < 2) return 1;
    size_t length = strlen(argv[1]);
    struct message *message = malloc(sizeof *message + length + PICK(0, 1));
    if (!message) return 1;
    message->length = length;
    memcpy(message->text, argv[1], length);
    message->text[message->length] = '\0'; // expect(BAD): definite overflow
    free(message);
    return 0;
}
