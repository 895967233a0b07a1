"""One integer from another: by operators that wrap, by choices, by helpers and by loops."""

import operator
from collections.abc import Callable
from itertools import product

from .builder import Builder, Recipes
from .inputs import RELATIONS, condition, confine, small, source, test_of
from .values import INT, INTEGERS, Number, plus

COMPUTATIONS: Recipes[[Number], Number] = Recipes()


def _divide(left: int, right: int) -> int:
    return abs(left) // abs(right) * (1 if (left < 0) == (right < 0) else -1)


_OPERATORS: dict[str, Callable[[int, int], int]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "&": operator.and_,
    "|": operator.or_,
    "^": operator.xor,
    "/": _divide,
    "%": lambda left, right: left - right * _divide(left, right),
    "<<": operator.lshift,
    ">>": operator.rshift,
}


@COMPUTATIONS.add
def linear(g: Builder, x: Number) -> Number:
    scale, shift = g.pick(1, 1, 2, 3, 4, 25, -1), g.between(-3, 9)
    text = f"{shift} - {x}" if scale < 0 else plus(x if scale == 1 else f"{scale} * {x}", shift)
    values = [x.type.common(INT).wrap(scale * value + shift) for value in x.values]
    return g.let(g.type_for(values), text, values)


@COMPUTATIONS.add
def operator_and_constant(g: Builder, x: Number) -> Number:
    sign = g.pick(*"&|^//%%", ">>", *["<<"] * (0 <= x.low and x.high < 1 << 20))
    constant = g.between(1, 3) if len(sign) == 2 else g.between(2, 12)
    values = [_OPERATORS[sign](value, constant) for value in x.values]
    return g.let(g.type_for(values), f"{x} {sign} {constant}", values)


@COMPUTATIONS.add
def two_operands(g: Builder, x: Number) -> Number | None:
    y = source(g, fresh=0.6)
    if len(x.values) * len(y.values) > 400:
        return None
    kind, sign = x.type.common(y.type), g.pick(*"+++--*&|^", *"/%" * (y.low > 0))
    pairs = zip(x.values, x.values) if x.name == y.name else product(x.values, y.values)
    values = [kind.wrap(_OPERATORS[sign](kind.wrap(a), kind.wrap(b))) for a, b in pairs]
    return g.let(g.type_for(values), f"{x} {sign} {y}", values)


@COMPUTATIONS.add
def wrap_around(g: Builder, x: Number) -> Number:
    """Moves the values onto an edge of a type, so that some wrap, and often back again."""
    kind, pivot = g.pick(*INTEGERS), g.pick(*sorted(x.values))
    shift = kind.wrap((1 << kind.bits - 1 if kind.signed else 0) - pivot)
    moved = [x.type.common(kind).wrap(value + shift) for value in x.values]
    usual = abs(shift) < 1 << 31 and x.type.common(INT).bits >= kind.bits
    text = plus(x, shift) if usual else f"({kind}){x} + {kind.literal(shift)}"
    wrapped = g.let(kind, text, moved, "wrapped")
    if g.chance(0.4):
        return wrapped
    back = g.pick(*INTEGERS)
    if g.chance(0.4):
        bits = kind.bits - g.between(1, 4)
        return g.let(back, f"{wrapped} >> {bits}", (value >> bits for value in wrapped.values))
    values = (kind.common(INT).wrap(value - shift) for value in wrapped.values)
    return g.let(back, f"{wrapped} - {kind.literal(shift)}", values)


@COMPUTATIONS.add
def conversion(g: Builder, x: Number) -> Number:
    first, second, scale = g.pick(*INTEGERS), g.pick(*INTEGERS), g.pick(1, 1, -1, 40, 64, 9000)
    text = {1: x.name, -1: f"-{x}"}.get(scale, f"({x} * {scale})")
    values = (first.wrap(x.type.common(INT).wrap(value * scale)) for value in x.values)
    return g.let(second, f"({first}){text}", values)


@COMPUTATIONS.add
def comparison_as_value(g: Builder, x: Number) -> Number:
    """The conversions of a comparison can turn a negative number into a large one."""
    y, relation, weight = source(g), g.pick(*RELATIONS), g.between(1, 6)
    kind = x.type.common(y.type)
    pairs = product(map(kind.wrap, x.values), map(kind.wrap, y.values))
    values = {weight * RELATIONS[relation](a, b) for a, b in pairs}
    return g.let(INT, f"({x} {relation} {y}) * {weight}", values)


@COMPUTATIONS.add
def minimum_or_maximum(g: Builder, x: Number) -> Number:
    y, (relation, choose) = source(g), g.pick(("<", min), (">", max))
    kind = x.type.common(y.type)
    values = [choose(kind.wrap(a), kind.wrap(b)) for a, b in product(x.values, y.values)]
    if g.chance(0.5):
        return g.let(kind, f"{x} {relation} {y} ? {x} : {y}", values)
    function, a, b = g.names(f"{choose.__name__} a b")
    g.define(f"""
        static {kind} {function}({kind} {a}, {kind} {b}):
            return {a} {relation} {b} ? {a} : {b};
    """)
    return g.let(kind, f"{g.callee(function, kind, f'{kind}, {kind}')}({x}, {y})", values)


@COMPUTATIONS.add
def absolute_value(g: Builder, x: Number) -> Number | None:
    if x.low >= 0 or x.low < -1000 or x.high > 1000:
        return None
    return g.let(INT, g.pick(f"abs({x})", f"{x} < 0 ? -{x} : {x}"), map(abs, x.values))


@COMPUTATIONS.add
def flag_then_value(g: Builder, x: Number) -> Number:
    """A value that goes with a flag, which a join of the paths would lose."""
    x = confine(g, x, 0, 60)
    test, (flag, n), step = condition(g), g.names("flag n"), g.between(1, 9)
    undone = g.pick(step, step, step - 1)
    g.code(f"""
        int {flag} = 0;
        int {n} = {x};
        if ({test}):
            {n} += {step};
            {flag} = 1;
        if ({flag}):
            {n} -= {undone};
    """)
    return g.know(n, INT, {*x.values, *(value + step - undone for value in x.values)})


@COMPUTATIONS.add
def switch_with_fallthrough(g: Builder, x: Number) -> Number:
    x, n = confine(g, x, 0, 12), g.name("n")
    labels = sorted({g.between(0, x.high + 1) for _ in range(3)})
    arms = [(f"case {label}", g.between(1, 6), g.chance(0.7)) for label in labels]
    arms.append(("default", g.between(0, 6), True))
    g.code(f"int {n} = 0;")
    with g.block(f"switch ({x})"):
        for label, amount, breaks in arms:
            g.code(f"{label}:;\n{n} += {amount};" + "\nbreak;" * breaks)

    def result(value: int) -> int:
        taken = arms[labels.index(value) if value in labels else -1 :]
        last = [breaks for _, _, breaks in taken].index(True)
        return sum(amount for _, amount, _ in taken[: last + 1])

    return g.know(n, INT, map(result, x.values))


@COMPUTATIONS.add
def constant_table(g: Builder, x: Number) -> Number:
    x, table = confine(g, x, 0, 9), g.name("table")
    entries = [g.between(0, 20) for _ in range(max(x.high + 1 - g.slip(), 1))]
    kind = g.type_for(entries)
    g.declare(f"static const {kind} {table}[] = {{{', '.join(map(str, entries))}}};")
    return g.let(kind, f"{table}[{x}]", entries[x.low :] or entries)


@COMPUTATIONS.add
def table_of_functions(g: Builder, x: Number) -> Number:
    x, which, table = confine(g, x, 0, 60), small(g, 0, 2), g.name("operations")
    steps = {g.name("adjust"): g.between(0, 7) for _ in range(max(which.high + 1 - g.slip(), 1))}
    for function, step in steps.items():
        a = g.name("a")
        g.define(f"static int {function}(int {a}):\n return {plus(a, step)};")
    declaration = f"int (*const {table}[])(int) = {{{', '.join(steps)}}};"
    if g.chance(0.5):
        g.code(declaration)
    else:
        g.declare(f"static {declaration}")
    amounts = list(steps.values())
    values = (a + b for a, b in product(x.values, amounts[which.low :] or amounts))
    return g.let(INT, f"{table}[{which}]({x})", values)


@COMPUTATIONS.add
def recursive_count(g: Builder, x: Number) -> Number:
    x, (function, n), step = confine(g, x, 0, 40), g.names("depth n"), g.between(1, 2)
    base, halves = g.between(0, 3), g.chance(0.4)
    g.define(f"""
        static int {function}(int {n}):
            if ({n} <= 0):
                return {base};
            return {function}({n} {"/ 2" if halves else "- 1"}) + {step};
    """)
    values = (base + step * (value.bit_length() if halves else value) for value in x.values)
    return g.let(INT, f"{function}({x})", values)


@COMPUTATIONS.add
def counting_loop(g: Builder, x: Number) -> Number:
    """A loop of random statements over two counters, which Python runs to learn the results."""
    x = confine(g, x, 0, g.pick(8, 30, 300))
    i, *counters = g.names("i count count")
    kind, stride, start = g.pick(INT, INT, *INTEGERS), g.pick(1, 1, 2, 3), g.between(0, 3)
    rounds = Number(i, INT, frozenset(range(0, x.high + 1, stride)))
    statements = []
    for _ in range(g.between(1, 4)):
        test = test_of(g, rounds) if g.chance(0.6) else None
        actions = ["add", "add", "add", "copy", *["reset", "break", "continue"] * bool(test)]
        statements.append((test, g.pick(*actions), g.pick(0, 0, 1), g.pick(1, 1, 2, 3, -1)))
    statements.append((None, "add", 0, 1))
    g.code(f"{kind} {counters[0]} = {start};\n{kind} {counters[1]} = 0;")
    with g.block(
        f"for (int {i} = 0; {i} < {x}; {f'{i}++' if stride == 1 else f'{i} += {stride}'})"
    ):
        for test, action, which, amount in statements:
            line = {
                "add": f"{counters[which]} {'+' if amount > 0 else '-'}= {abs(amount)};",
                "copy": f"{counters[which]} = {counters[1 - which]};",
                "reset": f"{counters[which]} = 0;",
            }.get(action, f"{action};")
            g.code(f"if ({test}):\n {line}" if test else line)

    def result(limit: int) -> int:
        state = [start, 0]
        for round_ in range(0, limit, stride):
            for test, action, which, amount in statements:
                if test and round_ not in test.true.values:
                    continue
                if action == "break":
                    return state[0]
                if action == "continue":
                    break
                outcomes = {"add": state[which] + amount, "copy": state[1 - which], "reset": 0}
                state[which] = kind.wrap(outcomes[action])
        return state[0]

    return g.know(counters[0], kind, map(result, x.values))


@COMPUTATIONS.add
def nested_counting(g: Builder, x: Number) -> Number:
    x, (count, i, j), width = confine(g, x, 0, 9), g.names("count i j"), g.between(2, 5)
    triangle = g.chance(0.5)
    g.code(f"""
        int {count} = 0;
        for (int {i} = 0; {i} < {x}; {i}++):
            for (int {j} = 0; {j} < {i if triangle else width}; {j}++):
                {count}++;
    """)
    return g.know(count, INT, (v * (v - 1) // 2 if triangle else v * width for v in x.values))


@COMPUTATIONS.add
def round_up_by_loop(g: Builder, x: Number) -> Number:
    x, n, step = confine(g, x, 0, 200), g.name("capacity"), g.pick(0, 3, 4, 8)
    growth = f"{n} += {step};" if step else f"{n} *= 2;"
    g.code(f"int {n} = 1;\nwhile ({n} < {x}):\n {growth}")
    sizes = range(1, 256, step) if step else [1 << bits for bits in range(9)]
    return g.know(n, INT, (next(size for size in sizes if size >= value) for value in x.values))
