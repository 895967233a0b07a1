//! A function's parameters, and what their declared types say of the arguments.

use serde::{Deserialize, Serialize};

use super::{IntegerKind, Program, TypeId, TypeKind, ValueId};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Parameter {
    pub value: ValueId,
    /// For a struct that is passed or returned in memory, a pointer to that struct.
    pub c_type: TypeId,
    /// Declared `[static N]`: the size of all `N` elements.
    pub static_bytes: Option<u64>,
    /// It points to a `FILE`, a locale, or a struct that its own file only declares. No caller
    /// vouches for the size of these, even where the table of types has one.
    pub is_opaque: bool,
}

/// What a parameter is declared to point to, behind all typedefs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pointee {
    /// Plain `char`.
    Char,
    /// `signed char` or `unsigned char`.
    Byte,
    Void,
    Function,
    /// Also where it is no pointer, or has no debug information.
    Other,
}

impl Parameter {
    /// How many bytes it is declared to point to: one object, or all the elements of `[static N]`.
    pub fn pointee_bytes(&self, program: &Program) -> Option<u64> {
        self.object_bytes(program).max(self.static_bytes)
    }

    /// The same, only where it is declared `[static N]` with several elements.
    pub fn array_bytes(&self, program: &Program) -> Option<u64> {
        let one = self.object_bytes(program)?;
        self.static_bytes.filter(|all| *all > one)
    }

    pub fn pointee(&self, program: &Program) -> Pointee {
        match program.types.pointee(self.c_type).map(|ty| &ty.kind) {
            Some(TypeKind::Integer { kind, .. }) if *kind == IntegerKind::Char => Pointee::Char,
            Some(TypeKind::Integer { kind, .. }) if *kind == IntegerKind::Byte => Pointee::Byte,
            Some(TypeKind::Void) => Pointee::Void,
            Some(TypeKind::Function { .. }) => Pointee::Function,
            _ => Pointee::Other,
        }
    }

    /// Whether what it points to is `const`.
    pub fn is_const(&self, program: &Program) -> bool {
        let kind = &program.types[self.c_type].kind;
        matches!(kind, TypeKind::Pointer { is_const: true, .. })
    }

    /// Whether it is declared as a `size_t` or an `ssize_t`.
    pub fn is_size(&self, program: &Program) -> bool {
        let kind = &program.types[self.c_type].kind;
        matches!(kind, TypeKind::Integer { kind, .. } if *kind == IntegerKind::Size)
    }

    fn object_bytes(&self, program: &Program) -> Option<u64> {
        let bytes = program.types.pointee(self.c_type)?.bytes;
        bytes.filter(|bytes| *bytes > 0 && !self.is_opaque)
    }
}
