//! One buffer: where it came from, its size, whether it is alive, and what it holds.

use super::Escapes;
use super::{Background, Content, Contents, Segment, StringSpan, Strings, clamped};
use crate::domain::numbers::{Linear, Numbers};
use crate::domain::{Lattice, Part, PartMut, Tag, Value, Walk, World};
use crate::ir::{FunctionId, GlobalId, LocationId, Site};
use crate::limits;
use crate::prepass::Lenders;
use crate::prepass::points_to::ObjectSet;

/// What made a buffer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    Global(GlobalId),
    Stack(Site),
    Heap(Site),
    /// Returned by a library function, which still owns it.
    Returned {
        site: Site,
        reused_by: Option<FunctionId>,
    },
    /// The library's own state.
    Library,
    /// `argv` or `envp`.
    ArgumentVector,
    /// One of their strings.
    Argument,
    /// What a caller that the analysis does not see passes.
    Parameter(ParameterId),
    /// One of several kinds.
    Mixed,
}

/// A parameter of a function that is analysed for any caller. How many bytes lie behind it is
/// settled at the end, from all its calls.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ParameterId {
    pub function: FunctionId,
    pub parameter: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Plain,
    /// Nothing writes it.
    Constant,
    /// Holds pointers to strings that are made when they are first loaded, and then a null.
    StringVector,
    /// A string that ends with its buffer, and may be the same memory as another such buffer.
    SharedString,
    /// May overlap another such buffer, a shared string, or an exposed global.
    Foreign,
}

/// In bytes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Size {
    Exact(Linear),
    AtLeast(Linear),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Life {
    Live,
    MaybeFreed,
    /// Freed or out of its block here, or with no place, left behind by a return. It has no bytes.
    Freed(Option<LocationId>),
}

/// A value last seen at an offset that is not a constant.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Recent {
    pub offset: Linear,
    pub bytes: u8,
    pub value: Value,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Buffer {
    pub origin: Origin,
    /// Its name in footprints. With none, any of them may reach it.
    pub objects: Option<ObjectSet>,
    pub role: Role,
    pub size: Size,
    pub life: Life,
    /// Who in the library can take it back.
    pub lenders: Lenders,
    /// Whether it stands for several buffers, so that no update is strong.
    pub is_summary: bool,
    /// For several buffers: each holds a narrow string that ends inside it.
    pub each_terminated: bool,
    /// Whether unknown code, or an unknown pointer, may reach it.
    pub escaped: bool,
    pub strings: Strings,
    pub contents: Contents,
    pub recent: Vec<Recent>,
    /// Every byte below this has been written.
    pub written: Linear,
    /// The offsets below 128 at which the last store was of a literal, as with a flag or the state of a machine.
    pub flags: u128,
}

impl Size {
    pub fn form(&self) -> &Linear {
        let (Self::Exact(form) | Self::AtLeast(form)) = self;
        form
    }

    pub fn exact(&self) -> Option<&Linear> {
        matches!(self, Self::Exact(_)).then(|| self.form())
    }
}

impl Lattice for Origin {
    fn join(&self, other: &Self) -> Self {
        match (self, other) {
            _ if self == other => *self,
            (Self::Stack(left), Self::Stack(right)) => Self::Stack(*left.min(right)),
            (Self::Heap(left), Self::Heap(right)) => Self::Heap(*left.min(right)),
            _ => Self::Mixed,
        }
    }
}

impl Lattice for Role {
    fn join(&self, other: &Self) -> Self {
        match (self, other) {
            _ if self == other => *self,
            (Self::Plain | Self::Constant, Self::Plain | Self::Constant) => Self::Plain,
            _ => Self::Foreign,
        }
    }
}

impl Lattice for Life {
    fn join(&self, other: &Self) -> Self {
        match (self, other) {
            (Self::Live, Self::Live) | (Self::Freed(_), Self::Freed(_)) => *self,
            _ => Self::MaybeFreed,
        }
    }
}

impl Buffer {
    /// A buffer that nothing has written yet.
    pub fn new(origin: Origin, size: Size) -> Self {
        Self {
            origin,
            objects: None,
            role: Role::Plain,
            size,
            life: Life::Live,
            lenders: Lenders::NONE,
            is_summary: false,
            each_terminated: false,
            escaped: false,
            strings: Strings::default(),
            contents: Contents::uniform(Background::UNINITIALISED),
            recent: Vec::new(),
            written: 0.into(),
            flags: 0,
        }
    }

    pub fn zeroed(origin: Origin, bytes: i128) -> Self {
        let mut buffer = Self::new(origin, Size::Exact(bytes.into()));
        buffer.contents.fill(
            0,
            clamped(bytes),
            Background::repeat(0).into(),
            &mut Escapes::default(),
        );
        buffer.strings.nulls.insert(0, clamped(bytes));
        buffer
    }

    /// Memory that is not the program's own, with any contents.
    pub fn external(origin: Origin, role: Role, size: Size, tag: Tag) -> Self {
        Self {
            role,
            escaped: true,
            contents: Contents::uniform(Background::unknown(tag)),
            ..Self::new(origin, size)
        }
    }

    /// Puts a piece of an initialiser in place.
    pub fn initialise(&mut self, world: &World, start: i64, end: i64, content: Content) {
        self.strings.erase(start, end);
        if let Content::Data { bytes, .. } = &content {
            self.strings.learn(start, bytes, world.character_units());
        }
        self.contents
            .fill(start, end, content, &mut Escapes::default());
    }

    /// No byte of the buffer lies at or past this position.
    pub fn limit(&self, numbers: &Numbers) -> i64 {
        clamped(
            self.size
                .exact()
                .map_or(i128::MAX, |size| numbers.interval(size).high.value),
        )
    }

    /// Whether the buffer surely has `bytes` bytes.
    pub fn holds(&self, numbers: &Numbers, bytes: &Linear) -> bool {
        numbers.proves_at_most(bytes, self.size.form())
    }

    pub fn is_writable(&self) -> bool {
        self.role != Role::Constant && !matches!(self.life, Life::Freed(_))
    }

    /// Whether `free` could end its life.
    pub fn can_be_freed(&self) -> bool {
        matches!(
            self.origin,
            Origin::Heap(_) | Origin::Parameter(_) | Origin::Mixed
        )
    }

    /// Forgets what it holds, after a write that the analysis does not see.
    pub fn forget(&mut self, tag: Tag, escapes: &mut Escapes) {
        if self.role != Role::Constant {
            self.erase(tag, escapes);
        }
    }

    pub fn erase(&mut self, tag: Tag, escapes: &mut Escapes) {
        self.list_pointees(escapes);
        self.reset(tag);
    }

    /// No address in it escapes, since nothing may read it any more.
    pub fn end_life(&mut self, at: Option<LocationId>) {
        self.reset(Tag::MAYBE_FREED);
        self.life = Life::Freed(at);
    }

    fn reset(&mut self, tag: Tag) {
        self.contents = Contents::uniform(Background::unknown(tag));
        self.strings = Strings {
            overflowed: self.strings.overflowed,
            ..Strings::default()
        };
        self.recent.clear();
        (self.written, self.flags) = (0.into(), 0);
        self.each_terminated = false;
        if matches!(self.role, Role::StringVector | Role::SharedString) {
            self.role = Role::Foreign;
        }
    }

    /// Forgets what some ranges hold, after a write to them that the analysis does not see.
    pub fn forget_ranges(
        &mut self,
        numbers: &Numbers,
        ranges: &[(i64, i64)],
        tag: Tag,
        escapes: &mut Escapes,
    ) {
        if self.role == Role::Constant {
            return;
        }
        self.list_pointees(escapes);
        let unknown = Background::unknown(tag);
        for &(start, end) in ranges {
            let is_apart = |from: &Linear, to: Linear| {
                numbers.interval(&to).high.value <= start.into()
                    || numbers.interval(from).low.value >= end.into()
            };
            self.contents.fill(start, end, unknown.into(), escapes);
            self.strings.erase(start, end);
            let spans = &mut self.strings.spans;
            spans.retain(|span| is_apart(&span.start, span.null.plus(span.unit)));
            self.recent
                .retain(|recent| is_apart(&recent.offset, recent.offset.plus(recent.bytes)));
        }
        self.each_terminated = false;
    }

    /// Whether `forget_ranges` would change nothing that matters.
    pub fn has_forgotten(&self, ranges: &[(i64, i64)]) -> bool {
        let is_unknown = |&(start, end): &(i64, i64)| {
            let mut segments = self.contents.overlapping(start, end).iter();
            segments.all(Segment::is_unknown)
        };
        ranges.is_empty()
            || (self.recent.is_empty()
                && !self.each_terminated
                && self.strings == Strings::default()
                && ranges.iter().all(is_unknown))
    }

    /// Whether `forget` would change nothing that matters.
    pub fn is_forgotten(&self) -> bool {
        self.role == Role::Constant
            || (self.recent.is_empty()
                && self.strings == Strings::default()
                && matches!(self.role, Role::Plain | Role::Foreign)
                && self.contents.is_unknown())
    }

    /// Forgets what a write to a buffer that may be the same memory could have changed.
    pub fn forget_as_alias(&mut self, numbers: &mut Numbers, escapes: &mut Escapes) {
        let role = self.role;
        self.forget(Tag::UNKNOWN_MEMORY, escapes);
        if role == Role::SharedString && !self.is_summary {
            let null = self.size.form().plus(-1);
            if let Ok(end) = numbers.fresh_between(&0.into(), &null, Tag::UNKNOWN_MEMORY) {
                self.role = role;
                self.strings.spans.push(StringSpan {
                    unit: 1,
                    start: 0.into(),
                    end,
                    null,
                });
            }
        }
    }

    /// The segments of `start..end` as a copy carries them. Unless they are all `written`, bytes that may be
    /// uninitialised arrive as unknown.
    pub fn row(&self, start: i64, end: i64, written: bool, escapes: &mut Escapes) -> Vec<Segment> {
        let mut row = self.contents.slice(start, end, escapes);
        for segment in &mut row {
            let Content::Array {
                lanes, background, ..
            } = &mut segment.content
            else {
                continue;
            };
            if !written
                && (background.uninitialised || lanes.iter().any(|lane| lane.value.uninitialised))
            {
                segment.content.list_pointees(escapes);
                segment.content = Background::unknown(Tag::UNINITIALISED).into();
            } else {
                background.uninitialised = false;
                lanes
                    .iter_mut()
                    .for_each(|lane| lane.value.uninitialised = false);
            }
        }
        row
    }

    pub fn recall(&self, offset: &Linear, bytes: u8) -> Option<&Value> {
        self.recent
            .iter()
            .find(|recent| recent.offset == *offset && recent.bytes == bytes)
            .map(|recent| &recent.value)
    }

    pub fn remember(&mut self, offset: Linear, bytes: u8, value: Value) {
        self.recent.retain(|recent| recent.offset != offset);
        if self.recent.len() == limits::RECENT_CELLS {
            self.recent.remove(0);
        }
        self.recent.push(Recent {
            offset,
            bytes,
            value,
        });
    }
}

impl Walk for Buffer {
    fn walk(&self, visit: &mut impl FnMut(Part)) {
        let spans = self
            .strings
            .spans
            .iter()
            .flat_map(|span| [&span.start, &span.end, &span.null]);
        [self.size.form(), &self.written]
            .into_iter()
            .chain(spans)
            .for_each(|form| visit(Part::Form(form)));
        self.contents.walk(visit);
        for recent in &self.recent {
            visit(Part::Form(&recent.offset));
            recent.value.walk(visit);
        }
    }

    fn walk_mut(&mut self, visit: &mut impl FnMut(PartMut)) {
        let (Size::Exact(size) | Size::AtLeast(size)) = &mut self.size;
        let spans = self
            .strings
            .spans
            .iter_mut()
            .flat_map(|span| [&mut span.start, &mut span.end, &mut span.null]);
        [size, &mut self.written]
            .into_iter()
            .chain(spans)
            .for_each(|form| visit(PartMut::Form(form)));
        self.contents.walk_mut(visit);
        for recent in &mut self.recent {
            visit(PartMut::Form(&mut recent.offset));
            recent.value.walk_mut(visit);
        }
    }
}
