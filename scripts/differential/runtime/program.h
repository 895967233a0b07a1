/* Included by a batch of instrumented programs, after the system headers. */
#include "runner.h"
#include "checked_names.h" /* written by oracle.py: sends each call to its checked_ form */

#define REACH(base, index) oracle_reach(WHOLE(base), (long)(index), sizeof *(base))

/* Each program defines TYPE_OF, which gives its struct types a number, and all others 0. */
#define OBJECT_AT(pointer) pointer, POINTEE_BYTES(pointer), TYPE_OF(pointer)
#define POINTEE_BYTES(pointer) \
    _Generic(pointer, void *: 0, const void *: 0, default: sizeof *(pointer))
#define WHOLE(pointer) ({ __auto_type whole = (pointer); oracle_whole(OBJECT_AT(whole)); whole; })
#define IS_POINTER(value) (__builtin_classify_type(value) == __builtin_classify_type(""))
#define IF_POINTER(value) __builtin_choose_expr( \
    IS_POINTER(value), WHOLE(__builtin_choose_expr(IS_POINTER(value), value, "")), value)
#define PASSED(parameter, first_line) oracle_passed(OBJECT_AT(parameter), first_line)
#define MADE(pointer) oracle_made(OBJECT_AT(pointer), 0)
#define PART(pointer) oracle_made(OBJECT_AT(pointer), 1)

#define PASTE(left, right) left##right
#define NUMBERED(stem, number) PASTE(stem, number)
#define AT_END(function) __attribute__((cleanup(function)))
#define PADDING(bytes) char NUMBERED(padding, __COUNTER__)[bytes]
/* An array member with room for oracle_fence: before it, or on both sides. */
#define PADDED(field) _Alignas(8) PADDING(FENCE_BYTES); field
#define FENCED(field) PADDED(field); PADDING(FENCE_BYTES + 8)
/* Takes the fences of a local down when its block ends, since the stack is used again. */
#define UNFENCE_AT_END(local) \
    AT_END(oracle_unfence) struct oracle_span local##_span = {&local, sizeof local}

/* Copies a local to a heap block that is freed when the local's block ends. The program then
 * points to COPY(local), so a late use faults even if the stack has been used again. */
#define SCOPED(local) \
    AT_END(oracle_end_scope) void *local##_copy = oracle_copy(&local, sizeof local)
#define COPY(local) (*(__typeof__(local) *)local##_copy)

/* The struct of the same name keeps it. */
#undef sigaction
#define sigaction(...) checked_sigaction(__VA_ARGS__)

/* A global has a redzone only after it. In a row, each has its neighbour's before it. */
#define GLOBAL __attribute__((section(".data.programs")))
/* Without an initialiser it would be laid out last. */
GLOBAL char oracle_first_variable[1] = {1};
const char oracle_first_constant[1] = {1};
