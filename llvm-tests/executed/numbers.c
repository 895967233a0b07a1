#include "show.h"
#include <arpa/inet.h>
#include <ctype.h>
#include <inttypes.h>
#include <math.h>
#include <wctype.h>

static const char *integers[] = {
    "", " ", "0", "-0", " +12x", "- 1", "0x", "0X1F", "-0x10", "0xg", "0778", "zz", "2147483648", "9223372036854775807",
    "9223372036854775808", "-9223372036854775808", "-9223372036854775809", "18446744073709551615",
    "18446744073709551616", "-18446744073709551615", "-18446744073709551616",
};
static const char *floats[] = {
    "", ".", "-.5", "5.", "1e", "1e+", "1E-2x", " 0.1", "1e39", "1e309", "1e-400", "1e-40", "4.9e-324", "0e999", "-inf",
    "infinit", "INFINITY", "nan", "nan(x_y)z", "nan(", "0x", "0x.p1", "0x1.8p1", "-0X.1P-2", "0x1p", "0x1p99999",
    "0x1p-99999", "0x1.00000000000008p0", "0x1.000000000000080000001p0", "0xffffffffffffffffffff", "0x1.8p-1074",
};
static const char *addresses[] = {
    "", "1.2.3.4", "1.2.3", "1", "256.1.1.1", "01.2.3.4", "0x7f.1", "1.2.3.4 x", "1.2.3.4.5", "1.2.3.", "1.2.65536", "08",
    "::", "::1", "1::", "1:0:0:2:0:0:0:3", "1:2:3:4:5:6:0:8", "::ffff:1.2.3.4", "::1.2.3.4", "1::2::3", "12345::", "A::b",
};
static const int bases[] = {0, 2, 8, 10, 16, 36, 1};
static long (*const parsers[])() = {
    (void *)strtol, (void *)strtoul, (void *)strtoll, (void *)strtoull,
    (void *)strtoq, (void *)strtouq, (void *)strtoimax, (void *)strtoumax,
};
static int (*const classes[])(int) = {
    isupper, islower, isalpha, isdigit, isxdigit, isspace, isprint, isgraph, isblank, iscntrl, ispunct, isalnum,
    isascii, toascii, tolower, toupper,
};
static int (*const wide_classes[])(wint_t) = {
    iswupper, iswlower, iswalpha, iswdigit, iswxdigit, iswspace, iswprint, iswgraph, iswblank, iswcntrl, iswpunct, iswalnum,
};
static double (*const unary[])(double) = {
    sqrt, fabs, floor, ceil, trunc, round, rint, nearbyint, exp, log, log2, log10, sin, cos, tan, asin, acos, atan,
};
static double (*const binary[])(double, double) = {fmod, pow, atan2, hypot};
static float (*const single[])(float) = {sqrtf, sinf, cosf, expf, logf};
static const double reals[] = {0, 0.5, 2.5, -3.5, 1e300};

static void convert(void) {
    char *end;
    EACH(text, integers) {
        EACH(base, bases) {
            EACH(parser, parsers) {
                errno = 0, end = (char *)integers[text];
                long number = parsers[parser](integers[text], &end, bases[base]);
                printf("%ld %td %d|", number, end - integers[text], errno);
            }
            printf("%s\n", integers[text]);
        }
        SHOW(atoi(integers[text])), SHOW(atol(integers[text])), SHOW(atoll(integers[text]));
    }
    EACH(text, floats) {
        errno = 0;
        printf("%s: %a", floats[text], strtod(floats[text], &end));
        printf(" %td %d", end - floats[text], errno);
        errno = 0;
        printf(" %a", strtof(floats[text], NULL));
        printf(" %d %a\n", errno, atof(floats[text]));
    }
    EACH(text, addresses) {
        char spelt[INET6_ADDRSTRLEN];
        struct in_addr old = {0};
        TEXT(addresses[text]), SHOW(inet_aton(addresses[text], &old)), TEXT(inet_ntoa(old)), SHOW(inet_addr(addresses[text]));
        for (int family = AF_INET; family <= AF_INET6; family += AF_INET6 - AF_INET) {
            unsigned char bytes[16] = {0};
            SHOW(inet_pton(family, addresses[text], bytes)), dump(bytes, 16);
            TEXT(inet_ntop(family, bytes, spelt, sizeof spelt)), TRY(!inet_ntop(family, bytes, spelt, 7));
        }
    }
}

static void classify(void) {
    for (int character = -1; character < 256; character++) {
        EACH(index, classes) printf("%d ", classes[index](character));
        EACH(index, wide_classes) printf("%d", !wide_classes[index](character));
        printf(" %d %d %d", towlower(character), towupper(character), (*__ctype_b_loc())[character]);
        printf(" %d %d\n", (*__ctype_tolower_loc())[character], (*__ctype_toupper_loc())[character]);
    }
    SHOW(tolower(-100)), SHOW(__ctype_get_mb_cur_max());
}

/* The sign of a NaN is not specified. */
static void real(double number) { printf("%a ", number == number ? number : NAN); }

static void compute(void) {
    EACH(index, reals) {
        double x = reals[index], whole;
        int exponent;
        EACH(function, unary) real(unary[function](x));
        EACH(function, binary) real(binary[function](x, 2));
        EACH(function, single) real(single[function](x));
        real(powf(x, 2)), real(fmodf(x, 2)), real(ldexp(x, -1070)), real(scalbn(x, 30));
        real(modf(x, &whole)), real(whole), real(frexp(x, &exponent));
        printf("%d %ld %lld %ld %lld\n", exponent, lround(x), llround(x), lrint(x), llrint(x));
    }
    SHOW(abs(-3)), SHOW(labs(-LONG_MAX)), SHOW(llabs(4)), SHOW(imaxabs(-5));
    SHOW(ffs(0)), SHOW(ffsl(1l << 40)), SHOW(ffsll(12));
    SHOW(ntohs(0x1234)), SHOW(htons(1)), SHOW(ntohl(0x12345678)), SHOW(htonl(1));
}

int main(void) {
    static const unsigned seeds[] = {0, 42, INT_MAX, 0x80000000, UINT_MAX};
    convert(), classify(), compute();
    SHOW(rand());
    EACH(seed, seeds) {
        srand(seeds[seed]);
        for (int turn = 0; turn < 40; turn++) SHOW(rand());
        srandom(seeds[seed]), SHOW(random());
    }
}
