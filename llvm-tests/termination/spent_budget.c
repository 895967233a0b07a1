/* A dense machine gets a small share of the budget, which is spent before its fixed point is found.
   Each fault needs a later visit of its label. */
// options: --entry machine
// elsewhere: unproven
// no sanitizer: there is no main
#include <stdlib.h>

#define TEN(text) text text text text text text text text text text
void bystander(volatile int *count) { TEN(TEN(TEN(++*count; ++*count; ++*count; ++*count;))) }

#define STATE(own, first, second)                  \
    l##own: if (at >= 63) at = 0;                  \
    at++;                                          \
    cursor = cursor < text + 60 ? cursor + 1 : text; \
    if (rand()) goto l##first;                     \
    sum += at;                                     \
    if (rand()) goto l##second;

static int near, far;

long machine(void) {
    char text[64], *cursor = text, *heap = malloc(8);
    int at = 0, sum = 0, local = 0, *target = &near;
    if (!heap) return 0;
    if (rand()) goto l7;
    STATE(0, 4, 18) STATE(1, 2, 8) STATE(2, 3, 15) STATE(3, 14, 15)
    STATE(4, 20, 12) STATE(5, 6, 3) STATE(6, 15, 0) STATE(7, 12, 13)
    STATE(8, 19, 0) STATE(9, 22, 14) STATE(10, 8, 23) STATE(11, 7, 18)
    STATE(12, 3, 10) STATE(13, 0, 0) STATE(14, 0, 20) STATE(15, 17, 0)
    STATE(16, 12, 21) STATE(17, 6, 13) STATE(18, 23, 0) STATE(19, 16, 7)
    STATE(20, 14, 15) STATE(21, 17, 7) STATE(22, 11, 7) STATE(23, 21, 7)
    far = local = 0;
    *target = 64;
    switch (rand()) {
    case 0: text[far] = 0; break;    // expect: not-safe
    case 1: text[local] = 0; break;  // expect: not-safe
    case 2: text[at + 1] = 0; break; // expect: not-safe
    case 3: heap[0] = 0; break;      // expect: not-safe // fault: lifetime
    case 4: free(heap); break;
    case 5: target = &far; break;
    case 6: target = &local; break;
    case 7: text[at & 63] = 0; break; // expect: safe
    default: return sum + (cursor - text);
    }
    goto l3;
}
