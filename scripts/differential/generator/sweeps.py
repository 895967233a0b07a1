"""Code that touches the first `n` elements of a buffer, and helpers that hold such code."""

from collections.abc import Callable

from .buffers import ELEMENTS, byte_count, fit
from .builder import Builder, Recipes
from .inputs import test_of
from .numbers import count
from .values import INT, LONG, SIZE, UNSIGNED, Buffer, Need, Number, plus

SWEEPS: Recipes[[Buffer, Number], bool] = Recipes()


def touch(g: Builder, buffer: Buffer, place: str) -> str:
    """One access to `place`. Only what was initialised is read."""
    store = f"{place} = {g.between(0, 99)};"
    return g.pick(store, f"putchar({place});", f"{place} += 2;") if buffer.filled else store


@SWEEPS.add
def loop_up(g: Builder, buffer: Buffer, n: Number) -> bool:
    i, kind = g.name("i"), g.pick(INT, INT, SIZE, UNSIGNED, LONG)
    test = g.either(f"{i} {g.pick('<', '<', '!=')} {n}", f"{i} <= {n}")
    rounds = Number(i, kind, frozenset(range(n.high)))
    with g.block(f"for ({kind} {i} = 0; {test}; {i}++)"):
        if g.chance(0.4) and (skip := test_of(g, rounds)):
            g.code(f"if ({skip}):\n {g.pick('continue', 'continue', 'break')};")
        index = g.pick(i, i, f"{n} - 1 - {i}")
        g.code(touch(g, buffer, f"{buffer}[{index}]"))
    return True


@SWEEPS.add
def loop_down(g: Builder, buffer: Buffer, n: Number) -> bool:
    i = g.name("i")
    header, index = g.pick(
        (f"for (long {i} = (long){n} - 1; {i} >= 0; {i}--)", i),
        (f"for (size_t {i} = {n}; {i} > 0; {i}--)", f"{i} - 1"),
        (f"for (unsigned {i} = {n}; {i}-- > 0;)", i),
    )
    index = g.either(index, f"{index} + 1", f"{index} - 1".replace("- 1 - 1", "- 2"))
    g.code(f"{header}:\n {touch(g, buffer, f'{buffer}[{index}]')}")
    return True


@SWEEPS.add
def pointer_walk(g: Builder, buffer: Buffer, n: Number) -> bool:
    at, end = g.names("at end")
    pointer, slip = f"{buffer.element} *", "=" * bool(g.slip())
    # On an array's own name, the bounds sanitizer would take the sum alone for an access.
    start = f"({pointer})(void *){buffer}"
    if g.chance(0.3):
        g.code(f"{pointer}{at} = {start} + {n};\nwhile ({at} >{slip} {buffer}):\n *--{at} = 1;")
        return True
    g.code(f"""
        {pointer}{end} = {start} + {n};
        for ({pointer}{at} = {buffer}; {at} <{slip} {end}; {at}++):
            {touch(g, buffer, f"*{at}")}
    """)
    return True


@SWEEPS.add
def counters_in_step(g: Builder, buffer: Buffer, n: Number) -> bool:
    at, left = g.names("at left")
    g.code(f"""
        {buffer.element} *{at} = {buffer};
        int {left} = {n};
        while ({g.either(f"{left}-- > 0", f"{left}-- >= 0")}):
            *{at}++ = {left};
    """)
    return True


@SWEEPS.add
def strided_loop(g: Builder, buffer: Buffer, n: Number) -> bool:
    i, stride = g.name("i"), g.between(2, 4)
    g.code(f"""
        for (int {i} = 0; {g.either(f"{i} + {stride} <= {n}", f"{i} < {n}")}; {i} += {stride}):
            {touch(g, buffer, f"{buffer}[{i}]")}
            {touch(g, buffer, f"{buffer}[{i} + {stride - 1}]")}
    """)
    return True


@SWEEPS.add
def do_while(g: Builder, buffer: Buffer, n: Number) -> bool:
    i = g.name("i")
    with g.block(f"if ({n} > 0)"):
        g.code(f"""
            int {i} = 0;
            do:
                {touch(g, buffer, f"{buffer}[{i}]")}
            while ({g.either(f"++{i}", f"{i}++")} < {n});
        """)
    return True


@SWEEPS.add
def conditional_append(g: Builder, buffer: Buffer, n: Number) -> bool | None:
    """A long loop that appends in some rounds, sometimes twice, while there is room."""
    (used, i), rounds = g.names("used i"), 3 * n.high + g.between(4, 60)
    test, width = test_of(g, Number(i, INT, frozenset(range(rounds)))), g.pick(1, 1, 2)
    if not test:
        return None
    g.code(f"int {used} = 0;")
    with g.block(f"for (int {i} = 0; {i} < {rounds}; {i}++)"):
        g.code(f"if ({plus(used, width - g.slip())} > {n}):\n {g.pick('break', 'continue')};")
        g.code(f"if ({test}):\n {buffer}[{used}++] = 1;")
        if width == 2:
            g.code(f"{buffer}[{used}++] = 2;")
    return True


@SWEEPS.add
def ring(g: Builder, buffer: Buffer, n: Number) -> bool | None:
    if n.low < 1:
        return None
    head, i = g.names("head i")
    g.code(f"int {head} = 0;")
    with g.block(f"for (int {i} = 0; {i} < {n.high + g.between(2, 200)}; {i}++)"):
        g.code(touch(g, buffer, f"{buffer}[{head}]"))
        if g.chance(0.4):
            g.code(f"{head} = ({head} + 1) % {g.either(n.name, f'({n} + 1)')};")
        else:
            g.code(f"if (++{head} {g.either(g.pick('==', '>='), '>')} {n}):\n {head} = 0;")
    return True


@SWEEPS.add
def goto_loop(g: Builder, buffer: Buffer, n: Number) -> bool:
    i, again, test, done = g.names("i again test done")
    access, limit = touch(g, buffer, f"{buffer}[{i}]"), g.either("<", "<=")
    g.code(f"int {i} = 0;")
    if g.chance(0.5):
        g.code(f"""
            for (;;):
                if (!({i} {limit} {n})):
                    goto {done};
                {access}
                {i}++;
            {done}:;
        """)
        return True
    # The block marks the lines as part of a loop.
    g.code(f"""
        do:
            goto {test};
            {again}:;
            {access}
            {i}++;
            {test}:;
            if ({i} {limit} {n}):
                goto {again};
        while (0);
    """)
    return True


@SWEEPS.add
def nested_loops(g: Builder, buffer: Buffer, n: Number) -> bool | None:
    if n.high > 40:
        return None
    i, j = g.names("i j")
    inner, index = g.pick(
        (f"int {j} = 0; {j} + {i} < {n}; {j}++", f"{i} + {j}"),
        (f"int {j} = {i}; {j} > 0; {j}--", j),
        (f"int {j} = {i} + 1; {j} < {n}; {j}++", f"{j} - {i}"),
    )
    g.code(f"""
        for (int {i} = 0; {i} < {n}; {i}++):
            for ({inner}):
                {touch(g, buffer, f"{buffer}[{plus(index, g.slip())}]")}
    """)
    return True


@SWEEPS.add
def binary_search(g: Builder, buffer: Buffer, n: Number) -> bool:
    low, high, middle = g.names("low high middle")
    g.code(f"""
        int {low} = 0;
        int {high} = {g.either(f"(int){n} - 1", n.name)};
        while ({low} <= {high}):
            int {middle} = {g.pick(f"({low} + {high}) / 2", f"{low} + ({high} - {low}) / 2")};
            {touch(g, buffer, f"{buffer}[{middle}]")}
            if ({middle} < {g.pick(n.high + 1, n.high + 1, n.high // 2)}):
                {low} = {middle} + 1;
            else:
                {high} = {middle} - 1;
    """)
    return True


@SWEEPS.add
def recursion(g: Builder, buffer: Buffer, n: Number) -> bool:
    function, at, left = g.names("walk at left")
    place, rest = g.pick((f"*{at}", f"{at} + 1"), (f"{at}[{left} - 1]", at))
    steps = g.random.sample([touch(g, buffer, place), f"{function}({rest}, {left} - 1);"], 2)
    g.define(f"""
        static void {function}({buffer.element} *{at}, int {left}):
            if ({left} {g.either("<=", "<")} 0):
                return;
            {steps[0]}
            {steps[1]}
    """)
    g.code(f"{function}({buffer}, {n});")
    return True


@SWEEPS.add
@SWEEPS.add
def block_function(g: Builder, buffer: Buffer, n: Number) -> bool:
    size = byte_count(plus(n, g.slip()), buffer.element)
    calls = [
        f"memset({buffer}, {g.between(0, 9)}, {size});",
        f"{g.pick('bzero', 'explicit_bzero')}({buffer}, {size});",
    ]
    if buffer.filled:
        calls += [f"fwrite({buffer}, 1, {size}, stdout);", f"memchr({buffer}, 200, {size});"]
    if g.chance(0.3) and g.afford(4):
        calls = [f"fread({buffer}, 1, {size}, stdin);", f"read(0, {buffer}, {size});"]
    g.code(g.pick(*calls))
    return True


@SWEEPS.add
@SWEEPS.add
def block_copy(g: Builder, buffer: Buffer, n: Number) -> bool:
    if buffer.filled and n.low >= 1 and g.chance(0.4):
        size = byte_count(plus(n, g.slip() - 1), buffer.element)
        g.code(
            g.pick(
                f"memmove({buffer} + 1, {buffer}, {size});",
                f"memmove({buffer}, {buffer} + 1, {size});",
            )
        )
        return True
    origin = fit(g, Need.of(n), buffer.element, filled=True)
    function = g.pick(
        "memcpy", "memcpy", "memmove", "mempcpy", "bcopy", *["memcmp", "bcmp"] * buffer.filled
    )
    operands = f"{origin}, {buffer}" if function == "bcopy" else f"{buffer}, {origin}"
    g.code(f"{function}({operands}, {byte_count(n, buffer.element)});")
    return True


@SWEEPS.add
def sorted_with_callback(g: Builder, buffer: Buffer, n: Number) -> bool | None:
    if not buffer.filled or n.high > 40:
        return None
    function, a, b, left, right = g.names("compare a b left right")
    kind = buffer.element
    g.define(f"""
        static int {function}(const void *{a}, const void *{b}):
            {kind} {left} = *(const {kind} *){a};
            {kind} {right} = *(const {kind} *){b};
            return ({left} > {right}) - ({left} < {right});
    """)
    g.code(f"qsort({buffer}, {plus(n, g.slip())}, sizeof({kind}), {function});")
    return True


def _helper(
    g: Builder, element: str, sizes: list[Number], filled: bool
) -> Callable[[Buffer, Number], None]:
    """Puts a sweep into a function, and gives the way to call it."""
    function, data, size = g.names("process data size")
    n = Number(size, g.pick(INT, SIZE), frozenset().union(*(size.values for size in sizes)))
    buffer = Buffer(data, element, Need.of(n), filled)
    if g.chance(0.7):
        with g.procedure(function, f"{element} *{data}, {n.type} {n}", n):
            SWEEPS.apply(g, buffer, n)
        callee = g.callee(function, "void", f"{element} *, {n.type}")

        def call(argument: Buffer, length: Number) -> None:
            g.code(f"{callee}({argument}, {length});")

        return call
    tag, span = g.names("span span")
    g.features.add("pointer_and_length_in_struct")
    g.declare(f"struct {tag} {{ {element} *data; {n.type} length; }};")
    star, arrow, address = g.pick(("*", "->", "&"), ("*", "->", "&"), ("", ".", ""))
    with g.procedure(function, f"struct {tag} {star}{span}", n):
        g.code(f"{element} *{data} = {span}{arrow}data;\n{n.type} {n} = {span}{arrow}length;")
        SWEEPS.apply(g, buffer, n)

    def call_with_struct(argument: Buffer, length: Number) -> None:
        packed = g.name("span")
        g.code(f"struct {tag} {packed} = {{{argument}, {length}}};\n{function}({address}{packed});")

    return call_with_struct


def sweep(g: Builder) -> None:
    """Sweeps a new buffer in place, or one or two in a helper."""
    element, filled, sizes = g.pick(*ELEMENTS), g.chance(0.5), [count(g)]
    if g.chance(0.6):
        buffer = fit(g, Need.of(sizes[0]), element, filled=filled)
        SWEEPS.apply(g, buffer, sizes[0])
        g.scope.buffers.append(buffer)
        return
    g.features.add("helper")
    sizes += [count(g) for _ in range(g.between(0, 1))]
    call = _helper(g, element, sizes, filled)
    for n in sizes:
        call(fit(g, Need.of(n), element, filled=filled), n)
