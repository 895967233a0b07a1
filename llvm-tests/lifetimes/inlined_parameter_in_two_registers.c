/* The struct arrives in two pieces, and lives from the first of them to the end of the call. */
// no sanitizer: it does not mark a parameter
struct box { short items[8]; };
static short *kept;

static inline __attribute__((always_inline)) int keep(struct box given) {
    kept = given.items;
    return kept[7];
}

int main(void) {
    struct box original = {0};
    int last = keep(original);
#ifdef BAD
    last += kept[7]; // expect(BAD): definite use-after-free
#endif
    return last;
}
