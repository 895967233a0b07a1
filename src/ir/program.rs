//! The tables of a program: functions, globals, struct members, types and source locations.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::{
    BlockId, FileId, FunctionId, GlobalId, LocationId, Member, MemberId, Operand, Parameter, Phi,
    Statement, StatementId, Target, Terminator, Type, TypeId, Types, ValueId,
};

/// One lowered module, or several linked into one.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Program {
    pub target: Target,
    pub functions: Vec<Function>,
    pub globals: Vec<Global>,
    pub members: Vec<Member>,
    pub types: Types,
    pub files: Vec<SourceFile>,
    pub locations: Vec<Location>,
    /// Functions that run before `main`.
    pub constructors: Vec<FunctionId>,
    /// Functions that run after `main`, or that only the linker or assembly refers to.
    pub destructors: Vec<FunctionId>,
    /// Where it stands for several programs: the functions that one of them exports and makes no use of.
    pub unused_by_a_member: Vec<FunctionId>,
}

/// Who else can name, or replace, a function or global.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Linkage {
    /// `static`, or a literal.
    Private,
    Exported,
    /// A definition that another may replace, or a declaration whose address may be null.
    Weak,
}

/// A function. One with no blocks is only declared.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Function {
    pub name: String,
    pub linkage: Linkage,
    /// Of hidden visibility under each of its names: no other shared object can call it by name.
    pub is_hidden: bool,
    pub location: Option<LocationId>,
    /// Its declared type, with its result and its parameters as the source has them.
    pub c_type: TypeId,
    /// They are the first of `values`.
    pub parameters: Vec<Parameter>,
    pub variadic: bool,
    /// Declared `noreturn`.
    pub never_returns: bool,
    /// Declared `returns_twice`, like `setjmp`. The locals of its callers stay in memory.
    pub returns_twice: bool,
    /// Declared `alloc_size`: the parameters whose product is the size of what it returns.
    pub allocation_size: Vec<u32>,
    pub values: Vec<ValueInfo>,
    /// The entry block is the first, and has no predecessor.
    pub blocks: Vec<Block>,
    pub statements: Vec<Statement>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ValueInfo {
    pub ty: Type,
    /// The C variable that holds the value. For an `Allocate`, the variable that it makes room for.
    pub name: Option<String>,
    /// Where that variable is declared.
    pub declared: Option<LocationId>,
    /// The type that it is declared with.
    pub c_type: TypeId,
    /// For an `Allocate`: whether its variable is a parameter of a call that was inlined.
    pub is_inlined_parameter: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Block {
    pub phis: Vec<Phi>,
    /// Its part of `Function::statements`.
    pub statements: Range<u32>,
    pub terminator: Terminator,
    /// The location of the terminator.
    pub location: Option<LocationId>,
}

/// A global variable or a literal.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Global {
    /// The linker's name.
    pub symbol: String,
    /// The name in the source. A literal has none.
    pub name: Option<String>,
    pub linkage: Linkage,
    pub location: Option<LocationId>,
    pub c_type: TypeId,
    /// `None` for an `extern` of incomplete type.
    pub size: Option<u64>,
    /// Neither an array nor a struct. A linker script's symbol is declared so, whatever lies there.
    pub is_scalar: bool,
    /// Stands for all fixed addresses, such as a device's registers. An offset into it is an address.
    pub is_device: bool,
    pub constant: bool,
    /// Placed in a section by name, where code can find it from the section's bounds.
    pub in_section: bool,
    /// `None` where the definition is not in the program.
    pub initialiser: Option<Initialiser>,
}

impl Global {
    /// The linker's name where the source has none.
    pub fn source_name(&self) -> &str {
        self.name.as_ref().unwrap_or(&self.symbol)
    }
}

/// Pieces by offset, in order and apart. The bytes between them are zero.
pub type Initialiser = Vec<(u64, Piece)>;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Piece {
    /// Bytes in the target's order. Neighbouring numbers make one piece.
    Bytes(Vec<u8>),
    Address {
        /// `Operand::Global` or `Operand::Function`.
        address: Operand,
        /// The array members that it points into, from the outside in, each with the bytes from its start.
        arrays: Vec<(MemberId, u64)>,
    },
    /// So many bytes that only the linker can compute.
    Unknown(u64),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct SourceFile {
    /// The compiler's working directory.
    pub directory: String,
    /// As the compiler was given it: absolute, or relative to `directory`.
    pub path: String,
}

/// A line and a byte column, both from 1. Column 0 stands for the whole line.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Location {
    pub file: FileId,
    pub line: u32,
    pub column: u32,
}

impl Program {
    pub fn function(&self, id: FunctionId) -> &Function {
        &self.functions[id.index()]
    }

    pub fn global(&self, id: GlobalId) -> &Global {
        &self.globals[id.index()]
    }

    pub fn member(&self, id: MemberId) -> &Member {
        &self.members[id.index()]
    }

    /// The addresses in initialisers, each with the global that holds it.
    pub fn initial_addresses(&self) -> impl Iterator<Item = (GlobalId, &Operand)> {
        self.globals.iter().enumerate().flat_map(|(index, global)| {
            let pieces = global.initialiser.iter().flatten();
            pieces.filter_map(move |(_, piece)| match piece {
                Piece::Address { address, .. } => Some((GlobalId::new(index), address)),
                _ => None,
            })
        })
    }

    /// The characters of a constant string that the operand points to the start of.
    pub fn literal(&self, operand: &Operand) -> Option<Vec<u32>> {
        let Operand::Global { global, offset: 0 } = *operand else {
            return None;
        };
        let global = self.global(global);
        let is_fixed = global.constant && global.linkage != Linkage::Weak;
        let [(0, Piece::Bytes(bytes))] = global.initialiser.as_deref().filter(|_| is_fixed)? else {
            return None;
        };
        let text = bytes.iter().take_while(|byte| **byte != 0);
        Some(text.map(|byte| (*byte).into()).collect())
    }

    pub fn function_ids(&self) -> impl Iterator<Item = FunctionId> + use<> {
        (0..self.functions.len()).map(FunctionId::new)
    }
}

impl Function {
    pub fn is_defined(&self) -> bool {
        !self.blocks.is_empty()
    }

    /// Whether it is what a C library's macro `errno` or `h_errno` calls for the address.
    pub fn names_errno(&self) -> bool {
        !self.is_defined()
            && self.parameters.is_empty()
            && self.name.starts_with('_')
            && self.name.contains("errno")
    }

    pub fn can_return(&self) -> bool {
        !self.is_defined()
            || self
                .blocks
                .iter()
                .rev()
                .any(|block| matches!(block.terminator, Terminator::Return(_)))
    }

    /// The operands of all its statements, phis and terminators.
    pub fn operands(&self) -> impl Iterator<Item = &Operand> {
        let in_blocks = self.blocks.iter().flat_map(|block| {
            let edges = block.phis.iter().flat_map(|phi| &phi.incoming);
            edges.map(|edge| &edge.1).chain(block.terminator.operands())
        });
        let statements = self.statements.iter();
        in_blocks.chain(statements.flat_map(|statement| statement.operation.operands()))
    }

    pub fn block(&self, id: BlockId) -> &Block {
        &self.blocks[id.index()]
    }

    pub fn statement(&self, id: StatementId) -> &Statement {
        &self.statements[id.index()]
    }

    pub fn value(&self, id: ValueId) -> &ValueInfo {
        &self.values[id.index()]
    }
}

impl Block {
    pub fn statement_ids(&self) -> impl DoubleEndedIterator<Item = StatementId> + Clone + use<> {
        self.statements.clone().map(StatementId)
    }
}
