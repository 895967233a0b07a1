//! What a model says: the steps that a library function takes, over a few primitives.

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
        let mut pending: Vec<&Step> = self.steps.iter().rev().collect();
        std::iter::from_fn(move || {
            let step = pending.pop()?;
            if let Step::Cases(cases) = step {
                pending.extend(cases.iter().flatten().rev());
            }
            Some(step)
        })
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
    /// The size of a C type on the target.
    SizeOf(Scalar),
    /// Two integers, or a pointer on the left and a number of bytes.
    Add(Box<Expression>, Box<Expression>),
    /// Two integers, or a pointer on the left and a number of bytes.
    Subtract(Box<Expression>, Box<Expression>),
    Multiply(Box<Expression>, Box<Expression>),
    Minimum(Box<Expression>, Box<Expression>),
}

/// A C type that a model loads, stores or measures. `Size` is unsigned; the other integers are signed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scalar {
    Char,
    Wchar,
    Int,
    Long,
    Size,
    Pointer,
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

/// One step. A step that touches memory is checked, on the parameter that its pointer derives from.
/// The path ends where that pointer is null.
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
    /// A pointer to 64 bytes, zero at first, that the library keeps between calls under this name.
    Hidden {
        result: Variable,
        name: String,
    },
    /// Reads a `printf` format and its arguments. Gives the length of the output.
    Print {
        result: Variable,
        format: Expression,
        arguments: FormatArguments,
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
    Return(Expression),
    /// Never returns.
    Exit,
}
