//! One lowered file, with what only the linker needs, and the bytes that it travels as.

use serde::{Deserialize, Serialize};

use super::verify::verify_unit;
use super::{FunctionId, GlobalId, Linkage, Operand, Program};

/// Starts the bytes of a unit. The number goes up with each change to the types in this module.
const FORMAT: &[u8] = b"bofa-ir 6\n";

/// A lowered module. A `Linkage::Private` function with no body that is not an alias is the C
/// library's: it never binds to a definition in the program.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Unit {
    pub program: Program,
    pub aliases: Vec<Alias>,
    /// Tentative definitions, which merge with others of their name.
    pub tentative: Vec<GlobalId>,
    /// Constructors with their priorities. The linker fills in `Program::constructors`.
    pub constructors: Vec<(u32, FunctionId)>,
    pub optimised: bool,
    pub lacks_debug_information: bool,
}

/// A second name for an address in the same unit.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Alias {
    /// The declaration that carries the name and the linkage.
    pub name: Operand,
    pub target: Operand,
}

/// How firmly a unit claims a name. The firmest claim wins.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Claim {
    WeakReference,
    Reference,
    Weak,
    Tentative,
    Strong,
}

/// A function or global of a unit, as the linker sees it.
pub struct Symbol<'a> {
    pub name: &'a str,
    pub linkage: Linkage,
    pub claim: Claim,
    /// For an alias, the address that it stands for.
    pub alias_of: Option<Operand>,
}

impl Unit {
    pub fn to_bytes(&self) -> Vec<u8> {
        postcard::to_extend(self, FORMAT.to_vec()).expect("a unit can be written to memory")
    }

    /// Any bytes may be passed: a unit that is returned is well formed.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, String> {
        let bytes = bytes
            .strip_prefix(FORMAT)
            .ok_or("the core statements are of another version")?;
        let unit = postcard::from_bytes(bytes).map_err(|error| error.to_string())?;
        verify_unit(&unit)?;
        Ok(unit)
    }

    /// Its functions, and then its globals.
    pub fn symbols(&self) -> Vec<Symbol<'_>> {
        let symbol = |name, linkage, defined| {
            let claim = match (linkage, defined) {
                (Linkage::Weak, false) => Claim::WeakReference,
                (Linkage::Weak, true) => Claim::Weak,
                (_, false) => Claim::Reference,
                (_, true) => Claim::Strong,
            };
            Symbol {
                name,
                linkage,
                claim,
                alias_of: None,
            }
        };
        let Program {
            functions, globals, ..
        } = &self.program;
        let mut symbols: Vec<_> = functions
            .iter()
            .map(|f| symbol(f.name.as_str(), f.linkage, f.is_defined()))
            .collect();
        symbols.extend(
            globals
                .iter()
                .map(|g| symbol(g.symbol.as_str(), g.linkage, g.initialiser.is_some())),
        );
        for global in &self.tentative {
            symbols[functions.len() + global.index()].claim = Claim::Tentative;
        }
        for alias in &self.aliases {
            if let Some((index, _)) = self.symbol_index(alias.name) {
                let declared = &symbols[index];
                symbols[index] = Symbol {
                    alias_of: Some(alias.target),
                    ..symbol(declared.name, declared.linkage, true)
                };
            }
        }
        symbols
    }

    /// For an address, the index of its symbol in `symbols`, and the offset from it.
    pub fn symbol_index(&self, address: Operand) -> Option<(usize, i64)> {
        match address {
            Operand::Function(function) => Some((function.index(), 0)),
            Operand::Global { global, offset } => {
                Some((self.program.functions.len() + global.index(), offset))
            }
            _ => None,
        }
    }
}
