//! The structs of a module's debug information: their members, and the shape of each.

use rustc_hash::{FxHashMap, FxHashSet};

use super::llvm::{DebugType, Module, Tag, Value};
use super::members::{Count, Field};
use super::types::TypeTable;
use crate::ir::{Limit, Member, Parent, Shape, StructType, TypeId};

/// Types nest no deeper than this, except in damaged input, where a struct may hold itself.
pub const DEEPEST: usize = 1000;

pub struct Declarations {
    /// The structs, by size.
    structs: FxHashMap<u64, Vec<DebugType>>,
    pub table: TypeTable,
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

        let mut seen = FxHashSet::default();
        let mut all = reachable(pending, &mut seen, false);
        let mut structs: FxHashMap<u64, Vec<DebugType>> = FxHashMap::default();
        for &ty in all.iter().filter(|ty| ty.tag() == Tag::Struct) {
            structs.entry(ty.bytes()).or_default().push(ty);
        }
        // The table also needs the types that only the signature of a function names.
        let signatures = all.iter().flat_map(|ty| ty.signature()).flatten();
        let functions = module.functions().filter_map(Value::declared_type);
        let pending = signatures.chain(functions).collect();
        all.extend(reachable(pending, &mut seen, true));

        let levels = module
            .command_lines()
            .into_iter()
            .map(|line| flex_level(&line.unwrap_or_default()));
        Self {
            structs,
            table: TypeTable::new(&all),
            flex_level: levels.min().unwrap_or(0),
        }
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

    /// For a struct that the type of a variable leads to.
    pub fn struct_type(&self, declared: DebugType) -> StructType {
        let entry = &self.table.types[self.table.id(declared)];
        entry.struct_type().expect("the table has every struct")
    }

    /// The type for a row of a matrix. It is the same as that of a row which only LLVM's type shows.
    pub fn row_type(&mut self, matrix: DebugType) -> TypeId {
        let element = self.table.types.element_struct(self.table.id(matrix));
        self.table.array_of(element)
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
                    c_type: self.table.id(*member),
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

/// The types that these are made from, as far as they have not been seen.
fn reachable(
    mut pending: Vec<DebugType>,
    seen: &mut FxHashSet<DebugType>,
    enters_signatures: bool,
) -> Vec<DebugType> {
    let mut all = Vec::new();
    while let Some(ty) = pending.pop() {
        if seen.insert(ty) {
            all.push(ty);
            pending.extend(ty.base());
            pending.extend(ty.members());
            if enters_signatures {
                pending.extend(ty.signature().into_iter().flatten());
            }
        }
    }
    all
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
