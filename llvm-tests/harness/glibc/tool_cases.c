/* The calls that command-line tools add: on times, locks, limits, terminals, users, languages and patterns.
   They use the files that the system cases have made, and look names up only in local files. */
#define _GNU_SOURCE
#include <dirent.h>
#include <dlfcn.h>
#include <getopt.h>
#include <glob.h>
#include <iconv.h>
#include <ifaddrs.h>
#include <langinfo.h>
#include <netdb.h>
#include <nss.h>
#include <pthread.h>
#include <grp.h>
#include <pwd.h>
#include <regex.h>
#include <signal.h>
#include <spawn.h>
#include <stdlib.h>
#include <sys/epoll.h>
#include <sys/inotify.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/statfs.h>
#include <sys/statvfs.h>
#include <sys/sysinfo.h>
#include <sys/time.h>
#include <sys/times.h>
#include <sys/uio.h>
#include <sys/utsname.h>
#include <sys/xattr.h>
#include <termios.h>
#include <utime.h>

#include "arguments.h"

static long file(void) { return open("file", O_RDWR); }
static long words(size_t count) { return buffer((long[32]){0}, count, sizeof(long)); }
static long fresh(void) { return remove("made"), narrow("made"); }
static void nothing(void) {}

static long pieces(size_t first, size_t second) {
    struct iovec vector[] = {{(void *)bytes(first), first}, {(void *)bytes(second), second}};
    return buffer(vector, 2, sizeof *vector);
}

static void path(const char *text) {
    CALL(INT, "utime", narrow(text), VALUE(struct utimbuf, 1));
    CALL(INT, "utimes lutimes", narrow(text), words(4));
    CALL(INT, "utime utimes eaccess euidaccess pathconf", narrow(text), 0);
    CALL(INT, "utimensat", AT_FDCWD, narrow(text), words(4), 0);
    CALL(INT, "faccessat __openat_2 __openat64_2", AT_FDCWD, narrow(text), 0, 0);
    CALL(INT, "fchownat", AT_FDCWD, narrow(text), -1, -1, 0);
    CALL(INT, "fchmodat", AT_FDCWD, narrow(text), 0600, 0);
    CALL(INT, "lchmod", narrow(text), 0600);
    CALL(INT, "fstatat fstatat64", AT_FDCWD, narrow(text), VALUE(struct stat, 0), 0);
    CALL(INT, "statx", AT_FDCWD, narrow(text), 0, STATX_BASIC_STATS, VALUE(struct statx, 0));
    CALL(INT, "statfs statfs64", narrow(text), VALUE(struct statfs, 0));
    CALL(INT, "statvfs statvfs64", narrow(text), VALUE(struct statvfs, 0));
    CALL(INT, "glob glob64", narrow(text), 0, 0, VALUE(glob_t, 0));
    CALL(INT, "glob", narrow(text), GLOB_DOOFFS, 0, VALUE(glob_t, .gl_offs = 2));
    CALL(INT, "inotify_add_watch", inotify_init(), narrow(text), IN_OPEN);
}

static void new_files(void) {
    CALL(INT, "chroot", narrow("absent"));
    CALL(INT, "mknod", fresh(), S_IFIFO | 0600, 0);
    CALL(INT, "mknodat", AT_FDCWD, fresh(), S_IFIFO | 0600, 0);
    CALL(INT, "mkdirat mkfifoat", AT_FDCWD, fresh(), 0700);
    CALL(INT, "unlinkat", AT_FDCWD, fresh(), 0);
    CALL(INT, "symlinkat", narrow("file"), AT_FDCWD, fresh());
    CALL(INT, "linkat", AT_FDCWD, narrow("file"), AT_FDCWD, fresh(), 0);
    CALL(INT, "renameat renameat2", AT_FDCWD, narrow("absent"), AT_FDCWD, fresh(), 0);
    CALL(INT, "mkostemp mkostemp64 mkstemps mkstemps64 memfd_create", narrow("nameXXXXXX"), 0);
}

/* Each succeeds on a file, or fails on a closed descriptor. */
static void descriptor(int open) {
    static const long plain[] = {F_DUPFD, F_GETFD, F_SETFD, F_GETFL, F_SETFL, F_SETOWN, F_GETOWN, F_SETSIG, F_GETSIG,
                                 F_GETLEASE, F_NOTIFY, F_DUPFD_CLOEXEC, F_GETPIPE_SZ, F_GET_SEALS, 9999};
    static const long locks[] = {F_GETLK, F_SETLK, F_SETLKW, F_OFD_GETLK, F_OFD_SETLK, F_OFD_SETLKW};
    static const long others[] = {F_SETOWN_EX, F_GETOWN_EX, F_GET_RW_HINT, F_SET_RW_HINT};
#define DESCRIPTOR (open ? file() : CLOSED)
    for (size_t i = 0; i < COUNT(plain); i++) CALL(INT, "fcntl fcntl64", DESCRIPTOR, plain[i], 0);
    for (size_t i = 0; i < COUNT(locks); i++) CALL(INT, "fcntl fcntl64", DESCRIPTOR, locks[i], VALUE(struct flock, F_RDLCK));
    for (size_t i = 0; i < COUNT(others); i++) CALL(INT, "fcntl fcntl64", DESCRIPTOR, others[i], slot(0));
    CALL(INT, "ioctl", DESCRIPTOR, FIONREAD, VALUE(int, 0));
    CALL(INT, "ioctl", DESCRIPTOR, FIONBIO, VALUE(int, 1));
    CALL(INT, "ioctl", DESCRIPTOR, FIOCLEX, 0);
    CALL(INT, "futimes futimens", DESCRIPTOR, words(4));
    CALL(INT, "lockf lockf64 posix_fadvise posix_fadvise64 inotify_rm_watch", DESCRIPTOR, 0, 0, 0);
    CALL(INT, "posix_fallocate posix_fallocate64", DESCRIPTOR, 0, 1);
    CALL(INT, "fallocate fallocate64", DESCRIPTOR, 0, 0, 1);
    CALL(INT, "dup3", DESCRIPTOR, 99, 0);
    CALL(INT, "fstatfs fstatfs64", DESCRIPTOR, VALUE(struct statfs, 0));
    CALL(INT, "fstatvfs fstatvfs64", DESCRIPTOR, VALUE(struct statvfs, 0));
    CALL(LONG, "readv preadv preadv64", DESCRIPTOR, pieces(2, 8), 2, 0L);
    CALL(LONG, "writev pwritev pwritev64", open ? sink() : CLOSED, pieces(2, 3), 2, 0L);
    CALL(LONG, "sendfile sendfile64", sink(), DESCRIPTOR, slot(1), 3);
    CALL(LONG, "copy_file_range", DESCRIPTOR, slot(1), sink(), slot(0), 3, 0);
    CALL(MAPPING, "mmap mmap64", 0, 5, PROT_READ, MAP_PRIVATE, DESCRIPTOR, 0);
    CALL(MAPPING, "mmap mmap64", 0, 5, PROT_READ, MAP_SHARED, DESCRIPTOR, 0);
    CALL(INT, "epoll_ctl", epoll_create1(0), EPOLL_CTL_ADD, open ? source("a") : CLOSED, VALUE(struct epoll_event, EPOLLIN));
#undef DESCRIPTOR
}

static long mapping(void) { return (long)mmap(NULL, 1, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0); }

/* It has two events waiting. */
static long poller(void) {
    int descriptor = epoll_create1(0);
    for (int i = 0; i < 2; i++) epoll_ctl(descriptor, EPOLL_CTL_ADD, source("a"), &(struct epoll_event){EPOLLIN});
    return descriptor;
}

static long connected(void) {
    int ends[2];
    socketpair(AF_UNIX, SOCK_DGRAM, 0, ends);
    return ends[0];
}

/* It has a datagram of five bytes waiting, with control data. */
static long with_credentials(void) {
    int ends[2];
    socketpair(AF_UNIX, SOCK_DGRAM, 0, ends);
    setsockopt(ends[0], SOL_SOCKET, SO_PASSCRED, &(int){1}, sizeof(int));
    write(ends[1], "12345", 5);
    return ends[0];
}

/* The kernel drops control data that it cannot store, and reports no fault. */
static long message(void) {
    return VALUE(struct msghdr, (void *)bytes(1), 1, (void *)pieces(1, 2), 2, (void *)heap(16), 16);
}

static void descriptors(void) {
    CALL(INT, "epoll_create1 inotify_init inotify_init1 eventfd getdtablesize", 0, 0);
    CALL(INT, "epoll_create", 1);
    CALL(INT, "pipe2", buffer(NULL, 2, sizeof(int)), 0);
    CALL(INT, "munmap msync mprotect madvise mlock munlock", mapping(), 1, MS_SYNC);
    CALL(INT, "munmap", mapping() + 1, 1);
    CALL(MAPPING, "mmap", 0, 9, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    CALL(MAPPING, "mmap", mapping(), 9, PROT_READ, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    for (long flags = 0; flags <= MREMAP_MAYMOVE; flags++) CALL(MAPPING, "mremap", mapping(), 1, 4000, flags, 0);
    CALL(POINTER, "fdopendir", open(".", O_RDONLY));
    CALL(INT, "dirfd", (long)opendir("."));
    CALL(LONG, "__fdelt_chk", 0);
    CALL(LONG, "__fdelt_chk", 1023);
    CALL(LONG, "sendmsg", connected(), VALUE(struct msghdr, 0), 0);
    CALL(LONG, "sendmsg", connected(), VALUE(struct msghdr, .msg_iov = (void *)pieces(1, 2), 2), 0);
    CALL(LONG, "recvmsg", with_credentials(), message(), 0);
    CALL(LONG, "recvmsg", with_credentials(), message(), MSG_TRUNC);
    CALL(LONG, "recvmsg", CLOSED, message(), 0);
    CALL(INT, "__uflow", stream("a"));
    CALL(INT, "__overflow", output(), 'a');
    CALL(POINTER, "tmpfile tmpfile64", 0);
    CALL(POINTER, "fmemopen", bytes(9), 9, narrow("w+"));
    CALL(POINTER, "open_memstream", slot(1), slot(1));
}

static long terminal(void) {
    int master = posix_openpt(O_RDWR | O_NOCTTY);
    return unlockpt(master) == 0 ? open(ptsname(master), O_RDWR | O_NOCTTY) : CLOSED;
}

static void terminals(void) {
    CALL(INT, "ioctl", terminal(), TIOCGWINSZ, VALUE(struct winsize, 1));
    CALL(INT, "ioctl", terminal(), TIOCSWINSZ, VALUE(struct winsize, 1));
    CALL(INT, "ioctl", terminal(), TCGETS, VALUE(struct termios, 0));
    CALL(INT, "tcgetattr", terminal(), VALUE(struct termios, 0));
    CALL(INT, "tcsetattr", terminal(), TCSANOW, VALUE(struct termios, 0));
    CALL(INT, "cfsetispeed cfsetospeed cfsetspeed cfmakeraw cfgetispeed cfgetospeed", VALUE(struct termios, 0), B9600);
    CALL(INT, "tcdrain tcflush tcgetpgrp tcsetpgrp", terminal(), 0);
    CALL(POINTER, "ttyname", terminal());
    CALL(POINTER, "ttyname getlogin", CLOSED);
}

static long with_child(long argument) {
    if (fork() == 0) _exit(3);
    return argument;
}

static long strings(void) { return buffer((const char *[]){"name", "--all", NULL}, 3, sizeof(char *)); }
static long after_failed_load(void) { return (long)dlopen("./absent", RTLD_NOW); }

/* A signal is waiting, so that `sigsuspend` returns. */
static long with_signal(long argument) {
    sigset_t all;
    sigfillset(&all);
    signal(SIGUSR1, (void (*)(int))nothing);
    sigprocmask(SIG_BLOCK, &all, NULL);
    raise(SIGUSR1);
    return argument;
}

static long attributes(void) {
    pthread_attr_t made;
    pthread_attr_init(&made);
    return buffer(&made, sizeof made / 8, 8);
}

static void processes(void) {
    CALL(INT, "execv execvp execve execvpe", narrow("./absent"), strings(), strings());
    CALL(INT, "execl execlp execle", narrow("./absent"), narrow("name"), 0, 0);
    CALL(INT, "posix_spawn posix_spawnp", VALUE(int, 0), narrow("./absent"), VALUE(posix_spawn_file_actions_t, 0),
         VALUE(posix_spawnattr_t, 0), strings(), strings());
    CALL(INT, "posix_spawn_file_actions_init posix_spawn_file_actions_destroy posix_spawn_file_actions_addclose "
              "posix_spawn_file_actions_adddup2", VALUE(posix_spawn_file_actions_t, 0), 1, 2);
    CALL(INT, "posix_spawn_file_actions_addopen", VALUE(posix_spawn_file_actions_t, 0), 1, narrow("file"), O_RDONLY, 0);
    CALL(INT, "wait3", with_child(VALUE(int, 0)), 0, VALUE(struct rusage, 0));
    CALL(INT, "wait4", with_child(-1), VALUE(int, 0), 0, VALUE(struct rusage, 0));
    CALL(INT, "getopt_long getopt_long_only", 2, strings(), narrow("a"),
         buffer((struct option[]){{"all", 0, NULL, 1000}, {0}}, 2, sizeof(struct option)), VALUE(int, 7));
    CALL(INT, "getpgrp gettid getpgid getsid setpgid clearenv __libc_current_sigrtmin __libc_current_sigrtmax", 0, 0);
    CALL(INT, "setreuid setregid setresuid setresgid seteuid setegid setpriority", -1, -1, -1);
    CALL(INT, "getrlimit getrlimit64", RLIMIT_CORE, VALUE(struct rlimit, 1));
    CALL(INT, "setrlimit setrlimit64", RLIMIT_CORE, VALUE(struct rlimit, 0));
    CALL(INT, "getrusage", RUSAGE_SELF, VALUE(struct rusage, 0));
    CALL(LONG, "times", VALUE(struct tms, 1));
    CALL(INT, "sysinfo", VALUE(struct sysinfo, 0));
    CALL(INT, "prctl", PR_SET_NAME, narrow("name"), 0, 0, 0);
    CALL(INT, "prctl", PR_SET_NAME, bytes(20), 0, 0, 0);
    CALL(INT, "prctl", PR_GET_NAME, bytes(20), 0, 0, 0);
    CALL(INT, "prctl", PR_GET_PDEATHSIG, slot(1), 0, 0, 0);
    CALL(INT, "prctl", PR_GET_CHILD_SUBREAPER, slot(1), 0, 0, 0);
    CALL(INT, "prctl", PR_GET_DUMPABLE, 0, 0, 0, 0);
    CALL(INT, "prctl", PR_GET_TSC, slot(0), 0, 0, 0);
    CALL(INT, "uname", bytes(sizeof(struct utsname)));
    CALL(POINTER, "dlerror", after_failed_load());
    CALL(POINTER, "dlerror __h_errno_location tzset", 0);
    CALL(INT, "__cxa_atexit", (long)nothing, 0, 0);
    CALL(INT, "sigismember sigpending", VALUE(sigset_t, 1), SIGHUP);
    CALL(INT, "sigsuspend", with_signal(VALUE(sigset_t, 0)));
    CALL(INT, "pthread_sigmask", SIG_BLOCK, VALUE(sigset_t, 0), VALUE(sigset_t, 1));
    CALL(INT, "setitimer", ITIMER_VIRTUAL, VALUE(struct itimerval, 0), VALUE(struct itimerval, 1));
    CALL(INT, "timespec_get", VALUE(struct timespec, 0), 1);
    CALL(INT, "clock_nanosleep", CLOCK_REALTIME, 0, VALUE(struct timespec, 0), VALUE(struct timespec, 0));
    CALL(INT, "pthread_attr_init pthread_attr_destroy pthread_attr_setdetachstate", attributes(), 1);
    CALL(INT, "pthread_attr_setstacksize", attributes(), PLENTY);
    CALL(INT, "pthread_once pthread_key_create", VALUE(int, 0), (long)nothing);
    CALL(INT, "pthread_key_delete pthread_setspecific", 99, 0);
    CALL(INT, "pthread_cond_timedwait", VALUE(pthread_cond_t, 0),
         VALUE(pthread_mutex_t, .__data.__kind = PTHREAD_MUTEX_ERRORCHECK), VALUE(struct timespec, 0));
    CALL(VOID, "vwarn vwarnx", quietly(narrow("%s")), LIST, narrow("ab"));
    CALL(VOID, "verr verrx", quietly(1), narrow("%s"), LIST, narrow("ab"));
    for (int status = 0; status < 2; status++)
        CALL(VOID, "error_at_line", quietly(status), 0, narrow("file"), 1, narrow("%s"), narrow("ab"));
}

static void name(const char *text, long number) {
    CALL(RECORD, "getpwnam getgrnam", narrow(text));
    CALL(RECORD, "getpwuid getgrgid getpwent getgrent", number);
    for (long size = 8; size <= 512; size *= 64) {
        CALL(INT, "getpwnam_r", narrow(text), VALUE(struct passwd, 0), bytes(size), size, slot(1));
        CALL(INT, "getgrnam_r", narrow(text), VALUE(struct group, 0), bytes(size), size, slot(1));
        CALL(INT, "getpwuid_r", number, VALUE(struct passwd, 0), bytes(size), size, slot(1));
        CALL(INT, "getgrgid_r", number, VALUE(struct group, 0), bytes(size), size, slot(1));
    }
}

static const struct addrinfo numeric = {AI_NUMERICHOST | AI_NUMERICSERV, AF_INET, SOCK_STREAM};

static long address_list(void) {
    long first = heap(sizeof numeric);
    return memset((void *)first, 0, sizeof numeric), first;
}

static void addresses(void) {
    CALL(INT, "getaddrinfo", narrow("127.0.0.1"), narrow("80"), required(buffer(&numeric, sizeof numeric / 4, 4)), slot(1));
    CALL(INT, "getaddrinfo", narrow("no number"), 0, required(buffer(&numeric, sizeof numeric / 4, 4)), slot(1));
    CALL(VOID, "freeaddrinfo", address_list());
    CALL(POINTER, "gai_strerror hstrerror", -2);
    CALL(INT, "getifaddrs", slot(1));
    CALL(VOID, "freeifaddrs", heap(sizeof(struct ifaddrs)));
    CALL(INT, "if_nametoindex", narrow("absent"));
}

static long compiled(void) {
    regex_t pattern;
    regcomp(&pattern, "a(b)", REG_EXTENDED);
    return buffer(&pattern, sizeof pattern / 8, 8);
}

static void sized(long size) {
    CALL(INT, "getgroups", size, buffer(NULL, 8, sizeof(gid_t)));
    CALL(INT, "epoll_wait", poller(), buffer(NULL, 8, sizeof(struct epoll_event)), size, 0);
    CALL(LONG, "getxattr lgetxattr", narrow("file"), narrow("user.a"), bytes(9), size);
    CALL(LONG, "fgetxattr", file(), narrow("user.a"), bytes(9), size);
    CALL(LONG, "listxattr llistxattr", narrow("file"), bytes(9), size);
    CALL(LONG, "flistxattr", file(), bytes(9), size);
    CALL(INT, "getentropy", bytes(9), size);
    CALL(VOID, "arc4random_buf", heap(9), size);
    CALL(INT, "arc4random_uniform", size);
    CALL(INT, "getnameinfo", VALUE(struct sockaddr_in, AF_INET, 80), sizeof(struct sockaddr_in), bytes(16), 2 * size,
         bytes(9), size, NI_NUMERICHOST | NI_NUMERICSERV);
    CALL(LONG, "iconv", (long)iconv_open("UTF-8", "ASCII"), slot(narrow("abc")), slot(3), slot(bytes(9)), slot(size));
    CALL(INT, "regexec", compiled(), narrow("cab"), size, buffer(NULL, 8, sizeof(regmatch_t)), 0);
    CALL(LONG, "regerror", REG_NOMATCH, 0, bytes(64), size * size);
    CALL(LONG, "mbrlen", in_utf8(narrow("\xe2\x82\xac")), size, VALUE(mbstate_t, 0));
    CALL(INT, "wcswidth", in_utf8(buffer(L"a\x4e00", 3, sizeof(wchar_t))), size);
}

static void texts(void) {
    static const long items[] = {CODESET, RADIXCHAR, THOUSEP, ABDAY_1, D_T_FMT, T_FMT_AMPM, YESEXPR, NOSTR, CRNCYSTR};
    for (size_t i = 0; i < COUNT(items); i++) CALL(POINTER, "nl_langinfo", items[i]);
    CALL(POINTER, "gettext textdomain wctype", narrow("text"));
    CALL(POINTER, "gettext textdomain", 0);
    CALL(POINTER, "dgettext dcgettext __dcgettext", narrow("domain"), narrow("text"), LC_MESSAGES);
    CALL(POINTER, "bindtextdomain bind_textdomain_codeset", narrow("domain"), narrow("folder"));
    for (long count = 1; count <= 2; count++) {
        CALL(POINTER, "ngettext", narrow("one"), narrow("many"), count);
        CALL(POINTER, "dngettext dcngettext", 0, narrow("one"), narrow("many"), count, LC_MESSAGES);
    }
    CALL(POINTER, "newlocale", LC_ALL_MASK, narrow("C"), 0);
    CALL(INT, "rpmatch", narrow("yes"));
    CALL(POINTER, "iconv_open", narrow("UTF-8"), narrow("ASCII"));
    CALL(INT, "iconv_close", (long)iconv_open("UTF-8", "ASCII"));
    CALL(LONG, "iconv", (long)iconv_open("UTF-8", "ASCII"), 0, 0, 0, 0);
    CALL(INT, "fnmatch", narrow("*.c"), narrow("a.c"), 0);
    CALL(INT, "fnmatch", narrow("*.c"), narrow("a.h"), 0);
    CALL(INT, "regcomp", VALUE(regex_t, 0), narrow("a"), 0);
    CALL(INT, "regexec", compiled(), buffer("cab", 3, 1), 1, VALUE(regmatch_t, 0, 3), REG_STARTEND);
    CALL(VOID, "globfree globfree64", VALUE(glob_t, .gl_pathv = (void *)heap(8)));
    CALL(VOID, "regfree", compiled());
    CALL(POINTER, "strptime", narrow("12:30 rest"), narrow("%H:%M"), VALUE(struct tm, 0));
    CALL(POINTER, "strptime", narrow("12"), narrow("%H:%M"), VALUE(struct tm, 0));
    CALL(POINTER, "rawmemchr", narrow("abc"), 0);
    CALL(POINTER, "rawmemchr", narrow("abc"), 'b');
    CALL(INT, "mbsinit", VALUE(mbstate_t, 0));
}

void run_tool_cases(void) {
    __nss_configure_lookup("group", "files");
    __nss_configure_lookup("hosts", "files");
    setxattr("file", "user.a", "abc", 3, 0);
    path("file");
    path("absent/file");
    new_files();
    for (int works = 0; works < 2; works++) descriptor(works);
    descriptors();
    terminals();
    processes();
    name("root", 0);
    name("no such name", 54321);
    addresses();
    for (size_t i = 0; i < COUNT(sizes); i++) sized(sizes[i]);
    texts();
}
