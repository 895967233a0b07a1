/* A `size_t` of flags beside a pointer does not count its bytes. */
// elsewhere: unproven
// no sanitizer: a library without a caller
#include <stddef.h>

int version_of(const unsigned char *header, size_t flags) {
    return flags > 0 && flags < 4 ? header[8] : 0;
}
