/* The calls of the functions on memory, files, sockets, time and processes.
   They reach only files in the working folder, their own sockets and their own process. */
#define _GNU_SOURCE
#include <dirent.h>
#include <nss.h>
#include <poll.h>
#include <pthread.h>
#include <setjmp.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <time.h>

#include "arguments.h"

/* One end of a pair of sockets, with a datagram of five bytes waiting. */
static long datagram(void) {
    int ends[2];
    socketpair(AF_UNIX, SOCK_DGRAM, 0, ends);
    write(ends[1], "12345", 5);
    return ends[0];
}

static const struct sockaddr_un address = {AF_UNIX, "socket"};
static long new_socket(void) { return socket(AF_UNIX, SOCK_STREAM, 0); }

/* A listening socket in the working folder, with a connection waiting. */
static long listener(void) {
    int descriptor = new_socket();
    unlink(address.sun_path);
    bind(descriptor, &address, sizeof address);
    listen(descriptor, 1);
    connect(new_socket(), &address, sizeof address);
    return descriptor;
}

static void sized(long size) {
    CALL(POINTER, "memset __memset_chk memset_explicit __memset_explicit_chk", bytes(9), 256 + 'x', size, PLENTY);
    CALL(POINTER, "wmemset __wmemset_chk", buffer(NULL, 9, sizeof(wchar_t)), 256, size, PLENTY);
    CALL(VOID, "bzero explicit_bzero __explicit_bzero_chk", bytes(9), size, PLENTY);
    CALL(VOID, "qsort qsort_r", buffer("abcdefghijklmnop", 8, 2), size, 2, comparison(), 0);
    CALL(VOID, "qsort", buffer(NULL, 4, 40), size % 5, 40, comparison());
    CALL(POINTER, "bsearch", narrow("k"), buffer(NULL, 8, 2), size, 2, comparison());
    CALL(POINTER, "malloc valloc", size);
    CALL(POINTER, "aligned_alloc memalign", 16, size);
    CALL(INT, "posix_memalign", slot(1), 8 * size, size);
    CALL(POINTER, "calloc", 3, size);
    CALL(POINTER, "realloc", heap(3), size);
    CALL(POINTER, "realloc", 0, size);
    CALL(POINTER, "reallocarray", heap(3), size, 2);
    CALL(VOID, "free", size ? heap(size) : 0);
    CALL(LONG, "write", sink(), bytes(9), size);
    CALL(LONG, "pwrite pwrite64", sink(), bytes(9), size, 0);
    CALL(LONG, "fwrite fwrite_unlocked", bytes(17), 2, size, output());
    CALL(LONG, "pread pread64 __pread_chk __pread64_chk", open("file", O_RDONLY), bytes(9), size, 1, PLENTY);
    CALL(LONG, "read", CLOSED, bytes(9), size);
    CALL(LONG, "getrandom", bytes(9), size, 0);
    CALL(LONG, "readlink __readlink_chk", narrow("link"), bytes(9), size, PLENTY);
    CALL(LONG, "readlinkat __readlinkat_chk", AT_FDCWD, narrow("link"), bytes(9), size, PLENTY);
    CALL(POINTER, "getcwd __getcwd_chk", bytes(512), 64 * size, PLENTY);
    CALL(POINTER, "getcwd", 0, 64 * size);
    CALL(POINTER, "getcwd", bytes(9), size);
    CALL(INT, "gethostname __gethostname_chk", bytes(80), size * size + 1, PLENTY);
    CALL(INT, "getlogin_r __getlogin_r_chk", bytes(64), size * size, PLENTY);
    CALL(INT, "ttyname_r __ttyname_r_chk", CLOSED, bytes(64), size * size, PLENTY);
    CALL(LONG, "confstr __confstr_chk", _CS_PATH, bytes(64), size * size, PLENTY);
    CALL(POINTER, "strerror_r", 9999, bytes(64), size * size + 1);
    CALL(INT, "__xpg_strerror_r", 1, bytes(64), size * size);
    CALL(LONG, "recv", datagram(), bytes(9), size, MSG_TRUNC | MSG_DONTWAIT);
    CALL(LONG, "recvfrom", datagram(), bytes(9), size, 0, bytes(16), VALUE(int, size));
    CALL(LONG, "__recvfrom_chk", datagram(), bytes(9), size, PLENTY, 0, 0, 0);
    CALL(LONG, "send sendto", datagram(), bytes(9), size, 0, 0, 0);
    CALL(INT, "accept accept4 getsockname getpeername", listener(), bytes(16), VALUE(int, size), 0);
    CALL(INT, "getpeername", datagram(), bytes(16), VALUE(int, size));
    CALL(INT, "getsockopt", datagram(), SOL_SOCKET, SO_TYPE, bytes(9), VALUE(int, size));
    CALL(INT, "setsockopt", datagram(), SOL_SOCKET, SO_KEEPALIVE, bytes(9), size);
    CALL(POINTER, "inet_ntop", AF_INET, buffer("\1\2\3\4", 4, 1), bytes(64), size * size - size / 8 * 56);
    CALL(POINTER, "inet_ntop", AF_INET6, bytes(16), bytes(64), size * size);
    CALL(INT, "mblen", in_utf8(narrow("\xe2\x82\xac")), size);
    CALL(INT, "mbtowc", in_utf8(VALUE(wchar_t, 1)), narrow("\xe2\x82\xac"), size);
    CALL(LONG, "mbrtowc", in_utf8(VALUE(wchar_t, 1)), narrow("\xe2\x82\xac"), size, VALUE(mbstate_t, 0));
    CALL(LONG, "mbstowcs", in_utf8(buffer(NULL, 9, sizeof(wchar_t))), narrow("a\xe2\x82\xac\xff"), size);
    CALL(LONG, "wcstombs", in_utf8(bytes(9)), buffer(L"a\x20ac", 3, sizeof(wchar_t)), size);
    CALL(INT, "snprintf", bytes(9), size, narrow("ab%ls"), buffer(L"\x20ac", 2, sizeof(wchar_t)));
}

static void path(const char *text) {
    CALL(POINTER, "basename __xpg_basename dirname canonicalize_file_name getenv secure_getenv opendir", narrow(text));
    CALL(POINTER, "realpath __realpath_chk", narrow(text), bytes(PATH_MAX), PLENTY);
    CALL(POINTER, "realpath", narrow(text), 0);
    CALL(POINTER, "fopen fopen64", narrow(text), narrow("r"));
    CALL(POINTER, "freopen freopen64", narrow(text), narrow("r"), stream(""));
    CALL(INT, "open open64 __open_2 __open64_2 access", narrow(text), 0);
    CALL(INT, "openat openat64", AT_FDCWD, narrow(text), 0);
    CALL(INT, "stat lstat stat64 lstat64", narrow(text), VALUE(struct stat, 0));
    CALL(INT, "setenv", narrow("NAME"), narrow(text), 1);
    CALL(INT, "unsetenv putenv", narrow(text));
}

static void calendar(long moment) {
    CALL(POINTER, "gmtime localtime ctime", slot(moment));
    CALL(POINTER, "gmtime_r localtime_r", slot(moment), VALUE(struct tm, 0));
    CALL(POINTER, "ctime_r", slot(moment), bytes(32));
    CALL(POINTER, "asctime", VALUE(struct tm, .tm_year = (int)moment / 1000 - 1899));
    CALL(POINTER, "asctime_r", VALUE(struct tm, .tm_year = (int)moment / 1000 - 1899), bytes(32));
    CALL(LONG, "mktime timegm", VALUE(struct tm, .tm_sec = (int)moment, .tm_mon = 14));
}

static void character(long c) {
    CALL(INT, "isalnum isalpha isascii isblank iscntrl isdigit isgraph islower isprint ispunct isspace isupper isxdigit "
              "toascii tolower toupper iswalnum iswalpha iswblank iswcntrl iswdigit iswgraph iswlower iswprint "
              "iswpunct iswspace iswupper iswxdigit towlower towupper putchar putchar_unlocked", c);
    CALL(INT, "fputc putc fputc_unlocked putc_unlocked _IO_putc", c, output());
    CALL(INT, "ungetc", c, stream(""));
    CALL(POINTER, "strerror strsignal", c);
    CALL(INT, "wctomb", in_utf8(bytes(16)), c * 100);
    CALL(LONG, "wcrtomb", in_utf8(bytes(16)), c * 100, VALUE(mbstate_t, 0));
}

static void integer(long n) {
    CALL(INT, "abs ffs ntohl", (int)n);
    CALL(INT, "ffsl ffsll", n);
    CALL(LONG, "labs llabs imaxabs", n);
    CALL(SHORT, "ntohs", n & 0xffff);
}

/* Each succeeds on a file, or fails on a closed descriptor. */
static void descriptor(int open) {
#define DESCRIPTOR (open ? sink() : CLOSED)
    CALL(INT, "close fsync fdatasync fchdir dup isatty", DESCRIPTOR);
    CALL(INT, "fchmod flock ftruncate ftruncate64 dup2 listen shutdown", DESCRIPTOR, 0600);
    CALL(INT, "fchown", DESCRIPTOR, -1, -1);
    CALL(LONG, "lseek lseek64", DESCRIPTOR, 5, SEEK_SET);
    CALL(INT, "fstat fstat64", DESCRIPTOR, VALUE(struct stat, 0));
    CALL(LONG, "write", DESCRIPTOR, bytes(9), 9);
#undef DESCRIPTOR
}

/* Each succeeds on a file, or fails on a socket. */
static void positioning(int seekable) {
#define STREAM (seekable ? output() : stream(""))
    CALL(INT, "fclose fflush fflush_unlocked fileno fileno_unlocked", STREAM);
    CALL(INT, "fseek fseeko fseeko64", STREAM, 5, SEEK_SET);
    CALL(LONG, "ftell ftello ftello64", STREAM);
    CALL(INT, "fgetpos fsetpos", STREAM, VALUE(fpos_t, 0));
#undef STREAM
}

static void nothing(void) {}
static void *identity(void *argument) { return argument; }

static long thread(void) {
    pthread_t started;
    pthread_create(&started, NULL, identity, &started);
    return started;
}

static long with_child(long argument) {
    if (fork() == 0) _exit(3);
    return argument;
}

static long terminal(void) {
    int master = posix_openpt(O_RDWR | O_NOCTTY);
    return unlockpt(master) == 0 ? open(ptsname(master), O_RDWR | O_NOCTTY) : CLOSED;
}

static void processes(void) {
    CALL(INT, "getpid getppid getpagesize fork setsid rand usleep", 0);
    CALL(LONG, "random lrand48", 0);
    CALL(LONG, "__ctype_get_mb_cur_max", in_utf8(0));
    CALL(INT, "arc4random", 0);
    CALL(INT, "setuid", getuid());
    CALL(INT, "setgid", getgid());
    CALL(INT, "wait", with_child(VALUE(int, 0)));
    CALL(INT, "waitpid", with_child(-1), VALUE(int, 0), 0);
    CALL(INT, "atexit at_quick_exit on_exit", (long)nothing, 0);
    CALL(POINTER, "popen", narrow(":"), narrow("r"));
    CALL(POINTER, "__errno_location", 0);
    CALL(VOID, "openlog", narrow("name"), 0, 0);
    CALL(VOID, "exit _exit _Exit quick_exit abort __stack_chk_fail pthread_exit", quietly(0));
    /* Only the macro calls these, with literals, so the models take the strings on trust. */
    CALL(VOID, "__assert_fail", quietly((long)"condition"), (long)"file", 1, (long)"function");
    CALL(VOID, "__assert_perror_fail", quietly(1), (long)"file", 1, (long)"function");
    static jmp_buf target;
    if (_setjmp(target)) _exit(0);
    CALL(VOID, "longjmp _longjmp siglongjmp __longjmp_chk", buffer(target, sizeof target / 8, 8), 1);
}

static long thread_attributes(void) {
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    return buffer(&attributes, sizeof attributes / 8, 8);
}

static void threads(void) {
    CALL(INT, "thrd_create", slot(0), (long)identity, 0);
    CALL(INT, "pthread_create", slot(0), 0, (long)identity, 0);
    CALL(INT, "pthread_create", slot(0), thread_attributes(), (long)identity, 0);
    CALL(INT, "pthread_join pthread_detach", thread(), slot(0));
    CALL(INT, "pthread_mutex_init pthread_mutex_lock pthread_mutex_trylock pthread_mutex_unlock pthread_mutex_destroy",
         VALUE(pthread_mutex_t, 0), 0);
    CALL(INT, "pthread_mutexattr_init pthread_mutexattr_settype pthread_mutexattr_destroy", VALUE(pthread_mutexattr_t, 0), 1);
    CALL(INT, "pthread_rwlock_init pthread_rwlock_rdlock pthread_rwlock_wrlock pthread_rwlock_unlock pthread_rwlock_destroy",
         VALUE(pthread_rwlock_t, 0), 0);
    CALL(INT, "pthread_cond_init pthread_cond_signal pthread_cond_broadcast pthread_cond_destroy", VALUE(pthread_cond_t, 0), 0);
    CALL(INT, "pthread_mutex_init", VALUE(pthread_mutex_t, 0), VALUE(pthread_mutexattr_t, 0));
    CALL(INT, "pthread_rwlock_init", VALUE(pthread_rwlock_t, 0), VALUE(pthread_rwlockattr_t, 0));
    CALL(INT, "pthread_cond_init", VALUE(pthread_cond_t, 0), VALUE(pthread_condattr_t, 0));
    /* It does not hold the mutex, so it fails at once. */
    CALL(INT, "pthread_cond_wait", VALUE(pthread_cond_t, 0), VALUE(pthread_mutex_t, .__data.__kind = PTHREAD_MUTEX_ERRORCHECK));
}

static long half_a_character(void) {
    mbstate_t state = {0};
    mbrtowc(NULL, (const char *)in_utf8((long)"\xe2"), 1, &state);
    return buffer(&state, sizeof state / 4, 4);
}

/* Null pointers that the manual allows, or for which it names an error. */
static void declined(void) {
    CALL(POINTER, "realpath", 0, bytes(PATH_MAX));
    CALL(POINTER, "dirname __xpg_basename", 0);
    CALL(POINTER, "setlocale", LC_ALL, 0);
    CALL(POINTER, "freopen", 0, narrow("w"), output());
    CALL(INT, "setenv", 0, narrow("value"), 1);
    CALL(INT, "unsetenv system mblen mbtowc wctomb wait sigprocmask", 0, 0, 0);
    CALL(LONG, "time mbrtowc wcrtomb", 0, 0, 0, 0);
    CALL(LONG, "mbrtowc", 0, narrow("a"), 1, 0);
    CALL(LONG, "mbrtowc", 0, 0, 0, half_a_character());
    CALL(LONG, "strxfrm", 0, narrow("ab"), 0);
    CALL(LONG, "confstr", _CS_PATH, 0, 0);
    CALL(LONG, "read write", open("file", O_RDWR), 0, 0);
    CALL(VOID, "perror warn warnx", quietly(0));
    CALL(INT, "setvbuf", output(), 0, _IOLBF, 64);
    CALL(INT, "sigaction", SIGUSR1, 0, 0);
    CALL(INT, "accept", listener(), 0, 0);
    CALL(INT, "poll", 0, 0, 0);
    CALL(INT, "inet_aton", narrow("1.2.3.4"), 0);
    CALL(INT, "clock_getres", CLOCK_REALTIME, 0);
}

static void single_calls(void) {
    CALL(INT, "sprintf", bytes(9), narrow("ab%ls"), buffer(L"\x20ac", 2, sizeof(wchar_t)));
    CALL(INT, "asprintf", slot(1), narrow("ab%ls"), buffer(L"\x20ac", 2, sizeof(wchar_t)));
    CALL(INT, "inet_pton", AF_INET, narrow("1.2."), bytes(20));
    CALL(INT, "tolower toupper towlower towupper", 300);
    CALL(INT, "fgetc", stream("\xff"));
    CALL(INT, "socket", AF_UNIX, SOCK_STREAM, 0);
    CALL(INT, "socket", AF_UNIX, -1, 0);
    CALL(INT, "closedir", (long)opendir("."));
    CALL(INT, "ttyname_r", terminal(), bytes(64), 64);
    CALL(INT, "creat creat64 mkdir mkfifo", (remove("made"), narrow("made")), 0600);
    CALL(INT, "link symlink", (remove("made"), narrow("file")), narrow("made"));
    CALL(POINTER, "malloc", -1);
    CALL(POINTER, "calloc", 1L << 62, 4);
    CALL(POINTER, "realloc", heap(3), -1);
    CALL(POINTER, "reallocarray", heap(3), 1L << 62, 4);
    CALL(POINTER, "strsep", slot(0), narrow(","));
    CALL(POINTER, "wcstok", 0, buffer(L",", 2, sizeof(wchar_t)), slot(0));
    CALL(INT, "mkstemp mkstemp64", narrow("nameXXXXXX"));
    CALL(POINTER, "mkdtemp", narrow("nameXXXXXX"));
    CALL(INT, "remove unlink rmdir chdir", narrow("absent"));
    CALL(INT, "rename link", narrow("absent"), narrow("other"));
    CALL(INT, "chmod truncate truncate64 chown lchown", narrow("absent"), 0, 0);
    CALL(POINTER, "tmpnam", bytes(L_tmpnam));
    CALL(POINTER, "tmpnam get_current_dir_name", 0);
    CALL(POINTER, "fdopen", sink(), narrow("w"));
    CALL(POINTER, "readdir readdir64", (long)opendir("."));
    CALL(POINTER, "setlocale", LC_ALL, narrow("C"));
    CALL(INT, "system", narrow(":"));
    CALL(INT, "setvbuf", output(), bytes(64), _IOFBF, 64);
    CALL(VOID, "setbuffer", output(), bytes(64), 64);
    CALL(VOID, "setbuf", output(), bytes(BUFSIZ));
    CALL(INT, "pipe rand_r wait", buffer(NULL, 2, sizeof(int)));
    CALL(INT, "waitpid", -1, VALUE(int, 0), 0);
    CALL(INT, "socketpair", AF_UNIX, SOCK_STREAM, 0, buffer(NULL, 2, sizeof(int)));
    CALL(INT, "bind connect", (listener(), new_socket()), buffer(&address, sizeof address, 1), sizeof address);
    CALL(INT, "poll __poll_chk", VALUE(struct pollfd, source("a"), POLLIN), 1, 0, PLENTY);
    CALL(INT, "select", after_input("a", 1), VALUE(fd_set, {1}), VALUE(fd_set, {3}), 0, VALUE(struct timeval, 1));
    CALL(INT, "getopt", 3, buffer((const char *[]){"name", "word", "-a"}, 3, sizeof(char *)), narrow("a"));
    CALL(INT, "inet_aton", narrow("1.2.3.4"), bytes(8));
    CALL(VOID, "inet_addr", narrow("1.2.3.4"));
    CALL(INT, "inet_pton", AF_INET, narrow("1.2.3.4"), bytes(20));
    CALL(INT, "inet_pton", AF_INET6, narrow("::1"), bytes(20));
    CALL(POINTER, "inet_ntoa", 0);
    CALL(POINTER, "inet_ntoa", -1);
    CALL(LONG, "time", slot(1));
    CALL(INT, "clock_gettime clock_getres", CLOCK_REALTIME, VALUE(struct timespec, 1));
    CALL(INT, "gettimeofday", VALUE(struct timeval, 1), buffer(NULL, 2, sizeof(int)));
    CALL(INT, "nanosleep", VALUE(struct timespec, 0), VALUE(struct timespec, 0));
    CALL(VOID, "frexp frexpf frexpl modf modff", REAL, bytes(8));
    CALL(VOID, "remquo remquof remquol", REAL, REAL, bytes(8));
    CALL(INT, "sigemptyset sigfillset sigaddset sigdelset", VALUE(sigset_t, 1), SIGUSR1);
    CALL(INT, "sigprocmask", SIG_BLOCK, VALUE(sigset_t, 0), VALUE(sigset_t, 1));
    CALL(INT, "sigaction", SIGUSR1, VALUE(struct sigaction, 0), VALUE(struct sigaction, .sa_flags = 1));
    CALL(INT, "setjmp _setjmp __sigsetjmp", buffer(NULL, sizeof(jmp_buf) / 8, 8), 1);
    CALL(INT, "__sigsetjmp", buffer(NULL, sizeof(jmp_buf) / 8, 8), 0);
}

void run_system_cases(void) {
    static const char *const paths[] = {"", ".", "/", "file", "folder//", "folder/../link", "absent/file", "PATH"};
    static const long moments[] = {0, 1700000000, -70000000000, LONG_MAX};
    static const long characters[] = {-128, -1, 0, 1, ' ', '0', '9', 'A', 'f', 'z', 127, 128, 255};
    static const long integers[] = {LONG_MIN + 2, INT_MIN, -1, 0, 1, INT_MAX, 1L << 62};
    write(creat("file", 0600), "12345", 5);
    symlink("file", "link");
    mkdir("folder", 0700);
    /* Keeps `getlogin_r` from asking a name service. */
    __nss_configure_lookup("passwd", "files");
    for (size_t i = 0; i < COUNT(sizes); i++) sized(sizes[i]);
    for (size_t i = 0; i < COUNT(paths); i++) path(paths[i]);
    for (size_t i = 0; i < COUNT(moments); i++) calendar(moments[i]);
    for (size_t i = 0; i < COUNT(characters); i++) character(characters[i]);
    for (size_t i = 0; i < COUNT(integers); i++) integer(integers[i]);
    for (int works = 0; works < 2; works++) {
        descriptor(works);
        positioning(works);
    }
    declined();
    single_calls();
    processes();
    threads();
}
