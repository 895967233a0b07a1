//! Groups the findings that have one cause, so that a person reads one of them in full.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::{Check, Finding, Kind, Location, Report, ShowLevel, Verdict, Witness};

pub(super) struct Fold<'a> {
    pub first: &'a Check,
    /// The other places with the same cause.
    pub alike: Vec<&'a Check>,
    /// The findings that only follow from the overflow of one of those.
    pub consequences: Vec<&'a Check>,
}

#[derive(PartialEq, Eq, Hash)]
enum Cause<'a> {
    /// A function leaves one buffer in one way.
    Buffer(
        &'a str,
        Kind,
        &'a str,
        &'a Option<String>,
        &'a Option<Location>,
    ),
    /// A buffer is used after one end of its life, in whichever function.
    Release(&'a Location, &'a Option<Location>),
    /// As in a macro, or with the operands of a call.
    Position(&'a Location, Verdict),
}

fn causes(finding: &Finding) -> impl Iterator<Item = Cause<'_>> {
    let is_fault = finding.verdict >= Verdict::Possible;
    let of_buffer = finding.buffer.as_ref().filter(|_| is_fault).map(|buffer| {
        let mut steps = finding.trace.iter().filter(|step| !step.call);
        let release = steps.find(|step| step.message.ends_with(" is freed"));
        match release.and_then(|step| step.location.as_ref()) {
            Some(at) => Cause::Release(at, &buffer.location),
            None => {
                let (name, description) = (&buffer.name, &buffer.description);
                Cause::Buffer(
                    &finding.function,
                    finding.kind,
                    name,
                    description,
                    &buffer.location,
                )
            }
        }
    });
    let class = finding.verdict.min(Verdict::Possible);
    (of_buffer.into_iter()).chain(
        finding
            .location
            .iter()
            .map(move |at| Cause::Position(at, class)),
    )
}

/// Each check is in one fold. They are in the order of the checks that open them.
pub(super) fn fold<'a>(checks: &[&'a Check]) -> Vec<Fold<'a>> {
    let mut origins: FxHashMap<&Location, usize> = FxHashMap::default();
    for (index, Check { finding, .. }) in checks.iter().enumerate() {
        if let (Some(location), None) = (&finding.location, &finding.follows) {
            let worst = origins.entry(location).or_insert(index);
            if finding.verdict > checks[*worst].finding.verdict {
                *worst = index;
            }
        }
    }
    let origin_of = |check: &Check| origins.get(check.finding.follows.as_ref()?).copied();

    let mut folds: Vec<Fold> = Vec::new();
    let mut by_cause = FxHashMap::default();
    let mut fold_of = vec![0; checks.len()];
    for (index, &check) in (checks.iter().enumerate()).filter(|it| origin_of(it.1).is_none()) {
        let known = causes(&check.finding).find_map(|cause| by_cause.get(&cause).copied());
        fold_of[index] = known.unwrap_or(folds.len());
        for cause in causes(&check.finding) {
            by_cause.entry(cause).or_insert(fold_of[index]);
        }
        match known {
            Some(known) => folds[known].alike.push(check),
            None => folds.push(Fold {
                first: check,
                alike: Vec::new(),
                consequences: Vec::new(),
            }),
        }
    }
    for &check in checks {
        if let Some(origin) = origin_of(check) {
            folds[fold_of[origin]].consequences.push(check);
        }
    }
    folds.iter_mut().for_each(Fold::put_the_clearest_first);
    folds
}

impl Fold<'_> {
    fn put_the_clearest_first(&mut self) {
        let clarity = |check: &&Check| {
            let witness = check.finding.witness.as_ref().map(Witness::worth);
            Reverse((check.finding.verdict, check.is_lost_proof, witness))
        };
        self.alike.insert(0, self.first);
        let best = (0..self.alike.len()).min_by_key(|&index| clarity(&self.alike[index]));
        self.first = self.alike.remove(best.unwrap_or(0));
    }
}

impl Report {
    /// By the fingerprint of each listed fault that is folded, that of the one that it is under.
    pub(super) fn folded_faults(&self, show: ShowLevel) -> FxHashMap<&str, &str> {
        let faults = Vec::from_iter(self.listed(show.min(ShowLevel::Possible)));
        let mut firsts = FxHashMap::default();
        for fold in fold(&faults) {
            for other in fold.alike.iter().chain(&fold.consequences) {
                firsts.insert(
                    &*other.finding.fingerprint,
                    &*fold.first.finding.fingerprint,
                );
            }
        }
        firsts
    }
}
