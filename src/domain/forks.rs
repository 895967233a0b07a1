//! The branches that a path took only because the analysis had lost what decides them. A fault
//! that needs one such outcome, and is absent with the other, may lie on a path that no execution takes.

use super::Lattice;

const MOST_FORKS: usize = 6;

/// A branch, by the hash of its statement, and the way that it went.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fork {
    pub branch: u32,
    pub outcome: u16,
}

/// The most recent forks, each branch once. They bear on evidence alone, never on a proof.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Forks([Option<Fork>; MOST_FORKS]);

impl Forks {
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = Fork> + '_ {
        self.0.iter().flatten().copied()
    }

    pub fn is_empty(&self) -> bool {
        self.0[0].is_none()
    }

    pub fn add(&mut self, fork: Fork) {
        let replaced = self
            .0
            .iter()
            .position(|old| old.is_none_or(|old| old.branch == fork.branch))
            .unwrap_or(MOST_FORKS - 1);
        self.0[..=replaced].rotate_right(1);
        self.0[0] = Some(fork);
    }

    pub fn has(&self, fork: Fork) -> bool {
        self.0.contains(&Some(fork))
    }

    pub fn contradicts(&self, fork: Fork) -> bool {
        self.iter()
            .any(|own| own.branch == fork.branch && own.outcome != fork.outcome)
    }

    /// Whether the two paths took some branch in different ways.
    pub fn excludes(&self, other: &Self) -> bool {
        self.iter().any(|fork| other.contradicts(fork))
    }

    /// Whether the lost values can be such that one of the `others` runs, and no `faulty` path does.
    pub fn explain<'a>(
        faulty: impl Iterator<Item = &'a Self>,
        mut others: impl Iterator<Item = &'a Self>,
    ) -> bool {
        let mut faulty: Vec<&Self> = faulty.collect();
        faulty.dedup();
        !faulty.is_empty()
            && !faulty.iter().any(|path| path.is_empty())
            && others.any(|other| faulty.iter().all(|path| path.excludes(other)))
    }
}

impl Lattice for Forks {
    fn join(&self, other: &Self) -> Self {
        let mut shared = Self::default();
        self.iter()
            .rev()
            .filter(|fork| other.has(*fork))
            .for_each(|fork| shared.add(fork));
        shared
    }
}
