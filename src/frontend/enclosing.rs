//! The members and rows that lie around one byte of a global variable.

use super::declarations::{DEEPEST, is_array};
use super::llvm::{DebugType, LlvmType, Tag, Value};
use super::members::{Count, Field, Members};
use crate::ir::{Limit, Member, Parent, Shape, TypeId};

/// A member or a row of a global.
pub struct Enclosing {
    /// Where in the global the member's struct starts, or the row itself.
    pub parent_start: u64,
    pub member: Member,
    pub line: Option<u32>,
    pub is_union: bool,
    pub count: Option<Count>,
    /// Whether it is a row that has another before it.
    pub is_later_row: bool,
}

#[derive(Default)]
pub struct Surroundings {
    /// From the outside in.
    pub parts: Vec<Enclosing>,
    /// Whether the walk has stopped at a union.
    pub ends_in_union: bool,
    /// The bytes that all arrays in that union share which hold the byte.
    pub array_in_union: Option<Enclosing>,
}

impl Enclosing {
    pub fn start(&self) -> u64 {
        self.parent_start + self.member.offset
    }

    pub fn is_bounded(&self) -> bool {
        matches!(self.member.shape, Shape::Array { end, .. } if end != Limit::None)
    }

    /// Whether a pointer that may have come from it must be held to it.
    pub fn is_bounded_member(&self) -> bool {
        let is_trailing = matches!(self.member.shape, Shape::Trailing { .. });
        (self.is_bounded() || is_trailing) && self.member.parent != Parent::Matrix
    }
}

/// A row of a matrix, which only a subscript or a string must stay in.
pub fn row(bytes: u64, c_type: TypeId, shape: Shape) -> Member {
    Member {
        parent: Parent::Matrix,
        name: None,
        offset: 0,
        bytes,
        shape,
        c_type,
    }
}

/// A way down from a variable to one of its bytes.
struct Descent {
    offset: u64,
    /// Where the part starts that has been reached.
    start: u64,
    /// Whether the variable goes on behind that part, or may.
    is_followed: bool,
    found: Surroundings,
}

impl Descent {
    fn new(offset: u64, start: u64) -> Self {
        Self {
            offset,
            start,
            is_followed: false,
            found: Surroundings::default(),
        }
    }

    /// Gives `None` for an element of no size.
    fn enter_element(&mut self, bytes: u64, row_type: Option<TypeId>) -> Option<()> {
        let array_start = self.start;
        self.start = self.offset - (self.offset - self.start).checked_rem(bytes)?;
        self.is_followed = true;
        self.found.parts.extend(row_type.map(|c_type| Enclosing {
            parent_start: self.start,
            member: row(bytes, c_type, Shape::STRICT),
            line: None,
            is_union: false,
            count: None,
            is_later_row: self.start > array_start,
        }));
        Some(())
    }

    fn holds(&self, field: &Field) -> bool {
        let into = (self.offset - self.start).checked_sub(field.member.offset);
        into.is_some_and(|into| into < field.member.bytes)
    }

    fn enter_field(&mut self, field: Field) {
        let mut member = field.member;
        if self.is_followed {
            member.shape = member.shape.followed();
        }
        self.is_followed |= member.shape == Shape::Aggregate { is_followed: true };
        let parent_start = self.start;
        self.start += member.offset;
        self.found.parts.push(Enclosing {
            parent_start,
            member,
            line: field.line,
            is_union: field.is_union,
            count: field.count,
            is_later_row: false,
        });
    }
}

impl Members {
    pub fn enclosing(&mut self, variable: Value, offset: u64) -> Surroundings {
        let mut descent = Descent::new(offset, 0);
        // An initialiser may give a global an LLVM type of its own, so debug information comes first.
        match variable
            .global_variable()
            .and_then(|own| own.ty()?.resolved())
        {
            Some(ty) => {
                if let Some(union) = self.descend(&mut descent, ty) {
                    descent.found.ends_in_union = true;
                    descent.found.array_in_union = self.array_in_union(&descent, union);
                }
            }
            None => {
                let types = std::iter::successors(Some(variable.content_type()), |ty| {
                    self.enter_type(&mut descent, *ty)
                });
                descent.found.ends_in_union = types.last().is_some_and(LlvmType::is_union);
            }
        }
        descent.found
    }

    /// Gives the union at which the way ends, if it does.
    fn descend(&mut self, descent: &mut Descent, ty: DebugType) -> Option<DebugType> {
        let types = std::iter::successors(Some(ty), |ty| self.enter_declared(descent, *ty));
        let last = types.take(DEEPEST).last();
        last.filter(|ty| ty.tag() == Tag::Union)
    }

    /// An address does not tell which member of a union it came from, so the arrays of all count.
    fn array_in_union(&mut self, outer: &Descent, union: DebugType) -> Option<Enclosing> {
        let (mut open, mut arrays) = (vec![(union, outer.start)], Vec::new());
        for _ in 0..DEEPEST {
            let Some((union, start)) = open.pop() else {
                break;
            };
            let members = union.members().into_iter().filter_map(DebugType::resolved);
            for ty in members.filter(|ty| outer.offset - start < ty.bytes()) {
                let mut descent = Descent::new(outer.offset, start);
                if is_array(ty) && ty.bytes() < union.bytes() {
                    arrays.push(start..start + ty.bytes());
                }
                let inner = self.descend(&mut descent, ty);
                open.extend(inner.map(|inner| (inner, descent.start)));
                let parts = descent.found.parts.iter();
                arrays.extend(
                    (parts.filter(|part| part.is_bounded_member()))
                        .map(|part| part.start()..part.start() + part.member.bytes),
                );
            }
        }
        let shared = (arrays.into_iter())
            .reduce(|all, own| all.start.max(own.start)..all.end.min(own.end))?;
        Some(Enclosing {
            parent_start: shared.start,
            member: Member {
                parent: Parent::Union,
                ..row(shared.end - shared.start, TypeId::UNKNOWN, Shape::GUESSED)
            },
            line: None,
            is_union: true,
            count: None,
            is_later_row: false,
        })
    }

    fn enter_declared(&mut self, descent: &mut Descent, ty: DebugType) -> Option<DebugType> {
        if is_array(ty) {
            let (element, lengths) = (ty.base()?.resolved()?, ty.lengths());
            for dimension in 1..=lengths.len() {
                let rest = lengths[dimension..].iter();
                let bytes = rest
                    .copied()
                    .try_fold(element.bytes(), |all, own| all.checked_mul(own?))?;
                let is_row = dimension < lengths.len() || is_array(element);
                descent.enter_element(bytes, is_row.then(|| self.declarations.row_type(ty)))?;
            }
            return Some(element);
        }
        let fields = (ty.tag() == Tag::Struct).then(|| self.declarations.fields(ty))?;
        let (field, inner) = fields.into_iter().find(|own| descent.holds(&own.0))?;
        descent.enter_field(field);
        Some(inner)
    }

    fn enter_type(&mut self, descent: &mut Descent, ty: LlvmType) -> Option<LlvmType> {
        if ty.is_array() {
            let element = ty.element();
            descent.enter_element(
                self.layout.size(element),
                element.is_array().then(|| self.array_type(ty)),
            )?;
            return Some(element);
        }
        let fields = self.fields(ty)?;
        let index = fields.iter().position(|field| descent.holds(field))?;
        descent.enter_field(fields[index].clone());
        Some(ty.field(index as u32))
    }
}
