"""Where strings come from, and the copies and concatenations that make new ones."""

from collections.abc import Iterable
from itertools import product

from .buffers import fit
from .builder import Builder, Recipes
from .inputs import condition, small
from .numbers import count
from .values import NARROW, SIZE, Alphabet, Buffer, Need, Text, plus

_WORDS = ("a", "id", "key", "name", "hello", "config", "x=1", "a,b,c", "usr/lib", "two words")
_RARER_WORDS = ("", "42", "7", "k=value,n=2", "/tmp/out.txt", "the quick brown fox")

_ORIGINS: Recipes[[Alphabet], Text] = Recipes()
_DERIVATIONS: Recipes[[Text], Text] = Recipes()


def word(g: Builder) -> str:
    return g.pick(*_WORDS, *_WORDS, *_RARER_WORDS)


def made(g: Builder, name: object, alphabet: Alphabet, strings: Iterable[str]) -> Text:
    """Puts a finished string into scope."""
    g.scope.texts.append(Text.of(name, alphabet, strings))
    return g.scope.texts[-1]


def measured(g: Builder, string: Text) -> Need:
    """The length of `string`, in a variable, so that no line has two reads of strings."""
    lengths = map(len, string.strings)
    return Need.of(g.let(SIZE, str(string.length), lengths, "len"))


def _room_for(g: Builder, string: Text) -> Buffer:
    need = measured(g, string) if g.chance(0.5) else Need.fixed(string.length.most)
    return fit(g, need + 1, string.alphabet.char)


@_ORIGINS.add
def string_literal(g: Builder, alphabet: Alphabet) -> Text:
    name, string = g.name("s"), word(g)
    char, literal = alphabet.char, alphabet.quote(string)
    # An array that is one short takes the characters without their null.
    size = len(string) + (g.either(g.pick(1, 1, 4), 0) if string else 1)
    if g.may_use_global():
        g.variable(f"{char} {name}[{size}] = {literal};")
    elif size == len(string) or g.chance(0.5):
        g.code(f"{char} {name}[{size}] = {literal};")
    else:
        g.code(f"const {char} *{name} = {literal};")
    return made(g, name, alphabet, [string])


@_ORIGINS.add
def one_of_two_strings(g: Builder, alphabet: Alphabet) -> Text:
    test, name, strings = condition(g), g.name("s"), [word(g), word(g)]
    g.code(f"const {alphabet.char} *{name} = {test} ? {' : '.join(map(alphabet.quote, strings))};")
    return made(g, name, alphabet, strings)


@_ORIGINS.add
def table_of_strings(g: Builder, alphabet: Alphabet) -> Text:
    index, (table, name) = small(g, 0, 4), g.names("names s")
    strings = [word(g) for _ in range(index.high + 1)]
    entries = ", ".join(map(alphabet.quote, strings))
    g.declare(f"static const {alphabet.char} *const {table}[] = {{{entries}}};")
    g.code(f"const {alphabet.char} *{name} = {table}[{index}];")
    return made(g, name, alphabet, (strings[value] for value in index.values))


@_ORIGINS.add
def filled_then_terminated(g: Builder, alphabet: Alphabet) -> Text:
    n, i = count(g, 0, g.pick(12, 12, 100)), g.name("i")
    buffer = fit(g, Need.of(n) + 1, alphabet.char)
    loop = f"for (int {i} = 0; {i} < {n}; {i}++):\n {buffer}[{i}] = 'x';"
    g.code(g.pick(loop, f"{alphabet.mem}set({buffer}, 'x', {n});"))
    g.code(f"{buffer}[{n}] = {g.either('0', '10')};")
    return made(g, buffer, alphabet, ("x" * value for value in n.values))


@_ORIGINS.add
def string_from_input(g: Builder, alphabet: Alphabet) -> Text | None:
    if alphabet is not NARROW or not g.afford(4):
        return None
    longest, got = g.between(2, 20), g.name("got")
    buffer = fit(g, Need.fixed(longest + 1), "char")
    match g.pick("fgets", "scanf", "read", "fread"):
        case "fgets":
            g.code(f"if (!fgets({buffer}, {longest + 1}, stdin)):\n {g.scope.leave}")
        case "scanf":
            g.code(f'if (scanf("%{longest}s", {buffer}) != 1):\n {g.scope.leave}')
        case "read":
            g.code(f"long {got} = read(0, {buffer}, {longest});")
            g.code(f"if ({got} < {g.either(0, -1)}):\n {g.scope.leave}\n{buffer}[{got}] = 0;")
        case _:
            g.code(f"size_t {got} = fread({buffer}, 1, {longest}, stdin);\n{buffer}[{got}] = 0;")
    # Input can be any string, so what is known of the contents must cover every search.
    extremes = [letter * length for letter in "x,=/ 9" for length in (1, longest)]
    return made(g, buffer, alphabet, ["", "x" * (longest - 1) + ",", *extremes])


@_DERIVATIONS.add
@_DERIVATIONS.add
def string_copy(g: Builder, string: Text) -> Text:
    a, buffer = string.alphabet, _room_for(g, string)
    if g.chance(0.8):
        g.code(f"{a.str_}cpy({buffer}, {string});")
        return made(g, buffer, a, string.strings)
    result = g.name("copy")
    g.code(f"{a.char} *{result} = {a.str_}cpy({buffer}, {string});")
    return made(g, result, a, string.strings)


@_DERIVATIONS.add
def append_at_returned_end(g: Builder, string: Text) -> Text:
    a, length, end = string.alphabet, measured(g, string), g.name("end")
    buffer = fit(g, length + 2, a.char)
    calls = [
        f"{a.stp}cpy({buffer}, {string})",
        f"{a.stp}ncpy({buffer}, {string}, {length + g.between(0, 1)})",
        f"{a.mem}pcpy({buffer}, {string}, {length})",
    ]
    if a is NARROW and g.chance(0.25):
        g.code(f"char *{end} = memccpy({buffer}, {string}, 0, {length + 1});")
        g.code(f"if (!{end}):\n {g.scope.leave}\n{end}--;")
    else:
        g.code(f"{a.char} *{end} = {g.pick(*calls)};")
    g.code(f"*{end}++ = '/';\n*{end} = 0;")
    return made(g, buffer, a, (s + "/" for s in string.strings))


@_DERIVATIONS.add
def truncating_copy(g: Builder, string: Text) -> Text | None:
    """The result is the length that was wanted, not the one that was written."""
    if string.alphabet is not NARROW:
        return None
    size, wanted, tail = g.between(1, string.length.most + 3), g.name("wanted"), word(g)
    buffer = fit(g, Need.fixed(size), "char")
    g.code(f"""
        strlcpy({buffer}, {string}, {size});
        size_t {wanted} = strlcat({buffer}, "{tail}", {size});
        if ({wanted} {g.either("<", "<=")} {size}):
            {buffer}[{wanted}] = 0;
    """)
    return made(g, buffer, NARROW, ((s + tail)[: size - 1] for s in string.strings))


@_DERIVATIONS.add
def copy_by_length(g: Builder, string: Text) -> Text:
    a, length = string.alphabet, measured(g, string)
    buffer = fit(g, length + 1, a.char)
    g.code(f"{a.mem}{g.pick('cpy', 'move')}({buffer}, {string}, {length + g.either(1, 0, 2)});")
    return made(g, buffer, a, string.strings)


@_DERIVATIONS.add
def copy_by_hand(g: Builder, string: Text) -> Text:
    char, buffer = string.alphabet.char, _room_for(g, string)
    function, to, origin, i, c = g.names("copy to from i c")
    in_helper = g.chance(0.4)
    by_index = f"""
        size_t {i} = 0;
        while ({origin}[{i}]):
            {char} {c} = {origin}[{i}];
            {to}[{i}++] = {c};
        {to}[{plus(i, g.slip())}] = 0;
    """
    by_pointer = f"""
        for (;;):
            {char} {c} = *{origin}++;
            *{to}++ = {c};
            if (!{c}):
                break;
    """
    if in_helper:
        with g.procedure(function, f"{char} *{to}, const {char} *{origin}"):
            g.code(g.pick(by_index, by_pointer))
        g.code(f"{function}({buffer}, {string});")
    else:
        g.code(f"{char} *{to} = {buffer};\nconst {char} *{origin} = {string};")
        g.code(g.pick(by_index, by_pointer))
    return made(g, buffer, string.alphabet, string.strings)


@_DERIVATIONS.add
def escaped_copy(g: Builder, string: Text) -> Text:
    """Some characters become two, so the worst case is twice the length."""
    a, length, (out, at, c) = string.alphabet, measured(g, string), g.names("out at c")
    special = g.pick(*string.strings[-1], ",")
    need = Need(2 * length.least, 2 * length.most, f"2 * {length}")
    buffer = fit(g, g.either(need, length) + 1, a.char)
    g.code(f"""
        size_t {out} = 0;
        for (const {a.char} *{at} = {string}; *{at}; {at}++):
            {a.char} {c} = *{at};
            if ({c} == '{special}'):
                {buffer}[{out}++] = '_';
            {buffer}[{out}++] = {c};
        {buffer}[{out}] = 0;
    """)
    # Only the visible bound is passed on: the later sizes must not rest on which characters occur.
    return made(g, buffer, a, [*string.strings, (f"_{special}" * length.most)])


@_DERIVATIONS.add
def bounded_copy(g: Builder, string: Text) -> Text:
    a, limit = string.alphabet, small(g, 1, max(string.length.most + 3, 4))
    buffer = fit(g, Need.of(limit) + 1, a.char)
    g.code(f"{a.str_}ncpy({buffer}, {string}, {g.either(limit.name, f'{limit} + 2')});")
    if limit.low <= string.length.most and not g.slip():
        g.code(f"{buffer}[{limit}] = 0;")
    return made(g, buffer, a, (s[:n] for s, n in product(string.strings, limit.values)))


@_DERIVATIONS.add
def guarded_copy(g: Builder, string: Text) -> Text:
    a, size = string.alphabet, max(len(g.pick(*string.strings)), 1)
    buffer = fit(g, Need.fixed(size), a.char)
    g.code(f"""
        {buffer}[0] = 0;
        if ({string.length} {g.either("<", "<=")} {size}):
            {a.str_}cpy({buffer}, {string});
    """)
    return made(g, buffer, a, ["x" * (size - 1), *(s * (len(s) < size) for s in string.strings)])


@_DERIVATIONS.add
def duplicate(g: Builder, string: Text) -> Text:
    a, name, limit = string.alphabet, g.name("copy"), None
    if a is NARROW and g.chance(0.4):
        limit = g.between(1, 8)
    call = f"strndup({string}, {limit})" if limit else f"{a.str_}dup({string})"
    g.code(f"{a.char} *{name} = {call};")
    g.require(name)
    g.scope.cleanup.append(f"free({name});")
    copy = made(g, name, a, (s[:limit] for s in string.strings))
    if g.chance(0.5):
        g.code(f"{name}[{measured(g, copy) + g.slip()}] = 0;")
    return copy


@_DERIVATIONS.add
@_DERIVATIONS.add
def concatenation(g: Builder, string: Text) -> Text:
    a, tail, glue = string.alphabet, text(g, string.alphabet, 0), g.pick("", "", "/", ", ")
    limit = g.pick(None, None, g.between(1, 6))
    results = [x + glue + y[:limit] for x, y in product(string.strings, tail.strings)]
    need = Need.fixed(max(map(len, results)))
    if limit is None and g.chance(0.6):
        x, y = measured(g, string), measured(g, tail)
        need = Need(x.least + y.least, x.most + y.most, f"{x} + {y}") + len(glue)
    buffer = fit(g, need + 1, a.char)
    g.code(f"{a.str_}cpy({buffer}, {string});")
    if glue:
        g.code(f"{a.str_}cat({buffer}, {a.quote(glue)});")
    g.code(
        f"{a.str_}ncat({buffer}, {tail}, {limit});" if limit else f"{a.str_}cat({buffer}, {tail});"
    )
    return made(g, buffer, a, results)


@_DERIVATIONS.add
def append_what_fits(g: Builder, string: Text) -> Text:
    a, start, left = string.alphabet, word(g), g.name("left")
    size = len(start) + g.between(1, string.length.most + 1)
    buffer = fit(g, Need.fixed(size), a.char)
    g.code(f"""
        {a.str_}cpy({buffer}, {a.quote(start)});
        size_t {left} = {size} - {a.str_}len({buffer}){g.either(" - 1", "")};
        {a.str_}ncat({buffer}, {string}, {left});
    """)
    return made(g, buffer, a, ((start + s)[: size - 1] for s in string.strings))


@_DERIVATIONS.add
def concatenation_in_loop(g: Builder, string: Text) -> Text | None:
    if string.length.most > 20:
        return None
    a, rounds, (i, used) = string.alphabet, small(g, 0, 12), g.names("i used")
    size = rounds.high * string.length.most + 1
    guarded = g.chance(0.5)
    size = g.between(1, size) if guarded else size
    length, buffer = measured(g, string), fit(g, Need.fixed(size), a.char)
    g.code(f"{buffer}[0] = 0;")
    with g.block(f"for (int {i} = 0; {i} < {rounds}; {i}++)"):
        if guarded:
            g.code(f"size_t {used} = {a.str_}len({buffer});")
            g.code(f"if ({used} + {length} {g.either('>=', '>')} {size}):\n break;")
        g.code(f"{a.str_}cat({buffer}, {string});")
    results = [(s * n)[: size - 1] for s, n in product(string.strings, rounds.values)]
    return made(g, buffer, a, ["", *results] if guarded else results)


@_DERIVATIONS.add
def suffix(g: Builder, string: Text) -> Text | None:
    if string.length.least == 0:
        return None
    skipped, name = small(g, 0, string.length.least), g.name("rest")
    g.code(f"const {string.alphabet.char} *{name} = {string} + {skipped};")
    return made(
        g, name, string.alphabet, (s[n:] for s, n in product(string.strings, skipped.values))
    )


def text(g: Builder, alphabet: Alphabet, steps: int) -> Text:
    """A string in scope or a new one, put through `steps` random copies."""
    known = [string for string in g.scope.texts if string.alphabet is alphabet]
    result = g.pick(*known) if known and g.chance(0.5) else _ORIGINS.apply(g, alphabet)
    for _ in range(steps):
        if result.length.most <= 200:
            result = _DERIVATIONS.apply(g, result)
    return result
