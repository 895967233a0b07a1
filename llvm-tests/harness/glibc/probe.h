/* What the cases use to describe a call. Every argument is a `long`, made afresh in each run. */
#include <limits.h>
#include <stddef.h>
#include <wchar.h>

/* A `RECORD` is a pointer to a structure whose first words may point to more of the library's memory.
   A `MAPPING` is a new readable page, or MAP_FAILED. */
enum result { VOID, SHORT, INT, LONG, POINTER, RECORD, MAPPING };

/* Stands for a floating-point argument. */
#define REAL LONG_MIN
/* Stands for a `va_list` of the one argument after it. */
#define LIST (LONG_MIN + 1)

/* Calls each of the functions that `names` lists, several times, each time in a new process. */
#define CALL(result, names, ...)                                                        \
    for (begin(names); in_next_run();) {                                                \
        long arguments[] = {__VA_ARGS__};                                               \
        invoke(result, __FILE__, __LINE__, arguments, sizeof arguments / sizeof(long)); \
    }

void begin(const char *names);
int in_next_run(void);
_Noreturn void invoke(enum result result, const char *file, int line, const long *arguments, size_t count);

/* A watched buffer of `count` elements that ends where an unmapped page starts. Null contents are filler. */
long buffer(const void *contents, size_t count, size_t unit);
/* Marks the buffer that was just made as one that no run replaces by null. */
long required(long argument);
/* A watched buffer from `malloc`. */
long heap(size_t size);
/* A comparison function that records its arguments. */
long comparison(void);

void run_text_cases(void);
void run_system_cases(void);
void run_tool_cases(void);
