/* What the files of the checked C library share. */
#include "obligations.h"

#define NO_LIMIT ((size_t)-1)

/* The length of a string of `unit`-byte characters, up to `limit`. Faults where it overruns. */
size_t measure(const void *string, size_t limit, size_t unit);
/* A product that saturates. */
size_t bytes(size_t count, size_t unit);

void *checked_malloc(size_t size);
void *checked_calloc(size_t count, size_t size);
void checked_free(void *start);
