/* Pointers travel in structs that are returned and passed, in registers or in memory. */
// options: --summarise-calls
// elsewhere: unproven
struct small { int *unused, *place; };
struct large { long padding[4]; int *place; };
static struct small make_small(int *place) { return (struct small){0, place}; }
static struct large make_large(int *place) { return (struct large){{0}, place}; }
static void set(struct small small, struct large large) { *small.place = *large.place = 8; }
int main(void) {
    char bytes[8];
    int first = 0, second = 0;
    set(make_small(&first), make_large(&second));
    bytes[first] = 0; // expect: not-safe
    bytes[second] = 0; // expect: not-safe
    return 0;
}
