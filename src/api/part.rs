//! One of N parts of a list of programs, as `--shard I/N` names it.

use std::str::FromStr;

use crate::report::Shard;

/// Every `count`th program, starting at the `index`th. Neighbours tend to cost alike, so this
/// spreads the work better than runs of consecutive programs would.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Part {
    /// From 1.
    index: u32,
    count: u32,
}

impl Part {
    /// Keeps the items of `part`, or all items without one.
    pub fn select<T>(part: Option<Self>, items: Vec<T>) -> Vec<T> {
        let Self { index, count } = part.unwrap_or(Self { index: 1, count: 1 });
        let items = items.into_iter().skip(index as usize - 1);
        items.step_by(count as usize).collect()
    }

    /// `run` must be the same for all parts of a run, and should differ for any other run.
    pub fn of_run(self, run: &blake3::Hasher) -> Shard {
        Shard {
            index: self.index,
            count: self.count,
            run: run.finalize().to_hex()[..16].into(),
        }
    }
}

impl FromStr for Part {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        text.split_once('/')
            .and_then(|(index, count)| Some((index.parse().ok()?, count.parse().ok()?)))
            .filter(|&(index, count)| (1..=count).contains(&index))
            .map(|(index, count)| Self { index, count })
            .ok_or("expected I/N with I from 1 to N, such as 2/8")
    }
}
