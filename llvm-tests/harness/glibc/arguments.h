/* Arguments that the cases share. Each is made inside the run, so no call sees what another did. */
#include <fcntl.h>
#include <locale.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#include "probe.h"

#define COUNT(array) (sizeof(array) / sizeof *(array))
/* A watched copy of a value. */
#define VALUE(type, ...) buffer(&(type){__VA_ARGS__}, sizeof(type) / _Alignof(type), _Alignof(type))

/* The room that a fortified function is told of, and a descriptor that is not open. */
enum { PLENTY = 1 << 20, CLOSED = 999 };

static const long sizes[] = {0, 1, 2, 3, 4, 8};

static inline long bytes(size_t count) { return buffer(NULL, count, 1); }
static inline long narrow(const char *text) { return buffer(text, strlen(text) + 1, 1); }
static inline long slot(long value) { return VALUE(long, value); }

/* A descriptor from which `text` can be read, and then the end. */
static inline long source(const char *text) {
    int ends[2];
    socketpair(AF_UNIX, SOCK_STREAM, 0, ends);
    write(ends[1], text, strlen(text));
    close(ends[1]);
    return ends[0];
}

static inline long stream(const char *text) { return (long)fdopen(source(text), "r"); }
static inline long sink(void) { return open("written", O_WRONLY | O_CREAT | O_TRUNC, 0600); }
static inline long output(void) { return (long)fdopen(sink(), "w"); }
static inline long after_input(const char *text, long argument) { return dup2(source(text), 0), argument; }
static inline long in_utf8(long argument) { return setlocale(LC_ALL, "C.UTF-8"), argument; }
static inline long quietly(long argument) { return dup2(1, 2), argument; }
