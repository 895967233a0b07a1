//! One buffer: where it came from, its size, whether it is alive, and what it holds.

use super::{Background, Content, Contents, Extent, Mark, Strings, clamped};
use crate::domain::numbers::{Linear, Numbers};
use crate::domain::state::Lenders;
use crate::domain::{BufferId, Evidence, Lattice, Loss, Part, PartMut, Value, Walk, World};
use crate::ir::{FunctionId, GlobalId, LocationId, StatementId};
use crate::pointees::Home;

/// A statement of the program.
pub type Site = (FunctionId, StatementId);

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
    Promised(Promise),
    /// One of several kinds.
    Mixed,
}

/// A parameter of a function that is analysed for any caller. How many bytes lie behind it is
/// settled at the end, from all its calls.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Promise {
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
    pub home: Option<Home>,
    pub role: Role,
    pub size: Size,
    pub life: Life,
    /// Who in the library can take it back.
    pub lenders: Lenders,
    /// Whether it stands for several buffers, so that no update is strong.
    pub many: bool,
    /// For several buffers: each holds a narrow string that ends inside it.
    pub each_terminated: bool,
    /// Whether unknown code, or a pointer that the analysis lost, may reach it.
    pub escaped: bool,
    pub strings: Strings,
    pub contents: Contents,
    pub recent: Vec<Recent>,
    /// Every byte below this has been written.
    pub written: Linear,
    /// The offsets below 128 at which the last store was of a literal, as with a flag or the state of a machine.
    pub flags: u128,
}

const MOST_RECENT: usize = 6;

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
            home: None,
            role: Role::Plain,
            size,
            life: Life::Live,
            lenders: Lenders::NONE,
            many: false,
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
            &mut Vec::new(),
        );
        buffer.strings.nulls.insert(0, clamped(bytes));
        buffer
    }

    /// Memory that is not the program's own, with any contents.
    pub fn external(origin: Origin, role: Role, size: Size, evidence: Evidence) -> Self {
        Self {
            role,
            escaped: true,
            contents: Contents::uniform(Background::unknown(evidence)),
            ..Self::new(origin, size)
        }
    }

    /// Puts a piece of an initialiser in place.
    pub fn initialise(&mut self, world: &World, start: i64, end: i64, content: Content) {
        self.strings.erase(start, end);
        if let Content::Data { bytes, .. } = &content {
            self.strings.learn(start, bytes, world.character_units());
        }
        self.contents.fill(start, end, content, &mut Vec::new());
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
            Origin::Heap(_) | Origin::Promised(_) | Origin::Mixed
        )
    }

    /// Forgets what it holds, after a write that the analysis does not see.
    pub fn forget(&mut self, loss: Loss, leaks: &mut Vec<BufferId>) {
        if self.role != Role::Constant {
            self.erase(loss, leaks);
        }
    }

    pub fn erase(&mut self, loss: Loss, leaks: &mut Vec<BufferId>) {
        self.list_pointees(leaks);
        self.contents = Contents::uniform(Background::unknown(Evidence::Lost(loss)));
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
        loss: Loss,
        leaks: &mut Vec<BufferId>,
    ) {
        if self.role == Role::Constant {
            return;
        }
        self.list_pointees(leaks);
        let lost = Background::unknown(Evidence::Lost(loss));
        for &(start, end) in ranges {
            let is_apart = |from: &Linear, to: Linear| {
                numbers.interval(&to).high.value <= start.into()
                    || numbers.interval(from).low.value >= end.into()
            };
            self.contents.fill(start, end, lost.into(), leaks);
            self.strings.erase(start, end);
            let marks = &mut self.strings.marks;
            marks.retain(|mark| is_apart(&mark.start, mark.null.plus(mark.unit)));
            self.recent
                .retain(|recent| is_apart(&recent.offset, recent.offset.plus(recent.bytes)));
        }
        self.each_terminated = false;
    }

    /// Whether `forget_ranges` would change nothing that matters.
    pub fn has_forgotten(&self, ranges: &[(i64, i64)]) -> bool {
        let is_lost = |&(start, end): &(i64, i64)| {
            let mut extents = self.contents.overlapping(start, end).iter();
            extents.all(Extent::is_lost)
        };
        ranges.is_empty()
            || (self.recent.is_empty()
                && !self.each_terminated
                && self.strings == Strings::default()
                && ranges.iter().all(is_lost))
    }

    /// Whether `forget` would change nothing that matters.
    pub fn is_forgotten(&self) -> bool {
        self.role == Role::Constant
            || (self.recent.is_empty()
                && self.strings == Strings::default()
                && matches!(self.role, Role::Plain | Role::Foreign)
                && self.contents.is_lost())
    }

    /// Forgets what a write to a buffer that may be the same memory could have changed.
    pub fn forget_as_alias(&mut self, numbers: &mut Numbers) {
        let role = self.role;
        self.forget(Loss::UnknownMemory, &mut Vec::new());
        if role == Role::SharedString && !self.many {
            let null = self.size.form().plus(-1);
            if let Ok(end) =
                numbers.fresh_between(&0.into(), &null, Evidence::Lost(Loss::UnknownMemory))
            {
                self.role = role;
                self.strings.marks.push(Mark {
                    unit: 1,
                    start: 0.into(),
                    end,
                    null,
                });
            }
        }
    }

    /// The extents of `start..end` as a copy carries them. Unless they are all `written`, bytes that may be
    /// uninitialised arrive as unknown.
    pub fn row(
        &self,
        start: i64,
        end: i64,
        written: bool,
        leaks: &mut Vec<BufferId>,
    ) -> Vec<Extent> {
        let mut row = self.contents.slice(start, end, leaks);
        for extent in &mut row {
            let Content::Array {
                lanes, background, ..
            } = &mut extent.content
            else {
                continue;
            };
            if !written
                && (background.uninitialised || lanes.iter().any(|lane| lane.value.uninitialised))
            {
                extent.content.list_pointees(leaks);
                extent.content = Background::unknown(Evidence::Lost(Loss::Uninitialised)).into();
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
        if self.recent.len() == MOST_RECENT {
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
        let marks = self
            .strings
            .marks
            .iter()
            .flat_map(|mark| [&mark.start, &mark.end, &mark.null]);
        [self.size.form(), &self.written]
            .into_iter()
            .chain(marks)
            .for_each(|form| visit(Part::Form(form)));
        self.contents.walk(visit);
        for recent in &self.recent {
            visit(Part::Form(&recent.offset));
            recent.value.walk(visit);
        }
    }

    fn walk_mut(&mut self, visit: &mut impl FnMut(PartMut)) {
        let (Size::Exact(size) | Size::AtLeast(size)) = &mut self.size;
        let marks = self
            .strings
            .marks
            .iter_mut()
            .flat_map(|mark| [&mut mark.start, &mut mark.end, &mut mark.null]);
        [size, &mut self.written]
            .into_iter()
            .chain(marks)
            .for_each(|form| visit(PartMut::Form(form)));
        self.contents.walk_mut(visit);
        for recent in &mut self.recent {
            visit(PartMut::Form(&mut recent.offset));
            recent.value.walk_mut(visit);
        }
    }
}
