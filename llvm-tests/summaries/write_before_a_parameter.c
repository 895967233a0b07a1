/* A parameter that points into the middle of a struct can be used to reach the members before it. */
// options: --summarise-calls
// elsewhere: unproven
struct row { int first, second, rest; };
static void advance(int *rest) { rest[-1] = rest[-2] = 8; }
static int use(int *rest, int back, int depth);
static int again(int *rest, int back, int depth) { return use(rest, back, depth - 1); }
static int use(int *rest, int back, int depth) {
    char bytes[8] = {0};
    if (depth > 0) return again(rest, back, depth);
    int *member = rest - 1 - (back & 1);
    *member = 0;
    advance(rest);
    int slot = *member;
    return bytes[slot]; // expect: not-safe
}
int main(int argc, char **argv) {
    struct row row = {0};
    return use(&row.rest, argc, 1);
}
