#include <stdlib.h>

void *obtain(size_t bytes) { return malloc(bytes); }
