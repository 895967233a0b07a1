"""Where integers come from, how they are tested, and how they are brought into a range."""

import operator
from collections.abc import Callable
from dataclasses import dataclass

from .builder import Builder
from .values import INT, LONG, Number, plus

RELATIONS: dict[str, Callable[[int, int], bool]] = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
}


def _read(g: Builder, count: int) -> Number:
    """An input with `count` values. The oracle also tries one on each side of a guard."""
    name, start = g.name("in"), g.pick(0, 0, 0, 1, 2)
    style = g.pick("mask", "rand", "getchar", "scanf") if count > 3 else g.pick("mask", "rand")
    if style == "mask":
        mask = (1 << count.bit_length() - 1) - 1
        line, low, high = f"int {name} = getchar() & {mask};", 0, mask
    elif style == "rand":
        start = g.pick(start, start, -(count // 2))
        number = "rand()" if g.may_call_rand else "(getchar() & 255)"
        line = f"int {name} = {plus(f'{number} % {count}', start)};"
        low, high = start, start + count - 1
    else:
        low, high = start, start + count - 3
        if style == "scanf":
            g.code(f"int {name} = 0;")
            line = f'scanf("%d", &{name});'
            g.code(line, f"{name} = oracle_choose({low - 1}, {high + 1});")
        else:
            g.code(f"int {name} = getchar();", f"int {name} = oracle_choose(-1, {high + 1});")
        g.code(f"if ({name} < {low} || {name} > {high}):\n {g.scope.leave}")
        if style == "scanf":
            return g.let(INT, name, range(low, high + 1), "in")
        return g.know(name, INT, range(low, high + 1))
    node = g.code(line, f"int {name} = oracle_choose({low}, {high});")
    node.simpler = (f"int {name} = {low};", f"int {name} = {high};")
    return g.know(name, INT, range(low, high + 1))


def source(g: Builder, fresh: float = 0.4) -> Number:
    """A new input, a number in scope, or a constant."""
    known = list(g.scope.numbers.values())
    count = g.pick(2, 3, 4, 5, 6, 8, 8, 10, 12, 16)
    if (not known or g.chance(fresh)) and g.afford(count):
        return _read(g, count)
    if known and g.chance(0.92):
        return g.pick(*known, *known[-2:])
    value = g.pick(g.between(1, 12), g.between(1, 40), g.between(100, 300))
    return g.let(g.type_for([value]), str(value), [value])


@dataclass(frozen=True)
class Condition:
    """A test, and what is known of its number on each side. Both sides can be taken."""

    text: str
    true: Number
    false: Number

    def __str__(self) -> str:
        return self.text


def test_of(g: Builder, number: Number) -> Condition | None:
    """A test that splits the values of `number`."""
    kind = number.type.common(INT)
    for _ in range(4 if len(number.values) > 1 else 0):
        first, second = sorted(g.pick(*sorted(number.values)) for _ in range(2))
        low, high, relation = kind.literal(first), kind.literal(second), g.pick(*RELATIONS)
        compared = {value for value in number.values if RELATIONS[relation](value, first)}
        inside = {value for value in number.values if first <= value <= second}
        text, true = g.pick(
            (f"{number} {relation} {low}", compared),
            (f"{number} {relation} {low}", compared),
            (f"!({number} {relation} {low})", set(number.values) - compared),
            (f"{number} >= {low} && {number} <= {high}", inside),
            (f"{number} < {low} || {number} > {high}", set(number.values) - inside),
            (f"{number} & 1", {value for value in number.values if value & 1}),
            (f"{number} % 3 == 0", {value for value in number.values if value % 3 == 0}),
            (number.name, set(number.values) - {0}),
        )
        if true and true != number.values:
            false = number.values - true
            return Condition(
                text, number.where(true.__contains__), number.where(false.__contains__)
            )
    return None


def condition(g: Builder) -> Condition:
    """A test of some number. Where nothing varies, a test whose outcome is fixed."""
    if g.chance(0.5) and g.afford(2):
        flag = _read(g, 2)
        if test := test_of(g, flag):
            return test
    for _ in range(3):
        number = source(g, fresh=0.2)
        if test := test_of(g, number):
            return test
    return Condition(f"{number} {g.pick('>', '<=')} {g.between(0, 9)}", number, number)


def confine(g: Builder, number: Number, low: int, high: int) -> Number:
    """`number`, guarded, clamped or reduced as needed to lie from `low` to `high`."""
    if low <= number.low and number.high <= high:
        return number
    high = g.between((low + high + 1) // 2, high)
    kept = number.where(lambda value: low <= value <= high)
    style = g.pick("guard", "guard", "clamp", "clamp", "reduce")
    if style == "guard" and 2 * len(kept.values) >= len(number.values):
        tests = [f"{number} < {low}"] * (number.low < low)
        tests += [f"{number} > {high}"] * (number.high > high)
        g.code(f"if ({' || '.join(tests)}):\n {g.scope.leave}")
        return g.know(number.name, number.type, kept.values)
    if style != "reduce" and kept.values:
        kind = number.type if number.type.holds([low, high]) else LONG
        name = g.name("n")
        g.code(f"{kind} {name} = {number};")
        for test, bound, needed in (("<", low, number.low < low), (">", high, number.high > high)):
            branch = f"if ({name} {test} {bound}):\n {name} = {bound};"
            if needed:
                g.code(g.pick(branch, f"{name} = {name} {test} {bound} ? {bound} : {name};"))
        return g.know(name, kind, (min(max(value, low), high) for value in number.values))
    span = high - low + 1
    if number.low >= 0 and g.chance(0.6):
        expression, values = f"{number} % {span}", [value % span for value in number.values]
    else:
        mask = (1 << span.bit_length() - 1) - 1
        expression, values = f"{number} & {mask}", [value & mask for value in number.values]
    values = [value + low for value in values]
    return g.let(g.type_for(values), plus(f"({expression})", low) if low else expression, values)


def small(g: Builder, low: int, high: int) -> Number:
    return confine(g, source(g), low, high)
