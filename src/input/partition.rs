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
    tentative: Vec<&'a str>,
    /// The names that it refers to, or that another unit may override.
    wanted: Vec<&'a str>,
    /// Those of them for which a linker searches archives. A weak name is not one.
    needed: Vec<&'a str>,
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
            tentative: names(|claim| claim == Claim::Tentative),
            wanted: names(|claim| claim != Claim::Strong),
            needed: names(|claim| matches!(claim, Claim::Reference | Claim::Tentative)),
        }
    }

    /// The names that it defines weakly.
    fn weak(&self) -> impl Iterator<Item = &'a str> {
        let symbols = self.unit.symbols().into_iter();
        symbols
            .filter(|symbol| symbol.claim == Claim::Weak)
            .map(|symbol| symbol.name)
    }

    /// The folder that CMake or Meson has for the objects of one target, or else its object's own.
    fn build_target(&self) -> Option<&'a Path> {
        let is_target = |folder: &&Path| {
            folder
                .extension()
                .is_some_and(|it| it == "dir" || it == "p")
        };
        let mut folders = self.output.ancestors().skip(1);
        folders.find(is_target).or(self.output.parent())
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
    tentative: FxHashSet<&'a str>,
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

    /// One program: the `objects`, and the `members` of archives that a linker would take for
    /// them, for `main` and for the `entries`.
    ///
    /// Without a `main` it is a library, whose users may need any member. It then also has those
    /// that neither clash with it nor override its weak definitions.
    pub fn with_archives(
        &self,
        objects: &[usize],
        members: &[usize],
        entries: &[String],
    ) -> Vec<usize> {
        let roots = entries.iter().map(String::as_str).chain(["main"]);
        let mut group = self.search(objects, members, roots);
        if !group.defined.contains("main") {
            let weak = self.weak_names(&group.members);
            let overrides = |&index: &usize| self.overridden(index, &weak).is_some();
            self.add_all_that_fit(
                &mut group,
                members.iter().copied().filter(|it| !overrides(it)),
            );
        }
        group.members.sort_unstable();
        group.members
    }

    /// A unit that is not built beside `main` may be in an archive, and then overrides a weak
    /// definition only if it is needed for another name. Where that makes a difference, this gives
    /// the program as it would then be linked, and one name that stays weak.
    pub fn other_link(&self, program: &[usize]) -> Option<(Vec<usize>, &'a str)> {
        let mut mains = self.definers.get("main")?.iter();
        let main = *mains.find(|main| program.contains(main))?;
        let target = |index: usize| self.candidates[index].build_target();
        let (objects, members): (Vec<_>, Vec<_>) = program
            .iter()
            .partition(|&&index| target(index) == target(main));
        let mut group = self.search(&objects, &members, std::iter::empty());
        let mut weak = self.weak_names(&group.members);
        weak.retain(|name| !group.strong.contains(name));
        let mut left_out = members.iter().filter(|it| !group.present.contains(it));
        let name = left_out.find_map(|&index| self.overridden(index, &weak))?;
        group.members.sort_unstable();
        Some((group.members, name))
    }

    /// Links `objects`, and goes through the `members` until none defines what is needed.
    fn search<'b>(
        &self,
        objects: &[usize],
        members: &[usize],
        roots: impl Iterator<Item = &'b str>,
    ) -> Group<'a>
    where
        'a: 'b,
    {
        let mut group = Group::default();
        let mut needed: FxHashSet<&str> = roots.collect();
        for &index in objects {
            self.add(&mut group, index);
            needed.extend(&self.candidates[index].needed);
        }
        loop {
            let before = group.members.len();
            for &index in members {
                let candidate = &self.candidates[index];
                // A tentative definition gives way to one with an initialiser.
                let supplies = |name: &&str| {
                    needed.contains(name)
                        && (!group.defined.contains(name)
                            || (group.tentative.contains(name) && candidate.strong.contains(name)))
                };
                if candidate.defined.iter().any(supplies) && self.fits(&group, index) {
                    self.add(&mut group, index);
                    needed.extend(&candidate.needed);
                }
            }
            if group.members.len() == before {
                return group;
            }
        }
    }

    fn weak_names(&self, units: &[usize]) -> FxHashSet<&'a str> {
        let weak = |&index: &usize| self.candidates[index].weak();
        units.iter().flat_map(weak).collect()
    }

    /// One of the `weak` names that a unit has a strong definition of.
    fn overridden(&self, index: usize, weak: &FxHashSet<&str>) -> Option<&'a str> {
        let mut strong = self.candidates[index].strong.iter().copied();
        strong.find(|name| weak.contains(name))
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
        group.tentative.extend(&self.candidates[index].tentative);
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
