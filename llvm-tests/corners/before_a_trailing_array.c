/* A trailing array may run to the end of its allocation, but not back into its header. */
#include <stdlib.h>
#include "../pick.h"

struct packet { long id; int data[]; };
int main(void) {
    struct packet *packet = malloc(sizeof *packet + 4 * sizeof(int));
    if (!packet) return 1;
    int index = PICK(-1, 0), *end = packet->data + 4;
    packet->data[index] = 1; // expect(BAD): definite underflow
    end[index - 4] = 2; // expect(BAD): not-safe
    free(packet);
    return 0;
}
// no sanitizer: the access stays inside the allocation
