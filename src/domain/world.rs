//! What is the same in every state of a program: the target, and the globals as they start.

use std::sync::{Arc, OnceLock};

use super::memory::{Background, Buffer, Content, Origin, Role, Size};
use super::numbers::Window;
use super::{BufferId, Nullness, Pointer, Subobject, Tag, Target, Value};
use crate::domain::memory::Escapes;
use crate::ir::{GlobalId, Limit, Linkage, MemberId, Operand, Piece, Program, Type};
use crate::limits;
use crate::prepass::Lenders;
use crate::prepass::effects::GlobalUse;
use crate::prepass::points_to::PointsTo;

pub struct World<'a> {
    pub program: &'a Program,
    pub points_to: &'a PointsTo,
    pub global_uses: Vec<GlobalUse>,
    /// Whether the program calls a function on wide strings.
    pub has_wide_strings: bool,
    /// Whether input is tagged as such. A test turns this off, to see that no proof depends on a tag.
    pub tags_input: bool,
    /// Those who may take back what they lent at any moment, in a thread or a signal handler.
    pub reclaimed_meanwhile: Lenders,
    /// Each global as it starts, and with unknown contents.
    templates: Vec<[OnceLock<Arc<Buffer>>; 2]>,
}

const HIDDEN_BYTES: i128 = 64;

impl<'a> World<'a> {
    pub fn new(program: &'a Program, points_to: &'a PointsTo, global_uses: Vec<GlobalUse>) -> Self {
        let templates = global_uses.iter().map(|_| Default::default()).collect();
        Self {
            program,
            points_to,
            global_uses,
            has_wide_strings: false,
            tags_input: true,
            reclaimed_meanwhile: Lenders::NONE,
            templates,
        }
    }

    pub fn pointer_bytes(&self) -> u8 {
        self.program.target.pointer_bytes
    }

    pub fn pointer_bits(&self) -> u8 {
        self.pointer_bytes() * 8
    }

    /// The window in which offsets are read.
    pub fn offsets(&self) -> Window {
        Window::signed(self.pointer_bits())
    }

    /// No object is larger: no machine maps more than 56 bits of address space for a process.
    pub fn largest_object(&self) -> i128 {
        self.offsets().high().min(limits::LARGEST_BLOCK)
    }

    /// The sizes of the characters that the program's strings can have.
    pub fn character_units(&self) -> impl Iterator<Item = u8> + use<> {
        [1].into_iter().chain(
            self.has_wide_strings
                .then_some(self.program.target.wchar_bytes),
        )
    }

    /// A global, or the library's hidden memory: as it starts, or after unknown writes.
    pub fn template(&self, id: BufferId, overwritten: bool) -> Arc<Buffer> {
        let make = || {
            Arc::new(match (id, overwritten) {
                (BufferId::Global(global), _) => self.initial_global(global, overwritten),
                (_, false) => Buffer {
                    escaped: true,
                    ..Buffer::zeroed(Origin::Library, HIDDEN_BYTES)
                },
                (_, true) => Buffer::external(
                    Origin::Library,
                    Role::Plain,
                    Size::Exact(HIDDEN_BYTES.into()),
                    Tag::UNKNOWN_MEMORY,
                ),
            })
        };
        match id {
            BufferId::Global(global) => self.templates[global.index()][usize::from(overwritten)]
                .get_or_init(make)
                .clone(),
            _ => make(),
        }
    }

    fn initial_global(&self, id: GlobalId, overwritten: bool) -> Buffer {
        let global = self.program.global(id);
        let usage = self.global_uses[id.index()];
        let mut buffer = Buffer::zeroed(Origin::Global(id), global.size.unwrap_or(0).into());
        (buffer.escaped, buffer.objects) = (usage.exposed, self.points_to.global(id));
        if usage.immutable {
            buffer.role = Role::Constant;
        }
        if global.size.is_none() || (global.is_scalar && global.initialiser.is_none()) {
            buffer.size = Size::AtLeast(buffer.size.form().clone());
        }
        let Some(pieces) = global.initialiser.as_ref().filter(|_| !overwritten) else {
            buffer.erase(Tag::UNKNOWN_MEMORY, &mut Escapes::default());
            return buffer;
        };
        for (offset, piece) in pieces {
            let start = *offset as i64;
            let (bytes, content) = match piece {
                Piece::Bytes(bytes) => (
                    bytes.len() as i64,
                    Content::Data {
                        bytes: bytes[..].into(),
                        base: start,
                    },
                ),
                Piece::Address { address, arrays } => (
                    self.pointer_bytes().into(),
                    Content::Scalar(self.initial_address(address, arrays)),
                ),
                Piece::Unknown(bytes) => {
                    (*bytes as i64, Background::unknown(Tag::UNMODELLED).into())
                }
            };
            buffer.initialise(self, start, start + bytes, content);
        }
        buffer
    }

    fn initial_address(&self, address: &Operand, arrays: &[(MemberId, u64)]) -> Value {
        let mut pointer = self.constant(address).to_pointer();
        for target in &mut pointer.targets {
            let offset = target.offset.clone();
            for &(id, before) in arrays {
                target.offset = offset.plus(-i128::from(before));
                let bytes = i128::from(self.program.member(id).bytes).into();
                target.enter(Subobject::Member(id), bytes, Limit::Lenient, Limit::Lenient);
            }
            target.offset = offset;
        }
        Value::Pointer(pointer)
    }

    /// Whether the buffer stands for the fixed addresses.
    pub fn is_device(&self, id: BufferId) -> bool {
        matches!(id, BufferId::Global(global) if self.program.global(global).is_device)
    }

    /// The value of an operand that is not an SSA value.
    pub fn constant(&self, operand: &Operand) -> Value {
        let address = |target: Target, may_be_absent: bool| {
            let null = if may_be_absent {
                Nullness::Displaced
            } else {
                Nullness::Never
            };
            Value::Pointer(Pointer {
                null,
                ..target.into()
            })
        };
        match *operand {
            Operand::Int { value, bits: 1 } => Value::integer(i128::from(value & 1), 1),
            Operand::Int { value, bits } => Value::integer(i128::from(value), bits),
            Operand::Null => Value::Pointer(Pointer::null()),
            Operand::Global { global, offset } => {
                let declared = self.program.global(global);
                let absent = declared.linkage == Linkage::Weak && declared.initialiser.is_none();
                address(
                    Target::new(BufferId::Global(global), i128::from(offset)),
                    absent,
                )
            }
            Operand::Function(function) => {
                let declared = self.program.function(function);
                let absent = declared.linkage == Linkage::Weak && !declared.is_defined();
                address(Target::new(BufferId::Function(function), 0), absent)
            }
            Operand::Float(_) | Operand::Unknown(Type::Float) => Value::Float,
            Operand::Unknown(_) | Operand::Value(_) => Value::Unknown(Tag::UNINITIALISED),
        }
    }
}
