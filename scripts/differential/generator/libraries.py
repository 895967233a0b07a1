"""Libraries: exported functions, and a caller that does all that the assumptions allow."""

from collections.abc import Iterator
from contextlib import contextmanager

from .buffers import ELEMENTS, fit
from .builder import MOST_EXECUTIONS, OTHER_TOPICS, Builder, Recipes, Topic
from .handlers import new_handler
from .indexing import index_with
from .lifetimes import release
from .scenes import scene
from .structs import Member, nest, reach
from .sweeps import SWEEPS, touch
from .values import INT, Buffer, Need, Number

_PARTS: Recipes[[], list[str]] = Recipes()
"""Each adds functions, and the caller's objects. It gives the calls, which suit any order."""

_EBADF = 9


@contextmanager
def _exported(g: Builder, name: str, parameters: str = "void") -> Iterator[None]:
    with g.procedure(name, parameters, result="void "):
        yield


def _guarded(g: Builder, name: str, low: int, high: int) -> Number:
    g.code(f"if ({name} < {low} || {name} > {high}):\n return;")
    return g.know(name, INT, range(low, high + 1))


def _require(g: Builder, *pointers: str) -> None:
    g.code(f"if ({' || '.join(f'!{pointer}' for pointer in pointers)}):\n return;")


def _index_after(g: Builder, cell: str, change: str, largest: int) -> None:
    """Guards `cell`, runs `change`, and indexes with what `cell` then holds: up to `largest`."""
    buffer, index = fit(g, Need.fixed(largest + 1)), g.name("index")
    g.code(g.pick(f"{cell} = 0;", f"if ({cell} < 0 || {cell} > {g.between(0, 1)}):\n return;"))
    g.code(f"{change}\nint {index} = {cell};\n{touch(g, buffer, f'{buffer}[{index}]')}")


@_PARTS.add
@_PARTS.add
@_PARTS.add
def aliased_by_caller(g: Builder) -> list[str]:
    """An index is checked by one name and written by another, which the caller makes the same."""
    largest, kind = g.between(3, 20), g.type_for([0, 24])
    function, tag, state, spare, first, second = g.names("lookup state state spare p p")
    g.declare(f"struct {tag} {{ long id; {kind} position; }};")
    # Each name of the integer: the parameter, the place in the function, and the argument.
    names = [
        (f"{kind} *{first}", f"*{first}", "&{}.position"),
        g.pick(
            (f"{kind} *{second}", f"*{second}", "&{}.position"),
            (f"struct {tag} *{second}", f"{second}->position", "&{}"),
            (f"void *{second}", f"*({kind} *){second}", "&{}.position"),
        ),
    ]
    shared = state
    match g.pick("parameters", "exported", "returned"):
        case "parameters":
            g.code(f"struct {tag} {state} = {{0}};")
        case "exported":
            g.assigned_variable(f"struct {tag} {state};")
            names[g.between(0, 1)] = ("", f"{state}.position", "")
        case _:
            getter = g.name("current")
            g.assigned_variable(f"static struct {tag} {state};")
            with g.procedure(getter, "void", result=f"struct {tag} *"):
                g.code(f"return &{state};")
            names[g.between(0, 1)], shared = ("", f"{state}.position", ""), f"(*{getter}())"
    parameters = [parameter for parameter, _, _ in names if parameter]
    checked, written = g.random.sample([place for _, place, _ in names], 2)
    with _exported(g, function, ", ".join(parameters)):
        _require(g, *(parameter.rpartition("*")[2] for parameter in parameters))
        _index_after(g, checked, _store(g, kind, written, largest + g.slip()), largest)
    g.code(f"struct {tag} {spare} = {{0}};")
    arguments = [argument for _, _, argument in names if argument]
    return [
        f"{function}({', '.join(a.format(o) for a, o in zip(arguments, objects))});"
        for objects in ([shared, shared], [spare, shared])
    ]


def _store(g: Builder, kind: object, place: str, value: int) -> str:
    helper, out, source = g.names("set out source")
    match g.pick("store", "store", "memcpy", "helper"):
        case "memcpy":
            return f"{kind} {source} = {value};\nmemcpy(&{place}, &{source}, sizeof {source});"
        case "helper":
            g.define(f"static void {helper}({kind} *{out}):\n *{out} = {value};")
            return f"{helper}(&{place});"
    return f"{place} = {value};"


@_PARTS.add
def argument_changed_by_handler(g: Builder) -> list[str]:
    """The caller passes the address of an exported global, which a handler writes."""
    largest, (function, position, p, spare) = g.between(3, 20), g.names("poll position p spare")
    g.assigned_variable(f"int {position};")

    def write(_shared: str) -> None:
        g.code(f"{position} = {largest + g.slip()};")

    with _exported(g, function, f"int *{p}"):
        _require(g, p)
        handler, (inner, q) = new_handler(g, "NULL", write), g.names("wait_and_use p")
        with g.procedure(inner, f"int *{q}"):
            _index_after(g, f"*{q}", handler.wait, largest)
        g.code(f"{handler.start}\n{inner}({p});\n{handler.stop}")
    g.code(f"int {spare} = 0;")
    return [f"{position} = 0;\n{function}(&{position});", f"{function}(&{spare});"]


@_PARTS.add
def stream_from_caller(g: Builder) -> list[str]:
    function, stream = g.names("finish stream")
    with _exported(g, function, f"FILE *{stream}"):
        _require(g, stream)
        steps = [f"putchar({stream}->{g.pick('_flags', '_fileno')});", f"fclose({stream});"]
        g.code("\n".join(g.either(steps, steps[::-1])))
    return [f"{function}(tmpfile());"]


@_PARTS.add
@_PARTS.add
def errno_as_argument(g: Builder) -> list[str]:
    function, error, spare = g.names("report error spare")
    call = g.pick("close(-1);", "dup(-1);", "fsync(-1);", "lseek(-1, 0, SEEK_SET);")
    with _exported(g, function, f"int *{error}"):
        _require(g, error)
        _index_after(g, f"*{error}", call, _EBADF - g.slip())
    g.code(f"int {spare} = 0;")
    return [f"errno = 0;\n{function}(&errno);", f"{function}(&{spare});"]


@_PARTS.add
@_PARTS.add
def state_between_calls(g: Builder) -> list[str]:
    """Some functions move a global, and another indexes with it."""
    largest, (cursor, move, value, use, i) = g.between(1, 12), g.names("cursor move value use i")
    is_exported = g.chance(0.3)
    g.assigned_variable(f"{'' if is_exported else 'static '}int {cursor};")
    with _exported(g, move, f"int {value}"):
        if g.chance(0.5):
            g.code(f"{cursor} = {_guarded(g, value, -g.slip(), largest)};")
            calls = [f"{move}({argument});" for argument in (-1, largest)]
        else:
            g.code(f"if ({cursor} {g.either('<', '<=')} {largest}):\n {cursor}++;")
            calls = [f"for (int {i} = 0; {i} <= {largest}; {i}++):\n {move}(0);"]
    with _exported(g, use):
        index = g.let(INT, cursor, range(largest + 1))
        if is_exported:
            _guarded(g, index.name, 0, largest + g.slip())
            calls.append(f"{cursor} = {largest + 1};")
        index_with(g, index)
    return [*calls, f"{use}();"]


@_PARTS.add
def block_between_calls(g: Builder) -> list[str]:
    """One function allocates a block, one frees it, and one uses it."""
    size, (block, start, stop, use, p) = g.between(2, 16), g.names("block start stop use p")
    g.assigned_variable(f"static char *{block};")
    with _exported(g, start):
        g.code(f"if (!{block}):\n {block} = calloc({size - g.slip()}, 1);")
    with _exported(g, stop):
        g.code(f"{release(g, block)}\n{g.either(f'{block} = NULL;', 'return;')}")
    with _exported(g, use):
        g.code(f"char *{p} = {block};\nif ({p}):\n {p}[{size - 1}] = 1;")
    return [f"{function}();" for function in (start, stop, use)]


@_PARTS.add
def parameter_freed(g: Builder) -> list[str]:
    """A function frees one parameter, which the caller may also pass as the other."""
    function, victim, other, block, spare = g.names("finish victim other block spare")
    element = g.pick(*ELEMENTS)
    with _exported(g, function, f"{element} *{victim}, {element} *{other}"):
        _require(g, other)
        steps = [f"*{other} = 1;", release(g, victim)]
        g.code("\n".join(g.either(steps, steps[::-1])))
    g.code(f"{element} *{block};\n{element} {spare};")
    allocate = f"{block} = malloc(sizeof *{block});"
    return [f"{allocate}\n{function}({block}, {argument});" for argument in (block, f"&{spare}")]


@_PARTS.add
def struct_from_caller(g: Builder) -> list[str]:
    """The caller owes one object of the declared type, and no more."""
    length, element = g.between(3, 20), g.pick(*ELEMENTS)
    function, given, size, name = g.names("fill given size object")
    struct = nest(g, Member(element, g.name("items"), (length,)), g.between(1, 2))
    with _exported(g, function, f"{struct.type} *{given}, int {size}"):
        _require(g, given)
        n = _guarded(g, size, 1, length + g.slip())
        SWEEPS.apply(g, Buffer(reach(g, f"{given}->", struct), element, Need.of(n)), n)
    line = f"{struct.type} {name};"
    g.code(line, f"{line} UNFENCE_AT_END({name}); {struct.fence}(&{name});")
    return [f"{function}(&{name}, {argument});" for argument in (1, length, length + 1)]


@_PARTS.add
@_PARTS.add
def exported_scene(g: Builder) -> list[str]:
    """Any scene, of any other topic or of none."""
    (function, n), high = g.names("process n"), g.between(1, 12)
    with _exported(g, function, f"int {n}"):
        _guarded(g, n, 0, high)
        g.topic, g.owes_topic = g.pick(*OTHER_TOPICS) if g.chance(0.6) else None, True
        scene(g)
        g.topic = Topic.LIBRARY
    return [f"{function}({argument});" for argument in (0, high // 2, high)]


def library(g: Builder) -> None:
    """Adds the functions, and makes `main` a caller that tries every short sequence of calls."""
    g.alone = True
    calls = [call for _ in range(g.pick(1, 1, 2)) for call in _PARTS.apply(g)]
    rounds, (i, choice) = 3 if len(calls) ** 3 <= MOST_EXECUTIONS else 2, g.names("round choice")
    with g.block(f"for (int {i} = 0; {i} < {rounds}; {i}++)"):
        chosen = f"int {choice} = oracle_choose(0, {len(calls) - 1});"
        g.code(f"int {choice} = rand() % {len(calls)};", chosen)
        for number, call in enumerate(calls):
            with g.block(f"if ({choice} == {number})"):
                g.code(call)
