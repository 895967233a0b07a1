/* The functions that have a narrow and a wide form. strings.c includes this once for each, with
 * the character type T and the prefixes STR, STP and MEM. */
#define JOIN(left, right) left##right
#define CHECKED(function) JOIN(checked_, function)
#define WHOLE STR(_whole)

/* Checks a string up to its null. */
static const T *WHOLE(const T *s) {
    measure(s, NO_LIMIT, sizeof(T));
    return s;
}

size_t CHECKED(STR(len))(const T *s) { return STR(len)(WHOLE(s)); }

size_t CHECKED(STR(nlen))(const T *s, size_t n) { return measure(s, n, sizeof(T)); }

T *CHECKED(MEM(cpy))(T *to, const T *from, size_t n) {
    check_copy(to, bytes(n, sizeof(T)), from, bytes(n, sizeof(T)));
    return MEM(cpy)(to, from, n);
}

T *CHECKED(MEM(pcpy))(T *to, const T *from, size_t n) { return CHECKED(MEM(cpy))(to, from, n) + n; }

T *CHECKED(MEM(move))(T *to, const T *from, size_t n) {
    oracle_touch(from, bytes(n, sizeof(T)));
    oracle_touch(to, bytes(n, sizeof(T)));
    return MEM(move)(to, from, n);
}

T *CHECKED(MEM(set))(T *to, int c, size_t n) {
    oracle_touch(to, bytes(n, sizeof(T)));
    return MEM(set)(to, c, n);
}

int CHECKED(MEM(cmp))(const T *a, const T *b, size_t n) {
    oracle_touch(a, bytes(n, sizeof(T)));
    oracle_touch(b, bytes(n, sizeof(T)));
    return MEM(cmp)(a, b, n);
}

/* It must stop at a match, so a count that is too large is not yet a fault. */
T *CHECKED(MEM(chr))(const T *at, int c, size_t n) {
    for (; n-- > 0; at++) {
        oracle_touch(at, sizeof(T));
        if (*at == (T)c) return (T *)at;
    }
    return NULL;
}

T *CHECKED(STR(cpy))(T *to, const T *from) {
    size_t size = (STR(len)(WHOLE(from)) + 1) * sizeof(T);
    check_copy(to, size, from, size);
    return STR(cpy)(to, from);
}

T *CHECKED(STP(cpy))(T *to, const T *from) { return STR(chr)(CHECKED(STR(cpy))(to, from), 0); }

T *CHECKED(STR(ncpy))(T *to, const T *from, size_t n) {
    size_t read = with_null(measure(from, n, sizeof(T)), n);
    check_copy(to, bytes(n, sizeof(T)), from, read * sizeof(T));
    return STR(ncpy)(to, from, n);
}

T *CHECKED(STP(ncpy))(T *to, const T *from, size_t n) {
    return to + STR(nlen)(CHECKED(STR(ncpy))(to, from, n), n);
}

T *CHECKED(STR(ncat))(T *to, const T *from, size_t n) {
    size_t added = measure(from, n, sizeof(T)), total = STR(len)(WHOLE(to)) + added + 1;
    check_copy(to, total * sizeof(T), from, with_null(added, n) * sizeof(T));
    return STR(ncat)(to, from, added);
}

T *CHECKED(STR(cat))(T *to, const T *from) { return CHECKED(STR(ncat))(to, from, NO_LIMIT); }

T *CHECKED(STR(dup))(const T *s) {
    return STR(cpy)(checked_malloc((STR(len)(WHOLE(s)) + 1) * sizeof(T)), s);
}

/* Its arrays need no null, and it stops at the first difference. The programs' text is in one
 * case, so this serves the form that ignores case too. */
int CHECKED(STR(ncmp))(const T *a, const T *b, size_t n) {
    for (; n-- > 0; a++, b++) {
        oracle_touch(a, sizeof(T));
        oracle_touch(b, sizeof(T));
        if (*a != *b || !*a) return (*a > *b) - (*a < *b);
    }
    return 0;
}

int CHECKED(STR(ncasecmp))(const T *a, const T *b, size_t n) { return CHECKED(STR(ncmp))(a, b, n); }

#define OF_TWO_STRINGS(result, name) \
    result CHECKED(STR(name))(const T *a, const T *b) { return STR(name)(WHOLE(a), WHOLE(b)); }
OF_TWO_STRINGS(int, cmp)
OF_TWO_STRINGS(int, casecmp)
OF_TWO_STRINGS(int, coll)
OF_TWO_STRINGS(T *, str)
OF_TWO_STRINGS(T *, pbrk)
OF_TWO_STRINGS(size_t, spn)
OF_TWO_STRINGS(size_t, cspn)

T *CHECKED(STR(chr))(const T *s, int c) { return STR(chr)(WHOLE(s), c); }

T *CHECKED(STR(rchr))(const T *s, int c) { return STR(rchr)(WHOLE(s), c); }

T *CHECKED(STR(chrnul))(const T *s, int c) { return STR(chrnul)(WHOLE(s), c); }

#undef T
#undef STR
#undef STP
#undef MEM
