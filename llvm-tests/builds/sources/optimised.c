/* An optimised build has the smaller buffer. */
#include <string.h>
int main(void) {
#if defined __OPTIMIZE__ && defined BAD
    char name[4];
#else
    char name[16];
#endif
    strcpy(name, "release"); /* FAULT */
    return 0;
}
