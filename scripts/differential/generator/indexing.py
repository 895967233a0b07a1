"""Single accesses at a computed index, behind the guards that people write."""

from .buffers import ELEMENTS, allocate, byte_count, fit
from .builder import Builder, Recipes
from .inputs import confine, small
from .numbers import count, number
from .sweeps import touch
from .values import INT, LONG, Buffer, Need, Number, plus

INDEXINGS: Recipes[[], bool] = Recipes()


def index_with(g: Builder, n: Number) -> None:
    """An access that is in bounds only if the analyser has both ends of `n` right."""
    if n.low < -400 or n.high > 400:
        n = confine(g, n, 0, 400)
    shift = -n.low if n.low < 0 or g.chance(0.3) else 0
    need = Need.of(n) + shift + 1
    buffer = fit(g, need, filled=g.chance(0.4))
    index = plus(n, shift - (g.slip() if shift == -n.low else 0))
    g.code(touch(g, buffer, f"{buffer}[{index}]"))
    g.scope.buffers.append(buffer)


def _some_buffer(g: Builder, near: Number) -> Buffer:
    """A buffer in scope, or a new one whose end is among the values of `near`."""
    if g.scope.buffers and g.chance(0.4):
        return g.pick(*g.scope.buffers)
    edges = [value for value in sorted(near.values) if 0 < value < 400] or [g.between(1, 16)]
    size = Need.of(small(g, 1, 20)) if g.chance(0.3) else Need.fixed(g.pick(*edges))
    return fit(g, size, filled=g.chance(0.4))


def _size(g: Builder, buffer: Buffer) -> str:
    room = buffer.room
    if not room.formula:
        return str(room)
    return g.let(LONG, str(room), range(room.least, room.most + 1), "size").name


@INDEXINGS.add
@INDEXINGS.add
@INDEXINGS.add
def computed_index(g: Builder) -> bool:
    index_with(g, number(g))
    return True


@INDEXINGS.add
@INDEXINGS.add
def guarded_index(g: Builder) -> bool:
    n = number(g)
    buffer = _some_buffer(g, n)
    size, access = _size(g, buffer), touch(g, buffer, f"{buffer}[{n}]")
    lower = f"{n} >= 0 && " * (n.low < 0)
    right = g.pick(f"{lower}{n} < {size}", f"(size_t){n} < {size}", f"{lower}{size} > {n}")
    wrong = [f"{lower}{n} <= {size}"]
    if -400 < n.low < 0:
        wrong += [f"{n} < {size}", f"{n} >= -1 && {n} < {size}"]
    if 255 < n.high < 1 << 32:
        wrong += [f"(unsigned char){n} < {size}"] * 2
    test = g.either(right, *wrong)
    match g.pick("branch", "branch", "flag", "helper"):
        case "flag":
            test = g.let(INT, test, [0, 1], "fits").name
        case "helper":
            function, index, limit = g.names("in_range index limit")
            g.features.add("validation_in_helper")
            g.define(f"""
                static int {function}(long {index}, long {limit}):
                    if ({index} < 0 || {index} {">=" if test == right else ">"} {limit}):
                        return -1;
                    return 0;
            """)
            test = f"{function}({n}, {size}) == 0"
    g.code(f"if ({test}):\n {access}")
    return True


@INDEXINGS.add
def guarded_range(g: Builder) -> bool:
    """An offset and a length, checked by a sum or a difference that can wrap."""
    start, length = count(g, 0, 20), count(g, 0, 20)
    size = max(g.between(start.low + length.low, start.high + length.high), start.high, 1)
    buffer = fit(g, Need.fixed(size), "char")
    right = g.pick(f"{start} + {length} <= {size}", f"{length} <= {size} - {start}")
    wrong = (f"{start} + {length} <= {size + 1}", f"{length} - 1 <= {size} - {start}")
    # On an array's own name, the bounds sanitizer would take the sum alone for an access.
    place = f"({buffer.element} *)(void *){buffer} + {start}"
    g.code(f"if ({g.either(right, *wrong)}):\n memset({place}, 1, {length});")
    return True


@INDEXINGS.add
def size_that_wraps(g: Builder) -> bool:
    n, header = count(g, 0, 20), g.between(2, 9)
    narrow, modulus = g.pick(
        ("unsigned char", 1 << 8), ("unsigned char", 1 << 8), ("uint16_t", 1 << 16)
    )
    length, total, block = g.names("length total block")
    g.code(f"""
        int {length} = {n} + {modulus - header - n.high - 1 + g.slip()};
        {narrow} {total} = {length} + {header};
        char *{block} = malloc({total});
    """)
    g.require(block)
    g.code(f"{block}[{length} + {header - 1}] = 0;\nfree({block});")
    return True


@INDEXINGS.add
def from_the_end(g: Builder) -> bool:
    back = count(g, 1, 30)
    buffer, end = fit(g, Need.fixed(back.high), filled=g.chance(0.4)), g.name("end")
    # On an array's own name, the bounds sanitizer would take the sum alone for an access.
    g.code(f"{buffer.element} *{end} = ({buffer.element} *)(void *){buffer} + {back.high};")
    g.code(touch(g, buffer, f"{end}[{plus(f'-(long){back}', -g.slip())}]"))
    return True


@INDEXINGS.add
def wider_than_an_element(g: Builder) -> bool:
    offset, (kind, width) = count(g, 0, 30), g.pick(("uint16_t", 2), ("int", 4), ("long", 8))
    buffer, value = fit(g, Need.of(offset) + width, "unsigned char", filled=True), g.name("value")
    g.code(f"{kind} {value} = 7;")
    place = f"{buffer} + {offset}"
    g.code(g.pick(f"memcpy(&{value}, {place}, {width});", f"memcpy({place}, &{value}, {width});"))
    return True


@INDEXINGS.add
def line_of_any_length(g: Builder) -> bool | None:
    if g.chance(0.5) or not g.afford(3):
        return None
    slot, size, length, line = g.names("slot size length line")
    g.code(f"""
        char *{slot} = NULL;
        size_t {size} = 0;
        long {length} = getline(&{slot}, &{size}, stdin);
        char *{line} = {slot};
        if ({length} > 0):
            {line}[{g.either(g.pick(length, f"{length} - 1"), f"{length} + 1", f"{length} - 2")}] = 0;
        free({line});
    """)
    return True


@INDEXINGS.add
def matrix(g: Builder) -> bool:
    """Only the number of rows can be wrong. `matrices` has the wrong columns."""
    rows, columns, (r, c) = count(g, 1, 8), g.between(2, 6), g.names("row column")
    if g.chance(0.5):
        grid = g.name("grid")
        g.code(f"{g.pick(*ELEMENTS)} {grid}[{max(rows.high - g.slip(), 1)}][{columns}];")
        place = f"{grid}[{r}][{c}]"
    else:
        place = f"{fit(g, Need.of(rows, columns))}[{r} * {columns} + {c}]"
    g.code(f"""
        for (int {r} = 0; {r} < {rows}; {r}++):
            for (int {c} = 0; {c} < {columns}; {c}++):
                {place} = {r};
    """)
    return True


@INDEXINGS.add
def array_of_structs(g: Builder) -> bool:
    index, (tag, items) = count(g, 0, 20), g.names("item items")
    g.declare(f"struct {tag} {{ char key; {g.pick(*ELEMENTS)} value; }};")
    room = Need.of(index) + (1 - g.slip())
    if room.most >= 1 and g.chance(0.5):
        g.code(f"struct {tag} {items}[{room.most}];")
    else:
        g.code(f"struct {tag} *{items} = malloc({byte_count(room, f'struct {tag}')});")
        g.require(items)
        g.scope.cleanup.append(f"free({items});")
    g.code(f"{items}[{index}].{g.pick('key', 'value')} = 1;")
    return True


@INDEXINGS.add
def rare_value(g: Builder) -> bool:
    """Lines that run for one value only: an analyser that lost the value calls them unreachable."""
    n, marks = number(g), allocate(g, "char", Need.fixed(3))
    for slot, value in enumerate(sorted({n.low, n.high, g.pick(*sorted(n.values))})):
        index = g.either(slot, 3)
        g.code(f"if ({n} == {n.type.literal(value)}):\n {marks}[{index}] = 1;")
    return True
