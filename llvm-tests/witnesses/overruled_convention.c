/* Its callers pass two strings in a row. By convention it would get one, and read past its end. */
// options: --models llvm-tests/witnesses/parts/inputs.models
// elsewhere: unproven
// no sanitizer: it has no main

char after_null(const char *pair) {
    while (*pair) pair++;
    return pair[1];
}
