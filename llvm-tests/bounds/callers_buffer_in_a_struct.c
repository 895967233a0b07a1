/* What the caller has to leave in its own struct is an obligation. */
// elsewhere: unproven
#include <stdlib.h>
#include <string.h>
#include "../pick.h"

struct stream { char *out; size_t room; };

void stream_clear(struct stream *stream) { // obligation: outside code must leave `room` bytes in `out` of `struct stream`
    size_t room = stream->room;
    memset(stream->out, ' ', room); // bounds: conditional
    if (room > 0) stream->out[room - PICK(0, 1)] = 0; // bounds: conditional // expect(BAD): not-safe // bounds(BAD): open
}

#if __has_feature(address_sanitizer)
int main(void) {
    stream_clear(&(struct stream){malloc(4), 4});
}
#endif
