/* The library works on the vector that the program puts in `environ`. */
// elsewhere: unproven
#include <stdlib.h>
#include <string.h>

extern char **environ;
int main(void) {
    char copy[8], first[] = "A=1", second[] = "B=longer than the copy";
    char *vector[] = {first, second, NULL};
    environ = vector;
    unsetenv("A");
    strcpy(copy, vector[0]); // expect: not-safe
    return 0;
}
