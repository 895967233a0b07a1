/* The language itself. Values come through `volatile`, so that the optimiser leaves the work to the run. */
#include "show.h"
#include <stdatomic.h>

#define APART __attribute__((noinline)) static

static volatile int64_t integers[] = {0, 1, -1, 7, -128, 255, 40000, INT_MIN, 0x123456789abcdef, INT64_MIN};
static volatile double reals[] = {0, -0.0, 0.1, -2.5, 3e9, 1e-310, __builtin_inf()};
static volatile int three = 3;

#define ARITHMETIC(type) ({ \
    type a = x, b = y, result; \
    printf("%lld %lld %lld ", (long long)(type)((uint64_t)a + b), (long long)(type)((uint64_t)a * b), (long long)(a ^ ~b)); \
    if (b != 0 && b != (type)-1) printf("%lld %lld ", (long long)(a / b), (long long)(a % b)); \
    printf("%lld %d%d%d %a ", (long long)(a >> (b & 7)), a < b, a >= b, a == b, (float)a); \
    printf("%d%d", __builtin_add_overflow(a, b, &result), __builtin_sub_overflow(a, b, &result)); \
    printf("%d %lld\n", __builtin_mul_overflow(a, b, &result), (long long)(a > b ? a : b)); })

APART void widths(int64_t x, int64_t y) {
    ARITHMETIC(int8_t), ARITHMETIC(uint8_t), ARITHMETIC(int16_t), ARITHMETIC(uint16_t);
    ARITHMETIC(int32_t), ARITHMETIC(uint32_t), ARITHMETIC(int64_t), ARITHMETIC(uint64_t);
}

APART void bits(uint64_t x) {
    struct { int low : 3; unsigned middle : 11; long high : 40; _Bool flag : 1; } fields = {x, x, x, x};
    struct __attribute__((packed)) { char first; uint32_t second; } packed = {1, x};
    union { uint64_t whole; uint8_t bytes[8]; float halves[2]; } both = {x};
    fields.middle += 5;
    printf("%d %u %ld %d %u %d %a ", fields.low, fields.middle, (long)fields.high, fields.flag, packed.second, both.bytes[1], both.halves[0]);
    printf("%d %d %d ", __builtin_popcountl(x), __builtin_clzl(x | 1), __builtin_ctz(x | 256));
    printf("%lx %x %x\n", __builtin_bswap64(x), __builtin_bswap16(x), __builtin_rotateleft32(x, three));
}

APART void floats(double a, double b) {
    float single = a;
    printf("%a %a %a %a %a %a ", a + 1, -a, __builtin_fabs(a * 3 - 0.5), single / 3, a / 7, __builtin_copysign(a, b));
    printf("%d%d%d%d %d ", a < b, a == b, a != b, !(a >= b), __builtin_isinf(a));
    printf("%ld %a %a\n", a < 1e10 ? (long)a : 0, __builtin_floor(a), __builtin_fabsf(single));
}

struct small { char letter; short number; };
struct mixed { double real; int *pointer; };
struct pair { float x, y; };
struct large { long numbers[5]; char name[3]; };

APART struct small next_small(struct small given) { return (struct small){given.letter + 1, given.number * 2}; }
APART struct mixed next_mixed(struct mixed given) { return (struct mixed){given.real * *given.pointer, given.pointer + 1}; }
APART struct pair next_pair(struct pair given) { return (struct pair){given.y, given.x + 1}; }
APART struct large next_large(struct large given) { return given.numbers[three]++, given; }

APART void structures(void) {
    int numbers[] = {three, 4};
    struct large large = {{1, 2, 3, 4, 5}, "ab"};
    SHOW(next_small((struct small){'a', three}).number), SHOW(*next_mixed((struct mixed){1.5, numbers}).pointer);
    REAL(next_mixed((struct mixed){1.5, numbers}).real);
#ifndef __OPTIMIZE__ /* It would compute on a vector, which the executor cannot. */
    REAL(next_pair((struct pair){three, 2}).y);
#endif
    SHOW(next_large(large).numbers[3]), SHOW(large.numbers[3]);
}

APART void variadic(const char *kinds, ...) {
    va_list list, copy;
    va_start(list, kinds), va_copy(copy, list);
    for (; *kinds; kinds++) switch (*kinds) {
        case 'i': SHOW(va_arg(list, int)); break;
        case 'l': SHOW(va_arg(list, long)); break;
        case 'd': REAL(va_arg(list, double)); break;
        case 's': SHOW(va_arg(list, struct small).number); break;
        default: TEXT(va_arg(list, char *));
    }
    SHOW(va_arg(copy, int)), va_end(copy), va_end(list);
}

APART void variable_arrays(int rows) {
    for (int columns = 1; columns < 4; columns++) {
        int table[rows][columns];
        for (int index = 0; index < rows * columns; index++) table[index / columns][index % columns] = index;
        SHOW(sizeof table), SHOW(table[rows - 1][0]);
    }
    TEXT(strcpy(__builtin_alloca(rows), "ab"));
}

APART int interpret(const char *code) {
    static void *const steps[] = {&&add, &&twice, &&end};
    int value = three;
    goto *steps[*code - '0'];
add: value++; goto *steps[*++code - '0'];
twice: value *= 2; goto *steps[*++code - '0'];
end: return value;
}

APART int fibonacci(int n) { return n < 2 ? n : fibonacci(n - 1) + fibonacci(n - 2); }
static int (*volatile functions[])(int) = {fibonacci, abs};
static _Thread_local int own = 5;
static int started;
__attribute__((constructor)) static void start(void) { started = three; }

APART void atomics(void) {
    static atomic_int counter;
    static _Atomic(const char *) name = "a";
    int expected = 1;
    SHOW(atomic_fetch_add(&counter, three)), SHOW(atomic_fetch_sub(&counter, 1)), SHOW(atomic_fetch_or(&counter, 8));
    SHOW(atomic_fetch_and(&counter, 9)), SHOW(atomic_fetch_xor(&counter, 3)), SHOW(atomic_exchange(&counter, 20));
    SHOW(atomic_compare_exchange_strong(&counter, &expected, 2)), SHOW(expected);
    SHOW(atomic_compare_exchange_strong(&counter, &expected, 2)), SHOW(counter), TEXT(atomic_exchange(&name, "b")), TEXT(name);
}

int main(void) {
    EACH(a, integers) { EACH(b, integers) widths(integers[a], integers[b]); bits(integers[a]); }
    EACH(a, reals) EACH(b, reals) floats(reals[a], reals[b]);
    structures(), variable_arrays(three), atomics();
    variadic("ildptsiiiiddddddddd", 1, -2l, 3.5, "p", "t", (struct small){1, 2}, 4, 5, 6, 7, 1., 2., 3., 4., 5., 6., 7., 8., 9.);
    SHOW(interpret("01102")), SHOW(own += started), SHOW(*(int *)((uintptr_t)&started + three - 3));
    EACH(index, functions) SHOW(functions[index](10));
}
