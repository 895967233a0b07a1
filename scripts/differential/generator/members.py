"""Buffers that are array members of nested or global structs, and arrays of structs in them."""

from dataclasses import replace

from .buffers import ELEMENTS, STORAGES, byte_count, cleared, constant_sized, own
from .builder import TOPICAL_SCENES, Builder, Topic
from .numbers import count
from .structs import Member, Struct, declare, instance, nest, nest_last, reach
from .values import INT, LONG, SIZE, UNSIGNED, Buffer, plus

_TOPICS = (Topic.NESTED_STRUCTS, Topic.GLOBAL_STRUCTS)


def _depth(g: Builder) -> int:
    return g.pick(1, 1, 2) if g.topic is Topic.GLOBAL_STRUCTS else g.pick(2, 2, 3)


@STORAGES.add_for(*_TOPICS)
@STORAGES.add_for(*_TOPICS)
@STORAGES.add_for(*_TOPICS)
def array_member(g: Builder, wanted: Buffer) -> Buffer | None:
    if wanted.room.most < 1:
        return None
    struct = nest(g, Member(wanted.element, g.name("items"), (wanted.room.most,)), _depth(g))
    is_global = g.topic is Topic.GLOBAL_STRUCTS
    owner = instance(g, struct, is_global=is_global)
    if is_global and g.chance(0.1):
        g.features.add("member_in_initialiser")
        g.declare(f"static {wanted.element} *const {wanted} = {owner}{struct.path};")
        return cleared(g, constant_sized(wanted))
    member = reach(g, owner, struct)
    if g.chance(0.5):
        return cleared(g, replace(constant_sized(wanted), name=member))
    g.code(f"{wanted.element} *{wanted} = {member};")
    return cleared(g, constant_sized(wanted))


@STORAGES.add_for(*_TOPICS)
def last_member(g: Builder, wanted: Buffer) -> Buffer | None:
    """An array at the very end, of an object that has no room for more."""
    if wanted.room.most < 1 or g.chance(0.5):
        return None
    struct = nest_last(g, Member(wanted.element, g.name("items"), (wanted.room.most,)), _depth(g))
    owner = instance(g, struct, is_global=g.topic is Topic.GLOBAL_STRUCTS, may_repeat=False)
    return cleared(g, replace(constant_sized(wanted), name=reach(g, owner, struct)))


@STORAGES.add_for(Topic.NESTED_STRUCTS)
def member_that_runs_on(g: Builder, wanted: Buffer) -> Buffer | None:
    """An array at the very end, which is declared shorter than what is allocated for it."""
    if wanted.room.least < 0 or g.chance(0.4):
        return None
    member = Member(wanted.element, g.name("items"), (g.pick(1, 1, 2, 4),), runs_on=True)
    struct, name = nest_last(g, member, g.between(1, 3)), g.name("object")
    size = byte_count(wanted.room, wanted.element)
    line = f"{struct.type} *{name} = malloc(offsetof({struct.type}, {struct.path}) + {size});"
    g.code(line, f"{line} if ({name}) oracle_fence({name}->{struct.path}, {size});")
    own(g, name)
    return cleared(g, replace(wanted, name=reach(g, f"{name}->", struct)))


@TOPICAL_SCENES.add_for(*_TOPICS)
def stack_of_structs(g: Builder) -> bool:
    """The element under the top, in a struct that keeps the top just before the array."""
    n, kind = count(g, 0, 12), g.pick(INT, UNSIGNED, LONG, SIZE)
    # If `n` varies, its lowest value leaves the stack empty.
    shift = n.low if n.low < n.high else 0
    fields = [Member(g.pick(*ELEMENTS), g.name(stem)) for stem in ("key", "value")]
    item, field, (top, items) = declare(g, fields), g.pick(*fields).name, g.names("top items")
    array = Member(item, items, (max(n.high - shift - g.slip(), 1),))
    stack = declare(g, [Member(kind.name, top), array, Member("int", g.name("spare"))])
    struct = nest(g, Member(stack, g.name("stack")), 1) if g.chance(0.3) else None
    is_global = g.topic is Topic.GLOBAL_STRUCTS
    owner = instance(g, struct or Struct(stack, items), is_global=is_global)
    owner = f"{reach(g, owner, struct)}." if struct else owner
    g.code(f"{owner}{top} = {plus(n, -shift)};")
    depth, base = g.name("depth"), f"{owner}{items}"
    g.code(f"long {depth} = {owner}{top};")
    place = f"{base}[{g.pick(depth, owner + top)} - 1].{field}"
    if g.chance(0.4):
        pointer = g.name("at")
        g.code(f"{item} *{pointer} = {base};")
        place = g.pick(f"{pointer}[{depth} - 1].{field}", f"({pointer} + {depth} - 1)->{field}")
    g.code(
        f"if ({g.either(f'{depth} > 0', f'{depth} >= 0', f'{depth} <= {n.high}')}):\n {place} = 1;"
    )
    return True
