//! The text language of models, which `docs/models.md` describes: text, then tokens, then syntax, then steps.

mod expand;
mod layouts;
mod lexer;
mod parser;
mod primitives;
mod syntax;
#[cfg(test)]
mod tests;
mod value;

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Clause, Convention, Model};
use syntax::Definition;

pub use lexer::decode;

/// How deep blocks, expressions and calls may nest, all counted together.
const MAX_DEPTH: usize = 64;
/// How many terms one model may have once its calls are expanded.
const MAX_MODEL_SIZE: usize = 10_000;
/// The same for all the models of a file.
const MAX_FILE_SIZE: usize = 1_000_000;

/// What is wrong with a text, and on which line, from 1.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Mistake {
    pub line: u32,
    pub message: String,
}

type Outcome<T> = Result<T, Mistake>;

fn mistake<T>(line: u32, message: impl Into<String>) -> Outcome<T> {
    Err(Mistake {
        line,
        message: message.into(),
    })
}

/// What a name stands for.
#[derive(Clone, Debug)]
enum Entry {
    Constant(i128),
    /// Steps that other models call. No C function goes by this name.
    Part(Arc<Definition>),
    Function(Arc<Definition>, Arc<Model>),
}

/// The names that some files define.
#[derive(Clone, Debug, Default)]
pub struct Table {
    entries: FxHashMap<Box<str>, Entry>,
    /// By function.
    pub conventions: FxHashMap<Box<str>, Arc<[Convention]>>,
    pub input_variables: FxHashSet<Box<str>>,
    /// By function.
    pub contracts: FxHashMap<Box<str>, Vec<Clause>>,
    /// By the tag or the typedef of a struct.
    pub invariants: FxHashMap<Box<str>, Vec<Clause>>,
    /// By `variable` or `struct.member`.
    pub hooks: FxHashMap<Box<str>, Arc<Model>>,
}

impl Table {
    /// Reads one file, which may use the names of the `outer` tables. Earlier tables win.
    pub fn parse(text: &str, outer: &[&Table]) -> Result<Table, Mistake> {
        parser::parse_file(&lexer::tokenise(text)?, outer)
    }

    /// Adds the names of `later`, which replace those that are here.
    pub fn extend(&mut self, later: Table) {
        self.entries.extend(later.entries);
        self.conventions.extend(later.conventions);
        self.input_variables.extend(later.input_variables);
        self.contracts.extend(later.contracts);
        self.invariants.extend(later.invariants);
        self.hooks.extend(later.hooks);
    }

    pub fn model(&self, function: &str) -> Option<&Model> {
        match self.entries.get(function)? {
            Entry::Function(_, model) => Some(model),
            Entry::Constant(_) | Entry::Part(_) => None,
        }
    }

    /// The modelled functions, in no order.
    #[cfg(test)]
    pub fn functions(&self) -> impl Iterator<Item = &str> {
        let names = self.entries.keys().map(|name| &**name);
        names.filter(|name| self.model(name).is_some())
    }
}
