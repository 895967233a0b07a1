"""A buffer that fits a need exactly, or is just too small, and the ways to point at it."""

from dataclasses import replace

from .builder import Builder, Recipes
from .inputs import condition, small
from .values import Buffer, Need

ELEMENTS = ("char", "char", "char", "unsigned char", "short", "int", "int", "long", "double")

STORAGES: Recipes[[Buffer], Buffer] = Recipes()
_ALIASES: Recipes[[Buffer], Buffer] = Recipes()


def byte_count(count: object, element: str) -> str:
    if element.endswith("char"):
        return str(count)
    return f"{f'({count})' if ' ' in str(count) else count} * sizeof({element})"


def constant_sized(wanted: Buffer) -> Buffer:
    return replace(wanted, room=Need.fixed(max(wanted.room.most, 0)))


def cleared(g: Builder, buffer: Buffer) -> Buffer:
    if buffer.filled:
        g.code(f"memset({buffer}, {g.pick(0, 1)}, {byte_count(buffer.room, buffer.element)});")
    return buffer


def own(g: Builder, pointer: str) -> None:
    g.require(pointer)
    g.scope.cleanup.append(f"free({pointer});")


@STORAGES.add
@STORAGES.add
@STORAGES.add
def array(g: Builder, wanted: Buffer) -> Buffer | None:
    if wanted.room.most < 1:
        return None
    declaration = f"{wanted.element} {wanted}[{wanted.room.most}]"
    if g.may_use_global():
        g.variable(f"{declaration};")
    else:
        g.code(f"{declaration}{' = {0}' * wanted.filled};")
    return constant_sized(wanted)


@STORAGES.add
def run_time_array(g: Builder, wanted: Buffer) -> Buffer | None:
    if wanted.room.least < 1 or not wanted.room.formula:
        return None
    if g.scope.once and g.chance(0.3):
        g.code(f"{wanted.element} *{wanted} = alloca({byte_count(wanted.room, wanted.element)});")
    else:
        g.code(f"{wanted.element} {wanted}[{wanted.room}];")
    return cleared(g, wanted)


@STORAGES.add
@STORAGES.add
def heap(g: Builder, wanted: Buffer) -> Buffer:
    wanted = constant_sized(wanted) if g.chance(0.25) else wanted
    if wanted.filled and g.chance(0.7):
        g.code(f"{wanted.element} *{wanted} = calloc({wanted.room}, sizeof *{wanted});")
        own(g, wanted.name)
        return wanted
    allocate = "malloc"
    if g.chance(0.3):
        allocate, size, block = g.names("allocate size block")
        g.features.add("allocation_wrapper")
        g.define(f"""
            static void *{allocate}(size_t {size}):
                void *{block} = malloc({size});
                return {block};
        """)
        if g.chance(0.5):
            earlier = g.name("earlier")
            g.code(f"void *{earlier} = {allocate}({g.pick(1, 64, 4096)});")
            g.scope.cleanup.append(f"free({earlier});")
    g.code(f"{wanted.element} *{wanted} = {allocate}({byte_count(wanted.room, wanted.element)});")
    own(g, wanted.name)
    return cleared(g, wanted)


@STORAGES.add
def reallocated(g: Builder, wanted: Buffer) -> Buffer | None:
    if wanted.room.least < 1:
        return None
    old, element = g.name("old"), wanted.element
    g.code(f"{element} *{old} = malloc({byte_count(g.pick(1, wanted.room.most + 8), element)});")
    call = f"realloc({old}, {byte_count(wanted.room, element)})"
    call = g.pick(call, call, f"reallocarray({old}, {wanted.room}, sizeof({element}))")
    g.code(f"{element} *{wanted} = {call};")
    own(g, wanted.name)
    return cleared(g, wanted)


@STORAGES.add
def stack_or_heap(g: Builder, wanted: Buffer) -> Buffer | None:
    room, element = wanted.room, wanted.element
    if not room.formula or room.least < 0 or room.most - room.least < 2:
        return None
    local, limit = g.name("local"), g.between(room.least + 1, room.most - 1)
    g.code(f"""
        {element} {local}[{limit}];
        {element} *{wanted} = {local};
        if ({room} > {limit + g.slip()}):
            {wanted} = malloc({byte_count(room, element)});
    """)
    g.require(wanted.name)
    g.scope.cleanup.append(f"if ({wanted} != {local}):\n free({wanted});")
    return cleared(g, wanted)


@STORAGES.add
def array_field(g: Builder, wanted: Buffer) -> Buffer | None:
    """The oracle pads and poisons around the field, where AddressSanitizer has no redzone."""
    if wanted.room.most < 1:
        return None
    tag, record = g.names("record record")
    field = f"{wanted.element} items[{wanted.room.most}]"
    layout = f"struct {tag} {{{{ int id; {{}}; long after_items; }}}};"
    g.declare(layout.format(field), layout.format(f"FENCED({field})"))
    on_stack = g.scope.once and g.chance(0.6)
    name = f"{record}{'.' if on_stack else '->'}items"
    line = f"struct {tag} " + (
        f"{record};" if on_stack else f"*{record} = malloc(sizeof *{record});"
    )
    g.code(line, f"{line} oracle_fence({name}, sizeof {name});")
    if not on_stack:
        own(g, record)
    return cleared(g, replace(constant_sized(wanted), name=name))


@STORAGES.add
def flexible_array(g: Builder, wanted: Buffer) -> Buffer | None:
    if wanted.room.least < 0:
        return None
    tag, packet = g.names("packet packet")
    size = f"sizeof *{packet} + {byte_count(wanted.room, wanted.element)}"
    # An index below 0 lands in the header. That leaves the array, so the oracle poisons it.
    layout = f"struct {tag} {{{{ long id{{}}; {wanted.element} data[]; }}}};"
    g.declare(layout.format(""), layout.format("[FENCE_BYTES / 8]"))
    line = f"struct {tag} *{packet} = malloc({size});"
    fence = f"oracle_fence({packet}->data, {byte_count(wanted.room, wanted.element)});"
    g.code(line, f"{line} if ({packet}) {fence}")
    own(g, packet)
    return cleared(g, replace(wanted, name=f"{packet}->data"))


@STORAGES.add
def tail_of_larger(g: Builder, wanted: Buffer) -> Buffer | None:
    if wanted.room.least < 0:
        return None
    skipped = g.between(1, 9)
    whole = allocate(g, wanted.element, wanted.room + skipped, filled=wanted.filled)
    g.code(f"{wanted.element} *{wanted} = {whole} + {skipped};")
    return wanted


def allocate(g: Builder, element: str, room: Need, *, filled: bool = False) -> Buffer:
    return STORAGES.apply(g, Buffer(g.name("buf"), element, room, filled))


def _other(g: Builder, buffer: Buffer, *, used: bool) -> str:
    """A second array: a larger one if it may be `used`, else one that is larger or smaller."""
    name, size = g.name("other"), max(buffer.room.most, 0) + g.between(1, 16)
    size = size if used else g.pick(1, size)
    g.code(f"{buffer.element} {name}[{size}]{' = {0}' * buffer.filled};")
    return name


def _pointer(g: Builder, buffer: Buffer, expression: object) -> Buffer:
    name = g.name("p")
    g.code(f"{buffer.element} *{name} = {expression};")
    return replace(buffer, name=name)


@_ALIASES.add
def cast_pointer(g: Builder, buffer: Buffer) -> Buffer:
    kind, opaque = g.pick("void *", "void *", "uintptr_t "), g.name("opaque")
    g.code(f"{kind}{opaque} = ({kind.strip()}){buffer};")
    return _pointer(g, buffer, f"({buffer.element} *){opaque}")


@_ALIASES.add
@_ALIASES.add
def one_of_two(g: Builder, buffer: Buffer) -> Buffer:
    test, (a, b) = condition(g), g.random.sample([buffer.name, _other(g, buffer, used=True)], 2)
    if g.chance(0.5):
        return _pointer(g, buffer, f"{test} ? {a} : {b}")
    pointer = _pointer(g, buffer, a)
    g.code(f"if ({test}):\n {pointer} = {b};")
    return pointer


@_ALIASES.add
def swapped_in_loop(g: Builder, buffer: Buffer) -> Buffer:
    rounds, (i, held) = small(g, 0, 20), g.names("i held")
    front, back = _pointer(g, buffer, _other(g, buffer, used=True)), _pointer(g, buffer, buffer)
    g.code(f"""
        for (int {i} = 0; {i} < {rounds}; {i}++):
            {buffer.element} *{held} = {front};
            {front} = {back};
            {back} = {held};
    """)
    return front if any(value % 2 for value in rounds.values) else back


@_ALIASES.add
def array_of_pointers(g: Builder, buffer: Buffer) -> Buffer:
    index, other, table = small(g, 0, 3), _other(g, buffer, used=True), g.name("slots")
    entries, slot = [other] * (index.high + 1), g.pick(*sorted(index.values))
    declaration = f"{buffer.element} *{table}[{len(entries)}]"
    if g.chance(0.5):
        entries[slot] = buffer.name
    g.code(f"{declaration} = {{{', '.join(entries)}}};")
    if entries[slot] == other:
        g.code(f"{table}[{g.pick(str(slot), index.name)}] = {buffer};")
    return _pointer(g, buffer, f"{table}[{index}]")


@_ALIASES.add
@_ALIASES.add
def pointer_replaced_in_memory(g: Builder, buffer: Buffer) -> Buffer:
    other, element = _other(g, buffer, used=False), buffer.element
    if g.may_use_global():
        place = g.name("current")
        g.variable(f"{element} *{place};")
    else:
        tag, view = g.names("view view")
        g.declare(f"struct {tag} {{ size_t used; {element} *data; }};")
        g.code(f"struct {tag} {view} = {{0}};")
        place = f"{view}.data"
    g.code(f"{place} = {other};")
    match g.pick("alias", "memcpy", "helper"):
        case "alias":
            slot = g.name("slot")
            g.code(f"{element} **{slot} = &{place};\n*{slot} = {buffer};")
        case "memcpy":
            held = _pointer(g, buffer, buffer)
            g.code(f"memcpy(&{place}, &{held}, sizeof {held});")
        case _:
            function, slot, value = g.names("attach slot value")
            g.define(f"""
                static void {function}({element} **{slot}, {element} *{value}):
                    *{slot} = {value};
            """)
            g.code(f"{function}(&{place}, {buffer});")
    return _pointer(g, buffer, place)


@_ALIASES.add
def returned_by_helper(g: Builder, buffer: Buffer) -> Buffer:
    other, pointer = _other(g, buffer, used=False), f"{buffer.element} *"
    function, first, a, b = g.names("choose first a b")
    g.define(f"""
        static {pointer}{function}(int {first}, {pointer}{a}, {pointer}{b}):
            return {first} ? {a} : {b};
    """)
    if g.chance(0.5):
        unrelated = _pointer(g, buffer, f"{function}(1, {other}, {buffer})")
        g.code(f"{unrelated}[0] = 0;")
    return _pointer(g, buffer, f"{function}(0, {other}, {buffer})")


def fit(g: Builder, need: Need, element: str = "", *, filled: bool = False) -> Buffer:
    """A new buffer with room for `need`, unless a mistake is made here."""
    buffer = allocate(g, element or g.pick(*ELEMENTS), need + -g.slip(), filled=filled)
    for _ in range(g.pick(0, 0, 0, 0, 1, 1, 2)):
        buffer = _ALIASES.apply(g, buffer)
    return replace(buffer, room=need if buffer.room.formula else Need.fixed(need.most))
