//! What the initialisers of variables hold.

use super::{Atom, Facet, Terms, Width};
use crate::domain::numbers::Linear;
use crate::ir::{FunctionId, Global, GlobalId, Linkage, Piece};

impl Terms<'_> {
    /// What a variable starts with at an offset.
    pub fn initial(&mut self, id: GlobalId, offset: u64, facet: Facet) -> Option<Linear> {
        let global = self.subject.program.global(id);
        if let Facet::Number(width) = facet {
            return Some(self.initial_number(global, offset, width)?.into());
        }
        let pieces = global.initialiser.as_ref()?;
        match pieces
            .binary_search_by_key(&offset, |own| own.0)
            .map(|index| &pieces[index].1)
        {
            Ok(Piece::Address { address, arrays }) => {
                let mut limit = self.term(FunctionId(0), address, facet)?;
                if let (Some((member, inside)), false) = (arrays.last(), facet == Facet::Address) {
                    let bytes = self.subject.program.member(*member).bytes;
                    let start = self
                        .term(FunctionId(0), address, Facet::Address)?
                        .plus(-i128::from(*inside));
                    limit = start.plus(if facet == Facet::End { bytes } else { 0 });
                }
                Some(limit)
            }
            _ => {
                let word = Width {
                    bits: self.word_bits(),
                    signed: false,
                };
                (self.initial_number(global, offset, word)? == 0).then(|| facet.of_null())
            }
        }
    }

    /// The least and the most that a load from a constant table can give.
    pub(super) fn table_range(&mut self, address: &Linear, width: Width) -> Option<(i128, i128)> {
        let Atom::Global(id) = self.atoms.root(address)?.atom else {
            return None;
        };
        let global = self.subject.program.global(id);
        let size = global
            .size
            .filter(|_| global.constant && global.linkage != Linkage::Weak)?;
        let index = address.filtered(|own, _| !self.atoms.get(own).is_address);
        let unwrapped = self.atoms.unwrapped(&index, self.word_bits());
        let stride = match unwrapped.stride() {
            0 => size.max(1).into(),
            stride if unwrapped == index => stride,
            // A product that wraps keeps only its factors of two.
            stride => 1 << stride.trailing_zeros(),
        };
        let (first, stride) = (unwrapped.constant.rem_euclid(stride) as u64, stride as u64);
        let key = (id, first, stride, width);
        if let Some(known) = self.table_ranges.get(&key) {
            return Some(*known);
        }
        let last = size.checked_sub(u64::from(width.bits / 8))?;
        let numbers = (first..=last)
            .step_by(stride as usize)
            .map(|own| self.initial_number(global, own, width));
        let ranges = numbers.map(|own| own.map_or(width.range(), |own| (own, own)));
        let range = ranges.reduce(|all, one| (all.0.min(one.0), all.1.max(one.1)))?;
        self.table_ranges.insert(key, range);
        Some(range)
    }

    fn initial_number(&self, global: &Global, offset: u64, width: Width) -> Option<i128> {
        let (target, pieces) = (&self.subject.program.target, global.initialiser.as_ref()?);
        let byte = |offset: u64| {
            let Some((start, piece)) =
                pieces[..pieces.partition_point(|own| own.0 <= offset)].last()
            else {
                return Some(0);
            };
            match piece {
                Piece::Bytes(bytes) => {
                    Some(bytes.get((offset - start) as usize).copied().unwrap_or(0))
                }
                Piece::Address { .. } => {
                    (offset - start >= target.pointer_bytes.into()).then_some(0)
                }
                Piece::Unknown(bytes) => (offset - start >= *bytes).then_some(0),
            }
        };
        let bytes = u64::from(width.bits / 8);
        let mut offsets = (0..bytes).map(|own| {
            offset
                + if target.big_endian {
                    own
                } else {
                    bytes - 1 - own
                }
        });
        let number =
            offsets.try_fold(0, |all: i128, own| Some(all << 8 | i128::from(byte(own)?)))?;
        Some(width.wrap(number))
    }
}
