/* A correct program for musl, whose structures differ in size from glibc's. */
// flags: -nostdlibinc -isystem /usr/include/x86_64-linux-musl
// no sanitizer: it is for another target
#include <setjmp.h>
#include <signal.h>
#include <stdio.h>
#include <sys/stat.h>
#include <time.h>
static char io[BUFSIZ];
int main(int argc, char **argv) {
    time_t t = 0;
    struct tm tm;
    sigset_t set;
    struct stat st;
    static jmp_buf env;
    char text[32];
    switch (argc) {
    case 1: localtime_r(&t, &tm); break;
    case 2: { struct tm z = {0}; strftime(text, sizeof text, "%F", &z); } break;
    case 3: setbuf(tmpfile(), io); break;
    case 4: sigprocmask(0, 0, &set); break;
    case 5: stat("f", &st); break;
    case 6: setjmp(env); break;
    }
    return 0;
}
