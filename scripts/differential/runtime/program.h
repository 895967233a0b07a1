/* Included by a batch of instrumented programs, after the system headers. */
#include "runner.h"
#include "checked_names.h" /* written by oracle.py: sends each call to its checked_ form */

#define REACH(base, index) oracle_reach(base, (long)(index), sizeof *(base))
#define FENCED(field) _Alignas(8) char before[FENCE_BYTES]; field; char after[FENCE_BYTES + 8]

/* A global has a redzone only after it. In a row, each has its neighbour's before it. */
#define GLOBAL __attribute__((section(".data.programs")))
/* Without an initialiser it would be laid out last. */
GLOBAL char oracle_first_variable[1] = {1};
const char oracle_first_constant[1] = {1};
