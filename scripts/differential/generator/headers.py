"""Stepping back from an array member to its struct, or to a header before it: `container_of`."""

from dataclasses import dataclass, replace

from .buffers import ELEMENTS, STORAGES, cleared, constant_sized
from .builder import TOPICAL_SCENES, Builder, Topic
from .cells import UPDATES, Cell
from .indexing import index_with
from .inputs import condition
from .numbers import count
from .structs import Member, Struct, declare, instance, neighbours, nest, reach
from .values import Buffer


@dataclass(frozen=True)
class Message:
    """An object with a header before an array, and a way back from that array."""

    field: str
    """The header's member, by its own name."""
    data: str
    """A pointer to the array."""
    target: str
    """The type that the way back leads to."""
    offset: str
    path: str
    """From there to the header's member."""


def _message(g: Builder, field: Member) -> Message:
    members = g.random.sample([field, *neighbours(g, 1)], 2) if g.chance(0.5) else [field]
    if field.lengths:
        members += neighbours(g, 1)
    header, element = Member(declare(g, members), g.name("header")), g.pick(*ELEMENTS)
    arrays = [Member(element, g.name("data"), (g.between(1, 32),)) for _ in range(g.pick(1, 1, 2))]
    before, between, after = (neighbours(g, g.pick(0, 0, 1)) for _ in range(3))
    kind = declare(g, [*before, header, *between, *arrays, *after])
    outer = nest(g, Member(kind, g.name("message")), 1) if g.chance(0.2) else None
    owner = instance(g, outer or Struct(kind, header.name), is_global=g.chance(0.25))
    owner = f"{reach(g, owner, outer)}." if outer else owner
    places = [owner + array.name for array in arrays]
    offsets = [f"offsetof({kind}, {array.name})" for array in arrays]
    if len(arrays) == 2:
        test = condition(g)
        places, offsets = [f"{test} ? {' : '.join(places)}"], [f"({test} ? {' : '.join(offsets)})"]
    data, path = g.name("data"), f"{header.name}.{field.name}"
    g.code(f"char *{data} = (char *)({places[0]});")
    if g.chance(0.4):
        return Message(owner + path, data, kind, offsets[0], path)
    offset = f"({offsets[0]} - offsetof({kind}, {header.name}))" if before else offsets[0]
    return Message(owner + path, data, header.type, offset, field.name)


def _step_back(g: Builder, message: Message) -> str:
    """The header's member, as reached from the array."""
    back, target, offset = g.name("back"), message.target, message.offset
    match g.pick("constant", "variable", "negated", "helper"):
        case "constant":
            address = f"({target} *)({message.data} - {offset})"
        case "variable":
            name = g.name("offset")
            g.code(f"{g.pick('size_t', 'int', 'long')} {name} = {offset};")
            address = f"({target} *)({message.data} - {name})"
        case "negated":
            name = g.name("offset")
            g.code(f"long {name} = -(long){offset};")
            address = f"({target} *)({message.data} + {name})"
        case _:
            function, data, name = g.names("container data offset")
            g.define(f"""
                static {target} *{function}(char *{data}, size_t {name}):
                    return ({target} *)({data} - {name});
            """)
            address = f"{function}({message.data}, {offset})"
    g.code(f"{target} *{back} = {address};")
    return f"{back}->{message.path}"


def _through_header(g: Builder, message: Message, statement: str, value: object) -> None:
    """Runs `statement` on the header's member and `value`, here or in a helper."""
    if g.chance(0.3):
        g.code(statement.format(_step_back(g, message), value))
        return
    function, data, offset, given = g.names("update data offset value")
    is_constant = "?" not in message.offset and g.chance(0.25)
    inside = replace(message, data=data, offset=message.offset if is_constant else offset)
    with g.procedure(function, f"char *{data}, size_t {offset}, int {given}"):
        g.code(statement.format(_step_back(g, inside), given))
    callee = g.callee(function, "void", "char *, size_t, int")
    g.code(f"{callee}({message.data}, {message.offset}, {value});")


@TOPICAL_SCENES.add_for(Topic.HEADERS)
@TOPICAL_SCENES.add_for(Topic.HEADERS)
def header_written(g: Builder) -> bool:
    n, first = count(g, 0, 60), g.between(0, 1)
    kind = g.type_for([n.high + 1])
    message, adds = _message(g, Member(kind.name, g.name("length"))), g.chance(0.3)
    g.code(f"{message.field} = {first};")
    _through_header(g, message, "{} += {};" if adds else "{} = {};", n)
    index_with(g, g.let(kind, message.field, (value + first * adds for value in n.values)))
    return True


@TOPICAL_SCENES.add_for(Topic.HEADERS)
def header_as_cell(g: Builder) -> bool:
    """Written by one of its two names, changed in any way, and read by the other."""
    n = count(g, 0, 60)
    kind, pointer = g.type_for([n.high, 24]), g.name("field")
    message = _message(g, Member(kind.name, g.name("length")))
    written, read = g.random.sample([message.field, _step_back(g, message)], 2)
    g.code(f"{read} = 0;\n{written} = {n};\n{kind} *{pointer} = &{written};")
    cell = Cell(f"(*{pointer})", kind, n.values)
    cell = UPDATES.apply(g, cell) if g.chance(0.5) else cell
    index_with(g, g.let(kind, read, cell.values))
    return True


@TOPICAL_SCENES.add_for(Topic.HEADERS)
@TOPICAL_SCENES.add_for(Topic.HEADERS)
def header_callback(g: Builder) -> bool:
    """A function in the header indexes with a global that its caller set, or sets that global."""
    n, (callback, position, value, action) = count(g, 0, 60), g.names("run position value action")
    kind, reads = g.type_for(n.values), g.chance(0.5)
    g.assigned_variable(f"static {kind} {position};")
    g.declare(f"typedef void (*{action})(int);")
    with g.procedure(callback, f"int {value}"):
        if reads:
            index_with(g, g.let(kind, position, n.values))
        else:
            g.code(f"{position} = {value};")
    message = _message(g, Member(action, g.name("run")))
    g.code(f"{message.field} = {callback};\n{position} = {n if reads else 0};")
    _through_header(g, message, "{}({});", n)
    if not reads:
        index_with(g, g.let(kind, position, n.values))
    return True


@STORAGES.add_for(Topic.HEADERS)
def array_in_header(g: Builder, wanted: Buffer) -> Buffer | None:
    """After the step back, an array is bounded by itself, and not by the one that it came from."""
    if wanted.room.most < 1 or "array_in_header" in g.features or g.chance(0.6):
        return None
    message = _message(g, Member(wanted.element, g.name("items"), (wanted.room.most,)))
    return cleared(g, replace(constant_sized(wanted), name=_step_back(g, message)))
