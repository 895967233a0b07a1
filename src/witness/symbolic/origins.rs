//! Which input a term comes from, also through what the solver cannot follow.

use rustc_hash::FxHashSet;

use super::{Encoding, Node, Taint, TermId, Terms, Variable};

/// A larger term depends on too much to aim at.
const MOST_VISITS: usize = 200;
/// The operations that a copied byte may have gone through.
const LONGEST_WAY: usize = 12;

impl Terms {
    /// The variables of input under some terms, in the order in which they were read. Adds to the `work`.
    pub fn input_behind(&self, roots: &[TermId], work: &mut u64) -> Vec<TermId> {
        let (mut seen, mut pending) = (FxHashSet::default(), roots.to_vec());
        let mut variables = Vec::new();
        while let Some(id) = pending.pop().filter(|_| seen.len() < MOST_VISITS) {
            if self[id].taint.has(Taint::INPUT | Taint::CHOICE) && seen.insert(id) {
                match self[id].node {
                    Node::Variable(_) => variables.push(id),
                    node => pending.extend(node.operands()),
                }
            }
        }
        *work += 10 + 6 * seen.len() as u64;
        variables.sort_unstable();
        variables
    }

    /// The byte of input that a character is, though it may have been widened, masked or looked up on its way.
    pub fn copied_byte(&self, mut id: TermId, character: u8) -> Option<&Variable> {
        for step in 0..LONGEST_WAY {
            if let Some(variable) = self.variable_of(id) {
                let is_same = step == 0 || self[id].value == u64::from(character);
                return (variable.encoding == Encoding::Byte && is_same).then_some(variable);
            }
            let mut operands = self[id].node.operands();
            id = operands.find(|own| self[*own].taint != Taint::NONE)?;
            if operands.any(|own| own != id && self[own].taint != Taint::NONE) {
                return None;
            }
        }
        None
    }

    /// By term, the byte of input under it that was read last, if there is one.
    pub fn last_bytes(&self) -> Vec<TermId> {
        let mut last = vec![TermId::NONE; self.len()];
        for id in (0..self.len() as u32).map(TermId) {
            last[id.0 as usize] = match self.variable_of(id) {
                Some(variable) if variable.encoding == Encoding::Byte => id,
                _ => (self[id].node.operands().map(|own| last[own.0 as usize]))
                    .max()
                    .unwrap_or_default(),
            };
        }
        last
    }
}
