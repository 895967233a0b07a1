//! Where in an object a pointer may stand, and which bytes an access there may touch.

use crate::ir::{Cast, Limit, MemberId, Program, Shape};

/// Further than any object reaches, and small enough that sums of it do not overflow.
pub const FAR: i64 = 1 << 60;

/// All the buffers of one variable, function or allocation site.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ObjectId(pub u32);

/// The offsets `offset + k * stride`, for any integer `k`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Place {
    pub object: ObjectId,
    offset: i64,
    stride: i64,
    /// If not 0, each offset is the start of an array field of this size, and the pointer is anywhere in it.
    spread: i64,
    /// The array field that accesses stay in, where it has one position.
    bounds: (i64, i64),
    /// The innermost field that `spread` or `bounds` comes from.
    array: Option<MemberId>,
}

/// How an address is computed from another.
#[derive(Clone, Copy, Debug)]
pub enum Displacement {
    Bytes(i64),
    /// Any multiple of so many bytes.
    Elements(i64),
    /// Back by any number of bytes.
    Back,
    Member(MemberId),
    /// To an array that starts where the pointer stands, and has the member's size if that is constant.
    Confine {
        member: MemberId,
        is_constant: bool,
    },
}

/// The `bytes` bytes at each `phase + k * stride`, as far as they lie in `low..high`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Region {
    pub low: i64,
    pub high: i64,
    phase: i64,
    stride: i64,
    bytes: i64,
}

const UNBOUNDED: (i64, i64) = (0, FAR);

fn gcd(a: i64, b: i64) -> i64 {
    if b == 0 { a.abs() } else { gcd(b, a % b) }
}

pub fn limited(bytes: u64) -> i64 {
    bytes.min(FAR as u64) as i64
}

impl ObjectId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl Place {
    pub fn start(object: ObjectId) -> Self {
        Self {
            object,
            offset: 0,
            stride: 0,
            spread: 0,
            bounds: UNBOUNDED,
            array: None,
        }
    }

    fn anywhere(self) -> Self {
        Self {
            stride: 1,
            ..Self::start(self.object)
        }
    }

    /// Its offset, if it has only one.
    pub fn exact(self) -> Option<i64> {
        (self.stride == 0).then_some(self.offset)
    }

    fn normalised(self) -> Self {
        match self.stride {
            0 if self.offset.abs() < FAR => self,
            0 => self.anywhere(),
            stride => Self {
                offset: self.offset.rem_euclid(stride),
                spread: if stride == 1 { 0 } else { self.spread },
                ..self
            },
        }
    }

    pub fn moved(self, program: &Program, displacement: Displacement) -> Self {
        match displacement {
            Displacement::Bytes(bytes) | Displacement::Elements(bytes)
                if !(-FAR..FAR).contains(&bytes) =>
            {
                self.anywhere()
            }
            Displacement::Member(id) => {
                let (member, place) = (program.member(id), self.after_cast(program, id));
                place
                    .plus(limited(member.offset))
                    .entered(id, member.shape, limited(member.bytes))
            }
            Displacement::Confine {
                member: id,
                is_constant,
            } => {
                let member = program.member(id);
                self.entered(
                    id,
                    member.shape,
                    if is_constant {
                        limited(member.bytes)
                    } else {
                        FAR
                    },
                )
            }
            // A whole struct may be copied from where it starts, before the field.
            Displacement::Bytes(bytes @ ..0) if self.may_be_before(bytes) => {
                self.unbounded().plus(bytes)
            }
            Displacement::Back => self.anywhere(),
            Displacement::Bytes(bytes) => self.plus(bytes),
            Displacement::Elements(_) if self.spread > 0 => self,
            Displacement::Elements(bytes) => Self {
                stride: gcd(self.stride, bytes),
                ..self
            }
            .normalised(),
        }
    }

    pub fn plus(self, bytes: i64) -> Self {
        match self.spread {
            0 if (-FAR..FAR).contains(&bytes) => Self {
                offset: self.offset + bytes,
                ..self
            }
            .normalised(),
            0 => self.anywhere(),
            _ => self,
        }
    }

    /// Whether it may lie before its array field after a move by so many bytes.
    fn may_be_before(self, bytes: i64) -> bool {
        self.exact().is_none_or(|own| own + bytes < self.bounds.0)
    }

    fn unbounded(self) -> Self {
        match self.spread {
            0 => Self {
                bounds: UNBOUNDED,
                array: None,
                ..self
            },
            _ => self.anywhere(),
        }
    }

    /// It is used as the struct of this member. It leaves its array wherever the solver may let it.
    fn after_cast(self, program: &Program, member: MemberId) -> Self {
        let cast = (self.array.zip(program.member(member).parent_struct()))
            .map(|(array, ty)| program.cast(program.member(array), ty));
        match cast {
            None | Some(Cast::Element) => self,
            Some(Cast::Sibling | Cast::Unrelated) if !self.may_be_before(0) => self,
            Some(_) => self.unbounded(),
        }
    }

    /// It stands at the start of a member. Only strict limits hold an access.
    fn entered(self, id: MemberId, shape: Shape, bytes: i64) -> Self {
        let (Shape::Array {
            start: Limit::Strict,
            end,
        }
        | Shape::Trailing {
            start: Limit::Strict,
            end,
        }) = shape
        else {
            return self;
        };
        let is_closed = end == Limit::Strict && bytes < FAR && matches!(shape, Shape::Array { .. });
        let array = Some(id);
        match self.exact() {
            Some(start) => {
                let end = if is_closed { start + bytes } else { FAR };
                let bounds = (start.max(self.bounds.0), end.min(self.bounds.1));
                Self {
                    bounds,
                    array,
                    ..self
                }
            }
            None if is_closed && self.spread == 0 && bytes > 0 => Self {
                spread: bytes,
                array,
                ..self
            }
            .normalised(),
            None => self,
        }
    }

    pub fn covers(self, other: Self) -> bool {
        self.object == other.object && self.join(other) == self
    }

    /// Both are in one object. Bounds and spreads that differ are dropped, since `moved` reads them as one field.
    pub fn join(self, other: Self) -> Self {
        let (own, other) = match (self.spread, self.bounds, self.array)
            == (other.spread, other.bounds, other.array)
        {
            true => (self, other),
            false => (self.unbounded(), other.unbounded()),
        };
        let stride = gcd(gcd(own.stride, other.stride), own.offset - other.offset);
        Self { stride, ..own }.normalised()
    }

    /// What an access of `bytes` bytes touches. With `FAR` it may run to the end.
    pub fn region(self, bytes: i64) -> Region {
        // A struct may be copied through a pointer to the array that it starts with.
        let is_larger = |field: i64| bytes < FAR && bytes > field;
        match self.spread {
            0 if is_larger(self.bounds.1 - self.bounds.0) => {
                Region::new(self.offset, self.stride, bytes, UNBOUNDED)
            }
            0 => Region::new(self.offset, self.stride, bytes, self.bounds),
            spread if is_larger(spread) => Region::WHOLE,
            spread => Region::new(self.offset, self.stride, spread, self.bounds),
        }
    }

    /// Where the bytes of `cell` land when `bytes` bytes are copied from `self` to `target`.
    pub fn copied(self, cell: Region, target: Self, bytes: i64) -> Region {
        let written = target.region(bytes);
        if self.spread > 0 || target.spread > 0 {
            return written;
        }
        let (shift, stride) = (target.offset - self.offset, gcd(self.stride, target.stride));
        let (low, high) = match stride {
            0 => (cell.low + shift, cell.high + shift),
            _ => UNBOUNDED,
        };
        Region::new(
            cell.phase + shift,
            gcd(stride, cell.stride),
            cell.bytes,
            (low.max(written.low), high.min(written.high)),
        )
    }
}

impl Region {
    pub const WHOLE: Self = Self {
        low: 0,
        high: FAR,
        phase: 0,
        stride: 0,
        bytes: FAR,
    };

    fn new(phase: i64, stride: i64, bytes: i64, (low, high): (i64, i64)) -> Self {
        let (low, high) = (low.max(0), high.min(FAR));
        if stride > bytes {
            return Self {
                low,
                high,
                phase: phase.rem_euclid(stride),
                stride,
                bytes,
            };
        }
        let (low, high) = match stride {
            0 if bytes >= FAR => (low.max(phase), high),
            0 => (low.max(phase), high.min(phase + bytes)),
            _ => (low, high),
        };
        let (low, high) = if low < high { (low, high) } else { (0, 0) };
        Self {
            low,
            high,
            phase: low,
            stride: 0,
            bytes: high - low,
        }
    }

    /// Whether it has a byte in `low..high`.
    pub fn meets(self, low: i64, high: i64) -> bool {
        let (low, high) = (low.max(self.low), high.min(self.high));
        low < high
            && (self.stride == 0 || {
                let into = (low - self.phase).rem_euclid(self.stride);
                into < self.bytes || low - into + self.stride < high
            })
    }

    pub fn overlaps(self, other: Self) -> bool {
        let in_phase = || {
            let period = gcd(self.stride, other.stride);
            let ahead = (other.phase - self.phase).rem_euclid(period);
            ahead < self.bytes || period - ahead < other.bytes
        };
        self.meets(other.low, other.high)
            && other.meets(self.low, self.high)
            && (self.stride == 0 || other.stride == 0 || in_phase())
    }
}
