/* With error_one_per_line set, a repeated error_at_line returns even for a nonzero status. */
#include <error.h>
#include <string.h>
int main(void) {
    char out[4];
    error_one_per_line = 1;
    error_at_line(0, 0, "f", 1, "warning");
    error_at_line(1, 0, "f", 1, "fatal");
#ifdef BAD
    strcpy(out, "went on"); // expect(BAD): shown overflow
#endif
    return 0;
}
