//! The concrete memory of one path through a model.

use super::trace::Region;

/// A null pointer plus the offset of a member lies below this.
const PAGE: i128 = 4096;

/// Why a path stops before it returns.
#[derive(Clone, Copy, PartialEq)]
pub enum Stop {
    OutOfBounds,
    /// The path is impossible, or is not the one that the real call took.
    Rejected,
}

#[derive(Clone)]
struct Buffer<'a> {
    address: i128,
    bytes: Vec<u8>,
    freed: bool,
    /// The same buffer in the real call.
    real: Option<&'a Region>,
}

#[derive(Clone, Default)]
pub struct Memory<'a> {
    buffers: Vec<Buffer<'a>>,
    /// Whether an access through a null pointer touches nothing. If not, it ends the path.
    pub allows_null: bool,
}

impl<'a> Memory<'a> {
    /// Adds the first `size` bytes of a real buffer, and gives its address.
    pub fn adopt(&mut self, real: &'a Region, size: usize) -> i128 {
        let (address, bytes) = (real.address.into(), real.before[..size].to_vec());
        self.buffers.push(Buffer {
            address,
            bytes,
            freed: false,
            real: Some(real),
        });
        address
    }

    /// Adds a buffer of zeros that the probe cannot see, at an address that no real one has.
    pub fn invent(&mut self, size: usize) -> i128 {
        let address = (self.buffers.len() as i128 + 1) << 56;
        self.buffers.push(Buffer {
            address,
            bytes: vec![0; size],
            freed: false,
            real: None,
        });
        address
    }

    /// Gives the bytes that it held.
    pub fn free(&mut self, address: i128) -> Vec<u8> {
        let buffer = self
            .buffers
            .iter_mut()
            .rfind(|buffer| buffer.address == address);
        buffer.map_or(Vec::new(), |buffer| {
            buffer.freed = true;
            std::mem::take(&mut buffer.bytes)
        })
    }

    /// Lets the buffer that starts here hold whatever the real call left in it.
    pub fn take_real_bytes(&mut self, address: i128) {
        for buffer in &mut self.buffers {
            if let Some(real) = buffer.real.filter(|_| buffer.address == address) {
                buffer.bytes = real.after[..buffer.bytes.len()].to_vec();
            }
        }
    }

    /// The model's bytes in a range, and what the real call left there if that is known.
    pub fn range(
        &mut self,
        address: i128,
        size: i128,
    ) -> Result<(&mut [u8], Option<&'a [u8]>), Stop> {
        let is_null = (0..PAGE).contains(&address);
        if size == 0 || (is_null && self.allows_null) {
            return Ok((&mut [], None));
        }
        if size < 0 || is_null {
            return Err(Stop::Rejected);
        }
        let holds = |buffer: &&mut Buffer| {
            buffer.address <= address
                && address + size <= buffer.address + buffer.bytes.len() as i128
        };
        let buffer = self
            .buffers
            .iter_mut()
            .find(holds)
            .ok_or(Stop::OutOfBounds)?;
        let start = (address - buffer.address) as usize;
        let range = start..start + size as usize;
        let real = buffer.real.map(|real| &real.after[range.clone()]);
        Ok((&mut buffer.bytes[range], real))
    }

    pub fn load(&mut self, address: i128, size: i128) -> Result<u64, Stop> {
        Ok(little_endian(self.range(address, size)?.0))
    }

    /// The characters of a string, up to its null or `limit`.
    pub fn string(&mut self, address: i128, unit: i128, limit: i128) -> Result<Vec<u32>, Stop> {
        (0..limit)
            .map(|index| {
                self.load(address + index * unit, unit)
                    .map(|value| value as u32)
            })
            .take_while(|character| *character != Ok(0))
            .collect()
    }

    /// Whether each buffer that the model leaves alive is as the real call left it.
    pub fn matches_reality(&self) -> bool {
        self.buffers
            .iter()
            .filter(|buffer| !buffer.freed)
            .all(|buffer| {
                buffer
                    .real
                    .is_none_or(|real| !real.freed && real.after.starts_with(&buffer.bytes))
            })
    }
}

pub fn little_endian(bytes: &[u8]) -> u64 {
    bytes
        .iter()
        .rfold(0, |value, &byte| value << 8 | u64::from(byte))
}
