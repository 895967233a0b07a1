//! The structs of a module's debug information: their members, and the shape of each.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::llvm::{DebugType, Module, Tag, Value};
use super::members::{Count, Field};
use crate::ir::{Limit, Member, Parent, Shape, StructType};

/// clang's name for a struct that has neither a tag nor a typedef.
const ANONYMOUS: &str = "anon";
/// Types nest no deeper than this, except in damaged input, where a struct may hold itself.
pub const DEEPEST: usize = 1000;

pub struct Declarations {
    /// The structs, by size.
    structs: FxHashMap<u64, Vec<DebugType>>,
    typedef_names: FxHashMap<DebugType, String>,
    /// The `N` of `-fstrict-flex-arrays=N`.
    flex_level: u8,
}

impl Declarations {
    pub fn new(module: &Module) -> Self {
        let locals = module
            .functions()
            .flat_map(Value::body)
            .flat_map(Value::variables);
        let globals = module.variables().filter_map(Value::global_variable);
        let variables = locals.map(|local| local.1).chain(globals);
        let mut pending = module.retained_types();
        pending.extend(variables.filter_map(|variable| variable.ty()));

        let levels = module
            .command_lines()
            .into_iter()
            .map(|line| flex_level(&line.unwrap_or_default()));
        let mut declarations = Self {
            structs: FxHashMap::default(),
            typedef_names: FxHashMap::default(),
            flex_level: levels.min().unwrap_or(0),
        };
        let mut seen = FxHashSet::default();
        while let Some(ty) = pending.pop() {
            if !seen.insert(ty) {
                continue;
            }
            if ty.tag() == Tag::Struct {
                declarations.structs.entry(ty.bytes()).or_default().push(ty);
            } else if let (Tag::Typedef, Some(base), Some(name)) = (ty.tag(), ty.base(), ty.name())
            {
                declarations.typedef_names.entry(base).or_insert(name);
            }
            pending.extend(ty.base());
            pending.extend(ty.members());
        }
        declarations
    }

    /// The declarations that have this tag and size.
    pub fn of(&self, wanted: &StructType) -> impl Iterator<Item = DebugType> {
        let same_size = self
            .structs
            .get(&wanted.bytes)
            .into_iter()
            .flatten()
            .copied();
        same_size.filter(move |declared| self.struct_type(*declared) == *wanted)
    }

    /// The struct that starts with an array of this size, declared on this line, if there is just one.
    pub fn starting_with_array(&self, line: u32, bytes: u64) -> Option<DebugType> {
        let starts_so = |declared: &DebugType| {
            declared.members().first().is_some_and(|first| {
                (first.line(), first.bytes()) == (line, bytes)
                    && first.resolved().is_some_and(is_array)
            })
        };
        let larger = self.structs.iter().filter(|entry| *entry.0 >= bytes);
        let mut found = larger.flat_map(|entry| entry.1).copied().filter(starts_so);
        found.next().filter(|_| found.next().is_none())
    }

    pub fn struct_type(&self, declared: DebugType) -> StructType {
        let typedef = || self.typedef_names.get(&declared).cloned();
        StructType {
            tag: declared
                .name()
                .or_else(typedef)
                .unwrap_or_else(|| ANONYMOUS.into()),
            bytes: declared.bytes(),
        }
    }

    /// The struct that an array of any number of dimensions is made of.
    pub fn element(&self, array: DebugType) -> Option<StructType> {
        let element = innermost(array).filter(|own| is_array(array) && own.tag() == Tag::Struct);
        element.map(|own| self.struct_type(own))
    }

    /// The structs that lie inside one, at any depth.
    pub fn nested(&self, outer: DebugType) -> BTreeSet<StructType> {
        let (mut pending, mut seen) = (outer.members(), FxHashSet::default());
        while let Some(member) = pending.pop() {
            if let Some(ty) = innermost(member).filter(|ty| seen.insert(*ty)) {
                pending.extend(ty.members());
            }
        }
        let structs = seen.into_iter().filter(|ty| ty.tag() == Tag::Struct);
        structs.map(|ty| self.struct_type(ty)).collect()
    }

    /// The members of a struct other than its bit-fields, each with its type.
    pub fn fields(&self, declared: DebugType) -> Vec<(Field, DebugType)> {
        let all = declared.members();
        let parent = self.struct_type(declared);
        let describe = |(index, member): (usize, &DebugType)| {
            let ty = member.resolved().filter(|_| !member.is_bit_field())?;
            let field = Field {
                member: Member {
                    parent: Parent::Struct(parent.clone()),
                    name: member.name(),
                    offset: member.offset(),
                    bytes: member.bytes(),
                    shape: self.shape(ty, index + 1 == all.len(), DEEPEST),
                    element: self.element(ty),
                },
                line: Some(member.line()),
                is_union: ty.tag() == Tag::Union,
                count: member.annotations().find_map(|text| count(&text, ty, &all)),
            };
            Some((field, ty))
        };
        all.iter().enumerate().filter_map(describe).collect()
    }

    fn shape(&self, ty: DebugType, is_last: bool, depth: usize) -> Shape {
        if is_array(ty) {
            return self.array_shape(ty.lengths().first().copied().flatten(), is_last);
        }
        let members = ty.members();
        let first = if ty.tag() == Tag::Union {
            0
        } else {
            members.len().saturating_sub(1)
        };
        let is_open = |last: DebugType| {
            depth > 0
                && matches!(
                    self.shape(last, true, depth - 1),
                    Shape::Trailing { .. } | Shape::Aggregate { .. }
                )
        };
        match members[first..]
            .iter()
            .filter_map(|last| last.resolved())
            .any(is_open)
        {
            true => Shape::Aggregate {
                is_followed: !is_last,
            },
            false => Shape::Plain,
        }
    }

    /// A string library steps back from the last array to the header before it, so that start is lenient.
    pub fn array_shape(&self, length: Option<u64>, is_last: bool) -> Shape {
        let start = Limit::Lenient;
        match (length, self.flex_level) {
            // An empty array between members marks a place.
            (None | Some(0), _) if !is_last => Shape::Plain,
            _ if !is_last => Shape::STRICT,
            (None, _) | (Some(0), ..=2) => Shape::Array {
                start,
                end: Limit::None,
            },
            // Such a struct is often put before a member that is meant as the rest of its array.
            (Some(1), ..=1) => Shape::Trailing {
                start,
                end: Limit::Lenient,
            },
            (Some(_), 0) => Shape::Trailing {
                start,
                end: Limit::Strict,
            },
            _ => Shape::STRICT,
        }
    }
}

fn flex_level(command_line: &str) -> u8 {
    let level = |word: &str| match word.strip_prefix("-fstrict-flex-arrays")? {
        "" => Some(3),
        rest => rest.strip_prefix('=')?.parse().ok(),
    };
    command_line.rsplit(' ').find_map(level).unwrap_or(0)
}

pub fn is_array(ty: DebugType) -> bool {
    ty.tag() == Tag::Array && !ty.is_vector()
}

/// The type itself, or for an array, that of its elements.
fn innermost(ty: DebugType) -> Option<DebugType> {
    let elements = std::iter::successors(ty.resolved(), |array| array.base()?.resolved());
    elements.take(DEEPEST).find(|own| own.tag() != Tag::Array)
}

/// What a tag from the preamble says of a member of type `ty`.
fn count(tag: &str, ty: DebugType, siblings: &[DebugType]) -> Option<Count> {
    let (attribute, name) = tag.split_once(' ')?;
    let element_bytes = match attribute {
        "sized_by" => 1,
        "counted_by" => {
            let rows: Option<u64> = (is_array(ty)
                .then(|| ty.lengths())
                .into_iter()
                .flatten()
                .skip(1))
            .product();
            let element = ty.base().and_then(DebugType::resolved);
            element.map_or(1, DebugType::bytes).checked_mul(rows?)?
        }
        _ => return None,
    };
    let counter = siblings
        .iter()
        .find(|own| own.name().as_deref() == Some(name))?;
    let type_name = counter.resolved()?.name()?;
    (!counter.is_bit_field() && (1..=8).contains(&counter.bytes())).then(|| Count {
        offset: counter.offset(),
        bytes: counter.bytes(),
        signed: !type_name.contains("unsigned") && type_name != "char",
        element_bytes,
        is_pointer: ty.tag() == Tag::Pointer,
    })
}

/// What a pointer type points to.
pub fn pointee(ty: DebugType) -> Option<DebugType> {
    ty.resolved()
        .filter(|own| own.tag() == Tag::Pointer)?
        .base()?
        .resolved()
}
