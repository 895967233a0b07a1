//! What library functions read, write, return and allocate. A model is a list of steps over a few primitives, which
//! `language` reads from text. `interpret` runs one, for the analysis, the points-to analysis and the search alike.

mod abi;
mod contract;
mod convention;
mod date_format;
pub mod format;
mod interpreter;
mod language;
mod library;
#[cfg(test)]
mod manual;
mod model;
mod operands;
mod primitive;

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

pub use abi::{Abi, Bounds};
pub use contract::{Clause, Measure, Subject};
pub use convention::Convention;
pub use date_format::date_length;
pub use interpreter::{End, Iterations, Semantics, interpret};
use language::Table;
pub use library::names::{CallsBack, glibc_function};
pub use model::*;
pub use primitive::*;

/// Far above any real file, and small enough to refuse an endless one at once.
const MAX_FILE_BYTES: u64 = 1 << 20;

/// Why a model file was refused.
#[derive(Debug, thiserror::Error)]
pub enum ModelError {
    #[error("{}: {cause}", file.display())]
    Unreadable { file: PathBuf, cause: io::Error },
    #[error("{}:{line}: {message}", file.display())]
    Mistake {
        file: PathBuf,
        line: u32,
        message: String,
    },
}

/// The models by function name. The default has none.
#[derive(Clone, Debug, Default)]
pub struct Models {
    library: Option<&'static Table>,
    user: Table,
}

impl Models {
    /// The models of the C library.
    pub fn builtin() -> Self {
        Self {
            library: Some(library::table()),
            user: Table::default(),
        }
    }

    /// Adds a user's file, whose models replace those of the same name. After an error nothing has changed.
    pub fn load(&mut self, file: &Path) -> Result<(), ModelError> {
        let bytes = read_limited(file).map_err(|cause| ModelError::Unreadable {
            file: file.to_owned(),
            cause,
        })?;
        self.add(file, &bytes)
    }

    /// Like `load`, given the contents of `file`.
    pub fn add(&mut self, file: &Path, contents: &[u8]) -> Result<(), ModelError> {
        let outer: Vec<&Table> = std::iter::once(&self.user).chain(self.library).collect();
        let table = Table::parse(&language::decode(contents), &outer).map_err(|mistake| {
            ModelError::Mistake {
                file: file.to_owned(),
                line: mistake.line,
                message: mistake.message,
            }
        })?;
        self.user.extend(table);
        Ok(())
    }

    pub fn get(&self, function: &str) -> Option<&Model> {
        self.user
            .model(function)
            .or_else(|| self.library?.model(function))
    }

    /// Whether a user's model stands in for this function even where the program defines it.
    pub fn overrides(&self, function: &str) -> bool {
        self.user.model(function).is_some()
    }

    /// What a user's file says of the first parameters of an entry point.
    pub fn conventions(&self, function: &str) -> Option<&[Convention]> {
        self.user.conventions.get(function).map(|own| &**own)
    }

    /// What a user's file accepts of each call of a function.
    pub fn contract(&self, function: &str) -> &[Clause] {
        self.user.contracts.get(function).map_or(&[], Vec::as_slice)
    }

    /// What it accepts of each object of a struct, beyond the declared types of its members.
    pub fn invariant(&self, record: &str) -> Option<&[Clause]> {
        self.user.invariants.get(record).map(Vec::as_slice)
    }

    pub fn has_contracts(&self) -> bool {
        !self.user.contracts.is_empty() || !self.user.invariants.is_empty()
    }

    /// The model of whatever outside code stores in a variable or a member.
    pub fn hook(&self, name: &str) -> Option<&Model> {
        self.user.hooks.get(name).map(|own| &**own)
    }

    /// Whether a user's file says that the outside chooses the contents of this global variable.
    pub fn is_input(&self, variable: &str) -> bool {
        self.user.input_variables.contains(variable)
    }
}

fn read_limited(file: &Path) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    File::open(file)?
        .take(MAX_FILE_BYTES + 1)
        .read_to_end(&mut bytes)?;
    if bytes.len() as u64 > MAX_FILE_BYTES {
        return Err(io::Error::other("a model file can have at most 1 MiB"));
    }
    Ok(bytes)
}
