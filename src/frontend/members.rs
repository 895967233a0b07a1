//! The members of structs, as the source declares them.
//!
//! LLVM's struct types have padding and bit-field storage that look like arrays, and no names.
//! Debug information knows better, but nothing ties the two together: they are matched by layout.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::llvm::{DataLayout, DebugType, LlvmType, Module, Tag, Value};
use crate::ir::Member;

/// clang's name for a struct that has neither a tag nor a typedef.
const ANONYMOUS: &str = "anon";

pub struct Members {
    layout: DataLayout,
    /// The structs of the debug information, by size.
    declared: FxHashMap<u64, Vec<DebugType>>,
    typedef_names: FxHashMap<DebugType, String>,
    fields: FxHashMap<LlvmType, Option<Rc<[Member]>>>,
}

/// A member of a global, or of a struct within one.
pub struct Enclosing {
    /// Where in the global the member's struct starts.
    pub parent_start: u64,
    pub member: Member,
}

impl Members {
    pub fn new(module: &Module) -> Self {
        let locals = module
            .functions()
            .flat_map(Value::body)
            .flat_map(Value::variables);
        let globals = module.variables().filter_map(Value::global_variable);
        let variables = locals.map(|local| local.1).chain(globals);
        let mut pending = module.retained_types();
        pending.extend(variables.filter_map(|variable| variable.ty()));

        let mut members = Self {
            layout: module.layout(),
            declared: FxHashMap::default(),
            typedef_names: FxHashMap::default(),
            fields: FxHashMap::default(),
        };
        let mut seen = FxHashSet::default();
        while let Some(ty) = pending.pop() {
            if !seen.insert(ty) {
                continue;
            }
            if ty.tag() == Tag::Struct {
                members.declared.entry(ty.bytes()).or_default().push(ty);
            } else if let (Tag::Typedef, Some(base), Some(name)) = (ty.tag(), ty.base(), ty.name())
            {
                members.typedef_names.entry(base).or_insert(name);
            }
            pending.extend(ty.base());
            pending.extend(ty.members());
        }
        members
    }

    /// A member for each field of a C struct. `None` for a union, and for a type that clang made up.
    pub fn fields(&mut self, ty: LlvmType) -> Option<Rc<[Member]>> {
        if !self.fields.contains_key(&ty) {
            self.fields.insert(ty, self.describe(ty).map(Rc::from));
        }
        self.fields[&ty].clone()
    }

    fn describe(&self, ty: LlvmType) -> Option<Vec<Member>> {
        let name = ty.name()?;
        // LLVM tells apart structs of one name by a suffix: `struct.node.12`.
        let tag = name.strip_prefix("struct.")?.split('.').next()?;
        let guessed = self.guess(ty, tag);
        let same_size = self
            .declared
            .get(&self.layout.size(ty))
            .map_or(&[][..], Vec::as_slice);
        let same_tag = same_size
            .iter()
            .filter(|&&declared| self.tag(declared) == tag);
        let refined = same_tag.filter_map(|&declared| self.refine(ty, &guessed, declared));
        refined.reduce(common_ground).or(Some(guessed))
    }

    fn tag(&self, declared: DebugType) -> String {
        let typedef = || self.typedef_names.get(&declared).cloned();
        declared
            .name()
            .or_else(typedef)
            .unwrap_or_else(|| ANONYMOUS.into())
    }

    /// What the LLVM type alone tells.
    fn guess(&self, ty: LlvmType, tag: &str) -> Vec<Member> {
        let count = ty.field_count();
        let may_pad = |field: LlvmType| {
            field.is_integer(8) || field.is_array() && field.element().is_integer(8)
        };
        let member = |index| {
            let field = ty.field(index);
            // Padding cannot be told from a last member. Take it for padding only behind
            // an array of one element, which is how older C spells a flexible array.
            let trailing = index + 1 == count
                || index + 2 == count
                    && field.is_array()
                    && field.length() == 1
                    && may_pad(ty.field(index + 1));
            let bytes = self.layout.size(field);
            Member {
                parent: tag.into(),
                parent_bytes: self.layout.size(ty),
                name: None,
                offset: self.layout.field_offset(ty, index),
                bytes,
                bounded_array: field.is_array() && bytes > 0 && !trailing,
                trailing_array: field.is_array() && trailing,
                pointee_bytes: None,
            }
        };
        (0..count).map(member).collect()
    }

    /// The fields of `ty` as `declared` describes them, if it has that layout.
    fn refine(&self, ty: LlvmType, guessed: &[Member], declared: DebugType) -> Option<Vec<Member>> {
        let storage = |field: &Member| Member {
            bounded_array: false,
            trailing_array: false,
            ..field.clone()
        };
        let mut fields: Vec<Member> = guessed.iter().map(storage).collect();
        let mut next = 0;
        for (member, member_type) in self.declared_members(declared) {
            let is_array = member_type.tag() == Tag::Array;
            let same =
                |field: &Member| (field.offset, field.bytes) == (member.offset, member.bytes);
            match guessed[next..]
                .iter()
                .position(same)
                .map(|skipped| next + skipped)
            {
                Some(index) if !is_array || !ty.field(index as u32).is_struct() => {
                    let bounded_array = member.bounded_array && ty.field(index as u32).is_array();
                    fields[index] = Member {
                        parent: guessed[index].parent.clone(),
                        bounded_array,
                        ..member
                    };
                    next = index + 1;
                }
                None if member.bytes == 0 => {}
                _ => return None,
            }
        }
        Some(fields)
    }

    /// The members of a struct other than its bit-fields, each with its type.
    fn declared_members(&self, declared: DebugType) -> Vec<(Member, DebugType)> {
        let all = declared.members();
        let parent = self.tag(declared);
        let describe = |(index, member): (usize, &DebugType)| {
            let ty = member.resolved().filter(|_| !member.is_bit_field())?;
            let pointee = pointee(ty).filter(|pointee| pointee.tag() == Tag::Struct);
            let described = Member {
                parent: parent.clone(),
                parent_bytes: declared.bytes(),
                name: member.name(),
                offset: member.offset(),
                bytes: member.bytes(),
                bounded_array: ty.tag() == Tag::Array
                    && member.bytes() > 0
                    && index + 1 < all.len(),
                trailing_array: ty.tag() == Tag::Array && index + 1 == all.len(),
                pointee_bytes: pointee.and_then(complete_size),
            };
            Some((described, ty))
        };
        all.iter().enumerate().filter_map(describe).collect()
    }

    /// The members that hold the byte at `offset` of a global variable, from the outside in.
    pub fn enclosing(&mut self, global: Value, offset: u64) -> Vec<Enclosing> {
        // An initialiser may give a global an LLVM type of its own, so debug information comes first.
        match global
            .global_variable()
            .and_then(|variable| variable.ty()?.resolved())
        {
            Some(ty) => self.enclosing_by_declaration(ty, offset),
            None => self.enclosing_by_type(global.content_type(), offset),
        }
    }

    fn enclosing_by_declaration(&self, ty: DebugType, offset: u64) -> Vec<Enclosing> {
        let mut chain = Vec::new();
        let inner = |&(ty, start): &(DebugType, u64)| match ty.tag() {
            Tag::Array => {
                let element = ty.base()?.resolved()?;
                Some((
                    element,
                    offset - (offset - start).checked_rem(element.bytes())?,
                ))
            }
            Tag::Struct => {
                let mut members = self.declared_members(ty).into_iter();
                let (member, ty) = members.find(|(member, _)| holds(member, offset - start))?;
                let member_start = start + member.offset;
                chain.push(Enclosing {
                    parent_start: start,
                    member,
                });
                Some((ty, member_start))
            }
            _ => None,
        };
        // The limit is for damaged input, where a struct may hold itself.
        std::iter::successors(Some((ty, 0)), inner)
            .take(1000)
            .for_each(drop);
        chain
    }

    fn enclosing_by_type(&mut self, ty: LlvmType, offset: u64) -> Vec<Enclosing> {
        let mut chain = Vec::new();
        let inner = |&(ty, start): &(LlvmType, u64)| {
            if ty.is_array() {
                let stride = self.layout.size(ty.element());
                return Some((ty.element(), offset - (offset - start).checked_rem(stride)?));
            }
            let fields = (ty.is_struct() && ty.is_sized()).then(|| self.fields(ty))??;
            let index = fields
                .iter()
                .position(|field| holds(field, offset - start))?;
            chain.push(Enclosing {
                parent_start: start,
                member: fields[index].clone(),
            });
            Some((ty.field(index as u32), start + fields[index].offset))
        };
        std::iter::successors(Some((ty, 0)), inner).for_each(drop);
        chain
    }
}

fn holds(member: &Member, offset: u64) -> bool {
    offset >= member.offset && offset - member.offset < member.bytes
}

/// What holds for the fields whichever of two declarations is the right one.
fn common_ground(mut fields: Vec<Member>, others: Vec<Member>) -> Vec<Member> {
    for (field, other) in fields.iter_mut().zip(others) {
        field.name = field
            .name
            .take()
            .filter(|name| Some(name) == other.name.as_ref());
        field.pointee_bytes = field
            .pointee_bytes
            .filter(|&bytes| Some(bytes) == other.pointee_bytes);
        field.bounded_array |= other.bounded_array;
    }
    fields
}

fn pointee(ty: DebugType) -> Option<DebugType> {
    (ty.tag() == Tag::Pointer).then(|| ty.base()?.resolved())?
}

fn complete_size(ty: DebugType) -> Option<u64> {
    Some(ty.bytes()).filter(|&bytes| bytes > 0)
}

/// The size of what a pointer type points to, where that is complete.
pub fn pointee_bytes(ty: DebugType) -> Option<u64> {
    complete_size(pointee(ty.resolved()?)?)
}
