"""Helpers with a pointer and a length, whose needs and results have to be carried across calls."""

from ..builder import Builder, Topic
from .structure import STRUCTURES, THEN, Structure, Template, checked


@STRUCTURES.add_for(Topic.CONTRACTS)
def span(g: Builder, t: Template) -> Structure:
    """`data` has `length` elements, and at least one."""
    e, count = g.pick("char", "char", "short", "int", "long"), g.pick("size_t", "int", "unsigned")
    t.struct("$span", f"{e} *$data", f"{count} length")
    whole, pair = "@s->$data, @s->length", f"{e} *@p, {count} @count"

    def make() -> str:
        return f"""
            static {e} *$make({count} @count):
                {e} *@block = calloc({g.either("@count + 1", "@count")}, sizeof *@block);
                {checked("@block")}
                return @block;
        """

    def fill() -> str:
        body = g.pick(
            f"for ({count} @i = 0; @i < @count; @i++):{THEN} @p[@i] = 1;",
            f"while (@count-- > 0):{THEN} *@p++ = 1;",
            "memset(@p, 0, @count * sizeof *@p);",
        )
        return f"static void $fill({pair}):\n {g.either('', '@count++;')}\n {body}"

    def initialise() -> str:
        t.need(make)
        return "@s->$data = $make(@n);\n@s->length = @n + 1;"

    def fill_whole() -> str:
        t.need(fill)
        return f"$fill({whole});"

    def fill_part() -> str:
        t.need(fill)
        t.define(f"""
            static void $fill_from({pair}, {count} @from):
                if (@from <= @count):
                    $fill(@p + @from, {g.either("@count - @from", "@count")});
        """)
        return f"$fill_from({whole}, @n);"

    def halve() -> str:
        t.define(f"""
            static void $halve({pair}):
                if (@count == 1):
                    *@p = 1;
                if (@count <= 1):
                    return;
                {count} @half = @count / 2;
                $halve(@p, @half);
                $halve(@p + @half + {g.either(0, 1)}, @count - @half);
        """)
        return f"$halve({whole});"

    def alternate() -> str:
        """Recursion through a function pointer."""
        t.define(f"""
            static void $skip_one({pair}, void (*@next)({e} *, {count})):
                if (@count > 0):
                    @next(@p + 1, {g.either("@count - 1", "@count")});
            static void $set_one({pair}):
                if (@count == 0):
                    return;
                *@p = 1;
                $skip_one(@p + 1, @count - 1, $set_one);
        """)
        return f"$set_one({whole});"

    def search_range() -> str:
        t.define(f"""
            static long $search(const {e} *@p, long @low, long @high, int @key):
                if (@low >= @high):
                    return @low;
                long @middle = @low + (@high - @low) / 2;
                if (@p[@middle] < @key):
                    return $search(@p, @middle + 1, @high, @key);
                return $search(@p, @low, @middle, @key);
        """)
        return f"""
            long @found = $search(@s->$data, 0, @s->length, @n);
            if (@found {g.either("<", "<=")} @s->length):
                {t.touch(e, "@s->$data", "@found")}
        """

    def find_pointer() -> str:
        t.define(f"""
            static {e} *$find({pair}, int @key):
                for ({count} @i = 0; @i < @count; @i++):
                    if (@p[@i] == @key):
                        return @p + @i;
                return {g.either("NULL", "@p + @count")};
        """)
        return f"{e} *@found = $find({whole}, @n);\nif (@found):\n *@found = 1;"

    def by_table() -> str:
        t.define(f"""
            static void $set_first({pair}):
                if (@count > 0):
                    *@p = 1;
            static void $set_third({pair}):
                if (@count > {g.either(2, 1)}):
                    @p[2] = 1;
            static void $set_last({pair}):
                @p[@count - {g.either(1, 0)}] = 1;
        """)
        actions = "$set_first, $set_third, $set_last"
        t.declare(f"static void (*const $actions[])({e} *, {count}) = {{{actions}}};")
        return f"for (int @i = 0; @i <= @n % 3 + 1 && @i < 3; @i++):\n $actions[@i]({whole});"

    def replace_by_results() -> str:
        t.define(f"""
            static int $produce({e} **@out, {count} *@count, int @wanted):
                {g.either("", "*@count = @wanted + 1;")}
                if (@wanted > 5):
                    return 0;
                *@out = $make(@wanted);
                *@count = @wanted + 1;
                return 1;
        """)
        return "$produce(&@s->$data, &@s->length, @n);"

    def copy_between() -> str:
        t.define(f"""
            static {count} $least({count} @left, {count} @right):
                return @left {g.either("<", ">")} @right ? @left : @right;
            static void $copy({e} *@to, const {e} *@from, {count} @count):
                for ({count} @i = 0; @i < @count; @i++):
                    {e} @value = @from[@i];
                    @to[@i] = @value;
        """)
        return f"""
            {count} @count = $least(@s->length, @other->length);
            $copy(@s->$data, @other->$data, @count);
        """

    def expand_bytes() -> str:
        t.define(f"""
            static void $encode({e} *@out, const char *@in, int @count):
                for (int @i = 0; @i {g.either("<", "<=")} @count; @i++):
                    char @byte = @in[@i];
                    @out[2 * @i + 1] = @byte;
                @out[2 * @count] = 0;
        """)
        return f"""
            if (2 * @n {g.either("<", "<=")} @s->length):
                $encode(@s->$data, @bytes, @n);
        """

    def pass_signed() -> str:
        t.define(f"""
            static void $fill_some({pair}, int @wanted):
                if ({g.either("(size_t)@wanted > (size_t)@count", "@wanted > (int)@count")}):
                    return;
                for (size_t @i = 0; @i < (size_t)@wanted; @i++):
                    @p[@i] = 1;
        """)
        return f"$fill_some({whole}, @n - 2);"

    def pass_truncated() -> str:
        t.define(f"""
            static int $fits({g.either("unsigned", "unsigned char")} @index, size_t @count):
                return @index < @count;
        """)
        return f"""
            unsigned @index = @n < 4 ? @n : 252 + @n;
            if ($fits(@index, @s->length)):
                {t.touch(e, "@s->$data", "@index")}
        """

    def shrink_during_call() -> str:
        """The length that was passed is stale once the callee has changed the span."""
        t.define(f"""
            static void $restart(struct $span *@s, struct $span *@target, {count} @count):
                @s->$data = $make(0);
                @s->length = 1;
                {g.either("@count = @target->length;", "")}
                {t.touch(e, "@target->$data", "@count - 1")}
        """)
        return "$restart(@s, @other, @other->length);"

    def fill_local() -> str:
        t.need(fill)
        return f"""
            {e} @local[4];
            {count} @count = @s->length;
            $fill(@local, @count < 4 ? @count : {g.either(4, 5)});
        """

    def drop_front() -> str:
        return f"""
            if (@n {g.either("<", "<=")} @s->length):
                @s->$data += @n;
                @s->length -= @n;
        """

    def set_ends() -> str:
        return f"{t.touch(e, '@s->$data', '0')}\n{t.touch(e, '@s->$data', '@s->length - 1')}"

    changes = [fill_part, halve, alternate, search_range, find_pointer, by_table, copy_between]
    changes += [replace_by_results, expand_bytes, pass_signed, pass_truncated, shrink_during_call]
    changes += [fill_local, drop_front]
    return Structure("$span", initialise, fill_whole, changes, [set_ends, fill_whole])
