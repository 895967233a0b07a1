//! The steps of a model that choose a number or touch memory. Their operands `V` are expressions in a model, and
//! values once the interpreter has evaluated them.

use super::{Expression, Scalar, Variable};

/// One that touches memory is checked, on the parameter that its pointer derives from. The path ends where that
/// pointer is null, unless `AllowNull` came before.
#[derive(Clone, Debug, PartialEq)]
pub enum Primitive<V = Expression> {
    /// Any integer from `low` to `high`; the path ends if there is none. With `input`, the outside
    /// world can choose every one of them.
    Choose {
        result: Variable,
        low: V,
        high: V,
        input: bool,
    },
    /// Reads a string up to its null, or at most `limit` characters. Gives the characters before the null.
    Length {
        result: Variable,
        string: V,
        limit: Option<V>,
        width: Width,
    },
    /// Reads `count` characters.
    Read {
        source: V,
        count: V,
        width: Width,
    },
    /// Writes exactly `count` characters.
    Write {
        target: V,
        count: V,
        filling: Filling<V>,
        width: Width,
    },
    /// Reads `count` characters and writes them, like `memmove`.
    Copy {
        target: V,
        source: V,
        count: V,
        width: Width,
    },
    /// Reorders `count` elements of `size` bytes.
    Permute {
        target: V,
        count: V,
        size: V,
    },
    Load {
        result: Variable,
        address: V,
        ty: Scalar,
    },
    Store {
        address: V,
        value: V,
        ty: Scalar,
    },
    /// A new uninitialised buffer, never null. The path ends if `bytes` exceeds `PTRDIFF_MAX`.
    Allocate {
        result: Variable,
        bytes: V,
        owner: Owner,
    },
    /// A new heap buffer that starts with the bytes of `old`, which is freed. `old` may be null.
    Reallocate {
        result: Variable,
        old: V,
        bytes: V,
    },
    /// Does nothing to a null pointer.
    Free {
        pointer: V,
    },
    /// Takes so many bytes away from a heap buffer, like `munmap`.
    Unmap {
        pointer: V,
        bytes: V,
    },
    /// The whole buffer may from now on change at any moment. With `input`, the outside world chooses how.
    Share {
        pointer: V,
        input: bool,
    },
    /// From here on an access through a null pointer touches nothing, as in a system call.
    AllowNull,
    /// From here on, a result of -1 or null comes with an error number in `errno`.
    SetsErrno,
    /// A pointer to 64 bytes, zero at first, that the library keeps between calls under this name.
    Hidden {
        result: Variable,
        name: String,
    },
    /// Reads a `printf` format and its arguments. Gives the length of the output.
    /// With a `room` of 0 it only measures, and a later call is likely to print the same.
    Print {
        result: Variable,
        format: V,
        arguments: FormatArguments<V>,
        room: Option<V>,
        width: Width,
    },
    /// Reads a `strftime` format. Gives the length of the output.
    DateLength {
        result: Variable,
        format: V,
        width: Width,
    },
    /// Reads a `scanf` format and writes to its arguments. Gives what `scanf` returns.
    /// No field is longer than `longest` characters, as when the input is a string.
    Scan {
        result: Variable,
        format: V,
        arguments: FormatArguments<V>,
        longest: Option<V>,
        width: Width,
    },
    /// Calls a function of the program any number of times before it returns, with arguments like these.
    Callback {
        function: V,
        arguments: Vec<V>,
    },
    /// Keeps a pointer: unknown code may later write or free its buffer, or call its function.
    Escape {
        pointer: V,
    },
    Custody(Custody<V>),
    /// Functions that have escaped may from now on run at any moment: as a thread, or as a signal
    /// handler, which `interrupts` the program until it returns.
    Concurrent {
        interrupts: bool,
    },
    /// Does whatever an unknown function could do to what has escaped.
    Clobber,
}

impl<V> Primitive<V> {
    /// Whether it does nothing but write where its operands say.
    pub fn writes(&self) -> bool {
        matches!(
            self,
            Self::Write { .. } | Self::Store { .. } | Self::Copy { .. }
        )
    }
}

/// The characters that a step counts in: `char` or `wchar_t`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Width {
    Narrow,
    Wide,
}

/// What a write leaves in the characters that it covers.
#[derive(Clone, Debug, PartialEq)]
pub enum Filling<V = Expression> {
    /// Anything that the outside world chooses.
    Input,
    /// Anything, where the model does not say what.
    Unknown,
    /// This character, again and again.
    Repeat(V),
    /// Characters that are not null, then one null as the last of the count.
    String,
    /// Input that may hold nulls anywhere, then one null as the last of the count, as from `fgets`.
    Line,
    /// Characters that are not null, and no terminator.
    Text,
}

/// Where a new buffer lives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Owner {
    /// The caller, who may free it.
    Heap,
    /// The library, as with the result of `getenv`.
    Library,
}

/// Where the arguments of a format are.
#[derive(Clone, Debug, PartialEq)]
pub enum FormatArguments<V = Expression> {
    /// After the last parameter.
    Variadic,
    /// In this `va_list`.
    List(V),
}

/// Who can take back a buffer that the library has lent.
#[derive(Clone, Debug, PartialEq)]
pub enum Lender<V = Expression> {
    /// A part of the library's own state, like the locale. It frees only text.
    Named(String),
    /// What `Custody::Handle` gave. Any other pointer may be any handle.
    Handle(V),
}

/// The steps on memory that is in the library's hands between calls.
#[derive(Clone, Debug, PartialEq)]
pub enum Custody<V = Expression> {
    /// Null, or a new opaque object. With a name it is told from others only if something is attached under that.
    Handle {
        result: Variable,
        name: Option<String>,
    },
    /// Says whose the buffer is that has just been lent.
    Lend {
        pointer: V,
        lender: Lender<V>,
    },
    /// All that it has lent may be freed.
    Reclaim(Lender<V>),
    /// The vector of the environment may hold other strings, and fewer.
    ChangeEnvironment,
    /// Keeps a pointer for later calls to read through.
    Keep {
        name: String,
        pointer: V,
    },
    /// Null, or any pointer but to a constant that was kept under the name.
    Kept {
        result: Variable,
        name: String,
    },
    /// Keeps bytes for later calls to write, until the handle is detached.
    Attach {
        name: String,
        handle: V,
        pointer: V,
        bytes: V,
    },
    /// Writes anything to all that is attached under the name.
    Rewrite {
        name: String,
    },
    Detach {
        name: String,
        handle: V,
    },
}
