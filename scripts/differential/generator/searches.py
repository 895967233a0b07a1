"""What is done with a finished string: it is measured, searched, split, compared or printed."""

from .buffers import allocate, fit
from .builder import Builder, Recipes
from .indexing import index_with
from .inputs import small
from .strings import measured, word
from .values import INT, LONG, NARROW, SIZE, Need, Text, plus

READINGS: Recipes[[Text], bool] = Recipes()


def _letter(g: Builder, string: Text) -> str:
    return g.pick(*string.strings[-1][-1:] * 3, *string.strings[-1][:6], ",")


@READINGS.add
@READINGS.add
def length_as_index(g: Builder, string: Text) -> bool:
    a, limit = string.alphabet, g.pick(None, None, g.between(1, 12))
    call = f"{a.str_}nlen({string}, {limit})" if limit else str(string.length)
    index_with(g, g.let(g.pick(SIZE, INT), call, (len(s[:limit]) for s in string.strings), "len"))
    return True


@READINGS.add
def length_by_hand(g: Builder, string: Text) -> bool:
    n, at = g.names("len at")
    if g.chance(0.5):
        g.code(f"long {n} = 0;\nwhile ({string}[{n}] != 0):\n {n}++;")
    else:
        g.code(f"""
            const {string.alphabet.char} *{at} = {string};
            while (*{at}):
                {at}++;
            long {n} = {at} - {string};
        """)
    index_with(g, g.know(n, LONG, map(len, string.strings)))
    return True


@READINGS.add
def last_character(g: Builder, string: Text) -> bool:
    length = measured(g, string)
    if g.chance(0.5):
        g.code(f"putchar({string}[{length + g.slip()}]);")
    else:
        back = g.between(1, 3)
        g.code(f"if ({length} >= {back - g.slip()}):\n putchar({string}[{length} - {back}]);")
    return True


@READINGS.add
def skipping_scan(g: Builder, string: Text) -> bool:
    """A scan that skips the character after an escape must not skip the null."""
    at, c = g.names("at c")
    char, escape = string.alphabet.char, _letter(g, string)
    g.code(f"""
        const {char} *{at} = {string};
        while (*{at}):
            {char} {c} = *{at}++;
            if ({c} == '{escape}'{g.either(f" && *{at}", "")}):
                {at}++;
    """)
    return True


@READINGS.add
@READINGS.add
def search(g: Builder, string: Text) -> bool:
    a, letter, found = string.alphabet, _letter(g, string), g.name("found")
    calls = [f"{a.str_}{name}({string}, '{letter}')" for name in ("chr", "rchr")]
    calls += [f"{a.str_}{name}({string}, {a.quote(letter)})" for name in ("str", "pbrk")]
    if a is NARROW and g.chance(0.2):
        calls = [f"{name}({string}, '{letter}')" for name in ("index", "rindex")]
        calls += [f'strcasestr({string}, "{letter}")']
    elif g.chance(0.25):
        length = measured(g, string)
        calls = [f"{a.mem}chr({string}, '{letter}', {length})"]
        if a is NARROW:
            calls += [f"memrchr({string}, '{letter}', {length})"]
            calls += [f'memmem({string}, {length}, "{letter}", 1)']
    g.code(f"const {a.char} *{found} = {g.pick(*calls)};")
    with g.block(f"if ({found})"):
        if g.chance(0.5) or string.length.most == 0:
            g.code(f"putchar({found}[{1 + g.slip()}]);")
        else:
            index_with(g, g.let(LONG, f"{found} - {string}", range(string.length.most), "offset"))
    return True


@READINGS.add
def search_that_finds_the_null(g: Builder, string: Text) -> bool:
    a, found = string.alphabet, g.name("found")
    call = g.pick(f"chrnul({string}, '#')", f"chr({string}, 0)", f"rchr({string}, 0)")
    g.code(f"const {a.char} *{found} = {a.str_}{call};")
    with g.block(f"if ({found})"):
        index_with(g, g.let(LONG, f"{found} - {string}", range(string.length.most + 1), "offset"))
    return True


@READINGS.add
def widened(g: Builder, string: Text) -> bool | None:
    if string.alphabet is not NARROW:
        return None
    need = measured(g, string) + 1
    g.code(f"mbstowcs({fit(g, need, 'wchar_t')}, {string}, {need});")
    return True


@READINGS.add
def span(g: Builder, string: Text) -> bool:
    a = string.alphabet
    function, letters = g.pick(("cspn", g.pick(",", "=/", "#")), ("spn", string.strings[-1][:26]))
    call = f"{a.str_}{function}({string}, {a.quote(letters)})"
    n = g.let(SIZE, call, range(string.length.most + 1), "span")
    buffer = fit(g, Need.of(n) + 1, a.char)
    g.code(f"{a.mem}cpy({buffer}, {string}, {n});\n{buffer}[{n}] = 0;")
    return True


@READINGS.add
def tokens(g: Builder, string: Text) -> bool:
    a, need, (token, rest) = (
        string.alphabet,
        Need.fixed(string.length.most + 1),
        g.names("token rest"),
    )
    work, out, separators = (
        fit(g, need, a.char),
        fit(g, need, a.char),
        a.quote(g.pick(",", " /", "=")),
    )
    resumable = "strtok_r" if a is NARROW else "wcstok"
    calls = [f"{resumable}(@, {separators}, &{rest})"]
    calls += [f"strtok(@, {separators})", f"strsep(&{rest}, {separators})"] * (a is NARROW)
    call = g.pick(*calls)
    g.code(f"{a.str_}cpy({work}, {string});")
    if rest in call:
        g.code(f"{a.char} *{rest} = {work};")
    g.code(f"""
        {a.char} *{token} = {call.replace("@", work.name)};
        while ({token}):
            {a.str_}cpy({out}, {token});
            {token} = {call.replace("@", "NULL")};
    """)
    return True


@READINGS.add
def comparison(g: Builder, string: Text) -> bool:
    """Where two strings are equal, the length of one is known from the other."""
    a, other = string.alphabet, g.pick(word(g), *string.strings[-3:])[:30]
    prefix = other[: g.between(0, len(other))]
    if g.chance(0.6):
        function, matched = g.pick("cmp", "cmp", "casecmp", "coll"), other
        call = f"{a.str_}{function}({string}, {a.quote(other)})"
    else:
        function, matched = g.pick("ncmp", "ncmp", "ncasecmp"), prefix
        call = f"{a.str_}{function}({string}, {a.quote(prefix)}, {len(prefix)})"
    # Strings that collate alike need not be of one length.
    matched = "" if function == "coll" else matched
    g.code(f"if ({call} == 0):\n putchar({string}[{len(matched) + g.slip()}]);")
    return True


@READINGS.add
def character_as_index(g: Builder, string: Text) -> bool | None:
    if string.alphabet is not NARROW:
        return None
    size, (at, c) = g.pick(8, 16, 32), g.names("at c")
    counts = allocate(g, "int", Need.fixed(size), filled=True)
    g.code(f"""
        for (const char *{at} = {string}; *{at}; {at}++):
            unsigned char {c} = *{at};
            {counts}[{g.pick(c, f"tolower({c})")} {g.pick(f"% {size}", f"& {size - 1}")}] += 1;
    """)
    return True


@READINGS.add
def parsed_number(g: Builder, string: Text) -> bool | None:
    if string.alphabet is not NARROW:
        return None
    n, size = g.name("parsed"), g.pick(7, 42, 9, 1)
    buffer = allocate(g, "char", Need.fixed(size))
    g.code(f"""
        long {n} = {g.pick(f"atoi({string})", f"strtol({string}, NULL, 10)")};
        if ({n} >= 0 && {n} {g.either("<", "<=")} {size}):
            {buffer}[{n}] = 1;
    """)
    return True


@READINGS.add
def printed(g: Builder, string: Text) -> bool | None:
    if string.alphabet is not NARROW:
        return None
    start = plus(string, g.slip() * (string.length.least + 1))
    calls = (
        f"puts({start});",
        f"fputs({start}, stdout);",
        f'printf("[%s]\\n", {start});',
        f'fprintf(stderr, "%d: %s", 1, {start});',
    )
    g.code(g.pick(*calls) if g.chance(0.8) else f'printf("%.*s", (int){small(g, 0, 30)}, {start});')
    return True
