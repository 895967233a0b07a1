#include "show.h"
#include <err.h>
#include <error.h>
#include <libintl.h>
#include <locale.h>
#include <malloc.h>
#include <pthread.h>
#include <setjmp.h>
#include <signal.h>
#include <threads.h>

extern int __xpg_strerror_r(int, char *, size_t);
extern sighandler_t bsd_signal(int, sighandler_t);
extern _Noreturn void __longjmp_chk(jmp_buf, int);

static void environment(void) {
    static char entry[] = "PUT=one";
    TEXT(getenv("GIVEN")), TEXT(secure_getenv("ABSENT")), TEXT(getenv(""));
    SHOW(setenv("GIVEN", "new", 0)), TEXT(getenv("GIVEN")), SHOW(setenv("GIVEN", "", 1)), TEXT(getenv("GIVEN"));
    TRY(setenv("A=B", "", 1)), TRY(unsetenv("")), SHOW(unsetenv("GIVEN")), TEXT(getenv("GIVEN"));
    SHOW(putenv(entry)), entry[4] = 'O', TEXT(getenv("PUT")), SHOW(putenv("PUT")), TEXT(getenv("PUT"));
    TEXT(setlocale(LC_ALL, "")), TEXT(localeconv()->decimal_point), TEXT(localeconv()->thousands_sep);
    TEXT(gettext("a")), TEXT(dgettext("domain", "b")), TEXT(dcgettext("domain", "c", LC_MESSAGES));
}

static void errors(const char *format, ...) {
    char text[24] = "";
    for (int number = -1; number < 136; number++) {
        TEXT(strerror(number)), TEXT(strerror_r(number, text, 16));
        SHOW(__xpg_strerror_r(number, text, sizeof text)), TEXT(text);
    }
    va_list list;
    va_start(list, format), vwarn(format, list), va_end(list);
    va_start(list, format), vwarnx(format, list), va_end(list);
    perror("a"), perror(NULL), warn(NULL), warnx("%d", 1), error(0, 0, "%s", "b");
    *__errno_location() = 5, SHOW(errno);
}

static int by_first(const void *a, const void *b) { return printf("%.2s%.2s ", a, b), *(char *)a - *(char *)b; }
static int signed_by(const void *a, const void *b, void *sign) { return *(int *)sign * strcmp(a, b); }

static void memory(void) {
    char items[][3] = {"d1", "b1", "d2", "a1", "c1", "b2", "e1"}, *block = malloc(2);
    void *aligned;
    qsort(items, COUNT(items), 3, by_first), dump(items, sizeof items);
    for (char key[3] = "`"; *key < 'g'; ++*key) TEXT(bsearch(key, items, COUNT(items), 3, by_first));
    qsort_r(items, COUNT(items), 3, signed_by, &(int){-1}), dump(items, sizeof items);
    qsort(items, COUNT(items), 3, (void *)strcmp), dump(items, sizeof items), qsort(NULL, 0, 1, by_first);
    strcpy(block, "a"), TEXT(block = realloc(block, 5000)), TEXT(block = reallocarray(block, 2, 1)), SHOW(!realloc(block, 0));
    TRY(!malloc(-1)), TRY(!calloc(SIZE_MAX, 2)), TRY(!reallocarray(NULL, SIZE_MAX, 2)), dump(calloc(2, 3), 6), free(NULL);
    SHOW((uintptr_t)valloc(1) % 4096), SHOW((uintptr_t)aligned_alloc(64, 64) % 64), SHOW((uintptr_t)memalign(32, 1) % 32);
    SHOW(posix_memalign(&aligned, 3, 1)), SHOW(posix_memalign(&aligned, 16, 1)), free(aligned);
}

static jmp_buf landing;
static void (*const jumps[])(jmp_buf, int) = {longjmp, _longjmp, siglongjmp, __longjmp_chk};

static void dive(int depth, int way) { depth ? dive(depth - 1, way) : jumps[way](landing, way); }

static void jump(void) {
    int result;
    if (!(result = (setjmp)(landing))) dive(3, 0);
    SHOW(result);
    if (!(result = _setjmp(landing))) dive(0, 1);
    SHOW(result);
    if (!(result = sigsetjmp(landing, 1))) dive(2, 2);
    SHOW(result);
    if (!(result = __sigsetjmp(landing, 0))) dive(1, 3);
    SHOW(result);
}

static void caught(int number) { SHOW(number); }
static void caught_with(int number, siginfo_t *details, void *context) { SHOW(details->si_signo); }

static void signals(void) {
    struct sigaction action = {.sa_sigaction = caught_with, .sa_flags = SA_SIGINFO}, old;
    SHOW(!signal(SIGUSR1, caught)), SHOW(raise(SIGUSR1)), SHOW(bsd_signal(SIGUSR1, SIG_IGN) == caught), SHOW(raise(SIGUSR1));
    __sysv_signal(SIGUSR1, caught), raise(SIGUSR1), SHOW(!signal(SIGUSR1, caught));
    TRY(signal(SIGKILL, caught) == SIG_ERR), TRY(sigaction(99, NULL, &old)), TRY(raise(-1)), SHOW(raise(SIGWINCH));
    SHOW(sigfillset(&action.sa_mask)), SHOW(sigdelset(&action.sa_mask, 9)), SHOW(sigismember(&action.sa_mask, 9));
    SHOW(sigemptyset(&action.sa_mask)), SHOW(sigaddset(&action.sa_mask, 64)), SHOW(sigismember(&action.sa_mask, 64));
    TRY(sigaddset(&action.sa_mask, 0)), SHOW(sigaction(SIGUSR1, &action, &old)), SHOW(old.sa_handler == caught), raise(SIGUSR1);
}

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t condition = PTHREAD_COND_INITIALIZER;
static int done;

static void *work(void *given) {
    pthread_mutex_lock(&mutex), done++, pthread_cond_signal(&condition), pthread_mutex_unlock(&mutex);
    return given;
}

static void once(void) { puts("once"); }

static void threads(void) {
    static pthread_once_t guard = PTHREAD_ONCE_INIT;
    pthread_t thread;
    thrd_t other;
    void *result;
    pthread_key_t key;
    SHOW(pthread_key_create(&key, NULL)), SHOW(pthread_getspecific(key) == NULL);
    SHOW(pthread_setspecific(key, "own")), TEXT((char *)pthread_getspecific(key));
    pthread_once(&guard, once), pthread_once(&guard, once);
    SHOW(pthread_create(&thread, NULL, work, "result")), SHOW(pthread_join(thread, &result)), TEXT(result);
    SHOW(thrd_create(&other, (thrd_start_t)work, NULL)), SHOW(sleep(0)), SHOW(usleep(1)), SHOW(sched_yield());
    pthread_mutex_lock(&mutex);
    while (done < 2) pthread_cond_wait(&condition, &mutex);
    pthread_mutex_unlock(&mutex);
}

static void last(void) { puts("last"); }
static void first(void) { puts("first"), atexit(last); }

int main(void) {
    environment(), errors("%d", 1), memory(), jump(), signals(), threads();
    atexit(last), atexit(first);
    err(0, "%s", "the end");
}
