//! What a model says: the steps that a library function takes, over a few primitives.

use std::sync::Arc;

/// A parameter or a `let` of a model, numbered from 0 with the parameters first.
pub type Variable = usize;

#[derive(Clone, Debug, PartialEq)]
pub struct Model {
    pub parameters: Vec<ParameterKind>,
    pub variadic: bool,
    /// How many variables it has, the parameters among them.
    pub variables: usize,
    /// Its steps. One that ends without `Return` gives an unknown result.
    pub steps: Vec<Step>,
}

impl Model {
    /// Its steps and those of all their cases, in the order of the text.
    pub fn all_steps(&self) -> impl Iterator<Item = &Step> {
        Step::nested(&self.steps)
    }

    /// Whether a path may run off its end, which gives an unknown result.
    pub fn can_end(&self) -> bool {
        fn can_end(steps: &[Step]) -> bool {
            steps.iter().all(|step| match step {
                Step::Return(_) | Step::Exit => false,
                Step::Cases(cases) => cases.iter().any(|case| can_end(case)),
                _ => true,
            })
        }
        can_end(&self.steps)
    }
}

/// How a model reads an argument.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ParameterKind {
    Pointer,
    Signed,
    Unsigned,
    /// Not used. A pointer passed here is neither touched nor kept, like a `FILE *`.
    Ignored,
}

/// A pointer or an integer. Integers are exact: nothing wraps until a value is returned or stored.
#[derive(Clone, Debug, PartialEq)]
pub enum Expression {
    Integer(i128),
    Null,
    Variable(Variable),
    Quantity(Quantity),
    /// Two integers, or a pointer on the left and a number of bytes.
    Add(Box<Expression>, Box<Expression>),
    /// Two integers, or a pointer on the left and a number of bytes.
    Subtract(Box<Expression>, Box<Expression>),
    Multiply(Box<Expression>, Box<Expression>),
    Minimum(Box<Expression>, Box<Expression>),
    /// The bits that two integers have in common, of their lowest 64.
    Mask(Box<Expression>, Box<Expression>),
}

/// A number that the program's target and headers decide.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Quantity {
    Size(Scalar),
    /// Of a member, like `struct stat.st_size`.
    Offset(Arc<str>),
    /// The highest value of a signed type.
    Highest(Scalar),
    Constant(Constant),
    /// 1 if the program uses this global variable, or 0.
    Uses(Arc<str>),
}

/// A macro of the C library or the compiler. One that names a system is 1 there, and 0 elsewhere.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Constant {
    BufferSize,
    PathMax,
    TemporaryName,
    RandMax,
    Glibc,
    Linux,
    /// Linux, with the numbers of its `asm-generic` headers for flags and commands.
    AsmGeneric,
    Windows,
}

impl Constant {
    pub const NAMES: [(&str, Self); 8] = [
        ("BUFSIZ", Self::BufferSize),
        ("PATH_MAX", Self::PathMax),
        ("L_tmpnam", Self::TemporaryName),
        ("RAND_MAX", Self::RandMax),
        ("__GLIBC__", Self::Glibc),
        ("__linux__", Self::Linux),
        ("ASM_GENERIC", Self::AsmGeneric),
        ("_WIN32", Self::Windows),
    ];
}

/// A C type that a model loads, stores or measures. `Size` is unsigned; the other integers are signed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Scalar {
    Char,
    Wchar,
    Int,
    Long,
    Size,
    Pointer,
    /// A type or a member by its name in C, like `time_t` or `struct stat.st_size`.
    Declared {
        name: Arc<str>,
        signed: bool,
    },
}

impl Scalar {
    pub fn declared(name: &str) -> Self {
        Self::Declared {
            name: name.into(),
            signed: true,
        }
    }

    pub fn is_signed(&self) -> bool {
        !matches!(self, Self::Size | Self::Declared { signed: false, .. })
    }
}

/// The characters that a step counts in: `char` or `wchar_t`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Width {
    Narrow,
    Wide,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
}

/// What a write leaves in the characters that it covers.
#[derive(Clone, Debug, PartialEq)]
pub enum Filling {
    /// Anything that the outside world chooses. It is evidence.
    Input,
    /// Anything. It is no evidence.
    Unknown,
    /// This character, again and again.
    Repeat(Expression),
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
pub enum FormatArguments {
    /// After the last parameter.
    Variadic,
    /// In this `va_list`.
    List(Expression),
}

/// Who can take back a buffer that the library has lent.
#[derive(Clone, Debug, PartialEq)]
pub enum Lender {
    /// A part of the library's own state, like the locale. It frees only text.
    Named(String),
    /// What `Custody::Handle` gave. Any other pointer may be any handle.
    Handle(Expression),
}

/// The steps on memory that is in the library's hands between calls.
#[derive(Clone, Debug, PartialEq)]
pub enum Custody {
    /// Null, or a new opaque object. With a name it is told from others only if something is attached under that.
    Handle {
        result: Variable,
        name: Option<String>,
    },
    /// Says whose the buffer is that has just been lent.
    Lend {
        pointer: Expression,
        lender: Lender,
    },
    /// All that it has lent may be freed.
    Reclaim(Lender),
    /// The vector of the environment may hold other strings, and fewer.
    ChangeEnvironment,
    /// Keeps a pointer for later calls to read through.
    Keep {
        name: String,
        pointer: Expression,
    },
    /// Null, or any pointer but to a constant that was kept under the name.
    Kept {
        result: Variable,
        name: String,
    },
    /// Keeps bytes for later calls to write, until the handle is detached.
    Attach {
        name: String,
        handle: Expression,
        pointer: Expression,
        bytes: Expression,
    },
    /// Writes anything to all that is attached under the name.
    Rewrite {
        name: String,
    },
    Detach {
        name: String,
        handle: Expression,
    },
}

/// The sum of `term` over the values of `index` from 0 up to `count`. Each round takes `steps` first,
/// which only choose, read and write.
#[derive(Clone, Debug, PartialEq)]
pub struct Sum {
    pub result: Variable,
    pub index: Variable,
    pub count: Expression,
    pub steps: Vec<Step>,
    pub term: Expression,
}

/// One step. A step that touches memory is checked, on the parameter that its pointer derives from.
/// The path ends where that pointer is null, unless `AllowNull` came before.
#[derive(Clone, Debug, PartialEq)]
pub enum Step {
    Let {
        result: Variable,
        value: Expression,
    },
    /// Any integer from `low` to `high`; the path ends if there is none. With `input`, the outside
    /// world can choose every one of them, so the bounds are evidence.
    Choose {
        result: Variable,
        low: Expression,
        high: Expression,
        input: bool,
    },
    /// Reads a string up to its null, or at most `limit` characters. Gives the characters before the null.
    Length {
        result: Variable,
        string: Expression,
        limit: Option<Expression>,
        width: Width,
    },
    /// Reads `count` characters.
    Read {
        source: Expression,
        count: Expression,
        width: Width,
    },
    /// Writes exactly `count` characters.
    Write {
        target: Expression,
        count: Expression,
        filling: Filling,
        width: Width,
    },
    /// Reads `count` characters and writes them, like `memmove`.
    Copy {
        target: Expression,
        source: Expression,
        count: Expression,
        width: Width,
    },
    /// Reorders `count` elements of `size` bytes.
    Permute {
        target: Expression,
        count: Expression,
        size: Expression,
    },
    Load {
        result: Variable,
        address: Expression,
        ty: Scalar,
    },
    Store {
        address: Expression,
        value: Expression,
        ty: Scalar,
    },
    /// A new uninitialised buffer, never null. The path ends if `bytes` exceeds `PTRDIFF_MAX`.
    Allocate {
        result: Variable,
        bytes: Expression,
        owner: Owner,
    },
    /// A new heap buffer that starts with the bytes of `old`, which is freed. `old` may be null.
    Reallocate {
        result: Variable,
        old: Expression,
        bytes: Expression,
    },
    /// Does nothing to a null pointer.
    Free {
        pointer: Expression,
    },
    /// Takes so many bytes away from a heap buffer, like `munmap`.
    Unmap {
        pointer: Expression,
        bytes: Expression,
    },
    /// The whole buffer may from now on change at any moment. With `input`, the outside world chooses how.
    Share {
        pointer: Expression,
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
        format: Expression,
        arguments: FormatArguments,
        room: Option<Expression>,
        width: Width,
    },
    /// Reads a `strftime` format. Gives the length of the output.
    DateLength {
        result: Variable,
        format: Expression,
        width: Width,
    },
    /// Reads a `scanf` format and writes to its arguments. Gives what `scanf` returns.
    /// No field is longer than `longest` characters, as when the input is a string.
    Scan {
        result: Variable,
        format: Expression,
        arguments: FormatArguments,
        longest: Option<Expression>,
        width: Width,
    },
    /// Calls a function of the program any number of times before it returns, with arguments like these.
    Callback {
        function: Expression,
        arguments: Vec<Expression>,
    },
    /// Keeps a pointer: unknown code may later write or free its buffer, or call its function.
    Escape {
        pointer: Expression,
    },
    Custody(Custody),
    /// Functions that have escaped may from now on run at any moment: as a thread, or as a signal
    /// handler, which `interrupts` the program until it returns.
    Concurrent {
        interrupts: bool,
    },
    /// Does whatever an unknown function could do to what has escaped.
    Clobber,
    /// The path ends unless this holds. Pointers compare only with `Null`.
    Require {
        left: Expression,
        relation: Relation,
        right: Expression,
    },
    /// Takes any one of these lists of steps, then goes on.
    Cases(Vec<Vec<Step>>),
    Sum(Sum),
    Return(Expression),
    /// Never returns.
    Exit,
}

impl Step {
    /// These steps and all those inside them, in the order of the text.
    pub fn nested(steps: &[Step]) -> impl Iterator<Item = &Step> {
        let mut pending: Vec<&Step> = steps.iter().rev().collect();
        std::iter::from_fn(move || {
            let step = pending.pop()?;
            match step {
                Step::Cases(cases) => pending.extend(cases.iter().flatten().rev()),
                Step::Sum(sum) => pending.extend(sum.steps.iter().rev()),
                _ => {}
            }
            Some(step)
        })
    }

    /// Whether it does nothing but write where its operands say.
    pub fn writes(&self) -> bool {
        matches!(
            self,
            Step::Write { .. } | Step::Store { .. } | Step::Copy { .. }
        )
    }
}
