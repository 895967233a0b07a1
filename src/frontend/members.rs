//! The members of LLVM's struct types, as the source declares them.
//!
//! LLVM's struct types have padding and bit-field storage that look like arrays, and no names.
//! Debug information knows better, but nothing ties the two together: they are matched by layout.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::declarations::{Declarations, is_array};
use super::llvm::{DataLayout, DebugType, LlvmType, Module};
use crate::ir::{Member, Parent, Shape, StructType, TypeId};

pub struct Members {
    pub layout: DataLayout,
    pub declarations: Declarations,
    fields: FxHashMap<LlvmType, Option<Rc<[Field]>>>,
}

/// A member, with what only the front end needs of it.
#[derive(Clone)]
pub struct Field {
    pub member: Member,
    /// Where it is declared.
    pub line: Option<u32>,
    pub is_union: bool,
    pub count: Option<Count>,
}

/// The member that `counted_by` or `sized_by` names.
#[derive(Clone, Copy, PartialEq)]
pub struct Count {
    pub offset: u64,
    pub bytes: u64,
    pub signed: bool,
    pub element_bytes: u64,
    /// Whether it counts what a pointer points to, and no flexible array.
    pub is_pointer: bool,
}

impl Members {
    pub fn new(module: &Module) -> Self {
        Self {
            layout: module.layout(),
            declarations: Declarations::new(module),
            fields: FxHashMap::default(),
        }
    }

    /// `None` for a union, and for a type that clang made up.
    pub fn struct_type(&self, ty: LlvmType) -> Option<StructType> {
        let name = (ty.is_struct() && ty.is_sized()).then(|| ty.name())??;
        // LLVM tells apart structs of one name by a suffix: `struct.node.12`.
        let tag = name.strip_prefix("struct.")?.split('.').next()?;
        Some(StructType {
            tag: tag.into(),
            bytes: self.layout.size(ty),
        })
    }

    /// The type for an array of any number of dimensions. It tells only which struct that is made of.
    pub fn array_type(&mut self, array: LlvmType) -> TypeId {
        let element = |ty: &LlvmType| ty.is_array().then(|| ty.element());
        let innermost = std::iter::successors(element(&array), element).last();
        let element = innermost.and_then(|ty| self.struct_type(ty));
        self.declarations.table.array_of(element)
    }

    /// A member for each field of a C struct.
    pub fn fields(&mut self, ty: LlvmType) -> Option<Rc<[Field]>> {
        if !self.fields.contains_key(&ty) {
            let fields = self.describe(ty).map(Rc::from);
            self.fields.insert(ty, fields);
        }
        self.fields[&ty].clone()
    }

    fn describe(&mut self, ty: LlvmType) -> Option<Vec<Field>> {
        let parent = self.struct_type(ty)?;
        let guessed = self.guess(ty, &parent);
        let declared = self.declarations.of(&parent);
        let refined = declared.filter_map(|declared| self.refine(ty, &guessed, declared));
        let common = refined.reduce(|all, own| common_ground(all, own, &guessed));
        common.or(Some(guessed))
    }

    /// What the LLVM type alone tells.
    fn guess(&mut self, ty: LlvmType, parent: &StructType) -> Vec<Field> {
        let count = ty.field_count();
        let may_pad = |field: LlvmType| {
            field.is_integer(8) || field.is_array() && field.element().is_integer(8)
        };
        let describe = |index| {
            let field = ty.field(index);
            // Padding cannot be told from a last member. Take it for padding only behind
            // an array of at most one element, which is how C spells a flexible array.
            let is_last = index + 1 == count
                || index + 2 == count
                    && field.is_array()
                    && field.length() <= 1
                    && may_pad(ty.field(index + 1));
            let shape = match field {
                _ if field.is_array() => {
                    self.declarations.array_shape(Some(field.length()), is_last)
                }
                _ if field.is_struct() => Shape::Aggregate {
                    is_followed: !is_last,
                },
                _ => Shape::Plain,
            };
            Field {
                member: Member {
                    parent: Parent::Struct(parent.clone()),
                    name: None,
                    offset: self.layout.field_offset(ty, index),
                    bytes: self.layout.size(field),
                    shape,
                    c_type: self.array_type(field),
                },
                line: None,
                is_union: field.is_union(),
                count: None,
            }
        };
        (0..count).map(describe).collect()
    }

    /// The fields of `ty` as `declared` describes them, if it has that layout.
    fn refine(&self, ty: LlvmType, guessed: &[Field], declared: DebugType) -> Option<Vec<Field>> {
        let mut fields = guessed.to_vec();
        fields
            .iter_mut()
            .for_each(|storage| storage.member.shape = Shape::Plain);
        let mut next = 0;
        for (field, field_type) in self.declarations.fields(declared) {
            let place = |field: &Field| (field.member.offset, field.member.bytes);
            let skipped = guessed[next..]
                .iter()
                .position(|own| place(own) == place(&field));
            match skipped.map(|skipped| next + skipped) {
                Some(index) if !is_array(field_type) || ty.field(index as u32).is_array() => {
                    fields[index] = field;
                    next = index + 1;
                }
                None if field.member.bytes == 0 => {}
                _ => return None,
            }
        }
        Some(fields)
    }
}

/// What holds for the fields whichever of two declarations is the right one.
fn common_ground(mut fields: Vec<Field>, others: Vec<Field>, guessed: &[Field]) -> Vec<Field> {
    for ((field, other), guess) in fields.iter_mut().zip(others).zip(guessed) {
        if field.member.c_type != other.member.c_type {
            field.member.c_type = guess.member.c_type;
        }
        field
            .member
            .name
            .take_if(|name| Some(&*name) != other.member.name.as_ref());
        field.line.take_if(|line| Some(*line) != other.line);
        field.count.take_if(|count| Some(*count) != other.count);
        if field.member.shape == Shape::Plain || other.member.shape == Shape::STRICT {
            field.member.shape = other.member.shape;
        }
    }
    fields
}
