"""Struct types around an array member, and objects of them, with the oracle's fences.

In the oracle's form each array member has padding on both sides, and each type has a function
with the name of its tag, which poisons that padding. So a program may use `offsetof` and `sizeof`,
but never a number that depends on the layout.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from .buffers import ELEMENTS, own
from .builder import Builder


@dataclass(frozen=True)
class Member:
    type: str
    name: str
    lengths: tuple[int, ...] = ()
    runs_on: bool = False
    """It may be used up to the end of the allocation, so whoever allocates it fences it."""

    def __str__(self) -> str:
        return f"{self.type} {self.name}{''.join(f'[{length}]' for length in self.lengths)}"


@dataclass(frozen=True)
class Struct:
    """A struct or union, and the way from it to the member of interest."""

    type: str
    path: str
    inner: "Struct | None" = None

    @property
    def fence(self) -> str:
        return self.type.split()[1]


def _padded(member: Member) -> str:
    if not member.lengths:
        return f"{member};"
    return f"{'PADDED' if member.runs_on else 'FENCED'}({member});"


def _fences(member: Member) -> str:
    place, (keyword, _, tag) = f"s->{member.name}", member.type.partition(" ")
    is_array, is_struct = member.lengths and not member.runs_on, keyword in ("struct", "union")
    around = f"oracle_fence({place}, sizeof {place}); " if is_array else ""
    if is_struct and is_array:
        return f"{around}for (int i = 0; i < {member.lengths[0]}; i++) {tag}(&{place}[i]); "
    return f"{tag}(&{place}); " if is_struct else around


def declare(g: Builder, members: Sequence[Member], keyword: str = "struct") -> str:
    """Adds a type, and gives its name."""
    tag = g.name("record")
    kind, fences = f"{keyword} {tag}", "".join(map(_fences, members))
    g.declare(
        f"{kind} {{ {' '.join(f'{member};' for member in members)} }};",
        f"{kind} {{ {' '.join(map(_padded, members))} }}; "
        f"static void {tag}({kind} *s) {{ {fences}}}",
    )
    return kind


def neighbours(g: Builder, count: int, element: str = "") -> list[Member]:
    """Members that are only there to be next to another."""
    return [
        Member(element or g.pick(*ELEMENTS), g.name("spare"), g.pick((), (), (g.between(1, 9),)))
        for _ in range(count)
    ]


def nest(g: Builder, member: Member, depth: int) -> Struct:
    """Puts `member` into `depth` structs, of which some are in an array or a union.

    The outermost struct has a member after it, and so has one in a union: its end is its bound.
    """
    inner, path = None, member.name
    for level in range(1, depth + 1):
        in_union = g.chance(0.3 if level == depth else 0.1)
        following = g.between(1, 2) if in_union or level == depth else g.pick(0, 0, 0, 0, 1)
        members = [*neighbours(g, g.pick(0, 0, 0, 0, 1, 2)), member, *neighbours(g, following)]
        inner = Struct(declare(g, members), path, inner)
        if in_union:
            g.features.add("struct_in_union")
            view = Member(inner.type, g.name("view"))
            union = declare(g, g.random.sample([view, Member("long", g.name("raw"))], 2), "union")
            inner = Struct(union, f"{view.name}.{path}", inner)
        lengths = g.pick((), (), (), (g.between(1, 3),))
        member = Member(inner.type, g.name("part"), lengths)
        path = f"{member.name}{''.join(f'[{g.between(0, n - 1)}]' for n in lengths)}.{inner.path}"
    assert inner
    return inner


def nest_last(g: Builder, member: Member, depth: int) -> Struct:
    """Puts `member` at the very end of `depth` structs. All of one type, they have no padding."""
    inner, element = None, member.type
    for _ in range(depth):
        path = f"{member.name}.{inner.path}" if inner else member.name
        inner = Struct(declare(g, [*neighbours(g, g.between(1, 2), element), member]), path, inner)
        member = Member(inner.type, g.name("part"))
    assert inner
    return inner


def instance(g: Builder, struct: Struct, *, is_global: bool, may_repeat: bool = True) -> str:
    """Adds an object, and gives what goes before a member's name. It may be one of an array."""
    name, kind = g.name("object"), struct.type
    if not is_global and g.chance(0.35):
        size = f"sizeof *{name}"
        line = f"{kind} *{name} = {g.pick(f'malloc({size})', f'calloc(1, {size})')};"
        g.code(line, f"{line} if ({name}) {struct.fence}({name});")
        own(g, name)
        return f"{name}->"
    length = g.between(2, 3) if may_repeat and g.chance(0.2) else 0
    declarator, place = (
        (f"{name}[{length}]", f"{name}[{g.between(0, length - 1)}]") if length else (name, name)
    )
    fence = f"{struct.fence}(&{place});"
    if is_global:
        g.assigned_variable(f"{g.pick('static ', 'static ', '')}{kind} {declarator};", fence)
    else:
        line = f"{kind} {declarator}{g.pick('', ' = {0}')};"
        g.code(line, f"{line} UNFENCE_AT_END({name}); {fence}")
    if g.chance(0.2):
        # In bitcode, this address can look like that of the first member.
        line, span = f"memset(&{name}, 0, sizeof {name});", f"{{&{name}, sizeof {name}}}"
        g.code(line, f"oracle_unfence(&(struct oracle_span){span}); {line} {fence}")
    return f"{place}."


def reach(g: Builder, owner: str, struct: Struct) -> str:
    """The member of interest: by its whole path, or through a pointer to a struct on the way."""
    whole, inner = owner + struct.path, struct.inner
    while inner and g.chance(0.6):
        inner = inner.inner
    if not inner:
        return whole
    g.features.add("pointer_to_inner_struct")
    pointer = g.name("inner")
    g.code(f"{inner.type} *{pointer} = &{whole.removesuffix(f'.{inner.path}')};")
    return f"{pointer}->{inner.path}"
