//! The buffers of an execution, and the way back to an earlier state of them.
//!
//! Each buffer has an address of its own, which is never used again, with a gap to the next. A pointer
//! also carries its extent, so an access is judged against the buffer that it was derived from.

use super::value::{ExtentId, Value};
use super::{Ending, Outcome};
use crate::domain::Subobject;
use crate::domain::memory::Origin;
use crate::ir::{FunctionId, LocationId};
use crate::witness::limits::{MOST_BUFFERS, MOST_BYTES, MOST_EXTENTS};
use crate::witness::symbolic::{Taint, TermId};

/// What AddressSanitizer leaves in a new block.
pub const UNSET_BYTE: u8 = 0xbe;
/// A buffer gets so many bytes at first, and more as they are touched.
const FIRST_BYTES: u64 = 192;

#[derive(Clone, Debug)]
pub struct Buffer {
    pub base: u64,
    pub size: u64,
    /// A prefix of its bytes. The others hold `fill`.
    pub data: Vec<u8>,
    pub fill: u8,
    /// Whether `fill` stands for memory that was never written.
    pub is_unset: bool,
    /// For each word that was stored as a pointer, its extent and the low half of its address, by which
    /// a word that has been overwritten since is told.
    pub pointers: Vec<(ExtentId, u32)>,
    /// While tracing, the term of each byte of a prefix. See `shadow.rs`.
    pub terms: Vec<u32>,
    pub lazy: Option<Box<Lazy>>,
    pub origin: Origin,
    pub role: Role,
    pub is_live: bool,
    pub freed_at: Option<LocationId>,
    pub extent: ExtentId,
    /// If it is that of the memory, the buffer's earlier state is in the journal.
    pub epoch: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Plain,
    Constant,
    /// Its size is made up, so leaving it is no fault.
    Unsized,
    Device,
    Function(FunctionId),
    /// A `FILE`, with its descriptor.
    Stream(u32),
}

/// Bytes that get their values on first use.
#[derive(Clone, Debug)]
pub struct Lazy {
    /// Makes the keys of its sources.
    pub key: u64,
    /// How many lazy pointers lead here.
    pub depth: u8,
    /// For a prefix of the bytes, whether each has its value.
    pub is_known: Vec<bool>,
    pub is_rest_known: bool,
}

/// A buffer, or a field in it.
#[derive(Clone, Copy, Debug)]
pub struct Extent {
    /// The addresses that an access must keep within: the tightest of its own and those around it.
    pub low: u64,
    pub high: u64,
    pub buffer: u32,
    pub outer: ExtentId,
    /// `None` for a whole buffer.
    pub subobject: Option<Subobject>,
    pub start: u64,
    pub size: u64,
    /// Whether leaving it is a fault, before and after.
    pub is_strict: [bool; 2],
    pub depth: u8,
    /// A pointer's term counts from the start of its field. This is the term that it had up to there.
    pub start_term: TermId,
    pub size_term: TermId,
}

#[derive(Clone, Copy, Debug)]
pub struct Mark {
    buffers: usize,
    extents: usize,
    journal: usize,
    shrunk: usize,
    next_address: u64,
    bytes: u64,
}

pub struct Memory {
    /// By address.
    pub buffers: Vec<Buffer>,
    pub extents: Vec<Extent>,
    pub epoch: u32,
    /// What stands in the place of `UNSET_BYTE`.
    pub garbage: u8,
    /// Buffers as they were before their first change since a mark.
    journal: Vec<(u32, Buffer)>,
    shrunk: Vec<(ExtentId, Extent)>,
    next_address: u64,
    last_address: u64,
    gap: u64,
    /// How many have been touched.
    bytes: u64,
    /// What copying and clearing has cost since this was last taken.
    pub work: u64,
}

impl Memory {
    pub fn new(pointer_bits: u8) -> Self {
        let (next_address, last_address, gap) = match pointer_bits {
            64.. => (0x5500_0000_0000, 0x7f00_0000_0000, 4096),
            32.. => (0x1000_0000, 0x7000_0000, 64),
            _ => (0x100, (1 << pointer_bits) - 16, 2),
        };
        let nowhere = Extent::whole(0, 1, 0);
        Self {
            buffers: Vec::new(),
            extents: vec![Extent { high: 0, ..nowhere }],
            epoch: 1,
            garbage: UNSET_BYTE,
            journal: Vec::new(),
            shrunk: Vec::new(),
            next_address,
            last_address,
            gap,
            bytes: 0,
            work: 0,
        }
    }

    #[inline(always)]
    pub fn extent(&self, id: ExtentId) -> &Extent {
        &self.extents[id.0 as usize]
    }

    pub fn buffer_of(&self, pointer: Value) -> Option<&Buffer> {
        (pointer.extent != ExtentId::NONE)
            .then(|| &self.buffers[self.extent(pointer.extent).buffer as usize])
    }

    pub fn add_extent(&mut self, extent: Extent) -> Outcome<ExtentId> {
        if self.extents.len() >= MOST_EXTENTS {
            return Err(Ending::Exhausted);
        }
        self.extents.push(extent);
        Ok(ExtentId(self.extents.len() as u32 - 1))
    }

    /// A pointer to a new buffer.
    pub fn allocate(&mut self, origin: Origin, size: u64, fill: u8) -> Outcome<Value> {
        let base = self.next_address;
        let next = base
            .checked_add(size)
            .and_then(|end| end.checked_add(2 * self.gap));
        match next.filter(|next| *next < self.last_address && self.buffers.len() < MOST_BUFFERS) {
            Some(next) => self.next_address = next & !(self.gap - 1),
            None => return Err(Ending::Exhausted),
        }
        let extent = self.add_extent(Extent::whole(self.buffers.len() as u32, base, size))?;
        self.work += 10;
        let is_unset = fill == UNSET_BYTE;
        let fill = if is_unset { self.garbage } else { fill };
        self.buffers.push(Buffer {
            base,
            size,
            data: vec![fill; size.min(FIRST_BYTES) as usize],
            fill,
            is_unset,
            pointers: Vec::new(),
            terms: Vec::new(),
            lazy: None,
            origin,
            role: Role::Plain,
            is_live: true,
            freed_at: None,
            extent,
            epoch: self.epoch,
        });
        Ok(Value {
            bits: base,
            extent,
            term: TermId::NONE,
        })
    }

    /// The buffer that was made last.
    pub fn newest(&mut self) -> &mut Buffer {
        self.buffers.last_mut().expect("one has been made")
    }

    /// The only way to change a buffer that may be older than the last mark.
    pub fn modify(&mut self, index: u32) -> &mut Buffer {
        let buffer = &mut self.buffers[index as usize];
        if buffer.epoch != self.epoch {
            self.work += 10 + (buffer.data.len() + 8 * buffer.pointers.len()) as u64 / 64;
            self.journal.push((index, buffer.clone()));
            buffer.epoch = self.epoch;
        }
        buffer
    }

    /// The same, with `data` at least `end` bytes long.
    pub fn modify_up_to(&mut self, index: u32, end: usize) -> Outcome<&mut Buffer> {
        let buffer = &self.buffers[index as usize];
        let length = buffer.data.len();
        if length < end {
            let grown = end.max(2 * length).min(buffer.size as usize);
            self.bytes += (grown - length) as u64;
            self.work += 8 + grown as u64 / 64;
            if self.bytes > MOST_BYTES {
                return Err(Ending::Exhausted);
            }
            let buffer = self.modify(index);
            buffer.data.resize(grown, buffer.fill);
        }
        Ok(self.modify(index))
    }

    pub fn release(&mut self, index: u32, at: Option<LocationId>) {
        let buffer = self.modify(index);
        (buffer.is_live, buffer.freed_at, buffer.lazy) = (false, at, None);
        (buffer.pointers, buffer.terms) = Default::default();
        // With no data, every access takes the slow path, which sees that it is dead.
        let freed = std::mem::take(&mut buffer.data).len() as u64;
        self.bytes = self.bytes.saturating_sub(freed);
    }

    /// Takes the end off a whole buffer.
    pub fn shrink(&mut self, pointer: Value, size: u64) {
        let index = self.extent(pointer.extent).buffer;
        let buffer = self.modify(index);
        buffer.size = size;
        buffer.data.truncate(size as usize);
        let (id, base) = (buffer.extent, buffer.base);
        let shorter = Extent::whole(index, base, size);
        self.shrunk.push((
            id,
            std::mem::replace(&mut self.extents[id.0 as usize], shorter),
        ));
    }

    /// The extent for a pointer that has come by way of an integer: the buffer at or near its address.
    pub fn resolve(&self, address: u64) -> ExtentId {
        let after = self
            .buffers
            .partition_point(|own| own.base <= address.saturating_add(self.gap / 2));
        let nearest = after.checked_sub(1).map(|index| &self.buffers[index]);
        let is_near = |own: &&Buffer| address <= own.base + own.size + self.gap / 2;
        nearest
            .filter(is_near)
            .map_or(ExtentId::NONE, |own| own.extent)
    }

    pub fn mark(&mut self) -> Mark {
        self.epoch += 1;
        Mark {
            buffers: self.buffers.len(),
            extents: self.extents.len(),
            journal: self.journal.len(),
            shrunk: self.shrunk.len(),
            next_address: self.next_address,
            bytes: self.bytes,
        }
    }

    /// Later marks are void afterwards.
    pub fn restore(&mut self, mark: &Mark) {
        for (index, earlier) in self.journal.drain(mark.journal..).rev() {
            self.buffers[index as usize] = earlier;
        }
        for (id, earlier) in self.shrunk.drain(mark.shrunk..).rev() {
            self.extents[id.0 as usize] = earlier;
        }
        self.buffers.truncate(mark.buffers);
        self.extents.truncate(mark.extents);
        (self.next_address, self.bytes) = (mark.next_address, mark.bytes);
        self.epoch += 1;
    }
}

impl Extent {
    fn whole(buffer: u32, start: u64, size: u64) -> Self {
        Self {
            low: start,
            high: start + size,
            buffer,
            outer: ExtentId::NONE,
            subobject: None,
            start,
            size,
            is_strict: [true; 2],
            depth: 0,
            start_term: TermId::NONE,
            size_term: TermId::NONE,
        }
    }

    #[inline(always)]
    pub fn holds(&self, address: u64, bytes: u64) -> bool {
        self.low <= address && address <= self.high && bytes <= self.high - address
    }
}

impl Buffer {
    pub fn byte(&self, offset: usize) -> u8 {
        self.data.get(offset).copied().unwrap_or(self.fill)
    }

    /// Of a byte that has never been written.
    pub fn fill_taint(&self) -> Taint {
        if self.is_unset {
            Taint::UNSET
        } else {
            Taint::NONE
        }
    }

    pub fn is_known(&self, offset: usize) -> bool {
        let known = |lazy: &Lazy| {
            lazy.is_known
                .get(offset)
                .copied()
                .unwrap_or(lazy.is_rest_known)
        };
        self.lazy.as_deref().is_none_or(known)
    }

    pub fn set_known(&mut self, range: std::ops::Range<usize>, is_known: bool) {
        if let Some(lazy) = &mut self.lazy {
            if lazy.is_known.len() < range.end {
                lazy.is_known.resize(range.end, lazy.is_rest_known);
            }
            lazy.is_known[range].fill(is_known);
        }
    }

    /// The extent of the pointer in the word with this index, if the word still holds that pointer.
    #[inline(always)]
    pub fn pointer_in(&self, word: usize, address: u64) -> Option<ExtentId> {
        let (extent, low) = *self.pointers.get(word)?;
        (low == address as u32 && extent != ExtentId::NONE).then_some(extent)
    }

    #[inline(always)]
    pub fn set_pointer(&mut self, word: usize, entry: (ExtentId, u32)) {
        if self.pointers.len() <= word {
            if entry.0 == ExtentId::NONE {
                return;
            }
            self.pointers.resize(word + 1, (ExtentId::NONE, 0));
        }
        self.pointers[word] = entry;
    }
}
