//! What a model says: the steps that a library function takes, over a few primitives.

use std::sync::Arc;

use super::Primitive;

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

    pub fn primitives(&self) -> impl Iterator<Item = &Primitive> {
        self.all_steps().filter_map(Step::as_primitive)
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
    Binary(Arithmetic, Box<Expression>, Box<Expression>),
}

impl Expression {
    /// The variable that a pointer is computed from.
    pub fn root(&self) -> Option<Variable> {
        match self {
            Self::Variable(variable) => Some(*variable),
            Self::Binary(Arithmetic::Add | Arithmetic::Subtract, base, _) => base.root(),
            _ => None,
        }
    }
}

/// On two integers. `Add` and `Subtract` also take a pointer on the left, and a number of bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Minimum,
    /// The bits that they have in common, of their lowest 64.
    Mask,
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

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
}

/// The sum of `term` over the values of `index` from 0 up to `count`. Each iteration takes `steps` first,
/// which only choose, read and write.
#[derive(Clone, Debug, PartialEq)]
pub struct Sum {
    pub result: Variable,
    pub index: Variable,
    pub count: Expression,
    pub steps: Vec<Step>,
    pub term: Expression,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Step {
    Let {
        result: Variable,
        value: Expression,
    },
    Primitive(Primitive),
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

impl From<Primitive> for Step {
    fn from(primitive: Primitive) -> Self {
        Self::Primitive(primitive)
    }
}

impl Step {
    pub fn as_primitive(&self) -> Option<&Primitive> {
        match self {
            Self::Primitive(primitive) => Some(primitive),
            _ => None,
        }
    }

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
}
