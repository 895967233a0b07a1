/* Calls one function of a shared library, on the real C library and under plain AddressSanitizer. */
#include <dlfcn.h>
#include <stdio.h>
#include <string.h>

/* glibc has these two only from 2.38 on. */
size_t strlcpy(char *target, const char *source, size_t size) {
    size_t length = strlen(source);
    if (size == 0) return length;
    size_t kept = length < size ? length : size - 1;
    memcpy(target, source, kept);
    target[kept] = 0;
    return length;
}

size_t strlcat(char *target, const char *source, size_t size) {
    size_t used = strnlen(target, size);
    return used + strlcpy(target + used, source, size - used);
}

int main(int count, char **arguments) {
    void *library = count == 3 ? dlopen(arguments[1], RTLD_NOW) : NULL;
    int (*start)(void) = library ? (int (*)(void))dlsym(library, arguments[2]) : NULL;
    if (!start) {
        fprintf(stderr, "cannot start: %s\n", count == 3 ? dlerror() : "name a library and a function");
        return 2;
    }
    start();
    return 0;
}
