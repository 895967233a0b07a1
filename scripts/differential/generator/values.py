"""What the generator knows of a program's integers, buffers and strings.

It uses this knowledge to make sizes fit exactly. It may err: only the oracle says what faults.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Integer:
    """A C integer type on a 64-bit target."""

    name: str
    bits: int
    signed: bool

    def __str__(self) -> str:
        return self.name

    def wrap(self, value: int) -> int:
        half = 1 << (self.bits - 1) if self.signed else 0
        return (value + half) % (1 << self.bits) - half

    def holds(self, values: Iterable[int]) -> bool:
        return all(self.wrap(value) == value for value in values)

    def common(self, other: "Integer") -> "Integer":
        """The type in which C computes with the two."""
        promoted = (INT if kind.bits < INT.bits else kind for kind in (self, other))
        return max(promoted, key=lambda kind: (kind.bits, not kind.signed))

    def literal(self, value: int) -> str:
        if abs(value) < 1 << 31:
            return str(value)
        return f"({self}){value % (1 << self.bits):#x}u"


BYTE = Integer("unsigned char", 8, signed=False)
INT = Integer("int", 32, signed=True)
LONG = Integer("long", 64, signed=True)
SIZE = Integer("size_t", 64, signed=False)
UNSIGNED = Integer("unsigned", 32, signed=False)
INTEGERS = (
    Integer("signed char", 8, signed=True),
    BYTE,
    Integer("short", 16, signed=True),
    Integer("uint16_t", 16, signed=False),
    INT,
    UNSIGNED,
    LONG,
    SIZE,
)


@dataclass(frozen=True)
class Number:
    """A variable that no longer changes, and the values that it can have."""

    name: str
    type: Integer
    values: frozenset[int]

    def __str__(self) -> str:
        return self.name

    @property
    def low(self) -> int:
        return min(self.values)

    @property
    def high(self) -> int:
        return max(self.values)

    def where(self, test: Callable[[int], bool]) -> "Number":
        return replace(self, values=frozenset(filter(test, self.values)))


def plus(expression: object, constant: int) -> str:
    """C for a sum."""
    if str(expression).isdigit():
        return str(int(str(expression)) + constant)
    if constant == 0:
        return str(expression)
    return f"{expression} {'+' if constant > 0 else '-'} {abs(constant)}"


@dataclass(frozen=True)
class Need:
    """How many elements some code touches: from `least` to `most`, by a formula if there is one."""

    least: int
    most: int
    formula: str = ""
    extra: int = 0

    @classmethod
    def of(cls, number: Number, scale: int = 1) -> "Need":
        formula = number.name if scale == 1 else f"{scale} * {number}"
        return cls(number.low * scale, number.high * scale, formula)

    @classmethod
    def fixed(cls, count: int) -> "Need":
        return cls(count, count)

    def __add__(self, extra: int) -> "Need":
        return Need(self.least + extra, self.most + extra, self.formula, self.extra + extra)

    def __str__(self) -> str:
        return plus(self.formula, self.extra) if self.formula else str(max(self.most, 0))


@dataclass(frozen=True)
class Buffer:
    """An array or a pointer, with at least `room` initialised or uninitialised elements."""

    name: str
    element: str
    room: Need
    filled: bool = False

    def __str__(self) -> str:
        return self.name


@dataclass(frozen=True)
class Alphabet:
    """The spellings that differ between narrow and wide strings."""

    char: str
    str_: str
    stp: str
    mem: str
    prefix: str

    def quote(self, string: str) -> str:
        return self.prefix + '"' + string.replace("\0", "\\000").replace("\n", "\\n") + '"'


NARROW = Alphabet("char", "str", "stp", "mem", "")
WIDE = Alphabet("wchar_t", "wcs", "wcp", "wmem", "L")


@dataclass(frozen=True)
class Text:
    """A string that no longer changes, and what it can hold, from the shortest to the longest."""

    name: str
    alphabet: Alphabet
    strings: tuple[str, ...]

    @classmethod
    def of(cls, name: object, alphabet: Alphabet, strings: Iterable[str]) -> "Text":
        ordered = sorted(set(strings), key=lambda string: (len(string), string))
        return cls(str(name), alphabet, tuple(ordered[:12] + ordered[12:][-12:]))

    def __str__(self) -> str:
        return self.name

    @property
    def length(self) -> Need:
        return Need(len(self.strings[0]), len(self.strings[-1]), f"{self.alphabet.str_}len({self})")
