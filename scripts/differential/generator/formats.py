"""Strings made by the printf and scanf families."""

from dataclasses import dataclass
from itertools import product

from .buffers import fit
from .builder import Builder, Recipes
from .inputs import small
from .numbers import number
from .strings import made, measured, text
from .values import INT, NARROW, WIDE, Need, Text, plus

FORMATS: Recipes[[], Text] = Recipes()


@dataclass(frozen=True)
class _Format:
    """A format with its arguments, and what it can print."""

    call: str
    output: Text


def _integer_piece(g: Builder) -> tuple[str, str, list[str]]:
    n, flags = number(g), g.pick("", "", "", "3", "02", "-4", ".3")
    letter = g.pick("d", "d", "d", "x", "o") if n.type.signed else g.pick("u", "u", "x")
    flags = g.pick(flags, flags, "+") if letter == "d" else flags
    bits = max(n.type.bits, INT.bits)
    values = [value if letter == "d" else value % (1 << bits) for value in sorted(n.values)]
    outputs = [f"%{flags}{letter}" % value for value in values]
    return f"%{flags}{'l' * (bits > INT.bits)}{letter}", f", {n}", outputs


def _string_piece(g: Builder) -> tuple[str, str, list[str]]:
    string = text(g, NARROW, 0)
    if g.chance(0.2):
        n = small(g, 0, 8)
        return (
            "%.*s",
            f", (int){n}, {string}",
            [s[:k] for s, k in product(string.strings, n.values)],
        )
    directive = f"%{g.pick('', '', '', '6', '-5', '.3', '4.2')}s"
    return directive, f", {string}", [directive % s for s in string.strings]


def _format(g: Builder) -> _Format:
    pattern, arguments, outputs = "", "", Text.of("", NARROW, [""])
    for _ in range(g.pick(1, 1, 2, 2, 3)):
        glue = g.pick("", "", "/", "id=", ", ", "%")
        kind = g.pick(_integer_piece, _integer_piece, _string_piece, _string_piece, None)
        directive, argument, pieces = kind(g) if kind else ("%c", ", 'c'", ["c"])
        pattern += glue.replace("%", "%%") + directive
        arguments += argument
        outputs = Text.of("", NARROW, (a + glue + b for a, b in product(outputs.strings, pieces)))
    return _Format(f'"{pattern}"{arguments}', outputs)


def _variadic_wrapper(g: Builder, *, bounded: bool) -> str:
    function, out, limit, pattern, rest, n = g.names("print out limit format rest n")
    call = f"vsnprintf({out}, {limit}" if bounded else f"vsprintf({out}"
    g.define(f"""
        static int {function}(char *{out}, {f"size_t {limit}, " * bounded}char *{pattern}, ...):
            va_list {rest};
            va_start({rest}, {pattern});
            int {n} = {call}, {pattern}, {rest});
            va_end({rest});
            return {n};
    """)
    return function


@FORMATS.add
@FORMATS.add
def unbounded_format(g: Builder) -> Text:
    form = _format(g)
    buffer = fit(g, Need.fixed(form.output.length.most + 1), "char")
    function = _variadic_wrapper(g, bounded=False) if g.chance(0.2) else "sprintf"
    g.code(f"{function}({buffer}, {form.call});")
    return made(g, buffer, NARROW, form.output.strings)


@FORMATS.add
def bounded_format(g: Builder) -> Text:
    """The result is the length that was wanted, not the one that was written."""
    form, wanted = _format(g), g.name("wanted")
    size = g.between(1, form.output.length.most + 1)
    buffer = fit(g, Need.fixed(size), "char")
    function = _variadic_wrapper(g, bounded=True) if g.chance(0.3) else "snprintf"
    g.code(f"int {wanted} = {function}({buffer}, {size}, {form.call});")
    if g.chance(0.6):
        fits = f"{wanted} >= 0 && {wanted} {g.either('<', '<=')} {size}"
        g.code(f"if ({fits}):\n {buffer}[{wanted}] = 0;")
    return made(g, buffer, NARROW, (s[: size - 1] for s in form.output.strings))


@FORMATS.add
def measured_format(g: Builder) -> Text:
    form = _format(g)
    if g.chance(0.4):
        slot, name = g.names("printed s")
        g.code(f"char *{slot} = NULL;\nif (asprintf(&{slot}, {form.call}) < 0):\n {g.scope.leave}")
        g.code(f"char *{name} = {slot};")
        g.scope.cleanup.append(f"free({name});")
        return made(g, name, NARROW, form.output.strings)
    n = g.let(INT, f"snprintf(NULL, 0, {form.call})", map(len, form.output.strings), "len")
    g.code(f"if ({n} < 0):\n {g.scope.leave}")
    buffer = fit(g, Need.of(n) + 1, "char")
    g.code(f"snprintf({buffer}, {n} + 1, {form.call});")
    return made(g, buffer, NARROW, form.output.strings)


@FORMATS.add
def formats_in_a_row(g: Builder) -> Text:
    first, second, used = _format(g), _format(g), g.name("used")
    results = [a + b for a, b in product(first.output.strings, second.output.strings)]
    buffer = fit(g, Need.fixed(max(map(len, results)) + 1), "char")
    g.code(f"int {used} = sprintf({buffer}, {first.call});")
    g.code(f"if ({used} < 0):\n {g.scope.leave}\nsprintf({buffer} + {used}, {second.call});")
    return made(g, buffer, NARROW, results)


@FORMATS.add
def wide_format(g: Builder) -> Text:
    string = text(g, WIDE, 0)
    length = measured(g, string)
    buffer = fit(g, length + 3, "wchar_t")
    g.code(f'if (swprintf({buffer}, {plus(length, 3)}, L"<%ls>", {string}) < 0):\n {g.scope.leave}')
    return made(g, buffer, WIDE, (f"<{s}>" for s in string.strings))


@FORMATS.add
def scanned_field(g: Builder) -> Text:
    string = text(g, NARROW, 0)
    width = g.pick(None, g.between(1, max(string.length.most, 1)))
    directive, stop = g.pick(("s", " "), ("[^,]", ","))
    longest = width or string.length.most
    buffer = fit(g, Need.fixed(longest + 1), "char")
    g.code(f'{buffer}[0] = 0;\nsscanf({string}, "%{width or ""}{directive}", {buffer});')
    fields = (s.split(stop)[0][:width] for s in string.strings)
    return made(g, buffer, NARROW, ["", "x" * longest, *fields])
