//! Makes a module's table of types from its debug information.
//!
//! Every type is numbered before any is translated, so a recursive type needs no recursion here.
//! Where there is no debug information, the table gets only the names and sizes of LLVM's structs.

use rustc_hash::FxHashMap;

use super::declarations::{DEEPEST, is_array};
use super::llvm::{DebugType, Encoding, Tag};
use crate::ir::{
    BitField, CType, IntegerKind, Record, RecordField, RecordName, StructType, TypeId, TypeKind,
    Types,
};

pub struct TypeTable {
    pub types: Types,
    ids: Ids,
    /// The entries that no declaration gave.
    added: FxHashMap<CType, TypeId>,
}

impl TypeTable {
    /// `declared` must have every type that one of them refers to.
    pub fn new(declared: &[DebugType]) -> Self {
        let (types, mut ids) = Translator::translate(declared);
        // Each file of a linked module has its own copy of a struct.
        let (types, merged) = Types::merge(&[&types]);
        for id in ids.of_node.values_mut().chain([&mut ids.void]) {
            *id = merged[0][id.index()];
        }
        Self {
            types,
            ids,
            added: FxHashMap::default(),
        }
    }

    pub fn id(&self, declared: DebugType) -> TypeId {
        self.ids.get(Some(declared))
    }

    /// The type of an array of which no more is known than the struct that it is made of, if any.
    pub fn array_of(&mut self, element: Option<StructType>) -> TypeId {
        let Some(element) = element else {
            return TypeId::UNKNOWN;
        };
        let kind = TypeKind::Array {
            element: self.add(element.into()),
            length: None,
        };
        self.add(CType { bytes: None, kind })
    }

    /// The type of the address of a struct of this size that is passed or returned in memory.
    pub fn address_of(
        &mut self,
        declared: Option<DebugType>,
        bytes: u64,
        pointer_bytes: u64,
    ) -> TypeId {
        let bytes = Some(bytes);
        let fits = |ty: &CType| ty.as_record().is_some() && ty.bytes == bytes;
        let pointee = match declared.map(|ty| self.id(ty)) {
            Some(id) if fits(&self.types[id]) => id,
            _ => self.add(CType {
                bytes,
                ..CType::UNKNOWN
            }),
        };
        self.add(CType {
            bytes: Some(pointer_bytes),
            kind: TypeKind::Pointer {
                pointee,
                is_const: false,
            },
        })
    }

    fn add(&mut self, ty: CType) -> TypeId {
        let entry = self.added.entry(ty);
        *entry.or_insert_with_key(|ty| self.types.push(ty.clone()))
    }
}

struct Ids {
    /// Members, qualifiers and most typedefs have no entry of their own.
    of_node: FxHashMap<DebugType, TypeId>,
    void: TypeId,
}

impl Ids {
    /// `None` stands for `void`, as in debug information.
    fn get(&self, mut declared: Option<DebugType>) -> TypeId {
        for _ in 0..DEEPEST {
            let Some(ty) = declared else {
                return self.void;
            };
            match self.of_node.get(&ty) {
                Some(id) => return *id,
                None if ty.is_wrapper() => declared = ty.base(),
                None => break,
            }
        }
        TypeId::UNKNOWN
    }
}

struct Translator {
    entries: Vec<CType>,
    ids: Ids,
    typedef_names: FxHashMap<DebugType, String>,
}

impl Translator {
    fn translate(declared: &[DebugType]) -> (Types, Ids) {
        let void = CType {
            bytes: None,
            kind: TypeKind::Void,
        };
        let mut translator = Self {
            entries: vec![CType::UNKNOWN, void],
            ids: Ids {
                of_node: FxHashMap::default(),
                void: TypeId(1),
            },
            typedef_names: FxHashMap::default(),
        };
        let mut numbered = Vec::new();
        for &ty in declared {
            if let (Tag::Typedef, Some(base), Some(name)) = (ty.tag(), ty.base(), ty.name()) {
                translator.typedef_names.entry(base).or_insert(name);
            }
            if !ty.is_wrapper() || is_size_typedef(ty) {
                let id = translator.push(CType::UNKNOWN);
                translator.ids.of_node.insert(ty, id);
                numbered.push((ty, id));
            }
        }
        for (ty, id) in numbered {
            translator.entries[id.index()] = translator.entry(ty);
        }
        (translator.entries.into(), translator.ids)
    }

    fn push(&mut self, ty: CType) -> TypeId {
        self.entries.push(ty);
        TypeId::new(self.entries.len() - 1)
    }

    fn entry(&mut self, declared: DebugType) -> CType {
        let ty = declared.resolved().unwrap_or(declared);
        let kind = match ty.tag() {
            Tag::Struct | Tag::Union => return self.record(ty),
            Tag::Array if is_array(ty) => return self.array(ty),
            Tag::Pointer => TypeKind::Pointer {
                pointee: self.ids.get(ty.base()),
                is_const: ty.base().is_some_and(DebugType::is_read_only),
            },
            Tag::Function => self.function(ty),
            _ => scalar(ty, is_size_typedef(declared)),
        };
        let bytes = Some(ty.bytes()).filter(|bytes| *bytes > 0);
        CType { bytes, kind }
    }

    fn record(&self, ty: DebugType) -> CType {
        let typedef = || self.typedef_names.get(&ty).cloned();
        let name = (ty.name().map(RecordName::Tag)).or_else(|| typedef().map(RecordName::Typedef));
        let is_complete = !ty.is_declaration();
        let fields = || ty.members().into_iter().map(|own| self.field(own));
        CType {
            bytes: is_complete.then(|| ty.bytes()),
            kind: TypeKind::Record(Record {
                is_union: ty.tag() == Tag::Union,
                name: name.unwrap_or(RecordName::Anonymous),
                fields: is_complete.then(|| fields().collect()),
            }),
        }
    }

    fn field(&self, member: DebugType) -> RecordField {
        let bit_field = member.is_bit_field().then(|| BitField {
            start: (member.bit_offset() % 8) as u8,
            width: member.bits() as u32,
        });
        // An attribute such as `mode` can make a member narrower than the type that it names.
        let is_narrower = |ty: DebugType| bit_field.is_none() && member.bytes() < ty.bytes();
        RecordField {
            name: member.name(),
            offset: member.offset(),
            c_type: match member.resolved().is_some_and(is_narrower) {
                true => TypeId::UNKNOWN,
                false => self.part(member),
            },
            bit_field,
        }
    }

    /// Debug information has one node for all dimensions, so the rows get entries here.
    fn array(&mut self, ty: DebugType) -> CType {
        let (base, lengths) = (ty.base(), ty.lengths());
        let mut element = base.map_or(TypeId::UNKNOWN, |base| self.part(base));
        let mut bytes = base.and_then(DebugType::resolved).map(DebugType::bytes);
        for &length in lengths.iter().skip(1).rev() {
            bytes = bytes.and_then(|bytes| bytes.checked_mul(length?));
            let kind = TypeKind::Array { element, length };
            element = self.push(CType { bytes, kind });
        }
        let length = lengths.first().copied().flatten();
        CType {
            bytes: lengths.iter().all(Option::is_some).then(|| ty.bytes()),
            kind: TypeKind::Array { element, length },
        }
    }

    /// The type of a field or an element. With `-gmodules` its definition may be in another file.
    fn part(&self, ty: DebugType) -> TypeId {
        match ty.resolved().is_some_and(DebugType::is_declaration) {
            true => TypeId::UNKNOWN,
            false => self.ids.get(Some(ty)),
        }
    }

    fn function(&self, ty: DebugType) -> TypeKind {
        let signature = ty.signature();
        let (result, parameters) = signature.split_first().unwrap_or((&None, &[]));
        let named = parameters.iter().filter(|own| own.is_some());
        TypeKind::Function {
            result: self.ids.get(*result),
            parameters: named.map(|own| self.ids.get(*own)).collect(),
            variadic: parameters.last() == Some(&None),
        }
    }
}

fn is_size_typedef(ty: DebugType) -> bool {
    ty.tag() == Tag::Typedef && matches!(ty.name().as_deref(), Some("size_t" | "ssize_t"))
}

fn scalar(ty: DebugType, is_size: bool) -> TypeKind {
    let signed = match ty.encoding() {
        Some(Encoding::Signed) => true,
        Some(Encoding::Unsigned) => false,
        Some(Encoding::Float) => return TypeKind::Float,
        None => return TypeKind::Unknown,
    };
    let kind = match ty.name().as_deref() {
        _ if is_size => IntegerKind::Size,
        Some("char") => IntegerKind::Char,
        Some("signed char" | "unsigned char") => IntegerKind::Byte,
        _ => IntegerKind::Other,
    };
    TypeKind::Integer { signed, kind }
}
