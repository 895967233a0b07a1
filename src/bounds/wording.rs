//! Obligations in words that a C programmer can check, and the needs of entry points as items of a file of models.

use std::collections::{BTreeMap, BTreeSet};

use super::dependencies::Obligation;
use super::flow::At;
use super::layout::{ClassId, Layout, OwnerId, OwnerKind};
use crate::finding::{Expressions, OpenObligation, place};
use crate::ir::{Function, FunctionId, GlobalId, Operand, Program, RecordName, StatementId};

/// What an obligation asks for.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Demand {
    Whole {
        pointer: Option<String>,
        record: OwnerId,
        is_array: bool,
        /// Whether it may be raw memory, of which nothing is set yet.
        is_raw: bool,
    },
    Initialiser(GlobalId, OwnerId),
    /// Nothing of a new object is read before it is set.
    Set {
        name: Option<String>,
        is_variable: bool,
    },
    /// A write of bytes leaves the declared pointers as their types say.
    Intact,
    /// One through a pointer of unknown origin changes no struct or variable.
    Lost,
    /// So does a function with no body, with what it is given.
    Escaped,
    /// So does outside code, with the exported variables.
    Exported,
    /// So does a library's caller, with its objects of this type.
    Foreign(OwnerId),
    /// It passes whole objects of this type, which it may know only by name.
    Opaque(OwnerId),
    /// A function returns a new block, whose size is the product of these parameters.
    Allocator(Vec<usize>),
    AllocatorHook,
    /// Of an entry point's parameters, or of the members of a record.
    Caller(Option<OwnerId>, Need),

    /// An accepted clause holds after a statement, or from the start.
    Clause(String),
    InitialClause(String),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Slot {
    Parameter(usize),
    Member(ClassId),
}

/// A convention on a pointer that a library's caller supplies.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Need {
    /// So many `bytes`, or so many for each of `count`.
    Bytes {
        pointer: Slot,
        count: Option<Slot>,
        bytes: u64,
    },
    Reaches {
        pointer: Slot,
        end: Slot,
    },
}

impl Demand {
    /// Whether it asks for the same pointer as `other`, and for at least as many bytes.
    pub fn implies(&self, other: &Self) -> bool {
        let (
            Self::Caller(record, need),
            Self::Caller(
                same,
                Need::Bytes {
                    pointer,
                    count: None,
                    bytes,
                },
            ),
        ) = (self, other)
        else {
            return false;
        };
        let is_enough = match need {
            Need::Bytes {
                count: None,
                bytes: more,
                ..
            } => more >= bytes,
            _ => *bytes == 0,
        };
        record == same && need.slots().next() == Some(*pointer) && is_enough
    }
}

impl Need {
    pub fn slots(self) -> impl Iterator<Item = Slot> {
        match self {
            Self::Bytes { pointer, count, .. } => [Some(pointer), count],
            Self::Reaches { pointer, end } => [Some(pointer), Some(end)],
        }
        .into_iter()
        .flatten()
    }
}

pub fn pointer_text(
    program: &Program,
    function: FunctionId,
    at: At,
    pointer: Operand,
) -> Option<String> {
    let statement = match at {
        At::Statement(statement) => statement,
        At::Terminator(block) => {
            StatementId(program.function(function).block(block).statements.end)
        }
    };
    Expressions::at(program, (function, statement)).pointer(pointer)
}

pub struct Words<'w> {
    pub program: &'w Program,
    pub layout: &'w Layout<'w>,
}

impl Words<'_> {
    pub fn obligation(&self, obligation: &Obligation) -> OpenObligation {
        let function = self.program.function(obligation.function);
        OpenObligation {
            message: self.message(function, &obligation.demand),
            function: function.name.clone(),
            place: place(self.program, obligation.location),
        }
    }

    /// The items that accept what is asked of a library's caller.
    pub fn contracts(&self, obligations: &[Obligation]) -> String {
        let mut items = BTreeMap::<String, BTreeSet<String>>::new();
        for obligation in obligations {
            let function = self.program.function(obligation.function);
            let (record, need) = match obligation.demand {
                Demand::Caller(record, need) => (record, Some(need)),
                Demand::Foreign(record) => (Some(record), None),
                _ => continue,
            };
            let head = match record.map(|own| self.record_name(own)) {
                Some(Some(name)) => format!("invariant {name}"),
                Some(None) => continue,
                None => {
                    let names = (0..function.parameters.len())
                        .map(|own| self.slot(function, Slot::Parameter(own)));
                    format!(
                        "contract {}({})",
                        function.name,
                        Vec::from_iter(names).join(", ")
                    )
                }
            };
            let clause = need.map(|own| {
                format!(
                    "    bytes({}) >= {}\n",
                    self.pointer(function, own),
                    self.amount(function, own)
                )
            });
            items.entry(head).or_default().extend(clause);
        }
        let item = |(head, clauses): (String, BTreeSet<String>)| {
            format!("\n{head} {{\n{}}}\n", String::from_iter(clauses))
        };
        items.into_iter().map(item).collect()
    }

    fn message(&self, function: &Function, demand: &Demand) -> String {
        let name = &function.name;
        match demand {
            Demand::Whole { pointer, record, is_array, is_raw } => {
                let pointer = pointer.as_ref().map_or("the pointer".into(), |own| format!("`{own}`"));
                if *record == OwnerId::BYTES {
                    return format!("{pointer} must point behind the struct here, to bytes that no struct uses");
                }
                let place = if *is_array { "into an array of" } else { "to a whole" };
                let set = if *is_raw { ", with each part set before it is read" } else { "" };
                format!("{pointer} must point {place} {} here{set}", self.owner(*record))
            }
            Demand::Initialiser(global, record) => {
                let global = self.program.global(*global).source_name();
                format!("the initialiser of `{global}` must point to a whole {}", self.owner(*record))
            }
            Demand::Set { name, is_variable } => {
                let object = match (name, is_variable) {
                    (Some(name), true) => format!("`{name}`"),
                    (Some(name), false) => format!("`*{name}`"),
                    (None, _) => "this new object".into(),
                };
                format!("each part of {object} must be set before it is read")
            }
            Demand::Intact => "this write must leave the pointers to structs intact, wherever it lands".into(),
            Demand::Lost => "this write must land in plain bytes, and leave all structs and variables intact".into(),
            Demand::Escaped => "the code that gets this pointer must leave the structs behind it intact, and call back with the declared types".into(),
            Demand::Exported => "code outside the program, as in this call, must leave the exported variables intact".into(),
            Demand::Foreign(owner) => {
                let aliases = self.layout.record_type(*owner).map(|_| ", and pass no pointer into it as another type");
                format!("outside code must leave each pointer to a struct in {} null, or at a whole one{}", self.owner(*owner), aliases.unwrap_or_default())
            }
            Demand::Opaque(owner) => format!("outside code must pass null or a whole {} wherever an entry point takes one", self.owner(*owner)),
            Demand::Allocator(size) => {
                let factors = size.iter().map(|own| self.slot(function, Slot::Parameter(*own)));
                format!("`{name}` must return null, or a block of its own with `{}` bytes", Vec::from_iter(factors).join(" * "))
            }
            Demand::AllocatorHook => "this call must only free, or return null or a block of its own with the bytes that it asks for".into(),
            Demand::Caller(record, need) => {
                let (pointer, amount) = (self.pointer(function, *need), self.amount(function, *need));
                match (record, amount == "0") {
                    (None, true) => format!("the caller of `{name}` must pass in `{pointer}` a pointer into a buffer"),
                    (None, false) => format!("the caller of `{name}` must pass `{amount}` bytes in `{pointer}`"),
                    (Some(record), true) => format!("outside code must leave `{pointer}` of {} inside its buffer", self.owner(*record)),
                    (Some(record), false) => format!("outside code must leave `{amount}` bytes in `{pointer}` of {}", self.owner(*record)),
                }
            }
            Demand::Clause(text) => format!("`{text}` must hold here, as the file of models says"),
            Demand::InitialClause(text) => format!("`{text}` must hold from the start, as the file of models says"),
        }
    }

    fn pointer(&self, function: &Function, need: Need) -> String {
        let (Need::Bytes { pointer, .. } | Need::Reaches { pointer, .. }) = need;
        self.slot(function, pointer)
    }

    fn amount(&self, function: &Function, need: Need) -> String {
        match need {
            Need::Bytes {
                count: None, bytes, ..
            } => bytes.to_string(),
            Need::Bytes {
                count: Some(count),
                bytes: 1,
                ..
            } => self.slot(function, count),
            Need::Bytes {
                count: Some(count),
                bytes,
                ..
            } => format!("{bytes} * {}", self.slot(function, count)),
            Need::Reaches { pointer, end } => format!(
                "{} - {}",
                self.slot(function, end),
                self.slot(function, pointer)
            ),
        }
    }

    fn slot(&self, function: &Function, slot: Slot) -> String {
        match slot {
            Slot::Parameter(index) => {
                let name = function
                    .value(function.parameters[index].value)
                    .name
                    .clone();
                name.unwrap_or_else(|| format!("argument{}", index + 1))
            }
            Slot::Member(class) => self
                .layout
                .field(class)
                .and_then(|own| own.name.clone())
                .unwrap_or_default(),
        }
    }

    fn record_name(&self, owner: OwnerId) -> Option<&str> {
        self.program.types[self.layout.record_type(owner)?]
            .as_record()?
            .name
            .text()
    }

    fn owner(&self, owner: OwnerId) -> String {
        match self.layout.owner(owner).kind {
            OwnerKind::Record(ty) => {
                let record = self.program.types[ty].as_record();
                let keyword = if record.is_some_and(|own| own.is_union) {
                    "union"
                } else {
                    "struct"
                };
                match record.map(|own| &own.name) {
                    Some(RecordName::Tag(tag)) => format!("`{keyword} {tag}`"),
                    Some(RecordName::Typedef(name)) => format!("`{name}`"),
                    _ => format!("unnamed {keyword}"),
                }
            }
            OwnerKind::Pointers(ty) => match self
                .program
                .types
                .pointee(ty)
                .and_then(|own| own.as_record()?.name.text())
            {
                Some(name) => format!("what it passes as `{name} **`"),
                None => "the memory that it passes".into(),
            },
            OwnerKind::Global(id) => format!("`{}`", self.program.global(id).source_name()),
            _ => "the memory that it is given".into(),
        }
    }
}
