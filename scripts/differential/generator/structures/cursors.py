"""Cursors: `start <= cursor <= end` in one block, or a pointer with a count of what is left."""

from ..builder import Builder, Topic
from .structure import STRUCTURES, Structure, Template, checked


@STRUCTURES.add_for(Topic.CURSORS)
@STRUCTURES.add_for(Topic.CURSORS)
def reader(g: Builder, t: Template) -> Structure:
    e = g.pick("char", "char", "unsigned char", "int")
    t.struct("$reader", f"{e} *$first", f"{e} *$cursor", f"{e} *$end")

    def initialise() -> str:
        return f"""
            {e} *@block = calloc(@n + 2, sizeof *@block);
            {checked("@block")}
            @s->$first = @block;
            @s->$cursor = @block;
            @s->$end = @block + @n + {g.either(2, 3)};
        """

    def advance() -> str:
        test = g.either(g.pick("<", "!="), "<=")
        return f"""
            for (int @i = 0; @i < 2 * @n; @i++):
                if (@s->$cursor {test} @s->$end):
                    {e} *@at = @s->$cursor++;
                    *@at = 1;
        """

    def skip() -> str:
        left = "@s->$end - @s->$cursor"
        wrong = (f"@count <= {left}", f"(size_t)@count <= (size_t)({left}) + 1")
        return f"""
            long @count = @n - 3;
            if ({g.either(f"(size_t)@count <= (size_t)({left})", *wrong)}):
                @s->$cursor += @count;
        """

    def step_back() -> str:
        return f"""
            for (int @i = 0; @i < @n; @i++):
                if (@s->$cursor {g.either(">", ">=")} @s->$first):
                    @s->$cursor--;
        """

    def seek() -> str:
        return f"""
            if (@n <= @s->$end - @s->$first):
                @s->$cursor = {g.either("@s->$first", "@s->$cursor")} + @n;
        """

    def take_pairs() -> str:
        return f"""
            {e} *@at = @s->$cursor;
            while (@s->$end - @at >= {g.either(2, 1)}):
                {g.pick("@at[1] = 1;", "@at[0] = 1;")}
                @at += 2;
            @s->$cursor = @at;
        """

    def rebase() -> str:
        return f"""
            size_t @size = @n + 1;
            size_t @used = @s->$cursor - @s->$first;
            size_t @before = @s->$end - @s->$first;
            {e} *@block = realloc(@s->$first, @size * sizeof *@block);
            {checked("@block")}
            @s->$first = @block;
            @s->$cursor = @block + {g.either("(@used < @size ? @used : @size)", "@used")};
            @s->$end = @block + {g.either("@size", "@before")};
        """

    def narrow() -> str:
        return f"""
            if (@n <= @s->$end - {g.either("@s->$cursor", "@s->$first")}):
                @s->$end = @s->$cursor + @n;
        """

    def skip_by_helper() -> str:
        t.define(f"""
            static void $skip_run({e} **@at, const {e} *@end):
                while (*@at < @end):
                    *@at += {g.either(1, 2)};
        """)
        return "$skip_run(&@s->$cursor, @s->$end);"

    def follow_other() -> str:
        return f"""
            long @offset = @other->$cursor - @other->$first;
            struct $reader *@limit = {g.either("@s", "@other")};
            if (@offset <= @limit->$end - @limit->$first):
                @s->$cursor = @s->$first + @offset;
        """

    def advance_both() -> str:
        return f"""
            long @left = @other->$end - @other->$cursor;
            @s->$cursor = @s->$end;
            {g.either("@left = @other->$end - @other->$cursor;", "")}
            if (@left > 0):
                @other->$cursor++;
        """

    def clear_rest() -> str:
        return f"""
            {e} *@at = @s->$cursor;
            {e} *@end = @s->$end;
            while (@at != @end):
                *@at++ = 0;
        """

    def clear_consumed() -> str:
        return f"""
            {e} *@block = @s->$first;
            size_t @size = (@s->$cursor - @block) * sizeof *@block;
            memset(@block, 0, @size);
        """

    def peek() -> str:
        return f"""
            if (@s->$cursor != @s->$end):
                {t.touch(e, "@s->$cursor", "0")}
        """

    changes = [skip, step_back, seek, take_pairs, rebase, narrow, skip_by_helper, follow_other]
    probes = [clear_rest, clear_consumed, peek]
    return Structure("$reader", initialise, advance, [*changes, advance_both], probes)


@STRUCTURES.add_for(Topic.CURSORS)
def stream(g: Builder, t: Template) -> Structure:
    count = g.pick("unsigned", "size_t", "int", "unsigned char")
    t.struct("$stream", "char *$next", f"{count} available", "long total")

    def initialise() -> str:
        return f"""
            @s->$next = malloc(@n + {g.either(4, 3)});
            {checked("@s->$next")}
            @s->available = @n + 4;
            @s->total = 0;
        """

    def put_each() -> str:
        return f"""
            for (int @i = 0; @i < @n; @i++):
                if (@s->available == 0):
                    return;
                {t.touch("char", "@s->$next", "0")}
                @s->$next++;
                {g.either("@s->available--;", "@s->total++;")}
        """

    def put_bytes() -> str:
        return f"""
            size_t @count = @n;
            if (@count > {g.either("@s->available", "@s->available + 1")}):
                @count = @s->available;
            char *@out = @s->$next;
            memcpy(@out, @bytes, @count);
            @s->$next += @count;
            @s->available -= @count;
        """

    def put_from_locals() -> str:
        """As a decoder's inner loop does: every way out has to store both back."""
        return f"""
            char *@out = @s->$next;
            {count} @left = @s->available;
            while (@left > 0):
                *@out++ = 1;
                @left--;
                if (@left == @n):
                    @s->$next = @out;
                    {g.either("@s->available = @left;", "")}
                    return;
            @s->$next = @out;
            @s->available = @left;
        """

    def skip_truncated() -> str:
        return f"""
            unsigned @count = 255 + @n % 3;
            if ({g.either("@count", "(unsigned char)@count")} > @s->available):
                return;
            for (unsigned @i = 0; @i < @count; @i++):
                {t.touch("char", "@s->$next", "@i")}
        """

    def flush_between() -> str:
        """The pointer is ahead of the count during a call."""
        t.define(f"""
            static void $notify(struct $stream *@s):
                @s->total++;
                if ({g.either("@s->total < 0", "@s->available > 0")}):
                    {t.touch("char", "@s->$next", "@s->available - 1")}
        """)
        return """
            if (@s->available == 0):
                return;
            @s->$next++;
            $notify(@s);
            @s->available--;
        """

    def new_window() -> str:
        return f"""
            @s->$next = malloc(@n + 1);
            {checked("@s->$next")}
            @s->available {g.either("=", "+=")} @n + 1;
        """

    def pad() -> str:
        return "char *@out = @s->$next;\nsize_t @left = @s->available;\nmemset(@out, 0, @left);"

    def mark_last() -> str:
        return f"""
            if (@s->available > 0):
                {t.touch("char", "@s->$next", "@s->available - 1")}
        """

    changes = [put_bytes, put_from_locals, skip_truncated, flush_between, new_window]
    return Structure("$stream", initialise, put_each, changes, [pad, mark_last])
