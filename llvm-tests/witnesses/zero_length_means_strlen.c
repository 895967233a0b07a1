/* A length of 0 says that the text is a string, and not that it has no bytes. */
// elsewhere: unproven
// no sanitizer: a library without a caller
#include <string.h>

unsigned hash_name(const char *name, size_t length) {
    unsigned hash = 0;
    if (length == 0) length = strlen(name);
    for (size_t i = 0; i < length; i++) hash = hash * 31 + name[i];
    return hash;
}
