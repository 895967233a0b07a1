#include <stdio.h>
#include <string.h>

static void greet(const char *name) {
    char text[16] = "Hello, ";
    strcat(text, name);
    puts(text);
}

int main(void) {
    greet("world");
    greet("everybody");
    return 0;
}
