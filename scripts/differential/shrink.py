"""Cutting a program down while it still shows a failure."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from .program import Kind, Node, Program, names_in, walk


def _edited(nodes: Sequence[Node], edit: Callable[[Node], Sequence[Node] | None]) -> list[Node]:
    """A copy, in which each node that `edit` has an answer for is replaced by that answer."""
    result: list[Node] = []
    for node in nodes:
        replacement = edit(node)
        if replacement is None:
            body = None if node.body is None else _edited(node.body, edit)
            replacement = [replace(node, body=body, otherwise=_edited(node.otherwise, edit))]
        result += replacement
    return result


def _declarations(program: Program) -> dict[str, str]:
    """The line that declares each name."""
    lines: dict[str, str] = {}
    for node in walk(program.nodes):
        for name in names_in(node.text):
            lines.setdefault(name, node.text)
    return lines


def _replaced(program: Program, old: Node, new: Sequence[Node]) -> Program:
    """Puts `new` for `old`, then drops whatever has lost a declaration that it needs."""
    declared = _declarations(program)
    if len(new) == 1 and new[0].text in old.simpler:
        declared |= {name: new[0].text for name, text in declared.items() if text == old.text}
    nodes = _edited(program.nodes, lambda node: new if node is old else None)
    while True:
        present = {node.text for node in walk(nodes)}
        orphans = {t for t in present if any(declared[name] not in present for name in names_in(t))}
        if not orphans:
            return replace(program, nodes=nodes)
        nodes = _without(nodes, orphans)


def _without(nodes: Sequence[Node], texts: set[str]) -> list[Node]:
    return _edited(nodes, lambda node: [] if node.text in texts else None)


def _candidates(program: Program) -> Iterator[Program]:
    for node in walk(program.nodes):
        if node is program.nodes[-1]:
            continue
        yield _replaced(program, node, [])
        if node.kind in (Kind.BRANCH, Kind.LOOP):
            yield from (_replaced(program, node, arm) for arm in (node.body, node.otherwise) if arm)
        for text in node.simpler:
            yield _replaced(program, node, [Node(text, node.kind)])


def _census(program: Program) -> frozenset[tuple[str, int]]:
    """Its lines as a set, with equal lines told apart by number."""
    counts = Counter(line.text for line in program.lines)
    return frozenset((text, copy) for text, count in counts.items() for copy in range(count))


def shrink(program: Program, fails: Callable[[Program], bool]) -> Program:
    """The smallest program found for which `fails` holds. The largest cuts are tried first."""
    # A cut that lost the failure once is unlikely to keep it later, and each try starts tools.
    refused: set[frozenset[tuple[str, int]]] = set()
    while True:
        before = _census(program)
        for candidate in sorted(_candidates(program), key=lambda smaller: len(smaller.lines)):
            cut = before ^ _census(candidate)
            if cut in refused:
                continue
            if fails(candidate):
                program = candidate
                break
            refused.add(cut)
        else:
            return program
