"""Trees: nodes of several types behind one header, and nodes with an array of children."""

from ..builder import Builder, Topic
from .structure import GARBAGE, STRUCTURES, THEN, Structure, Template, checked


@STRUCTURES.add_for(Topic.TREES)
def syntax_tree(g: Builder, t: Template) -> Structure:
    """`kind` says what a node may be cast to: 0 a leaf, 1 a pair, 2 a name."""
    t.struct("$node", first="int kind", last="int line")
    t.struct("$leaf", "long value", first="struct $node base")
    t.struct("$pair", "struct $node *left", "struct $node *right", first="struct $node base")
    t.struct("$name", "char *$text", first="struct $node base")
    t.struct("$tree", "struct $node *root", "long total")
    is_shared, upcast = g.chance(0.5), g.pick("&@made->base", "(struct $node *)@made")
    if is_shared:
        t.define(f"""
            static void *$allocate(size_t @size, int @kind):
                struct $node *@node = malloc(@size);
                {checked("@node")}
                @node->kind = @kind;
                return @node;
        """)

    def new(tag: str, kind: int) -> str:
        size = g.either(f"sizeof(struct {tag})", "sizeof(struct $node)")
        told = g.either(kind, (kind + 1) % 3)
        made = "` MADE(@made); PART(&@made->base);`"
        if is_shared:
            return f"struct {tag} *@made = $allocate({size}, {told});{made}"
        lines = [f"struct {tag} *@made = malloc({size});", checked("@made")]
        return THEN.join([*lines, f"@made->base.kind = {told};{made}"])

    def new_leaf() -> str:
        return f"""
            static struct $node *$new_leaf(void):
                {new("$leaf", 0)}
                @made->value = {GARBAGE};
                return {upcast};
        """

    def new_pair() -> str:
        return f"""
            static struct $node *$new_pair(struct $node *@left, struct $node *@right):
                {new("$pair", 1)}
                @made->left = @left;
                {g.either("@made->right = @right;", "")}
                return {upcast};
        """

    def initialise() -> str:
        t.need(new_leaf)
        return "@s->root = $new_leaf();\n@s->total = 0;"

    def grow() -> str:
        t.need(new_pair)
        return """
            for (int @i = 0; @i < @n % 4; @i++):
                struct $node *@leaf = $new_leaf();
                @s->root = $new_pair(@s->root, @leaf);
        """

    def add_name() -> str:
        return f"""
            {new("$name", 2)}
            @made->$text = calloc({g.either(4, 3)}, 1);
            {checked("@made->$text")}
            @s->root = $new_pair({upcast}, @s->root);
        """

    def rotate_left() -> str:
        return f"""
            if (@s->root->kind != 1):
                return;
            struct $pair *@top = (struct $pair *)@s->root;
            if ({g.either("@top->left", "@s->root")}->kind != 1):
                return;
            struct $pair *@below = (struct $pair *)@top->left;
            @top->left = @below->right;
            @below->right = &@top->base;
            @s->root = &@below->base;
        """

    def fold() -> str:
        """A larger node becomes a smaller one in place. The other way has no room."""
        before, after = g.either((1, 0), (0, 1))
        return f"""
            struct $node *@node = @s->root;
            if (@node->kind != {before}):
                return;
            @node->kind = {after};
            struct $leaf *@leaf = (struct $leaf *)@node;` MADE(@leaf); PART(@node);`
            @leaf->value = {GARBAGE};
        """

    def clone_root() -> str:
        size = "@node->kind == 1 ? sizeof(struct $pair) : sizeof(struct $leaf)"
        return f"""
            struct $node *@node = @s->root;
            size_t @size = {g.either(size, "sizeof *@node", "sizeof(struct $leaf)")};
            struct $node *@copy = malloc(@size);
            {checked("@copy")}
            memcpy(@copy, @node, @size);
            @s->root = @copy;
        """

    def graft() -> str:
        return "@s->root = $new_pair(@other->root, @s->root);"

    def evaluate() -> str:
        t.define(f"""
            static void $evaluate(struct $node *@node):
                switch (@node->kind):
                    case {g.either(1, "0: case 1")}::
                        struct $pair *@pair = (struct $pair *)@node;
                        $evaluate(@pair->left);
                        $evaluate(@pair->right);
                        break;
                    case 2::
                        struct $name *@name = (struct $name *)@node;
                        {t.touch("char", "@name->$text", "3")}
                        break;
                    default::
                        ((struct $leaf *)@node)->value = {GARBAGE};
        """)
        return "$evaluate(@s->root);"

    def follow_right() -> str:
        return f"""
            struct $node *@node = @s->root;
            while (@node->kind {g.either("== 1", "!= 2")}):
                @node = ((struct $pair *)@node)->right;
            @node->line = 1;
        """

    changes = [add_name, rotate_left, fold, clone_root, graft]
    return Structure("$tree", initialise, grow, changes, [evaluate, follow_right])


@STRUCTURES.add_for(Topic.TREES)
def wide_tree(g: Builder, t: Template) -> Structure:
    """The first `count` children are set, and `height` is the most nodes on a path."""
    is_fixed, width = g.chance(0.5), g.between(2, 4)
    children = f"struct $node *$children[{width}]" if is_fixed else "struct $node **$children"
    t.struct(
        "$node", children, f"{g.pick('int', 'unsigned char', 'size_t')} count", last="long key"
    )
    t.struct("$tree", "struct $node *root", "int height", "long total")
    t.define(f"""
        static struct $node *$new_node(void):
            struct $node *@node = malloc(sizeof *@node);
            {checked("@node")}
            {"" if is_fixed else "@node->$children = NULL;"}
            @node->count = 0;
            @node->key = 0;
            return @node;
    """)
    size = f"(@node->count + 1) * {'sizeof @child' if is_fixed else g.either('sizeof @child', '4')}"
    grow = f"@node->$children = realloc(@node->$children, {size});{THEN}"
    t.define(f"""
        static void $adopt(struct $node *@node, struct $node *@child):
            if (@node->count {g.either(">=", ">") if is_fixed else ">="} {width}):
                return;
            {"" if is_fixed else grow + checked("@node->$children")}
            @node->$children[@node->count] = @child;
            @node->count++;
    """)

    def initialise() -> str:
        return "@s->root = $new_node();\n@s->height = 2;\n@s->total = 0;"

    def add_children() -> str:
        return """
            for (int @i = 0; @i < @n; @i++):
                struct $node *@child = $new_node();
                $adopt(@s->root, @child);
        """

    def add_root() -> str:
        return f"""
            struct $node *@node = $new_node();
            $adopt(@node, @s->root);
            @s->root = @node;
            {g.either("@s->height++;", "")}
        """

    def remove_child() -> str:
        return f"""
            struct $node *@node = @s->root;
            if (@n >= @node->count):
                return;
            for (int @i = @n; @i < {g.either("@node->count - 1", "@node->count")}; @i++):
                struct $node *@moved = @node->$children[@i + 1];
                @node->$children[@i] = @moved;
            @node->count--;
        """

    def split_root() -> str:
        return f"""
            struct $node *@node = @s->root;
            struct $node *@half = $new_node();
            for (int @i = 0; @i < @node->count / 2; @i++):
                $adopt(@half, @node->$children[@i]);
            {g.either("", "@half->count = @node->count;")}
            @s->root = @half;
        """

    def take_root() -> str:
        return (
            f"@s->root = @other->root;\n{g.either('@s->height = @other->height;', '@s->height--;')}"
        )

    def record_path() -> str:
        t.define("""
            static void $descend(struct $node *@node, long *@path, int @depth):
                @path[@depth] = 1;
                for (int @i = 0; @i < @node->count; @i++):
                    struct $node *@child = @node->$children[@i];
                    $descend(@child, @path, @depth + 1);
        """)
        return f"""
            long *@path = calloc(@s->height, sizeof *@path);
            {checked("@path")}
            $descend(@s->root, @path, {g.either(0, 1)});
            free(@path);
        """

    def follow_last() -> str:
        return f"""
            struct $node *@node = @s->root;
            while (@node->count > 0):
                int @last = @node->count - {g.either(1, 0)};
                @node = @node->$children[@last];
            @node->key = 1;
        """

    changes = [add_root, remove_child, split_root, take_root]
    return Structure("$tree", initialise, add_children, changes, [record_path, follow_last])
