"""Statements of any kind, nested in branches, loops and helpers that share what is in scope."""

from dataclasses import replace

from .builder import Builder, Recipes
from .edits import edited_in_place
from .formats import FORMATS
from .indexing import INDEXINGS
from .inputs import condition, small, source, test_of
from .lifetimes import LIFETIMES
from .searches import READINGS
from .strings import text
from .sweeps import sweep
from .values import INT, NARROW, WIDE, Number

_NESTINGS: Recipes[[], bool] = Recipes()
_DEEPEST = 3


@_NESTINGS.add
def branch(g: Builder) -> bool:
    test = condition(g)
    with g.block(f"if ({test})", test.true):
        scene(g)
    if g.chance(0.4):
        with g.block("else", test.false):
            scene(g)
    return True


@_NESTINGS.add
def outer_loop(g: Builder) -> bool:
    limit, name = small(g, 1, g.pick(4, 12, 30) if g.scope.once else 4), g.name("round")
    i = Number(name, INT, frozenset(range(limit.high)))
    upwards = f"for (int {i} = 0; {i} < {limit}; {i}++)"
    downwards = f"for (int {i} = {limit} - 1; {i} >= 0; {i}--)"
    with g.block(g.pick(upwards, upwards, downwards), i):
        if g.chance(0.3) and (test := test_of(g, i)):
            g.code(f"if ({test}):\n continue;")
            g.know(name, INT, test.false.values)
        scene(g)
        if g.chance(0.15):
            g.code(f"if ({condition(g)}):\n break;")
    return True


@_NESTINGS.add
def outlined(g: Builder) -> bool:
    """A helper with any body, called once or with several arguments."""
    function, arguments = g.name("step"), [source(g) for _ in range(g.pick(1, 1, 2))]
    values = frozenset().union(*(argument.values for argument in arguments))
    kind = g.type_for(values)
    n = Number(g.name("n"), kind, frozenset(map(kind.wrap, values)))
    strings = [g.pick(*g.scope.texts)] if g.scope.texts else []
    inner = [replace(string, name=g.name("s")) for string in strings]
    parameters = [f"{n.type} {n}", *(f"const {s.alphabet.char} *{s}" for s in inner)]
    with g.procedure(function, ", ".join(parameters), n):
        g.scope.texts += inner
        scene(g)
    callee = g.callee(
        function, "void", ", ".join(p.rstrip("sn0123456789").strip() for p in parameters)
    )
    for argument in arguments:
        g.code(f"{callee}({', '.join(map(str, [argument, *strings]))});")
    return True


def _strings(g: Builder) -> None:
    alphabet = WIDE if g.chance(0.15) else NARROW
    match g.pick("copies", "copies", "copies", "format", "edits"):
        case "format":
            string = FORMATS.apply(g)
        case "edits":
            string = edited_in_place(g, alphabet)
        case _:
            string = text(g, alphabet, g.pick(0, 1, 1, 1, 2))
    READINGS.apply(g, string)


def scene(g: Builder) -> None:
    """Adds a few statements that lead up to at least one access."""
    if g.scope.depth < _DEEPEST and g.chance(0.22):
        _NESTINGS.apply(g)
        return
    kinds = (_strings, sweep, INDEXINGS.apply, LIFETIMES.apply)
    g.random.choices(kinds, weights=(38, 25, 25, 12))[0](g)
