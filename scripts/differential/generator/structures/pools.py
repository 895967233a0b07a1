"""Pools that cut objects out of one block.

To the oracle that block is one buffer, so a mistake here faults at its end, or where one object
has overwritten a pointer in another. No recipe indexes out of one piece into the next.
"""

from textwrap import dedent

from ..builder import Builder, Topic
from .structure import GARBAGE, STRUCTURES, Structure, Template, checked


def _items(t: Template) -> None:
    t.struct("$item", "struct $item *next", "long *$cells", "long key")
    t.struct("$note", first="long first", last="long second")


def _add_item(g: Builder, allocation: str) -> str:
    return f"""
        for (int @i = 0; @i < @n; @i++):
            struct $item *@item = {allocation};` MADE(@item);`
            if (!@item):
                return;
            @item->key = {GARBAGE};
            @item->$cells = &@item->key;
            {g.either("@item->next = @s->items;", "")}
            @s->items = @item;
    """


def _add_note(allocation: str) -> str:
    return f"""
        struct $note *@note = {allocation};` MADE(@note);`
        if (!@note):
            return;
        @note->first = {GARBAGE};
        @note->second = {GARBAGE};
    """


def follow_items() -> str:
    # Overlapping items can form a ring.
    return f"""
        struct $item *@item = @s->items;
        for (int @i = 0; @i < 9 && @item; @i++):
            long *@cells = @item->$cells;
            *@cells = {GARBAGE};
            @item = @item->next;
    """


def set_newest_item() -> str:
    return f"""
        struct $item *@item = @s->items;
        if (@item):
            @item->key = {GARBAGE};
    """


@STRUCTURES.add_for(Topic.POOLS)
@STRUCTURES.add_for(Topic.POOLS)
def arena(g: Builder, t: Template) -> Structure:
    _items(t)
    t.struct("$arena", "char *$base", "size_t used", "size_t size", "struct $item *items")
    full = g.either("@size > @a->size - @a->used", "@a->used >= @a->size", "@size > @a->size")
    t.define(f"""
        static void *$take(struct $arena *@a, size_t @size):
            if ({full}):
                return NULL;
            char *@piece = @a->$base + @a->used;
            @a->used += {g.either(g.pick("@size", "(@size + 7) & ~7ul"), "@size - 8")};
            return `oracle_lend(`@piece`, @size)`;
    """)

    def initialise() -> str:
        return f"""
            @s->size = 8 * (2 * @n + 7);
            @s->$base = malloc(@s->size - {g.either(0, 8)});
            {checked("@s->$base")}
            @s->used = 0;
            @s->items = NULL;
        """

    def add_items() -> str:
        return _add_item(g, f"$take(@s, {g.either('sizeof *@item', 'sizeof(struct $note)')})")

    def add_note() -> str:
        return _add_note(f"$take(@s, {g.either('sizeof *@note', 'sizeof @note')})")

    def reset_arena() -> str:
        forget = g.either("@s->items = NULL;` oracle_take_back(@s->$base, @s->size);`", "")
        return f"@s->used = 0;\n{forget}\n{dedent(_add_note('$take(@s, sizeof *@note)'))}"

    def take_scratch() -> str:
        return f"""
            size_t @mark = @s->used;
            char *@scratch = $take(@s, 8 * @n);
            if (!@scratch):
                return;
            memset(@scratch, 0x41, 8 * @n);` oracle_take_back(@scratch, 8 * @n);`
            @s->used = {g.either("@mark", "@mark / 16 * 8")};
        """

    def new_chunk() -> str:
        return f"""
            size_t @size = 8 * (@n + 3);
            @s->$base = malloc(@size);
            {checked("@s->$base")}
            @s->used = 0;
            {g.either("@s->size = @size;", "@s->size += @size;")}
        """

    changes = [add_items, add_note, reset_arena, take_scratch, new_chunk]
    return Structure("$arena", initialise, add_items, changes, [follow_items, add_items])


@STRUCTURES.add_for(Topic.POOLS)
def free_list(g: Builder, t: Template) -> Structure:
    """Slots of one size. A free one holds the link to the next."""
    _items(t)
    t.struct("$slot", "struct $slot *next")
    t.struct("$pool", "struct $slot *unused", "struct $item *items", "long total")
    size = "sizeof(struct $item)"
    t.define(f"""
        static void $give(struct $pool *@p, void *@piece):
            struct $slot *@slot = @piece;` oracle_take_back(@slot, {size}); MADE(@slot);`
            @slot->next = @p->unused;
            @p->unused = @slot;
        static void *$take(struct $pool *@p):
            struct $slot *@slot = @p->unused;
            if (!@slot):
                return NULL;
            {g.either("@p->unused = @slot->next;", "@p->total++;")}
            return `oracle_lend(`@slot`, {size})`;
    """)

    def initialise() -> str:
        stride = g.either(size, "sizeof(struct $note)")
        return f"""
            char *@block = malloc((@n + 2) * {stride});
            {checked("@block")}
            @s->unused = NULL;
            @s->items = NULL;
            @s->total = 0;
            for (int @i = 0; @i {g.either("<", "<=")} @n + 2; @i++):
                $give(@s, @block + @i * {stride});
        """

    def take_items() -> str:
        return _add_item(g, "$take(@s)")

    def take_note() -> str:
        return _add_note("$take(@s)")

    def release_item() -> str:
        return f"""
            struct $item *@item = @s->items;
            if (!@item):
                return;
            {g.either("@s->items = @item->next;", "")}
            $give(@s, @item);
        """

    def donate() -> str:
        return f"""
            void *@piece = malloc({g.either(size, "sizeof(struct $slot)")});
            {checked("@piece")}
            $give(@s, @piece);
        """

    changes = [take_items, take_note, release_item, donate]
    probes = [follow_items, set_newest_item, take_items]
    return Structure("$pool", initialise, take_items, changes, probes)
