//! The hash by which GitHub follows a line from one commit to the next: SARIF's `primaryLocationLineHash`.
//!
//! The action that uploads a log computes it again from the checkout, and warns of each result that differs.

use rustc_hash::FxHashMap;

/// A line's hash is a polynomial in so many UTF-16 units from its start on, without spaces and tabs.
const WINDOW: usize = 100;
const BASE: u64 = 37;
/// This follows the text, and then zeros do.
const END_OF_FILE: u16 = u16::MAX;

/// One for each line, with a number that tells equal ones apart.
pub(super) fn line_hashes(file: &[u8]) -> Vec<String> {
    let text = String::from_utf8_lossy(file)
        .replace("\r\n", "\n")
        .replace('\r', "\n");
    let mut units = Vec::from_iter(text.replace([' ', '\t'], "").encode_utf16());
    let later_starts = (1..=units.len()).filter(|&at| units[at - 1] == u16::from(b'\n'));
    let starts = Vec::from_iter([0].into_iter().chain(later_starts));
    units.push(END_OF_FILE);
    units.resize(units.len() + WINDOW, 0);

    let mut counts: FxHashMap<u64, u32> = FxHashMap::default();
    let hash_from = |start: usize| {
        let step = |hash: u64, unit: &u16| hash.wrapping_mul(BASE).wrapping_add((*unit).into());
        let hash = units[start..][..WINDOW].iter().fold(0, step);
        let count = counts.entry(hash).or_default();
        *count += 1;
        format!("{hash:x}:{count}")
    };
    starts.into_iter().map(hash_from).collect()
}
