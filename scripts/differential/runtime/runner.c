/* Runs each program of a shared library on all its inputs, and prints what each line did.
 *
 * A fault jumps back here before the access happens, so one process serves a whole batch. */
#include "obligations.h"

#include <dlfcn.h>
#include <sanitizer/asan_interface.h>
#include <setjmp.h>
#include <signal.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

enum { MAX_DEPTH = 1 << 14, MAX_CHOICES = 64, MAX_STEPS = 200000, MAX_EXECUTIONS = 4096 };
enum { MAX_UNDOS = 4096, KEPT_BYTES = 1 << 20, LARGEST_OBJECT = 1 << 20 };
enum outcome { FINISHED, OUT_OF_BOUNDS, AFTER_END, ABANDONED };
/* The bits that oracle.py reads. */
enum { RAN = 1, FAULT = 2, PASSED = 4, FINISHED_AFTER = 8 };

static sigjmp_buf escape;
static int current_line, steps;
static unsigned char visited[MAX_LINES];
static int last_visited;
static int callers[MAX_DEPTH], depth;

static struct { int value, high; } choices[MAX_CHOICES];
static int choices_known, choices_made;

static struct { void *start, *saved; size_t size; } undos[MAX_UNDOS];
static int undo_count;
static char kept[KEPT_BYTES];
static size_t kept_bytes;

const char *__asan_default_options(void) {
    return "detect_leaks=0:symbolize=0:handle_segv=0:handle_sigbus=0:handle_sigfpe=0:"
           "use_sigaltstack=0:detect_odr_violation=0";
}

/* Also the trap function of the bounds sanitizer. */
_Noreturn void oracle_fault(void) { siglongjmp(escape, OUT_OF_BOUNDS); }

/* A fault through a pointer to a block that has ended is not one of bounds. */
static _Noreturn void fault_through(const void *pointer) {
    const struct block *block = oracle_block_at(pointer);
    siglongjmp(escape, block && !block->live ? AFTER_END : OUT_OF_BOUNDS);
}

_Noreturn void oracle_abandon(void) { siglongjmp(escape, ABANDONED); }

static void on_signal(int number) {
    (void)number;
    oracle_abandon();
}

int oracle_step(int line) {
    if (++steps > MAX_STEPS || line >= MAX_LINES) oracle_abandon();
    current_line = line;
    visited[line] = 1;
    if (line > last_visited) last_visited = line;
    return 1;
}

/* The compiler calls these two around each function of a program. */
void __cyg_profile_func_enter(void *function, void *site) {
    (void)function, (void)site;
    if (depth == MAX_DEPTH) oracle_abandon();
    callers[depth++] = current_line;
}

void __cyg_profile_func_exit(void *function, void *site) {
    (void)function, (void)site;
    current_line = callers[--depth];
}

int oracle_line(int up) { return up == 0 ? current_line : up <= depth ? callers[depth - up] : -1; }

struct origin oracle_here(void) {
    struct origin origin;
    for (int up = 0; up < ORIGIN_DEPTH; up++) origin.lines[up] = oracle_line(up);
    return origin;
}

int oracle_choose(int low, int high) {
    if (choices_made == MAX_CHOICES) oracle_abandon();
    if (choices_made == choices_known) {
        choices[choices_known].value = low;
        choices[choices_known++].high = high;
    }
    return choices[choices_made++].value;
}

/* A program ends this way only when it has asked for more memory than the heap gives. */
_Noreturn void checked_exit(int status) {
    (void)status;
    oracle_abandon();
}

/* Advances the inputs like an odometer. Returns 0 after the last. */
static int next_input(void) {
    while (choices_known > 0 && choices[choices_known - 1].value == choices[choices_known - 1].high)
        choices_known--;
    if (choices_known > 0) choices[choices_known - 1].value++;
    return choices_known > 0;
}

/* A null pointer has no buffer to leave. One that was never set, or is garbage, is outside all. */
static void require_object(const void *pointer) {
    if ((uintptr_t)pointer + LARGEST_OBJECT < 2 * LARGEST_OBJECT) oracle_abandon();
    if ((uintptr_t)pointer >> 47) oracle_fault();
}

static void touch_through(const void *pointer, const void *start, size_t size) {
    if (size > LARGEST_OBJECT || __asan_region_is_poisoned((void *)start, size))
        fault_through(pointer);
}

void oracle_touch(const void *start, size_t size) {
    require_object(start);
    touch_through(start, start, size);
}

long oracle_reach(const void *base, long index, size_t size) {
    long offset;
    require_object(base);
    if (__builtin_mul_overflow(index, (long)size, &offset)) oracle_abandon();
    if (offset < -LARGEST_OBJECT || offset > LARGEST_OBJECT) fault_through(base);
    const char *edge = base, *element = edge + offset;
    touch_through(base, element, size);
    if (index >= 0) {
        touch_through(base, base, offset);
        return index;
    }
    /* A pointer just past the end may reach back into its object. */
    while (__asan_address_is_poisoned(edge)) edge--;
    touch_through(base, element, edge - element);
    return index;
}

/* AddressSanitizer's instrumentation calls these before each load and store. */
void checked_loadN(void *address, size_t size) {
    oracle_touch(address, size);
    oracle_loaded(address, size);
}
void checked_storeN(void *address, size_t size) { oracle_touch(address, size); }
#define ACCESS(size)                                                           \
    void checked_load##size(void *address) { checked_loadN(address, size); }   \
    void checked_store##size(void *address) { oracle_touch(address, size); }
ACCESS(1) ACCESS(2) ACCESS(4) ACCESS(8) ACCESS(16)

static void remember(void *start, void *saved, size_t size) {
    if (undo_count == MAX_UNDOS) oracle_abandon();
    undos[undo_count].start = start;
    undos[undo_count].saved = saved;
    undos[undo_count++].size = size;
}

void oracle_keep(void *variable, size_t size) {
    if (size > KEPT_BYTES - kept_bytes) oracle_abandon();
    remember(variable, memcpy(kept + kept_bytes, variable, size), size);
    kept_bytes += size;
}

void oracle_fence(void *field, size_t size) {
    char *start = (char *)field - FENCE_BYTES;
    size_t whole = (size + 7) / 8 * 8 + 2 * FENCE_BYTES;
    require_object(field);
    remember(start, NULL, whole);
    __asan_poison_memory_region(start, whole);
    __asan_unpoison_memory_region(field, size);
}

/* Where to look on after a poisoned byte, if that is in the fence of a member of the object. */
static const char *past_fence(const char *poisoned, const char *object, const char *end) {
    for (int i = undo_count; i-- > 0;) {
        const char *start = undos[i].start, *field = start + FENCE_BYTES;
        if (undos[i].saved || start < object || field > end) continue;
        if (start <= poisoned && poisoned < start + undos[i].size)
            return poisoned < field ? field : start + undos[i].size;
    }
    return NULL;
}

int oracle_is_addressable(const void *start, size_t size) {
    const char *at = start, *end = at + size;
    while (at && at < end) {
        const char *poisoned = __asan_region_is_poisoned((void *)at, end - at);
        at = poisoned ? past_fence(poisoned, start, end) : end;
    }
    return at != NULL;
}

void oracle_unfence(const struct oracle_span *object) {
    __asan_unpoison_memory_region(object->start, object->size);
}

static void undo(void) {
    while (undo_count > 0) {
        undo_count--;
        void *start = undos[undo_count].start, *saved = undos[undo_count].saved;
        if (saved) memcpy(start, saved, undos[undo_count].size);
        else __asan_unpoison_memory_region(start, undos[undo_count].size);
    }
    kept_bytes = 0;
    oracle_reset_heap();
    oracle_reset_handlers();
    oracle_reset_obligations();
}

static enum outcome execute(void (*program)(void)) {
    steps = choices_made = depth = 0;
    current_line = -1;
    switch (sigsetjmp(escape, 0)) {
    case OUT_OF_BOUNDS: return OUT_OF_BOUNDS;
    case AFTER_END: return AFTER_END;
    case ABANDONED: return ABANDONED;
    }
    program();
    return FINISHED;
}

/* Prints one row: each fault of bounds, followed by a semicolon; then the number of executions,
 * of those abandoned, and a hexadecimal digit for each line. */
static void explore(void (*program)(void)) {
    unsigned char facts[MAX_LINES] = {0};
    int executions = 0, abandoned = 0;
    choices_known = last_visited = 0;
    do {
        enum outcome outcome = execute(program);
        if (outcome == OUT_OF_BOUNDS) {
            printf("%d", current_line);
            for (int line = 0; line <= last_visited; line++)
                if (visited[line]) printf(" %d", line);
            oracle_print_obligations();
            putchar(';');
        }
        undo();
        abandoned += outcome == ABANDONED;
        for (int line = 0; line <= last_visited; line++) {
            if (!visited[line]) continue;
            visited[line] = 0;
            if (outcome == FINISHED) facts[line] |= RAN | PASSED | FINISHED_AFTER;
            else if (line != current_line) facts[line] |= RAN | PASSED;
            else if (outcome != ABANDONED) facts[line] |= RAN | FAULT;
        }
    } while (next_input() && ++executions < MAX_EXECUTIONS);
    printf("%d %d ", executions + 1, abandoned + (choices_known > 0));
    for (int line = 0; line <= last_visited; line++) putchar("0123456789abcdef"[facts[line]]);
    putchar('\n');
    fflush(stdout);
}

int main(int count, char **arguments) {
    static char signal_stack[1 << 16];
    sigaltstack(&(stack_t){.ss_sp = signal_stack, .ss_size = sizeof signal_stack}, NULL);
    struct sigaction action = {.sa_handler = on_signal, .sa_flags = SA_ONSTACK | SA_NODEFER};
    sigaction(SIGSEGV, &action, NULL);
    sigaction(SIGBUS, &action, NULL);
    sigaction(SIGFPE, &action, NULL);

    void *library = count == 2 ? dlopen(arguments[1], RTLD_NOW) : NULL;
    void (**programs)(void) = library ? dlsym(library, "oracle_programs") : NULL;
    if (!programs) {
        fprintf(stderr, "cannot load programs: %s\n", count == 2 ? dlerror() : "name a library");
        return 2;
    }
    while (*programs) explore(*programs++);
    return 0;
}
