//! The table of a program's C types.
//!
//! Types refer to each other by `TypeId`, so a struct can point to itself. Typedefs and qualifiers
//! have no entries: a name stands for the type behind it, and only a pointer keeps a `const`.
//! In a linked program each type has one entry, so equal ids mean equal types and vice versa.

mod merge;
mod nesting;
mod verify;

use std::ops::Index;
use std::sync::OnceLock;

use serde::{Deserialize, Serialize};

use super::TypeId;
use nesting::Nesting;

/// clang's name for a struct that has neither a tag nor a typedef.
const ANONYMOUS: &str = "anon";

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Types {
    entries: Vec<CType>,
    /// Derived from the entries on first use.
    #[serde(skip)]
    nesting: OnceLock<Nesting>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct CType {
    /// Its `sizeof`, where it is complete and that is a constant.
    pub bytes: Option<u64>,
    pub kind: TypeKind,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum TypeKind {
    /// Without debug information. Also a vector or a complex number, of which only the size is kept.
    Unknown,
    Void,
    /// Also a `_Bool` or an enum.
    Integer {
        signed: bool,
        kind: IntegerKind,
    },
    Float,
    Pointer {
        pointee: TypeId,
        /// What it points to is `const`.
        is_const: bool,
    },
    /// A matrix is an array of arrays.
    Array {
        element: TypeId,
        length: Option<u64>,
    },
    Record(Record),
    Function {
        result: TypeId,
        parameters: Vec<TypeId>,
        /// Also where it has no prototype.
        variadic: bool,
    },
}

/// What an integer's declaration tells of its use.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum IntegerKind {
    /// Plain `char`.
    Char,
    /// `signed char` or `unsigned char`.
    Byte,
    /// `size_t` or `ssize_t`.
    Size,
    Other,
}

/// A struct or a union.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Record {
    pub is_union: bool,
    pub name: RecordName,
    /// `None` where it is only declared, or where only LLVM's type gives its name and size.
    pub fields: Option<Vec<RecordField>>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum RecordName {
    Tag(String),
    /// It has no tag, as in `typedef struct { … } name`.
    Typedef(String),
    Anonymous,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct RecordField {
    /// An anonymous struct or union has none.
    pub name: Option<String>,
    /// For a bit-field, that of the byte with its first bit.
    pub offset: u64,
    pub c_type: TypeId,
    pub bit_field: Option<BitField>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct BitField {
    /// How many bits of its first byte lie before it.
    pub start: u8,
    pub width: u32,
}

/// A struct's name and size. That is all that LLVM's type for it shares with its declaration.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct StructType {
    pub tag: String,
    pub bytes: u64,
}

impl TypeId {
    /// The first entry of every table.
    pub const UNKNOWN: Self = Self(0);
}

impl Types {
    /// Adds an entry, even if an equal one is there. `merge` removes the copies.
    pub fn push(&mut self, ty: CType) -> TypeId {
        self.nesting.take();
        self.entries.push(ty);
        TypeId::new(self.entries.len() - 1)
    }

    pub fn iter(&self) -> impl Iterator<Item = (TypeId, &CType)> {
        (0..).map(TypeId).zip(&self.entries)
    }

    /// What a pointer of this type points to.
    pub fn pointee(&self, pointer: TypeId) -> Option<&CType> {
        match self[pointer].kind {
            TypeKind::Pointer { pointee, .. } => Some(&self[pointee]),
            _ => None,
        }
    }

    /// The struct that an array of any number of dimensions is made of.
    pub fn element_struct(&self, array: TypeId) -> Option<StructType> {
        let element = |id: &TypeId| match self[*id].kind {
            TypeKind::Array { element, .. } => Some(element),
            _ => None,
        };
        // The front end asks before the verifier has ruled out an array of itself.
        let elements = std::iter::successors(element(&array), element).take(self.entries.len());
        self[elements.last()?].struct_type()
    }
}

impl Default for Types {
    fn default() -> Self {
        vec![CType::UNKNOWN].into()
    }
}

impl From<Vec<CType>> for Types {
    fn from(entries: Vec<CType>) -> Self {
        Self {
            entries,
            nesting: OnceLock::new(),
        }
    }
}

impl PartialEq for Types {
    fn eq(&self, other: &Self) -> bool {
        self.entries == other.entries
    }
}

impl Index<TypeId> for Types {
    type Output = CType;

    fn index(&self, id: TypeId) -> &CType {
        &self.entries[id.index()]
    }
}

impl CType {
    pub const UNKNOWN: Self = Self {
        bytes: None,
        kind: TypeKind::Unknown,
    };

    pub fn as_record(&self) -> Option<&Record> {
        match &self.kind {
            TypeKind::Record(record) => Some(record),
            _ => None,
        }
    }

    /// For a struct. One that is incomplete has size zero.
    pub fn struct_type(&self) -> Option<StructType> {
        let record = self.as_record().filter(|record| !record.is_union)?;
        Some(StructType {
            tag: record.name.text().unwrap_or(ANONYMOUS).into(),
            bytes: self.bytes.unwrap_or(0),
        })
    }

    /// The types that lie directly inside it: its elements or its fields.
    fn parts(&self) -> impl Iterator<Item = TypeId> {
        let (element, fields) = match &self.kind {
            TypeKind::Array { element, .. } => (Some(*element), None),
            TypeKind::Record(record) => (None, record.fields.as_ref()),
            _ => (None, None),
        };
        let fields = fields.into_iter().flatten();
        element.into_iter().chain(fields.map(|field| field.c_type))
    }

    /// A copy with each id in it replaced.
    fn map_ids(&self, mut replace: impl FnMut(TypeId) -> TypeId) -> Self {
        let mut copy = self.clone();
        let mut visit = |id: &mut TypeId| *id = replace(*id);
        match &mut copy.kind {
            TypeKind::Pointer { pointee: only, .. } | TypeKind::Array { element: only, .. } => {
                visit(only)
            }
            TypeKind::Record(record) => {
                let fields = record.fields.iter_mut().flatten();
                fields.for_each(|field| visit(&mut field.c_type));
            }
            TypeKind::Function {
                result, parameters, ..
            } => std::iter::once(result).chain(parameters).for_each(visit),
            TypeKind::Unknown | TypeKind::Void | TypeKind::Integer { .. } | TypeKind::Float => {}
        }
        copy
    }
}

impl RecordName {
    pub fn text(&self) -> Option<&str> {
        match self {
            Self::Tag(name) | Self::Typedef(name) => Some(name),
            Self::Anonymous => None,
        }
    }
}

impl From<StructType> for CType {
    /// A struct whose fields are not known.
    fn from(StructType { tag, bytes }: StructType) -> Self {
        let name = match tag == ANONYMOUS {
            true => RecordName::Anonymous,
            false => RecordName::Tag(tag),
        };
        Self {
            bytes: Some(bytes),
            kind: TypeKind::Record(Record {
                is_union: false,
                name,
                fields: None,
            }),
        }
    }
}
