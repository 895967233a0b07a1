//! A model as it is written, with the names of constants and of other models resolved.

use std::sync::Arc;

use crate::models::{Arithmetic, Relation};

/// The name under which a variadic model has its remaining arguments.
pub const REST: &str = "...";

#[derive(Debug)]
pub struct Definition {
    pub line: u32,
    /// With `REST` last if it is variadic.
    pub parameters: Vec<(Box<str>, ParameterType)>,
    pub body: Vec<Statement>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ParameterType {
    Pointer,
    /// A pointer that only names an object. A model that calls this one may pass anything for it.
    Handle,
    Signed,
    Unsigned,
    /// Unsigned, but a model that calls this one may pass anything for it.
    Any,
    /// A `va_list`, or `...`.
    List,
    Ignored,
}

#[derive(Debug)]
pub struct Statement {
    pub line: u32,
    pub kind: StatementKind,
}

#[derive(Debug)]
pub enum StatementKind {
    Bind(Box<str>, Term),
    /// A step or a call whose result is dropped.
    Do(Term),
    Return(Term),
    Require(Vec<Comparison>),
    If(Comparison, Vec<Statement>, Vec<Statement>),
    Either(Vec<Vec<Statement>>),
}

#[derive(Debug)]
pub struct Comparison {
    pub left: Term,
    pub relation: Relation,
    pub right: Term,
}

#[derive(Debug)]
pub struct Term {
    pub line: u32,
    pub kind: TermKind,
}

#[derive(Debug)]
pub enum TermKind {
    Integer(i128),
    /// A name that `const` has given a value.
    Constant(Box<str>, i128),
    Null,
    /// A variable, or a word that a step gives a meaning, such as a type.
    Name(Box<str>),
    Arithmetic(Arithmetic, Box<Term>, Box<Term>),
    Apply(Application),
}

/// `name(arguments)`: a primitive step, or after `call` another model.
#[derive(Debug)]
pub struct Application {
    pub name: Box<str>,
    pub callee: Option<Arc<Definition>>,
    pub wide: bool,
    pub arguments: Vec<Term>,
}
