/* How the runner, the heap and obligations.c tell each other where an execution went wrong. */
#include "runner.h"

enum { MAX_LINES = 4096, UNSET = 0xaa, ORIGIN_DEPTH = 3 };

/* The line that made an object, and the calls that led there. An absent one is -1. */
struct origin { int lines[ORIGIN_DEPTH]; };
struct block { char *start; size_t size; int live; struct origin origin; };

/* The line that runs, or the call that is `up` levels above it. */
int oracle_line(int up);
struct origin oracle_here(void);
/* The heap block that an address is in or next to, live or not. */
const struct block *oracle_block_at(const void *address);
/* Whether an object has no poisoned byte, other than in the fences of its own members. */
int oracle_is_addressable(const void *start, size_t size);
/* Tells that the current line made a heap block. */
void oracle_allocated(void);
/* Blames the origin of an object if a load from it gets bytes that were never set. */
void oracle_loaded(const void *start, size_t size);
/* A block copy carries such bytes to another object, where they may never be read. */
void oracle_copied(const void *start, size_t size);
/* Prints what was tested at each line, and the arguments of each entry point. */
void oracle_print_obligations(void);
void oracle_reset_obligations(void);
