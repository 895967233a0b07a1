/* Calls functions of the real C library, and prints what each call did as a line of JSON.

   A case runs as written; again with `malloc` failing, if it allocated; and for each of its buffers,
   with that buffer cut to the largest size at which the call faults, and with null in its place. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <malloc.h>
#include <setjmp.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "probe.h"

enum { MAX_BUFFERS = 8, MAX_BLOCKS = 256, MAX_ARGUMENTS = 8, ROOM = 4 * 4096, PAGE = 4096, LENT = 512, WORDS = 6, SECONDS = 20 };
/* How a run ended. The child notes `EXITED` before its call, in case that never returns. */
enum end { BROKEN, ABSENT, EXITED, RETURNED, FAULTED };
static const char *const end_names[] = {"broken", "absent", "exited", "returned", "faulted"};
static const int result_bits[] = {[VOID] = 0, [SHORT] = 16, [INT] = 32, [LONG] = 64, [POINTER] = 64, [RECORD] = 64,
                                  [MAPPING] = 64};

typedef long function(long, ...);

static struct region { unsigned char *start, *before; size_t size; int freed; } watched[MAX_BUFFERS], blocks[MAX_BLOCKS];
static long callbacks[64][2];
static int watched_count, block_count, callback_count, trace;

/* How the next run differs from the case as written. */
static struct plan { int cut_buffer, is_null, malloc_fails, quiet; size_t cut_count; } plan;
/* What the last run found, shared with the parent. */
static struct { enum end end; int buffers, allocated; size_t counts[MAX_BUFFERS]; int required[MAX_BUFFERS]; char fields[1 << 20]; } *found;
static char name[64];
static int in_call;
static struct { enum result result; const char *file; int line; const long *arguments; size_t count; } this_call;

/* glibc's own allocator, recorded. Only a failure is ever made up. */

void *__libc_malloc(size_t), *__libc_calloc(size_t, size_t), *__libc_realloc(void *, size_t), __libc_free(void *);

static int may_allocate(void) {
    if (in_call) found->allocated = 1;
    if (in_call && plan.malloc_fails) errno = ENOMEM;
    return !(in_call && plan.malloc_fails);
}

static void *record(void *start, size_t size) {
    if (start && in_call && block_count < MAX_BLOCKS) blocks[block_count++] = (struct region){start, start, size, 0};
    return start;
}

static void mark_freed(void *start) {
    if (!start) return;
    for (int i = 0; i < block_count; i++) blocks[i].freed |= blocks[i].start == start;
    for (int i = 0; i < watched_count; i++) watched[i].freed |= watched[i].start == start;
}

/* What a call frees is kept, so that it can still be printed. */
void free(void *start) { in_call ? mark_freed(start) : __libc_free(start); }

void *malloc(size_t size) { return may_allocate() ? record(__libc_malloc(size), size) : NULL; }

void *calloc(size_t count, size_t size) { return may_allocate() ? record(__libc_calloc(count, size), count * size) : NULL; }

void *realloc(void *old, size_t size) {
    if (!may_allocate()) return NULL;
    void *start = __libc_realloc(old, size);
    if (start || size == 0) mark_freed(old);
    return record(start, size);
}

#define ALIGNED(function, ...) \
    (may_allocate() ? record(((__typeof__(function) *)dlsym(RTLD_NEXT, #function))(__VA_ARGS__), size) : NULL)

void *valloc(size_t size) { return ALIGNED(valloc, size); }
void *memalign(size_t alignment, size_t size) { return ALIGNED(memalign, alignment, size); }
void *aligned_alloc(size_t alignment, size_t size) { return ALIGNED(aligned_alloc, alignment, size); }

int posix_memalign(void **result, size_t alignment, size_t size) {
    __typeof__(posix_memalign) *real = dlsym(RTLD_NEXT, "posix_memalign");
    int error = may_allocate() ? real(result, alignment, size) : ENOMEM;
    if (!error) record(*result, size);
    return error;
}

/* Arguments */

static long watch(unsigned char *start, size_t size, size_t count) {
    found->counts[watched_count] = count;
    found->required[watched_count] = 0;
    watched[watched_count++] = (struct region){start, NULL, size, 0};
    found->buffers = watched_count;
    return (long)start;
}

long buffer(const void *contents, size_t count, size_t unit) {
    if (plan.is_null && plan.cut_buffer == watched_count) return watch(NULL, 0, count);
    size_t size = unit * (plan.cut_buffer == watched_count ? plan.cut_count : count);
    unsigned char *pages = mmap(NULL, 2 * ROOM, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    mprotect(pages, ROOM, PROT_READ | PROT_WRITE);
    unsigned char *start = pages + ROOM - size;
    if (contents) memcpy(start, contents, size);
    else memset(start, '#', size);
    return watch(start, size, count);
}

long required(long argument) { return found->required[watched_count - 1] = 1, argument; }

long heap(size_t size) { return watch(memset(malloc(size), '#', size), size, 0); }

/* It reads no element, since those reads are the program's own. */
static int compare(const void *left, const void *right) {
    callbacks[callback_count][0] = (long)left;
    callbacks[callback_count][1] = (long)right;
    return callback_count++ == 2 ? 0 : 1;
}

long comparison(void) { return (long)compare; }

/* One run */

static void print_bytes(FILE *out, const char *field, const unsigned char *bytes, size_t size) {
    fprintf(out, ",\"%s\":[", field);
    for (size_t i = 0; i < size; i++) fprintf(out, i ? ",%d" : "%d", bytes[i]);
    fputc(']', out);
}

static void print_regions(FILE *out, const char *field, const struct region *regions, int count) {
    fprintf(out, ",\"%s\":[", field);
    for (const struct region *region = regions; region < regions + count; region++) {
        size_t size = region->size < ROOM ? region->size : ROOM;
        fprintf(out, "%s{\"address\":%ld,\"freed\":%s", region > regions ? "," : "", (long)region->start,
                region->freed ? "true" : "false");
        print_bytes(out, "before", region->before, size);
        print_bytes(out, "after", region->start, size);
        fputc('}', out);
    }
    fputc(']', out);
}

/* The memory that a result points to, as far as the kernel can read it. */
static struct region readable(unsigned char *start) {
    int ends[2];
    size_t size = 0;
    pipe(ends);
    while (size < LENT && write(ends[1], start + size, 1) == 1) size++;
    return (struct region){start, start, size, 0};
}

/* Leaves the fields of the run's line for the parent. */
static void describe(long value) {
    if (plan.quiet) return;
    FILE *out = fmemopen(found->fields, sizeof found->fields, "w");
    fprintf(out, ",\"case\":\"%s:%d\",\"result\":%ld,\"result_bits\":%d,\"arguments\":[", this_call.file, this_call.line,
            value, result_bits[this_call.result]);
    for (size_t i = 0; i < this_call.count; i++) fprintf(out, "%s%ld", i ? "," : "", this_call.arguments[i]);
    fputs("],\"callbacks\":[", out);
    for (int i = 0; i < callback_count; i++) fprintf(out, "%s[%ld,%ld]", i ? "," : "", callbacks[i][0], callbacks[i][1]);
    fputc(']', out);
    struct region lent[1 + WORDS] = {readable(this_call.result >= POINTER ? (unsigned char *)value : NULL)};
    int lent_count = lent[0].size > 0;
    for (int i = 0; this_call.result == RECORD && value && i < WORDS; i++) {
        lent[lent_count] = readable(((unsigned char **)value)[i]);
        lent_count += lent[lent_count].size > 0;
    }
    print_regions(out, "buffers", watched, watched_count);
    print_regions(out, "allocated", blocks, block_count);
    print_regions(out, "lent", lent, lent_count);
    fclose(out);
}

static _Noreturn void finish(enum end end) {
    found->end = end;
    _exit(0);
}

/* Keeps thousands of faults out of the kernel's log. */
static void on_fault(int number) { finish(in_call ? FAULTED : BROKEN); }

/* The linker adds these two to each program, so the shared library lacks them. */
static function *look_up(void) {
    if (strcmp(name, "atexit") == 0) return (function *)atexit;
    if (strcmp(name, "at_quick_exit") == 0) return (function *)at_quick_exit;
    return (function *)dlsym(RTLD_DEFAULT, name);
}

/* Passes its own variadic arguments in place of `LIST`. Floating-point arguments have registers of their own. */
static long call(function *callee, const long *arguments, size_t count, ...) {
    long a[MAX_ARGUMENTS] = {0};
    va_list list;
    va_start(list, count);
    for (size_t i = 0, used = 0; i < count; i++)
        if (arguments[i] != REAL) a[used++] = arguments[i] == LIST ? (long)list : arguments[i];
    long value = callee(a[0], a[1], a[2], a[3], a[4], a[5], a[6], a[7], 2.5, 1.5);
    va_end(list);
    return value;
}

_Noreturn void invoke(enum result result, const char *file, int line, const long *arguments, size_t count) {
    function *callee = look_up();
    if (!callee) finish(ABSENT);
    this_call = (__typeof__(this_call)){result, file, line, arguments, count};
    for (int i = 0; i < watched_count; i++)
        watched[i].before = memcpy(malloc(watched[i].size), watched[i].start, watched[i].size);
    describe(0);
    found->end = EXITED;
    signal(SIGSEGV, on_fault);
    pid_t self = getpid();
    in_call = 1;
    errno = 0;
    long value = call(callee, arguments, count, arguments[count - 1]);
    /* The child of a case of `fork`. */
    if (getpid() != self) _exit(0);
    if (errno == EFAULT && !plan.is_null) finish(FAULTED);
    if (result == MAPPING && value != -1) record((void *)value, PAGE);
    in_call = 0;
    describe(value);
    finish(RETURNED);
}

/* The runs of a case */

static const char *names_left;
static jmp_buf in_child;

/* Gives how the run ended. The child goes back to the case, by way of `in_next_run`. */
static enum end run(struct plan wanted) {
    int status;
    plan = wanted;
    found->end = BROKEN;
    found->fields[0] = 0;
    if (fork() == 0) {
        alarm(SECONDS);
        longjmp(in_child, 1);
    }
    wait(&status);
    int killer = WIFSIGNALED(status) ? WTERMSIG(status) : 0;
    /* `pthread_create` blocks the handler. */
    if (found->end == EXITED && killer == SIGSEGV) found->end = FAULTED;
    if (found->end == BROKEN || (killer && killer != SIGSEGV && killer != SIGABRT)) {
        fprintf(stderr, "a case of %s broke or hung, with the status %#x\n", name, status);
        exit(1);
    }
    /* A crash on a null pointer is no overflow, and needs no path of the model. */
    int is_told = !plan.quiet && (!plan.is_null || found->end == RETURNED);
    if (is_told) dprintf(trace, "{\"function\":\"%s\",\"end\":\"%s\"%s}\n", name, end_names[found->end], found->fields);
    return found->end;
}

static void run_variations(void) {
    found->buffers = found->allocated = 0;
    enum end end = run((struct plan){.cut_buffer = -1});
    if (end == ABSENT || end == FAULTED) return;
    if (found->allocated) run((struct plan){.cut_buffer = -1, .malloc_fails = 1});
    for (int i = 0; i < found->buffers; i++) {
        size_t low = 0, high = found->counts[i];
        while (low < high) {
            size_t middle = (low + high) / 2;
            if (run((struct plan){.cut_buffer = i, .cut_count = middle, .quiet = 1}) == FAULTED) low = middle + 1;
            else high = middle;
        }
        if (found->counts[i] > 0 && !found->required[i]) run((struct plan){.cut_buffer = i, .is_null = 1});
        if (low > 0) run((struct plan){.cut_buffer = i, .cut_count = low - 1});
    }
}

void begin(const char *names) { names_left = names; }

int in_next_run(void) {
    if (setjmp(in_child)) return 1;
    for (int used; sscanf(names_left, "%63s%n", name, &used) == 1; names_left += used) run_variations();
    return 0;
}

int main(void) {
    found = mmap(NULL, sizeof *found, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    trace = dup(1);
    dup2(open("/dev/null", O_WRONLY), 1);
    /* Some cases abort, and must leave no core file. */
    prctl(PR_SET_DUMPABLE, 0);
    run_text_cases();
    run_system_cases();
    run_tool_cases();
    return 0;
}
