"""Several strings in one buffer, edited in place through pointers into it.

The edits are first played on every image that the buffer can have, which gives its size.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import product

from .buffers import fit
from .builder import Builder
from .inputs import condition, small
from .strings import made, text, word
from .values import Alphabet, Need, Text

_UNSET = "?"
_MOST_IMAGES = 48


class _UnterminatedError(Exception):
    """An edit would read bytes that nothing has written."""


def _string(image: str, start: int) -> str:
    string, null, _ = image[start:].partition("\0")
    if not null or _UNSET in string:
        raise _UnterminatedError
    return string


def _put(image: str, start: int, data: str) -> str:
    return image[:start].ljust(start, _UNSET) + data + image[start + len(data) :]


@dataclass
class _Sheet:
    """The plan. In its lines, `@` stands for the start of the buffer."""

    alphabet: Alphabet
    images: set[str]
    lines: list[str] = field(default_factory=list)
    cursors: dict[str, list[int]] = field(default_factory=lambda: {"@": [0]})
    """Pointers into the buffer, and the offsets that each can have."""


_Effect = Callable[[str, int], list[str]]


def _edit(g: Builder, sheet: _Sheet, at: str) -> tuple[str, _Effect]:
    """A statement on the cursor `at`, and the images that it makes of one image and offset."""
    a, k, literal = sheet.alphabet, g.between(0, 6), word(g)[:8]
    quoted = a.quote(literal)
    match g.pick(
        "null", "null", "letter", "copy", "append", "append", "pad", "fill", "block", "move"
    ):
        case "null" | "letter" as what:
            index, value = small(g, 0, 8), "\0" if what == "null" else "z"
            indexes = sorted(index.values) if g.chance(0.5) else [k]
            line = f"{at}[{index if len(indexes) > 1 else indexes[0]}] = {ord(value)};"
            return line, lambda image, o: [_put(image, o + i, value) for i in indexes]
        case "copy":
            other = text(g, a, 0)
            line = f"{a.str_}cpy({at}, {other});"
            return line, lambda image, o: [_put(image, o, s + "\0") for s in other.strings]
        case "append":
            limit = g.pick(None, k + 1)
            line = (
                f"{a.str_}ncat({at}, {quoted}, {limit});"
                if limit
                else f"{a.str_}cat({at}, {quoted});"
            )
            tail = literal[:limit] + "\0"
            return line, lambda image, o: [_put(image, o + len(_string(image, o)), tail)]
        case "pad":
            line = f"{a.str_}ncpy({at}, {quoted}, {k});"
            return line, lambda image, o: [_put(image, o, literal[:k].ljust(k, "\0"))]
        case "fill":
            n, value = small(g, 0, 8), g.pick("\0", "y", "y")
            line = f"{a.mem}set({at}, {ord(value)}, {n});"
            return line, lambda image, o: [_put(image, o, value * size) for size in n.values]
        case "block":
            data = (literal + "\0")[: k + 1]
            line = f"{a.mem}cpy({at}, {quoted}, {len(data)});"
            return line, lambda image, o: [_put(image, o, data)]
        case _:
            line = f"{a.mem}move({at}, @ + 1, {k});"
            return line, lambda image, o: [
                _put(image.ljust(k + 1, _UNSET), o, image[1 : k + 1].ljust(k, _UNSET))
            ]


def _add_cursor(g: Builder, sheet: _Sheet) -> None:
    name, limit = g.name("part"), min(map(len, sheet.images)) - 1
    offsets = [g.between(0, limit) for _ in range(g.pick(1, 1, 2))]
    places = [f"@ + {offset}" for offset in offsets]
    place = f"{condition(g)} ? {' : '.join(places)}" if len(places) > 1 else places[0]
    sheet.lines.append(f"{sheet.alphabet.char} *{name} = {place};")
    sheet.cursors[name] = offsets


def _add_edit(g: Builder, sheet: _Sheet) -> None:
    at = g.pick(*sheet.cursors)
    line, effect = _edit(g, sheet, at)
    how, rounds = g.pick("once", "once", "once", "maybe", "loop"), g.between(2, 5)
    images = sheet.images
    try:
        for _ in range(rounds if how == "loop" else 1):
            pairs = product(images, sheet.cursors[at])
            images = {result for image, offset in pairs for result in effect(image, offset)}
            if len(images) > _MOST_IMAGES:
                return
    except _UnterminatedError:
        return
    if how == "maybe":
        line, images = f"if ({condition(g)}):\n {line}", images | sheet.images
    elif how == "loop":
        i = g.name("i")
        line = f"for (int {i} = 0; {i} < {rounds}; {i}++):\n {line}"
    sheet.lines.append(line)
    sheet.images = images


def edited_in_place(g: Builder, alphabet: Alphabet) -> Text:
    g.features.add("several_strings")
    first = "\0".join(word(g)[:7] for _ in range(g.between(1, 3)))
    sheet = _Sheet(alphabet, {first + "\0"})
    sheet.lines.append(f"{alphabet.mem}cpy(@, {alphabet.quote(first)}, {len(first) + 1});")
    for _ in range(g.between(1, 2)):
        _add_cursor(g, sheet)
    for _ in range(g.between(1, 4)):
        _add_edit(g, sheet)
    at, size = g.pick(*sheet.cursors), max(map(len, sheet.images))
    pairs = list(product(sheet.images, sheet.cursors[at]))
    try:
        strings = [_string(image, offset) for image, offset in pairs]
    except _UnterminatedError:
        strings = ["", "x" * (size - min(sheet.cursors[at]))]
        if not g.slip():
            # What was never written may be anything, so the string can reach this last null.
            sheet.lines.append(f"@[{size}] = 0;")
            size += 1
    buffer = fit(g, Need.fixed(size), alphabet.char)
    for line in sheet.lines:
        g.code(line.replace("@", buffer.name))
    return made(g, at.replace("@", buffer.name), alphabet, strings)
