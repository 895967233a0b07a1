//! The order in which the open places are worth reading.

use std::cmp::Reverse;

use super::{Check, Obligation, Report, ShowLevel, Status, Verdict};

/// Something that a person has to read.
#[derive(Clone, Copy)]
pub(super) enum Place<'a> {
    Check(&'a Check),
    Obligation(&'a Obligation),
}

/// The greater is read first: faults, then lost proofs, then the other open checks, then obligations.
fn worth(place: Place) -> impl Ord + use<> {
    match place {
        Place::Check(check) => {
            let traits = check.traits;
            let signs = [traits.is_from_input, traits.is_write, traits.is_named];
            let count = signs.into_iter().filter(|&sign| sign).count();
            let standing = (check.finding.verdict, check.is_lost_proof);
            (standing, count, signs, !traits.is_plain)
        }
        Place::Obligation(obligation) => {
            ((Verdict::Safe, false), obligation.checks, [false; 3], false)
        }
    }
}

/// Numbers all that `--show open` lists, from 1. Places of equal worth keep the order of the source.
pub(super) fn assign_ranks(checks: &mut [Check], obligations: &mut [Obligation]) {
    let checks = (checks.iter_mut())
        .filter(|check| check.status == Status::Active && ShowLevel::Open.includes(check))
        .map(|check| (worth(Place::Check(check)), &mut check.rank));
    let obligations = (obligations.iter_mut())
        .filter(|obligation| obligation.status == Status::Active)
        .map(|obligation| (worth(Place::Obligation(obligation)), &mut obligation.rank));
    let mut places: Vec<_> = checks.chain(obligations).collect();
    places.sort_by(|one, other| other.0.cmp(&one.0));
    for ((_, rank), number) in places.into_iter().zip(1..) {
        *rank = Some(number);
    }
}

impl Report {
    /// All that is listed: the open places by rank, and then the other checks by verdict.
    pub(super) fn in_reading_order(&self, show: ShowLevel) -> Vec<Place<'_>> {
        let obligations = self.listed_obligations(show).map(Place::Obligation);
        let mut places: Vec<_> = (self.listed(show).map(Place::Check).chain(obligations)).collect();
        places.sort_by_key(|place| match place {
            Place::Check(check) => (
                check.rank.unwrap_or(u32::MAX),
                Reverse(check.finding.verdict),
            ),
            Place::Obligation(it) => (it.rank.unwrap_or(u32::MAX), Reverse(Verdict::Unproven)),
        });
        places
    }
}
