"""Bytewise copies of any structure: with `memcpy`, `memset`, `realloc` and assignment."""

from ..builder import Builder
from .structure import Operation, Structure, Template, checked


def _copy(g: Builder, target: str, source: str) -> str:
    """The mistake leaves the last or the first word as it was."""
    whole, most = f"sizeof *{target}", f"sizeof *{target} - 8"
    right = g.pick(f"memcpy({target}, {source}, {whole});", f"*{target} = *{source};")
    wrong = (
        f"memcpy({target}, {source}, {most});",
        f"memcpy((char *){target} + 8, (char *){source} + 8, {most});",
    )
    return f"{g.either(right, *wrong)}` oracle_intact(!memcmp({target}, {source}, {whole}));`"


def copies(g: Builder, structure: Structure) -> list[Operation]:
    kind = f"struct {structure.tag}"

    def swap_whole() -> str:
        return f"""
            if (@s == @other):
                return;
            {kind} @saved = *@s;
            {kind} *@kept = &@saved;
            {_copy(g, "@s", "@other")}
            {_copy(g, "@other", "@kept")}
        """

    def assign_fresh() -> str:
        return f"""
            {kind} @fresh;
            {kind} *@made = &@fresh;
            $initialise(@made, 7 - @n);
            {_copy(g, "@s", "@made")}
        """

    def wipe_and_restore() -> str:
        return f"""
            {kind} @saved = *@s;
            {kind} *@kept = &@saved;
            memset(@s, 0x41, sizeof *@s);` oracle_intact(0);`
            {_copy(g, "@s", "@kept")}
        """

    return [swap_whole, assign_fresh, wipe_and_restore]


def define_move(g: Builder, t: Template, structure: Structure, linkage: str) -> None:
    """Adds `$move`, which takes a structure on the heap to another block."""
    kind = f"struct {structure.tag}"
    if g.chance(0.5):
        size = g.pick("sizeof *@old", "2 * sizeof *@old")
        # A library's driver would pass a short block back, which breaks `entry-pointers`.
        if linkage:
            size = g.either(size, "sizeof *@old - 8")
        allocation, rest = f"realloc(@old, {size})", ("", "")
    else:
        allocation, rest = "malloc(sizeof *@moved)", (_copy(g, "@moved", "@old"), "free(@old);")
    t.define(f"""
        {linkage}{kind} *$move({kind} *@old):
            {kind} *@moved = {allocation};
            {checked("@moved")}
            {rest[0]}
            {rest[1]}
            return @moved;
    """)
