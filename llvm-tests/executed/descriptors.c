#include "show.h"
#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/uio.h>

#define DESCRIBE(call, type) ({ struct type status = {0}; TRY(call); \
                                SHOW(status.st_size), SHOW(S_ISREG(status.st_mode)); })

static void show_file(const char *name) {
    char text[64];
    int file = open64(name, O_RDONLY);
    dump(text, read(file, text, sizeof text)), close(file);
}

static void read_data(void) {
    char text[16] = {0};
    struct iovec pieces[] = {{text, 2}, {text + 4, 0}, {text + 8, 3}};
    int file = open("data", O_RDONLY), copy = dup(file);
    TRY(read(file, text, 3)), SHOW(lseek(copy, 0, SEEK_CUR)), SHOW(readv(copy, pieces, 3)), dump(text, 16);
    SHOW(pread(file, text, 16, 20)), SHOW(pread64(file, text, 2, 99)), SHOW(lseek64(file, 0, SEEK_CUR)), dump(text, 16);
    TRY(pread(file, text, 1, -1)), TRY(readv(file, pieces, -1)), TRY(write(file, "x", 1)), TRY(ftruncate(file, 0));
    TRY(lseek(file, -1, SEEK_SET)), TRY(lseek(file, LONG_MAX, SEEK_END)), TRY(lseek(-1, 0, SEEK_SET));
    SHOW(lseek(file, 5, SEEK_END)), SHOW(read(file, text, 1)), SHOW(isatty(file));
    DESCRIBE(fstat(file, &status), stat), DESCRIBE(fstat64(copy, &status), stat64), DESCRIBE(fstat(-1, &status), stat);
    char *mapped = mmap(NULL, 26, PROT_READ, MAP_PRIVATE, file, 0);
    dump(mapped, 26), TRY(munmap(mapped, 0)), TRY(munmap(mapped, 26));
    TRY(mmap(NULL, 0, PROT_READ, MAP_PRIVATE, file, 0) == MAP_FAILED), TRY(mmap(NULL, 1, PROT_READ, MAP_PRIVATE, file, 1) == MAP_FAILED);
    TRY(mmap(NULL, 1, PROT_READ, MAP_PRIVATE, -1, 0) == MAP_FAILED), dump(mmap64(NULL, 4, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0), 4);
    SHOW(fcntl(file, F_GETFL)), SHOW(fcntl(file, F_SETFD, FD_CLOEXEC)), SHOW(fcntl64(file, F_GETFD)), SHOW(fcntl(copy, F_GETFD));
    SHOW(fcntl(file, F_DUPFD, 100)), SHOW(fcntl(file, F_DUPFD_CLOEXEC, 100)), SHOW(fcntl(101, F_GETFD)), TRY(fcntl(-1, F_GETFL));
    SHOW(dup2(file, 90)), TRY(dup2(file, -1)), TRY(dup(-1)), TRY(close(file)), TRY(close(file)), TRY(read(file, text, 1));
}

static void write_files(void) {
    char name[] = "fileXXXXXX", text[4];
    int file = creat("new", 0600);
    TRY(write(file, "abcdef", 6)), TRY(read(file, text, 1)), lseek(file, 8, SEEK_SET), write(file, "z", 1);
    SHOW(pwrite(file, "12", 2, 1)), SHOW(pwrite64(file, "", 0, 50)), show_file("new");
    SHOW(ftruncate(file, 3)), SHOW(ftruncate64(file, 5)), TRY(ftruncate(file, -1)), show_file("new");
    SHOW(fcntl(file, F_SETFL, O_APPEND)), SHOW(fcntl(file, F_GETFL)), write(file, "!", 1), show_file("new");
    TRY(open("new", O_CREAT | O_EXCL | O_WRONLY, 0600)), TRY(open("other", O_CREAT | O_RDWR, 0600) < 0);
    TRY(rename("new", "other")), TRY(rename("new", "other")), show_file("other"), TRY(access("new", F_OK));
    TRY(rename("data", "new")), show_file("new"), TRY(eaccess("new", R_OK)), TRY(access("new", X_OK));
    DESCRIBE(stat("other", &status), stat), DESCRIBE(lstat("data", &status), stat);
    DESCRIBE(stat64("new", &status), stat64), DESCRIBE(lstat64("", &status), stat64);
    close(creat64("other", 0600)), show_file("other"), TRY(unlink("other")), TRY(remove("other"));
    TRY(mkstemp(name) < 0), SHOW(strlen(name)), TRY(access(name, W_OK)), TRY(mkstemp64(strdup("short")));
    file = open("/dev/null", O_RDWR), SHOW(write(file, "a", 1)), SHOW(read(file, text, 1));
}

/* Only what follows the working folder is the same in both runs. */
static void resolve(void) {
    char path[PATH_MAX], *folder = getcwd(NULL, 0);
    SHOW(*folder), TRY(!getcwd(path, 1)), TRY(!getcwd(path, 0)), SHOW(strcmp(getcwd(path, sizeof path), folder));
    TEXT(realpath("data", path) + strlen(folder)), TEXT(realpath(".", NULL) + strlen(folder)), TEXT(realpath("//", path));
    TRY(!realpath("missing", path)), TRY(!realpath("", path));
}

int main(void) { resolve(), read_data(), write_files(); }
