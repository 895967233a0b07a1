//! Where in an object a pointer may stand, and which bytes an access there may touch.

use crate::ir::Member;

/// Further than any object reaches, and small enough that sums of it do not overflow.
pub const FAR: i64 = 1 << 60;

/// All the buffers of one variable, function or allocation site.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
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
}

/// How an address is computed from another.
#[derive(Clone, Copy, Debug)]
pub enum Motion {
    Bytes(i64),
    /// Any multiple of so many bytes.
    Elements(i64),
    Member {
        offset: i64,
        parent_bytes: i64,
        /// Its size, if it is an array that an access may not leave.
        array_bytes: Option<i64>,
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

impl From<&Member> for Motion {
    fn from(member: &Member) -> Self {
        Self::Member {
            offset: limited(member.offset),
            parent_bytes: limited(member.parent_bytes),
            array_bytes: member.bounded_array.then_some(limited(member.bytes)),
        }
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

    pub fn moved(self, motion: Motion) -> Self {
        match motion {
            Motion::Bytes(bytes) | Motion::Elements(bytes) if !(-FAR..FAR).contains(&bytes) => {
                self.anywhere()
            }
            // A struct that is too large for the field is the one around it, as after `container_of`.
            Motion::Member { parent_bytes, .. } if (1..=parent_bytes).contains(&self.spread) => {
                self.anywhere()
            }
            // So may be what lies before the field.
            Motion::Bytes(..0) if self.spread > 0 => self.anywhere(),
            _ if self.spread > 0 => self,
            Motion::Bytes(bytes) => Self {
                offset: self.offset + bytes,
                bounds: match bytes < 0
                    && self.exact().is_none_or(|own| own + bytes < self.bounds.0)
                {
                    true => UNBOUNDED,
                    false => self.bounds,
                },
                ..self
            },
            Motion::Elements(bytes) => Self {
                stride: gcd(self.stride, bytes),
                ..self
            },
            Motion::Member {
                offset,
                parent_bytes,
                array_bytes,
            } => {
                let mut place = Self {
                    offset: self.offset + offset,
                    ..self
                };
                if parent_bytes >= self.bounds.1 - self.bounds.0 {
                    place.bounds = UNBOUNDED;
                }
                match array_bytes {
                    Some(bytes) if self.stride == 0 => {
                        place.bounds = (place.offset, place.offset + bytes)
                    }
                    Some(bytes) => place.spread = bytes,
                    None => {}
                }
                place
            }
        }
        .normalised()
    }

    pub fn covers(self, other: Self) -> bool {
        self.object == other.object && self.join(other) == self
    }

    /// Both are in one object. Bounds and spreads that differ are dropped, since `moved` reads them as one field.
    pub fn join(self, other: Self) -> Self {
        let stride = match self.spread == other.spread {
            true => gcd(gcd(self.stride, other.stride), self.offset - other.offset),
            false => 1,
        };
        Self {
            stride,
            bounds: if self.bounds == other.bounds {
                self.bounds
            } else {
                UNBOUNDED
            },
            ..self
        }
        .normalised()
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
