/* setenv and putenv replace a variable in the vector that main was given. */
// no sanitizer: the fault depends on the order of the environment
#include <stdlib.h>
#include <string.h>

int main(int count, char **arguments, char **environment) {
    char copy[8];
    if (!environment[0] || strlen(environment[0]) >= sizeof copy) return 1;
#if defined SET
    setenv("A", "longer than the copy", 1);
    strcpy(copy, environment[0]); // expect(SET): not-safe
#elif defined PUT
    putenv("A=longer than the copy");
    strcpy(copy, environment[0]); // expect(PUT): not-safe
#else
    strcpy(copy, environment[0]);
#endif
    return 0;
}
