/* A parameter that points into the middle of a struct can be used to reach the members before it. */
// options: --summarise-calls
// elsewhere: unproven
struct pair { int slot; int rest; };
static void advance(int *rest) { rest[-1] = 8; }
static int use(int *rest, int depth);
static int again(int *rest, int depth) { return use(rest, depth - 1); }
static int use(int *rest, int depth) {
    char bytes[8] = {0};
    if (depth > 0) return again(rest, depth);
    rest[-1] = 0;
    advance(rest);
    return bytes[rest[-1]]; // expect: not-safe
}
int main(void) {
    struct pair pair = {0};
    return use(&pair.rest, 1);
}
