"""Statements of any kind, nested in branches, loops and helpers that share what is in scope."""

from dataclasses import replace

from .builder import TOPICAL_SCENES, Builder, Recipes, Topic
from .edits import edited_in_place
from .formats import FORMATS
from .gotos import jumping
from .indexing import INDEXINGS, computed_index, guarded_index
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


@_NESTINGS.add_for(Topic.GOTOS)
def outer_goto_loop(g: Builder) -> bool | None:
    """A loop of gotos around any scene, with a way in at its top and one at its test."""
    if g.chance(0.7):
        return None
    limit, entry, (i, top, test) = small(g, 1, 4), condition(g), g.names("round top test")
    g.code(f"int {i} = 0;")
    with jumping(g):
        g.code(f"if ({entry}):\n goto {test};\n{top}:;")
        with g.block(""):
            g.let(INT, i, range(limit.high), "round")
            scene(g)
        g.code(f"{i}++;\n{test}:;\nif ({i} < {limit}):\n goto {top};")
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


@TOPICAL_SCENES.add_for(Topic.NESTED_STRUCTS, Topic.GLOBAL_STRUCTS)
@TOPICAL_SCENES.add_for(Topic.NESTED_STRUCTS, Topic.GLOBAL_STRUCTS)
@TOPICAL_SCENES.add_for(Topic.NESTED_STRUCTS, Topic.GLOBAL_STRUCTS, Topic.HEADERS, Topic.MATRICES)
def general_scene(g: Builder) -> bool:
    """The topic decides only where the buffers are."""
    g.pick(_strings, _strings, sweep, sweep, computed_index, guarded_index)(g)
    return True


def scene(g: Builder) -> None:
    """Adds a few statements that lead up to at least one access."""
    if g.scope.depth < _DEEPEST and g.chance(0.22):
        _NESTINGS.apply(g)
        return
    # A library's own scenes are whole functions.
    if g.topic not in (None, Topic.LIBRARY) and (g.owes_topic or g.chance(0.4)):
        g.owes_topic = False
        TOPICAL_SCENES.apply(g)
        return
    kinds = (_strings, sweep, INDEXINGS.apply, LIFETIMES.apply)
    g.random.choices(kinds, weights=(38, 25, 25, 12))[0](g)
