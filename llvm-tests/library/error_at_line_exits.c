/* A program that never names error_one_per_line stops at a fatal error. */
#include <error.h>

int main(int argc, char **argv) {
    char seen[4];
    if (argc > 3) error_at_line(1, 0, "f", 1, "too many arguments");
    seen[argc] = 0;
    return 0;
}
