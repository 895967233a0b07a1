"""Subscripts of matrix rows and vectors, which have bounds, and pointers over a whole matrix."""

from collections.abc import Iterator
from contextlib import contextmanager

from .buffers import ELEMENTS, STORAGES, cleared, constant_sized, own
from .builder import TOPICAL_SCENES, Builder, Topic
from .inputs import small
from .numbers import count
from .structs import Member, instance, nest, reach
from .values import INT, Buffer, Number, plus

_BYTES = {"char": 1, "unsigned char": 1, "short": 2, "int": 4, "long": 8, "double": 8}


def _brackets(indexes: list[int] | list[str]) -> str:
    return "".join(f"[{index}]" for index in indexes)


def _matrix(g: Builder, element: str, lengths: list[int]) -> str:
    name = g.name("grid")
    match g.pick("local", "local", "global", "heap", "member"):
        case "local":
            g.code(f"{element} {name}{_brackets(lengths)}{g.pick('', ' = {0}')};")
        case "global":
            g.assigned_variable(f"static {element} {name}{_brackets(lengths)};")
        case "heap":
            size = f"{lengths[0]} * sizeof *{name}"
            g.code(f"{element} (*{name}){_brackets(lengths[1:])} = malloc({size});")
            own(g, name)
        case _:
            struct = nest(g, Member(element, name, tuple(lengths)), 1)
            return reach(g, instance(g, struct, is_global=g.chance(0.3)), struct)
    return name


@contextmanager
def _index(g: Builder, n: Number, length: int) -> Iterator[str]:
    """An index into `length` elements that reaches an end. It is valid inside the block."""
    match g.pick("shifted", "guarded", "loop"):
        case "shifted" if n.high - n.low < length:
            slip = g.slip()
            yield plus(f"(int){n}", g.pick(length - 1 - n.high + slip, -n.low - slip))
        case "loop":
            i = g.name("i")
            with g.block(f"for (int {i} = 0; {i} {g.either('<', '<=')} {length}; {i}++)"):
                yield g.pick(i, i, f"{length - 1} - {i}")
        case _:
            shifted = g.name("n")
            g.code(f"int {shifted} = {plus(f'(int){n}', length - n.high)};")
            with g.block(f"if ({shifted} >= 0 && {shifted} {g.either('<', '<=')} {length})"):
                yield shifted


@TOPICAL_SCENES.add_for(Topic.MATRICES)
@TOPICAL_SCENES.add_for(Topic.MATRICES)
@TOPICAL_SCENES.add_for(Topic.MATRICES)
def row_subscript(g: Builder) -> bool:
    n, row, element = count(g, 0, 12), small(g, 0, 3), g.pick(*ELEMENTS)
    # With a spare row on each side, a wrong column stays inside the matrix.
    spare, length = g.pick(0, 1, 1), n.high + g.between(1, 3)
    lengths = [row.high + 1 + 2 * spare, *[g.between(1, 3)] * g.pick(0, 0, 1)]
    indexes = [g.pick(plus(row, spare), str(row.high + spare)), *(str(k - 1) for k in lengths[1:])]
    position = g.between(1, len(lengths))
    lengths.insert(position, length)
    grid = _matrix(g, element, lengths)

    def access(matrix: str) -> None:
        with _index(g, n, length) as index:
            subscripts = [*indexes[:position], index, *indexes[position:]]
            g.code(f"{matrix}{_brackets(subscripts)} = 1;")

    if g.chance(0.7):
        access(grid)
        return True
    function, rows, column, line = g.names("fill rows column line")
    call, n = f"{function}({grid}, {n}, {indexes[0]});", Number(column, INT, n.values)
    indexes[0] = line
    parameters = f"{element} {rows}[]{_brackets(lengths[1:])}, int {column}, int {line}"
    with g.procedure(function, parameters):
        access(rows)
    g.code(call)
    return True


@TOPICAL_SCENES.add_for(Topic.MATRICES)
@TOPICAL_SCENES.add_for(Topic.MATRICES)
def vector_subscript(g: Builder) -> bool:
    n, element, lanes = count(g, 0, 12), g.pick(*ELEMENTS), g.pick(2, 4, 4, 8, 16)
    vector = g.name("lanes")
    declaration = f"{element} {vector} __attribute__((vector_size({lanes * _BYTES[element]})))"
    if g.chance(0.3):
        g.assigned_variable(f"static {declaration};")
    else:
        g.code(f"{declaration} = {{0}};")
    if g.chance(0.3):
        pointer = g.name("p")
        g.code(f"__typeof__({vector}) *{pointer} = &{vector};")
        vector = f"(*{pointer})"
    with _index(g, n, lanes) as index:
        g.code(g.pick("{} = 1;", "{} += 2;", "putchar({});").format(f"{vector}[{index}]"))
    return True


@STORAGES.add_for(Topic.MATRICES)
def whole_matrix(g: Builder, wanted: Buffer) -> Buffer | None:
    """A pointer that crosses from row to row, up to the end of the matrix."""
    if wanted.room.most < 1:
        return None
    columns = g.between(2, 6)
    rows, skipped = -(-wanted.room.most // columns), -wanted.room.most % columns
    grid = _matrix(g, wanted.element, [rows, columns])
    first = g.pick(f"&{grid}[0][{skipped}]", plus(f"({wanted.element} *){grid}", skipped))
    g.code(f"{wanted.element} *{wanted} = {first};")
    return cleared(g, constant_sized(wanted))
