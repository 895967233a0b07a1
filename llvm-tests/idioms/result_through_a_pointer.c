/* A parser returns a status, and its value through a pointer. */
// input: 12
#include <stdlib.h>
#include "../pick.h"

static const int days[12] = {31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31};
static int parse_month(const char *text, int *month) {
    char *end;
    long value = strtol(text, &end, 10);
    if (*end != '\0' || value < 1 || value > 12) return -1;
    *month = (int)value;
    return 0;
}
int main(int argc, char **argv) {
    int month;
    if (argc < 2 || parse_month(argv[1], &month) != 0) return 1;
    return days[month - PICK(0, 1)]; // expect(BAD): shown overread
}
