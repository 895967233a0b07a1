//! Spells an address as the C expression that it came from, by following its definitions and the declared types.
//!
//! ```text
//! %1 = &%p->name;  %2 = %1 + %i;  store 0 at %2        p->name[i]
//! ```
//!
//! Where a cast or a missing name would make that a guess, there is none.

use crate::ir::{
    CType, Function, Member, Operand, Operation, Operator, Program, Site, TypeId, TypeKind, ValueId,
};

/// A longer expression comes from a macro, and would not be recognised.
const LONGEST: usize = 60;
const DEEPEST: u32 = 12;

/// The expressions at one statement.
#[derive(Clone, Copy)]
pub struct Expressions<'a> {
    program: &'a Program,
    function: &'a Function,
    statement: usize,
    depth: u32,
}

/// An lvalue, and a position in it.
struct Object {
    text: Text,
    c_type: TypeId,
    offset: i64,
}

enum Text {
    Plain(String),
    /// What this pointer points to.
    Behind(String),
}

impl Text {
    fn whole(&self) -> String {
        match self {
            Self::Plain(text) => text.clone(),
            Self::Behind(pointer) if pointer.ends_with(']') && !pointer.starts_with('*') => {
                format!("{pointer}[0]")
            }
            Self::Behind(pointer) => format!("*{pointer}"),
        }
    }

    fn member(&self, name: &str) -> Self {
        Self::Plain(match self {
            Self::Plain(text) => format!("{text}.{name}"),
            Self::Behind(pointer) => format!("{}->{name}", postfix(pointer)),
        })
    }
}

fn element(array: &str, index: impl std::fmt::Display) -> Text {
    Text::Plain(format!("{}[{index}]", postfix(array)))
}

/// Ready for a postfix operator.
fn postfix(text: &str) -> String {
    match text.starts_with('*') {
        true => format!("({text})"),
        false => text.into(),
    }
}

impl<'a> Expressions<'a> {
    pub fn at(program: &'a Program, (function, statement): Site) -> Self {
        Self {
            program,
            function: program.function(function),
            statement: statement.index(),
            depth: 0,
        }
    }

    /// The lvalue that a load or store of so many bytes touches.
    pub fn lvalue(self, address: Operand, bytes: u64) -> Option<String> {
        let text = self.scalar(address, bytes)?.text.whole();
        (text.len() <= LONGEST).then_some(text)
    }

    /// The member whose address this is.
    pub fn member(self, address: Operand) -> Option<&'a str> {
        match self.definition(address.as_value()?)? {
            Operation::Member { member, .. } => self.program.member(*member).name.as_deref(),
            _ => None,
        }
    }

    /// The pointer that an address is computed from. A variable's own address has none.
    pub fn pointer(self, address: Operand) -> Option<String> {
        let value = address.as_value()?;
        match (self.definition(value), &self.function.value(value).name) {
            (Some(Operation::Allocate { .. }), _) => None,
            (_, Some(name)) => Some(name.clone()),
            (Some(Operation::Load { address, bytes, .. }), _) => self.lvalue(*address, *bytes),
            (
                Some(
                    Operation::Offset { base, .. }
                    | Operation::Member { base, .. }
                    | Operation::Confine { base, .. },
                ),
                _,
            ) => self.deeper()?.pointer(*base),
            _ => None,
        }
    }

    fn deeper(self) -> Option<Self> {
        let depth = self.depth + 1;
        (depth <= DEEPEST).then_some(Self { depth, ..self })
    }

    fn definition(self, value: ValueId) -> Option<&'a Operation> {
        if value.index() < self.function.parameters.len() {
            return None;
        }
        let (before, after) = self.function.statements.split_at(self.statement);
        let mut operations = before.iter().rev().chain(after).map(|it| &it.operation);
        operations.find(|operation| operation.results() == [value])
    }

    fn scalar(self, address: Operand, bytes: u64) -> Option<Object> {
        let is_it = |it: &CType| {
            let has_parts = match &it.kind {
                TypeKind::Array { .. } => true,
                TypeKind::Record(record) => !record.is_union,
                _ => false,
            };
            it.bytes == Some(bytes) && !has_parts
        };
        self.descend(self.object(address)?, is_it)
    }

    /// What an address points into.
    fn object(self, address: Operand) -> Option<Object> {
        let this = self.deeper()?;
        let plain = |name: &String, c_type, offset| Object {
            text: Text::Plain(name.clone()),
            c_type,
            offset,
        };
        if let Operand::Global { global, offset } = address {
            let global = self.program.global(global);
            return Some(plain(global.name.as_ref()?, global.c_type, offset));
        }
        let value = address.as_value()?;
        let info = self.function.value(value);
        match (self.definition(value), &info.name) {
            (Some(Operation::Allocate { .. }), name) => Some(plain(name.as_ref()?, info.c_type, 0)),
            (_, Some(name)) => self.behind(name.clone(), info.c_type),
            (Some(&Operation::Load { address, bytes, .. }), _) => {
                let pointer = this.scalar(address, bytes)?;
                self.behind(pointer.text.whole(), pointer.c_type)
            }
            (Some(Operation::Confine { base, .. }), _) => this.object(*base),
            (Some(Operation::Member { base, member, .. }), _) => {
                self.select(this.object(*base)?, self.program.member(*member))
            }
            (
                Some(&Operation::Offset {
                    base, index, scale, ..
                }),
                _,
            ) => this.subscript(this.object(base)?, index, scale),
            _ => None,
        }
    }

    fn behind(self, pointer: String, c_type: TypeId) -> Option<Object> {
        match self.program.types[c_type].kind {
            TypeKind::Pointer { pointee, .. } => Some(Object {
                text: Text::Behind(pointer),
                c_type: pointee,
                offset: 0,
            }),
            _ => None,
        }
    }

    fn select(self, base: Object, member: &Member) -> Option<Object> {
        let parent = member.parent_struct()?;
        let base = self.descend(base, |it| it.struct_type().as_ref() == Some(parent))?;
        let text = match &member.name {
            Some(name) => base.text.member(name),
            // The members of an anonymous struct are spelled as those of the one around it.
            None => self.program.types[member.c_type]
                .as_record()
                .map(|_| base.text)?,
        };
        Some(Object {
            text,
            c_type: member.c_type,
            offset: 0,
        })
    }

    fn subscript(self, mut base: Object, index: Operand, scale: i64) -> Option<Object> {
        if let Operand::Int { value, .. } = index {
            base.offset = base.offset.checked_add(value.checked_mul(scale)?)?;
            return Some(base);
        }
        let fits = |c_type: TypeId| self.size(c_type) == Some(scale);
        let element_of = |it: &CType| match it.kind {
            TypeKind::Array { element, .. } if fits(element) => Some(element),
            _ => None,
        };
        let (array, c_type) = match base.text {
            Text::Behind(pointer) if base.offset == 0 && fits(base.c_type) => {
                (pointer, base.c_type)
            }
            _ => {
                let array = self.descend(base, |it| element_of(it).is_some())?;
                (
                    array.text.whole(),
                    element_of(&self.program.types[array.c_type])?,
                )
            }
        };
        Some(Object {
            text: element(&array, self.number(index).as_deref().unwrap_or("...")),
            c_type,
            offset: 0,
        })
    }

    fn size(self, c_type: TypeId) -> Option<i64> {
        let bytes = self.program.types[c_type].bytes?;
        i64::try_from(bytes).ok().filter(|&bytes| bytes > 0)
    }

    /// The outermost element or member that starts at the object's position and has a wanted type.
    fn descend(self, mut object: Object, is_wanted: impl Fn(&CType) -> bool) -> Option<Object> {
        if let (Text::Behind(pointer), Some(size)) = (&object.text, self.size(object.c_type))
            && !(0..size).contains(&object.offset)
        {
            object.text = element(pointer, object.offset.div_euclid(size));
            object.offset = object.offset.rem_euclid(size);
        }
        loop {
            let (own, offset) = (&self.program.types[object.c_type], object.offset);
            (object.text, object.c_type, object.offset) = match &own.kind {
                _ if offset == 0 && is_wanted(own) => return Some(object),
                TypeKind::Array { element: inner, .. } => {
                    let size = self.size(*inner)?;
                    let text = element(&object.text.whole(), offset.div_euclid(size));
                    (text, *inner, offset.rem_euclid(size))
                }
                TypeKind::Record(record) if !record.is_union => {
                    let mut fields = record.fields.as_ref()?.iter();
                    let field =
                        fields.rfind(|it| i64::try_from(it.offset).is_ok_and(|at| at <= offset));
                    let field = field.filter(|it| it.bit_field.is_none())?;
                    let text = match &field.name {
                        Some(name) => object.text.member(name),
                        None => object.text,
                    };
                    (text, field.c_type, offset - field.offset as i64)
                }
                _ => return None,
            };
        }
    }

    /// An integer, such as an index.
    pub fn number(self, operand: Operand) -> Option<String> {
        let (text, _) = self.term(operand)?;
        (text.len() <= LONGEST).then_some(text)
    }

    /// With how tightly it binds.
    fn term(self, operand: Operand) -> Option<(String, u8)> {
        if let Operand::Int { value, .. } = operand {
            return Some((value.to_string(), PRIMARY));
        }
        let (this, value) = (self.deeper()?, operand.as_value()?);
        if let Some(name) = &self.function.value(value).name {
            return Some((name.clone(), PRIMARY));
        }
        match *self.definition(value)? {
            Operation::Resize { source, .. } => this.term(source),
            Operation::Load { address, bytes, .. } => Some((this.lvalue(address, bytes)?, PRIMARY)),
            Operation::Binary {
                operator,
                left,
                right,
                ..
            } => {
                let (symbol, own) = spelling(operator);
                // Few people rely on the precedence of the bit operators.
                let least = if own == BITWISE { PRIMARY } else { own };
                let side = |operand, least: u8| {
                    let (text, precedence) = this.term(operand)?;
                    Some(if precedence < least {
                        format!("({text})")
                    } else {
                        text
                    })
                };
                let (left, right) = (side(left, least)?, side(right, least.max(own + 1))?);
                Some((format!("{left} {symbol} {right}"), own))
            }
            Operation::Call {
                callee: Operand::Function(callee),
                ref arguments,
                ..
            } => {
                let name = &self.program.function(callee).name;
                let argument = match arguments[..] {
                    [] => Some(String::new()),
                    [only] => this.argument(only),
                    _ => None,
                };
                Some((
                    format!("{name}({})", argument.as_deref().unwrap_or("...")),
                    PRIMARY,
                ))
            }
            _ => None,
        }
    }

    /// A variable in memory is its address here. That reads the same only for an array.
    fn argument(self, operand: Operand) -> Option<String> {
        let value = operand.as_value()?;
        let is_array = matches!(
            self.program.types[self.function.value(value).c_type].kind,
            TypeKind::Array { .. }
        );
        match self.definition(value) {
            Some(Operation::Allocate { .. }) if !is_array => None,
            _ => self.number(operand),
        }
    }
}

const BITWISE: u8 = 0;
const ADDITIVE: u8 = 1;
const MULTIPLICATIVE: u8 = 2;
const PRIMARY: u8 = 3;

fn spelling(operator: Operator) -> (&'static str, u8) {
    match operator {
        Operator::Add => ("+", ADDITIVE),
        Operator::Subtract => ("-", ADDITIVE),
        Operator::Multiply => ("*", MULTIPLICATIVE),
        Operator::Divide { .. } => ("/", MULTIPLICATIVE),
        Operator::Remainder { .. } => ("%", MULTIPLICATIVE),
        Operator::ShiftLeft => ("<<", BITWISE),
        Operator::ShiftRight { .. } => (">>", BITWISE),
        Operator::And => ("&", BITWISE),
        Operator::Or => ("|", BITWISE),
        Operator::Xor => ("^", BITWISE),
    }
}
