"""C programs that grow in one dimension each, to show how the cost of the analysis grows."""

from collections.abc import Callable

PROLOGUE = "#include <stdlib.h>\n#include <string.h>\n"


def with_main(body: str, before: str = "") -> str:
    return f"{PROLOGUE}{before}int main(int argc, char **argv) {{\n{body}}}\n"


def functions(count: int) -> str:
    """Each differs in its buffer, so that no result serves two of them."""
    definitions = "".join(
        f"static int fill{n}(int limit) {{\n"
        f"    char buffer[{16 + n}] = {{0}};\n"
        f"    for (int i = 0; i < limit && i < {15 + n}; i++) buffer[i] = 'a';\n"
        "    return strlen(buffer);\n}\n"
        for n in range(count)
    )
    calls = "".join(f"    total += fill{n}(argc);\n" for n in range(count))
    return with_main(f"    int total = 0;\n{calls}    return total;\n", definitions)


def blocks(count: int) -> str:
    branches = "".join(
        f"    if (rand() & 1) at = (at + {n}) % 64; else buffer[at] = {n % 100};\n"
        for n in range(count // 3)
    )
    start = "    char buffer[64] = {0};\n    unsigned at = argc % 64u;\n"
    return with_main(f"{start}{branches}    return buffer[at];\n")


def call_depth(depth: int) -> str:
    chain = "static void level0(char *buffer, unsigned at) { buffer[at] = 0; }\n" + "".join(
        f"static void level{n}(char *buffer, unsigned at) {{\n"
        f"    buffer[at] = 1;\n    level{n - 1}(buffer, (at + 1) % 64);\n}}\n"
        for n in range(1, depth)
    )
    body = f"    char buffer[64];\n    level{depth - 1}(buffer, argc % 64u);\n    return 0;\n"
    return with_main(body, chain)


def loop_depth(depth: int) -> str:
    loops = "".join(
        f"    for (int i{n} = 0; i{n} < 64 && rand(); i{n}++) {{ buffer[i{n}] = 1;\n"
        for n in range(depth)
    )
    return with_main(f"    char buffer[64] = {{0}};\n{loops}{'}' * depth}\n    return buffer[0];\n")


def goto_labels(count: int) -> str:
    """Irreducible: the jumps make about as many nested loops as there are labels."""
    labels = "".join(
        f"l{n}: buffer[at & 63] = 0; at++;\n    if (rand() == {n}) goto l{(37 * n + 11) % count};\n"
        for n in range(count)
    )
    return with_main(f"    char buffer[64];\n    unsigned at = 0;\n{labels}    return 0;\n")


def doubling_calls(depth: int) -> str:
    """Each function calls the next twice, so there are 2 ** depth chains of calls."""
    chain = "static int level0(char *buffer, int at) { return buffer[at]; }\n" + "".join(
        f"static int level{n}(char *buffer, int at) {{\n"
        f"    return level{n - 1}(buffer, at) + level{n - 1}(buffer, at ^ 1);\n}}\n"
        for n in range(1, depth)
    )
    body = f"    char buffer[4] = {{0}};\n    return level{depth - 1}(buffer, argc & 3);\n"
    return with_main(body, chain)


def conversions(count: int) -> str:
    """A variadic formatter, in which every third conversion calls the formatter again."""
    steps = (
        "total += va_arg(list, int)",
        "total += va_arg(list, long)",
        'total += format("\\1\\1\\2", 1, 2, total)',
    )
    cases = "".join(
        f"        case {n + 1}: {steps[n % 3]}; seen[{n}] = 1; break;\n" for n in range(count)
    )
    formatter = (
        "#include <stdarg.h>\n"
        "static long format(const char *plan, ...) {\n"
        f"    char seen[{count}];\n"
        "    long total = 0;\n    va_list list;\n    va_start(list, plan);\n"
        f"    while (*plan) switch ((unsigned char)*plan++) {{\n{cases}    }}\n"
        "    va_end(list);\n    return total;\n}\n"
    )
    return with_main("    return argc > 1 && format(argv[1], 1, 2L, 3, 4L);\n", formatter)


def constant_table(length: int) -> str:
    entries = "".join(f"{n * 7919 % 251},\n" for n in range(length))
    body = f"    char seen[251] = {{0}};\n    return seen[table[rand() % {length}]];\n"
    return with_main(body, f"static const int table[] = {{\n{entries}}};\n")


def buffer_size(size: int) -> str:
    return with_main(
        f"    char *text = calloc({size}, 1);\n"
        "    if (!text) return 1;\n"
        f"    for (long i = 0; i < {size - 1}; i++) text[i] = 'a';\n"
        "    strcpy(copy, text);\n"
        "    return strlen(copy) > 0;\n",
        f"static char copy[{size}];\n",
    )


# Each generator with the smaller of the two sizes that are compared.
DIMENSIONS: dict[str, tuple[Callable[[int], str], int]] = {
    "functions": (functions, 500),
    "blocks": (blocks, 1_500),
    "call-depth": (call_depth, 500),
    "loop-depth": (loop_depth, 20),
    "goto-labels": (goto_labels, 500),
    "doubling-calls": (doubling_calls, 64),
    "conversions": (conversions, 24),
    "constant-table": (constant_table, 100_000),
    "buffer-size": (buffer_size, 100_000_000),
}
