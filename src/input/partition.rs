//! Decides which units make a program, where not all of them can be linked together.

use std::path::Path;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::ir::{Claim, Linkage, Unit};

/// A unit that may become part of a program.
pub struct Candidate<'a> {
    unit: &'a Unit,
    /// The object that the build makes of it. Objects of one program tend to lie together.
    output: &'a Path,
    strong: Vec<&'a str>,
    /// Every name that it defines, also weakly.
    defined: Vec<&'a str>,
    /// The names that it refers to, or that another unit may override.
    wanted: Vec<&'a str>,
}

impl<'a> Candidate<'a> {
    pub fn new(unit: &'a Unit, output: &'a Path) -> Self {
        let symbols = unit.symbols();
        let names = |accept: fn(Claim) -> bool| {
            let public = symbols
                .iter()
                .filter(|symbol| symbol.linkage != Linkage::Private);
            public
                .filter(|symbol| accept(symbol.claim))
                .map(|symbol| symbol.name)
                .collect()
        };
        Self {
            unit,
            output,
            strong: names(|claim| claim == Claim::Strong),
            defined: names(|claim| claim >= Claim::Weak),
            wanted: names(|claim| claim != Claim::Strong),
        }
    }
}

pub struct Partition<'a> {
    candidates: &'a [Candidate<'a>],
    definers: FxHashMap<&'a str, Vec<usize>>,
}

/// Units that link, by their indices.
#[derive(Default)]
struct Group<'a> {
    members: Vec<usize>,
    present: FxHashSet<usize>,
    strong: FxHashSet<&'a str>,
    defined: FxHashSet<&'a str>,
}

impl<'a> Partition<'a> {
    pub fn new(candidates: &'a [Candidate<'a>]) -> Self {
        let mut definers: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for (index, candidate) in candidates.iter().enumerate() {
            for &name in &candidate.defined {
                definers.entry(name).or_default().push(index);
            }
        }
        Self {
            candidates,
            definers,
        }
    }

    /// The programs of a build. Every unit is in at least one.
    pub fn programs(&self) -> Vec<Vec<usize>> {
        let all = 0..self.candidates.len();
        let mut whole = Group::default();
        self.add_all_that_fit(&mut whole, all.clone());
        if whole.members.len() == all.len() {
            return vec![whole.members];
        }
        let mut programs = Vec::new();
        let mut unused: Vec<usize> = all.collect();
        let mut finish = |mut group: Group<'a>, unused: &mut Vec<usize>| {
            self.add_what_is_wanted(&mut group);
            unused.retain(|index| !group.present.contains(index));
            group.members.sort_unstable();
            programs.push(group.members);
        };
        for &main in self.definers.get("main").into_iter().flatten() {
            let mut group = Group::default();
            self.add(&mut group, main);
            self.add_what_is_wanted(&mut group);
            self.add_all_that_fit(&mut group, self.constructors_beside(main));
            finish(group, &mut unused);
        }
        // What no `main` needs is analysed as libraries.
        while !unused.is_empty() {
            let mut group = Group::default();
            self.add_all_that_fit(&mut group, unused.iter().copied());
            finish(group, &mut unused);
        }
        programs
    }

    /// One program: all of `required`, what they need, and then whatever else does not clash.
    pub fn around(&self, required: impl Iterator<Item = usize>) -> Vec<usize> {
        let mut group = Group::default();
        required.for_each(|index| self.add(&mut group, index));
        self.add_what_is_wanted(&mut group);
        self.add_all_that_fit(&mut group, 0..self.candidates.len());
        group.members.sort_unstable();
        group.members
    }

    /// Units that run a constructor are part of a program without being referred to.
    fn constructors_beside(&self, main: usize) -> impl Iterator<Item = usize> {
        let folder = self.candidates[main].output.parent();
        (0..self.candidates.len()).filter(move |&index| {
            let candidate = &self.candidates[index];
            !candidate.unit.constructors.is_empty() && candidate.output.parent() == folder
        })
    }

    fn add(&self, group: &mut Group<'a>, index: usize) {
        group.members.push(index);
        group.present.insert(index);
        group.strong.extend(&self.candidates[index].strong);
        group.defined.extend(&self.candidates[index].defined);
    }

    fn fits(&self, group: &Group, index: usize) -> bool {
        let target = |index: usize| &self.candidates[index].unit.program.target;
        !group.present.contains(&index)
            && group
                .members
                .first()
                .is_none_or(|&first| target(first).links_with(target(index)))
            && !self.candidates[index]
                .strong
                .iter()
                .any(|name| group.strong.contains(name))
    }

    fn add_all_that_fit(&self, group: &mut Group<'a>, indices: impl Iterator<Item = usize>) {
        for index in indices {
            if self.fits(group, index) {
                self.add(group, index);
            }
        }
    }

    fn add_what_is_wanted(&self, group: &mut Group<'a>) {
        let mut next = 0;
        while let Some(&user) = group.members.get(next) {
            next += 1;
            for name in &self.candidates[user].wanted {
                if let Some(definer) = self.best_definer(group, user, name) {
                    self.add(group, definer);
                }
            }
        }
    }

    /// Of the units that would give the group a definition of `name`, or a firmer one, the one that
    /// is built closest to the group's first unit, and then to the `user` of the name.
    fn best_definer(&self, group: &Group, user: usize, name: &str) -> Option<usize> {
        if group.strong.contains(name) {
            return None;
        }
        let defines = |index: usize, name: &str| self.candidates[index].strong.contains(&name);
        let usable = |&index: &usize| {
            self.fits(group, index)
                && !defines(index, "main")
                && (!group.defined.contains(name) || defines(index, name))
        };
        let closeness = |index: usize, other: usize| {
            let parts = |index: usize| self.candidates[index].output.components();
            parts(index)
                .zip(parts(other))
                .take_while(|(left, right)| left == right)
                .count()
        };
        // Among equals `max_by_key` takes the last, and the first in the build is wanted.
        let definers = self
            .definers
            .get(name)?
            .iter()
            .rev()
            .copied()
            .filter(usable);
        definers.max_by_key(|&index| (closeness(index, group.members[0]), closeness(index, user)))
    }
}
