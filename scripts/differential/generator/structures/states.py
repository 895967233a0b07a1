"""State structs, in which a member is an index into an array member or a constant table."""

from ..builder import Builder, Topic
from ..structs import Member, declare
from .structure import STRUCTURES, THEN, Structure, Template

_INDEXES = ("int", "int", "unsigned", "size_t", "unsigned char", "signed char", "short")


@STRUCTURES.add_for(Topic.STATES)
@STRUCTURES.add_for(Topic.STATES)
def machine(g: Builder, t: Template) -> Structure:
    """`position` is always an index of the array, and `mode` one of the table."""
    index, size, modes = g.pick(*_INDEXES), g.pick(4, 5, 8), g.between(2, 5)
    array = f"{g.pick('char', 'int', 'long')} $slots[{size}]"
    t.struct("$state", array, f"{index} position", "int mode", last="long total")
    t.declare(f"static const int $weights[{modes}] = {{1}};")
    last, use = size - 1, "@s->$slots[@s->position] = 1;"

    def initialise() -> str:
        return f"""
            memset(@s, 0, sizeof *@s);` oracle_intact(1);`
            @s->position = 3 * @n % {g.either(last, 4 * size)};
        """

    def rotate() -> str:
        wrap = (
            f"if (@s->position {g.either(g.pick('==', '>='), '>')} {size}):{THEN} @s->position = 0;"
        )
        step = g.pick(
            f"@s->position++;{THEN}{wrap}",
            f"@s->position = (@s->position + 1) % {size};",
        )
        return f"""
            for (int @i = 0; @i < @n; @i++):
                {step}
                {use}
        """

    def rotate_back() -> str:
        before = g.either(f"@s->position + {last}", "(int)@s->position - 1")
        return f"""
            for (int @i = 0; @i < @n; @i++):
                @s->position = ({before}) % {size};
        """

    def jump() -> str:
        test = g.either(f"(unsigned)@to < {size}", f"@to < {size}", f"(unsigned)@to <= {size}")
        return f"""
            int @to = @n < 2 ? @n - 2 : @n + 1;
            if ({test}):
                @s->position = @to;
        """

    def jump_truncated() -> str:
        return f"""
            int @to = @n < 4 ? @n : 252 + @n;
            if ({g.either("(unsigned)@to", "(unsigned char)@to")} < {modes}):
                @s->mode = @to;
        """

    def set_by_helper() -> str:
        t.define(f"""
            static void $parse({index} *@out, int @value):
                *@out = @value % {g.either(size, size + 1)};
        """)
        return "$parse(&@s->position, @n + 1);"

    def set_either_member() -> str:
        return f"""
            int @spare = 0;
            int *@target = @n % 2 ? &@s->mode : &@spare;
            *@target = {g.either(modes - 1, modes)};
        """

    def set_by_bytes() -> str:
        write = g.pick(
            "memcpy(&@s->mode, &@value, sizeof @value);",
            "((unsigned char *)@s)[offsetof(struct $state, mode)] = @value;",
        )
        return f"""
            int @value = @n % {g.either(modes, modes + 1)};
            {write}` oracle_intact(@s->mode < {modes});`
        """

    def store_then_check() -> str:
        return f"""
            int @before = @s->mode;
            @s->mode = @n;
            if (@s->mode >= {modes}):
                {g.either("@s->mode = @before;", "@s->total++;")}
        """

    def park_during_call() -> str:
        t.define(f"""
            static void $visit(struct $state *@s):
                {g.either("@s->total++;", use)}
        """)
        call = g.pick(
            "$visit(@s);", f"void (*@action)(struct $state *) = $visit;{THEN}@action(@s);"
        )
        return f"""
            {index} @saved = @s->position;
            @s->position = {size};
            {call}
            @s->position = @saved;
        """

    def park_beside_other() -> str:
        steps = ["@s->position = @saved;", "@other->$slots[@other->position] = 1;"]
        return f"""
            {index} @saved = @s->position;
            @s->position = {size};
            {THEN.join(g.either(steps, steps[::-1]))}
        """

    def search() -> str:
        """The loop leaves the member one past the end."""
        return f"""
            @s->position = 0;
            while (@s->position < {size}):
                if (@s->position == 2 * @n):
                    return;
                @s->position++;
            {g.either("@s->position--;", "@s->total++;")}
        """

    def step_both() -> str:
        return f"""
            if (@s->position >= {last}):
                return;
            if (@other->position >= {last}):
                return;
            @s->position = {last};
            @other->position {g.either(f"= {last}", "+= 1")};
        """

    def use_position() -> str:
        return "long @at = @s->position;\n@s->$slots[@at] = 1;"

    def use_mode() -> str:
        return "int @mode = @s->mode;\nputchar($weights[@mode]);"

    changes = [rotate_back, jump, set_by_helper, set_either_member, set_by_bytes, store_then_check]
    changes += [park_during_call, park_beside_other, search, step_both, jump_truncated]
    return Structure("$state", initialise, rotate, changes, [use_position, use_mode])


@STRUCTURES.add_for(Topic.STATES)
def stack(g: Builder, t: Template) -> Structure:
    """`used` may equal the array's length. Pointers into it need the oracle's fences."""
    size, index = g.between(4, 9), g.pick(*_INDEXES)
    members = [Member("char", t.expand("$items"), (size,)), Member(index, "used")]
    tag = declare(g, [*g.random.sample(members, 2), Member("long", "total")]).split()[1]

    def initialise() -> str:
        return f"@s->used = 0;` {tag}(@s);`\n@s->total = 0;"

    def push_items() -> str:
        return f"""
            for (int @i = 0; @i < 2 * @n; @i++):
                if (@s->used {g.either(g.pick("<", "!="), "<=")} {size}):
                    {t.touch("char", "@s->$items", "@s->used++")}
        """

    def drop() -> str:
        test = g.either("@n <= @s->used", "(size_t)@s->used - @n >= 0", "@s->used > 0")
        return f"if ({test}):\n @s->used -= @n;"

    def push_bytes() -> str:
        return f"""
            if (@n > {g.either(f"{size} - @s->used", str(size))}):
                return;
            char *@out = @s->$items;
            @out += @s->used;
            memcpy(@out, @bytes, @n);
            @s->used += @n;
        """

    def push_by_helper() -> str:
        t.define(f"""
            static void $put(char *@array, {index} *@used, int @room):
                if (*@used < @room):
                    {t.touch("char", "@array", "*@used")}
                    *@used += 1;
        """)
        return f"$put(@s->$items, &@s->used, {g.either(size, size + 1)});"

    def descend() -> str:
        t.define(f"""
            static void $enter(struct {tag} *@s, int @left):
                if (@left == 0):
                    return;
                if (@s->used == {size}):
                    {g.either("", "@s->used++;")}
                    return;
                {t.touch("char", "@s->$items", "@s->used++")}
                $enter(@s, @left - 1);
                @s->used -= {g.either(1, 2)};
        """)
        return "$enter(@s, @n);"

    def set_top() -> str:
        return f"""
            if (@s->used != 0):
                {t.touch("char", "@s->$items", "@s->used - 1")}
        """

    def clear_used() -> str:
        return "char *@array = @s->$items;\nsize_t @used = @s->used;\nmemset(@array, 0, @used);"

    changes = [drop, push_bytes, push_by_helper, descend]
    return Structure(tag, initialise, push_items, changes, [set_top, clear_used], may_move=False)
