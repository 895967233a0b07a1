/* Signal handlers, threads and the callbacks that the library keeps, without any concurrency.
 *
 * Each runs to its end inside a call of the program's. That is one of the schedules that a real
 * system allows, and a fault in it can jump back to the runner. */
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "library.h"

enum { MAX_THREADS = 4096 };

static struct {
    struct sigaction actions[NSIG];
    int threads_started, threads_finished;
    void (*before_fork)(void), (*after_fork)(void);
    struct { void *cookie; cookie_io_functions_t functions; int is_open, has_output; } stream;
} kept;
static struct { void *(*start)(void *), *argument; } threads[MAX_THREADS];

void oracle_reset_handlers(void) { memset(&kept, 0, sizeof kept); }

int checked_sigaction(int number, const struct sigaction *action, struct sigaction *old) {
    if (old) *old = kept.actions[number];
    if (action) kept.actions[number] = *action;
    return 0;
}

sighandler_t checked_signal(int number, sighandler_t handler) {
    struct sigaction old;
    checked_sigaction(number, &(struct sigaction){.sa_handler = handler}, &old);
    return old.sa_handler;
}

static void deliver(int number) {
    struct sigaction *action = &kept.actions[number];
    if (action->sa_handler == SIG_DFL || action->sa_handler == SIG_IGN) return;
    if (action->sa_flags & SA_SIGINFO) action->sa_sigaction(number, &(siginfo_t){0}, NULL);
    else action->sa_handler(number);
}

int checked_raise(int number) {
    if (kept.actions[number].sa_handler == SIG_DFL) oracle_abandon();
    deliver(number);
    return 0;
}

int checked_pthread_create(pthread_t *thread, const pthread_attr_t *attributes,
                           void *(*start)(void *), void *argument) {
    (void)attributes;
    if (kept.threads_started == MAX_THREADS) oracle_abandon();
    *thread = kept.threads_started++;
    threads[*thread].start = start;
    threads[*thread].argument = argument;
    return 0;
}

static void run_threads(void) {
    while (kept.threads_finished < kept.threads_started) {
        int next = kept.threads_finished++;
        threads[next].start(threads[next].argument);
    }
}

/* For a null `result`. */
int checked_pthread_join(pthread_t thread, void **result) {
    (void)thread, (void)result;
    run_threads();
    return 0;
}

/* While the program waits, every thread runs and every signal with a handler arrives. */
int checked_sched_yield(void) {
    run_threads();
    for (int number = 1; number < NSIG; number++) deliver(number);
    return 0;
}

unsigned checked_sleep(unsigned seconds) {
    (void)seconds;
    return checked_sched_yield();
}

int checked_usleep(useconds_t microseconds) { return checked_sleep(microseconds); }

/* For one registration. */
int checked_pthread_atfork(void (*before)(void), void (*in_parent)(void), void (*in_child)(void)) {
    (void)in_child;
    if (kept.before_fork || kept.after_fork) oracle_abandon();
    kept.before_fork = before;
    kept.after_fork = in_parent;
    return 0;
}

/* Goes on as the parent. */
pid_t checked_fork(void) {
    if (kept.before_fork) kept.before_fork();
    if (kept.after_fork) kept.after_fork();
    return 1;
}

/* For one stream at a time, which holds its output until it is flushed or closed. */
FILE *checked_fopencookie(void *cookie, const char *mode, cookie_io_functions_t functions) {
    (void)mode;
    if (kept.stream.is_open) oracle_abandon();
    kept.stream.cookie = cookie;
    kept.stream.functions = functions;
    kept.stream.is_open = 1;
    return (FILE *)&kept.stream;
}

int checked_fputc(int c, FILE *stream) {
    kept.stream.has_output |= stream == (FILE *)&kept.stream;
    return (unsigned char)c;
}

int checked_fflush(FILE *stream) {
    if (stream != (FILE *)&kept.stream || !kept.stream.has_output) return 0;
    kept.stream.has_output = 0;
    if (kept.stream.functions.write) kept.stream.functions.write(kept.stream.cookie, "x", 1);
    return 0;
}

/* A stream that can only be looked at and closed. */
FILE *checked_tmpfile(void) { return checked_calloc(1, sizeof(FILE)); }

int checked_fclose(FILE *stream) {
    if (stream != (FILE *)&kept.stream) {
        checked_free(stream);
        return 0;
    }
    if (!kept.stream.is_open) oracle_abandon();
    checked_fflush(stream);
    kept.stream.is_open = 0;
    return kept.stream.functions.close ? kept.stream.functions.close(kept.stream.cookie) : 0;
}
