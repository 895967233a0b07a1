/* Runs each program of a shared library on all its inputs, and prints what each line did.
 *
 * A fault jumps back here before the access happens, so one process serves a whole batch. */
#include "runner.h"

#include <dlfcn.h>
#include <sanitizer/asan_interface.h>
#include <setjmp.h>
#include <signal.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

enum { MAX_LINES = 4096, MAX_CHOICES = 64, MAX_STEPS = 200000, MAX_EXECUTIONS = 4096 };
enum { MAX_UNDOS = 4096, KEPT_BYTES = 1 << 20, LARGEST_OBJECT = 1 << 20 };
enum outcome { FINISHED, FAULTED, ABANDONED };
/* The bits that oracle.py reads. */
enum { RAN = 1, FAULT = 2, PASSED = 4, FINISHED_AFTER = 8 };

static sigjmp_buf escape;
static int current_line, steps;
static unsigned char visited[MAX_LINES];
static int last_visited;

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
_Noreturn void oracle_fault(void) { siglongjmp(escape, FAULTED); }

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

int oracle_choose(int low, int high) {
    if (choices_made == MAX_CHOICES) oracle_abandon();
    if (choices_made == choices_known) {
        choices[choices_known].value = low;
        choices[choices_known++].high = high;
    }
    return choices[choices_made++].value;
}

/* Advances the inputs like an odometer. Returns 0 after the last. */
static int next_input(void) {
    while (choices_known > 0 && choices[choices_known - 1].value == choices[choices_known - 1].high)
        choices_known--;
    if (choices_known > 0) choices[choices_known - 1].value++;
    return choices_known > 0;
}

/* A null or uninitialised pointer has no buffer to leave. */
static void require_object(const void *pointer) {
    if ((uintptr_t)pointer < LARGEST_OBJECT || (uintptr_t)pointer >> 47) oracle_abandon();
}

void oracle_touch(const void *start, size_t size) {
    require_object(start);
    if (size > LARGEST_OBJECT || __asan_region_is_poisoned((void *)start, size)) oracle_fault();
}

long oracle_reach(const void *base, long index, size_t size) {
    long offset;
    require_object(base);
    if (__builtin_mul_overflow(index, (long)size, &offset)) oracle_abandon();
    if (offset < -LARGEST_OBJECT || offset > LARGEST_OBJECT) oracle_fault();
    const char *edge = base, *element = edge + offset;
    oracle_touch(element, size);
    if (index >= 0) {
        oracle_touch(base, offset);
        return index;
    }
    /* A pointer just past the end may reach back into its object. */
    while (__asan_address_is_poisoned(edge)) edge--;
    oracle_touch(element, edge - element);
    return index;
}

/* AddressSanitizer's instrumentation calls these before each load and store. */
#define ACCESS(size)                                                           \
    void checked_load##size(void *address) { oracle_touch(address, size); }    \
    void checked_store##size(void *address) { oracle_touch(address, size); }
ACCESS(1) ACCESS(2) ACCESS(4) ACCESS(8) ACCESS(16)
void checked_loadN(void *address, size_t size) { oracle_touch(address, size); }
void checked_storeN(void *address, size_t size) { oracle_touch(address, size); }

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
}

static enum outcome execute(void (*program)(void)) {
    steps = choices_made = 0;
    switch (sigsetjmp(escape, 0)) {
    case FAULTED: return FAULTED;
    case ABANDONED: return ABANDONED;
    }
    program();
    return FINISHED;
}

/* Prints the number of executions, of those abandoned, and a hexadecimal digit for each line. */
static void explore(void (*program)(void)) {
    unsigned char facts[MAX_LINES] = {0};
    int executions = 0, abandoned = 0;
    choices_known = last_visited = 0;
    do {
        enum outcome outcome = execute(program);
        undo();
        abandoned += outcome == ABANDONED;
        for (int line = 0; line <= last_visited; line++) {
            if (!visited[line]) continue;
            visited[line] = 0;
            if (outcome == FINISHED) facts[line] |= RAN | PASSED | FINISHED_AFTER;
            else if (line != current_line) facts[line] |= RAN | PASSED;
            else if (outcome == FAULTED) facts[line] |= RAN | FAULT;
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
