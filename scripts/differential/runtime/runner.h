/* What the runner offers to the programs and to the checked C library. */
#include <stddef.h>

enum { FENCE_BYTES = 32 };

/* Records that a line starts to run. Returns 1, so that it can stand in a condition. */
int oracle_step(int line);
/* An input. The program is run again until every value has been returned. */
int oracle_choose(int low, int high);
/* Returns `index`, or faults if that element is not in the object that `base` points into. */
long oracle_reach(const void *base, long index, size_t size);
/* Faults if AddressSanitizer has poisoned any of these bytes. */
void oracle_touch(const void *start, size_t size);
/* Ends an execution that left defined behaviour in some way other than an overflow. */
_Noreturn void oracle_abandon(void);
/* Restores a global when the execution ends. */
void oracle_keep(void *variable, size_t size);
/* Poisons the padding around an array field until the execution ends. */
void oracle_fence(void *field, size_t size);
struct oracle_span { void *start; size_t size; };
/* Takes down every fence in an object. */
void oracle_unfence(const struct oracle_span *object);
/* Gives a heap block with the same bytes as a local. */
void *oracle_copy(const void *local, size_t size);
/* Frees such a block. */
void oracle_end_scope(void **copy);
/* Forgets every handler, thread and stream. */
void oracle_reset_handlers(void);
/* Frees every heap block. */
void oracle_reset_heap(void);

/* Blames the current line unless `start` is null or points to a whole object of that type. */
void oracle_whole(const void *start, size_t size, int type);
/* The same for a parameter, which blames the call and the function's first line. */
void oracle_passed(const void *start, size_t size, int type, int first_line);
/* Records what an object is made as, or a struct that is a part of one. */
void oracle_made(const void *start, size_t size, int type, int is_part);
/* Blames the current line, which wrote bytes over a struct, unless the struct is still valid. */
void oracle_intact(int holds);
/* Records a local that has no initialiser. */
void oracle_declared(const void *start, size_t size);
/* Returns an allocator's result. Blames the current line if that is too small, or is in use. */
void *oracle_lend(void *start, size_t size);
/* Forgets all that was lent or made in these bytes. */
void oracle_take_back(const void *start, size_t size);
/* These record what a library's caller passed to the function that starts at `line`. */
void oracle_integer_argument(int line, int position, long value);
void oracle_pointer_argument(int line, int position, const void *start);
