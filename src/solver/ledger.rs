//! From the judgements of all paths and contexts to one for each check: the worst, with its call chain.

use std::collections::hash_map;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::contexts::Context;
use super::demands::{Demand, Entry, Way};
use super::promises;
use super::record::{Debts, Followed, Judged, Owed, Record};
use crate::check::{Check, Judgement, Room};
use crate::domain::memory::{Promise, Site};
use crate::domain::{Forks, Loss};
use crate::ir::FunctionId;

/// A root gets at most so many of the calls that lead to it, so that deep chains stay cheap.
const LONGEST_HANDED_ON: usize = 64;

/// Calls from the outermost in, each with its callee.
pub type Chain = Arc<[(Site, FunctionId)]>;

#[derive(Clone)]
pub struct Alarm {
    check: Check,
    judgement: Judgement,
    chain: Chain,
    /// Whether some path to it takes no branch on a lost value.
    is_sure: bool,
}

impl Alarm {
    /// Whether it may rest on nothing but a state that no execution has, given whether the way `there` is sure.
    pub fn is_doubtful(&self, there: bool) -> bool {
        !(there && self.is_sure)
    }

    /// Takes the verdict that it has among the alarms for any caller, and is unproven if it is not one of them.
    pub fn confirm(&mut self, general: &[Self]) {
        let same = general.iter().find(|own| own.check == self.check);
        let is_definite = same.is_some_and(|own| own.judgement.is_definite());
        self.judgement = self.judgement.clone().settled(is_definite, same.is_none());
    }
}

/// All that the roots have found.
#[derive(Default)]
pub struct Ledger {
    pub checks: FxHashMap<Check, (Judgement, Chain)>,
    /// The checks that are safe if a promise gives this much.
    pub needs: Vec<(Check, Promise, Room)>,
    pub debts: Debts,
    pub lines: Vec<(Site, String)>,
    pub costs: FxHashMap<FunctionId, u64>,
    pub failures: Vec<(FunctionId, String)>,
    /// Whether the start of the program has run out of budget.
    pub is_exhausted: bool,
}

/// A walk over the contexts under one root.
#[derive(Default)]
struct Walk {
    calls: Vec<(Site, FunctionId)>,
    seen: FxHashSet<*const Context>,
    demands: Vec<Demand>,
}

/// Leaves one judgement for each check of a context, and gives the alarms in it and under it.
/// Paths and rounds are alternatives: a check is definite only if it is in all of them.
pub fn tally(function: FunctionId, record: &mut Record) -> Vec<Alarm> {
    record
        .checks
        .sort_by_key(|check| (check.statement, check.operand));
    record.checks = record
        .checks
        .chunk_by(|a, b| (a.statement, a.operand) == (b.statement, b.operand))
        .flat_map(settle)
        .collect();
    record.debts.tidy();
    let own = |judged: &Judged| Alarm {
        check: Check {
            site: (function, judged.statement),
            operand: judged.operand,
        },
        judgement: judged.judgement.clone(),
        chain: [].into(),
        is_sure: judged.forks.is_empty(),
    };
    let mut alarms: Vec<Alarm> = record
        .checks
        .iter()
        .filter(|judged| judged.judgement.is_alarm())
        .map(own)
        .collect();
    record.calls.sort_by_key(|call| call.statement);
    for calls in record.calls.chunk_by(|a, b| a.statement == b.statement) {
        let first = alarms.len();
        for (call, alarm) in calls
            .iter()
            .flat_map(|call| call.callee.alarms.iter().map(move |alarm| (call, alarm)))
        {
            if alarms[first..]
                .iter()
                .all(|known| known.check != alarm.check)
            {
                let chain = [((function, call.statement), call.callee.function)]
                    .into_iter()
                    .chain(alarm.chain.iter().copied())
                    .collect();
                alarms.push(Alarm {
                    judgement: settle_under(calls, &record.owed, call, alarm),
                    chain,
                    is_sure: alarm.is_sure && call.forks.is_empty(),
                    ..*alarm
                });
            }
        }
    }
    alarms.sort_by_key(|alarm| (alarm.check, std::cmp::Reverse(alarm.judgement.rank())));
    alarms.dedup_by_key(|alarm| alarm.check);
    alarms
}

/// The checks in a context and under it that only a guard against a lost value keeps from being shown.
/// A path to one of them does not tell that the fault is absent.
pub fn in_doubt(function: FunctionId, record: &Record) -> Vec<Check> {
    let own = (record.checks.iter())
        .filter(|judged| judged.judgement.is_in_doubt())
        .map(|judged| Check {
            site: (function, judged.statement),
            operand: judged.operand,
        });
    let under = record.calls.iter().flat_map(|call| &call.callee.in_doubt);
    let mut checks: Vec<Check> = own.chain(under.copied()).collect();
    checks.sort_unstable();
    checks.dedup();
    checks
}

/// The judgement on a check from those of all its paths, and those among them that rest on a promise.
fn settle(paths: &[Judged]) -> impl Iterator<Item = Judged> {
    let worst = paths
        .iter()
        .rev()
        .max_by_key(|path| (path.judgement.rank(), !path.judgement.follows_overflow()))
        .expect("a check has a path");
    let all_definite = paths
        .iter()
        .all(|path| path.judgement.is_definite() || matches!(path.judgement, Judgement::Null));
    let forks = |is_alarm: bool| {
        paths
            .iter()
            .filter(move |path| path.judgement.is_alarm() == is_alarm)
            .filter(|path| !path.judgement.is_in_doubt())
            .map(|path| &path.forks)
    };
    let is_guess = worst.judgement.is_alarm() && Forks::explain(forks(true), forks(false));
    let promised = paths
        .iter()
        .filter(|path| paths.len() > 1 && matches!(path.judgement, Judgement::SafeIf(..)));
    [Judged {
        judgement: worst.judgement.clone().settled(all_definite, is_guess),
        ..*worst
    }]
    .into_iter()
    .chain(promised.cloned())
}

/// The same for an alarm under a call, from the contexts of all paths to that call. The paths on
/// which it was not followed count too: they may be the only real ones.
fn settle_under(calls: &[Followed], owed: &[Owed], one: &Followed, alarm: &Alarm) -> Judgement {
    let callee = one.callee.function;
    let unfollowed = || {
        owed.iter()
            .filter(|call| (call.statement, call.callee) == (one.statement, callee))
            .map(|call| &call.forks)
    };
    let calls = || calls.iter().filter(|call| call.callee.function == callee);
    let judged_in = |call: &Followed| {
        call.callee
            .alarms
            .iter()
            .find(|same| same.check == alarm.check)
            .map(|same| same.judgement.clone())
    };
    let worst = calls()
        .filter_map(judged_in)
        .rev()
        .max_by_key(Judgement::rank)
        .expect("the alarm is from one of the calls");
    let forks = |is_alarm: bool| {
        calls()
            .filter(move |call| judged_in(call).is_some_and(|own| own.is_alarm()) == is_alarm)
            .filter(move |call| is_alarm || !call.callee.in_doubt.contains(&alarm.check))
            .map(|call| &call.forks)
    };
    let is_guess = Forks::explain(forks(true), forks(false).chain(unfollowed()));
    let all_definite = calls().all(|call| judged_in(call).is_some_and(|own| own.is_definite()))
        && !Forks::explain(forks(true), unfollowed());
    worst.settled(all_definite, is_guess)
}

impl Ledger {
    /// Takes a root that this `way` leads to, and gives what it leaves to its callees.
    pub fn add_root(&mut self, root: &Context, way: &Way) -> Vec<Demand> {
        let mut walk = Walk {
            calls: way.calls.to_vec(),
            ..Walk::default()
        };
        self.add_context(root, true, way.is_sure, &mut walk);
        for alarm in &root.alarms {
            let chain = way.calls.iter().chain(&*alarm.chain).copied().collect();
            self.add_check(alarm.check, &alarm.judgement, &chain);
        }
        walk.demands
    }

    /// A context `is_foreseen` if the call graph leads from the root to it.
    fn add_context(
        &mut self,
        context: &Context,
        is_foreseen: bool,
        is_sure: bool,
        walk: &mut Walk,
    ) {
        if !walk.seen.insert(context) {
            return;
        }
        let (record, chain) = (&context.record, Chain::from(&walk.calls[..]));
        for Judged {
            statement,
            operand,
            judgement,
            ..
        } in record
            .checks
            .iter()
            .filter(|check| !check.judgement.is_alarm())
        {
            let check = Check {
                site: (context.function, *statement),
                operand: *operand,
            };
            if let Judgement::SafeIf(promise, room) = judgement {
                self.needs.push((check, *promise, *room));
            }
            self.add_check(check, judgement, &chain);
        }
        self.debts.add(&record.debts);
        self.lines.extend(
            record
                .lines
                .iter()
                .map(|(statement, text)| ((context.function, *statement), text.clone())),
        );
        for owed in &record.owed {
            if !(is_foreseen && owed.is_foreseen) {
                self.debts.summarised.push(owed.callee);
                self.debts.supplies.extend(&owed.supplies);
                continue;
            }
            let last = ((context.function, owed.statement), owed.callee);
            let kept = &walk.calls[walk.calls.len().saturating_sub(LONGEST_HANDED_ON)..];
            walk.demands.push(Demand {
                function: owed.callee,
                entry: owed.entry.as_ref().map(|state| Entry {
                    state: state.into(),
                    way: Way {
                        calls: kept.iter().copied().chain([last]).collect(),
                        is_sure: is_sure && owed.forks.is_empty(),
                    },
                    order: Default::default(),
                }),
                supplies: owed.supplies.clone(),
            });
        }
        for call in &record.calls {
            let site = (context.function, call.statement);
            walk.calls.push((site, call.callee.function));
            self.add_context(
                &call.callee,
                is_foreseen && call.is_foreseen,
                is_sure && call.forks.is_empty(),
                walk,
            );
            walk.calls.pop();
        }
    }

    pub fn add_check(&mut self, check: Check, judgement: &Judgement, chain: &Chain) {
        match self.checks.entry(check) {
            hash_map::Entry::Occupied(known) if known.get().0.rank() >= judgement.rank() => {}
            entry => _ = entry.insert_entry((judgement.clone(), chain.clone())),
        }
    }

    /// Judges the checks that rest on promises, now that all calls are known.
    pub fn settle_promises(&mut self) {
        let promised = promises::settle(&self.debts.supplies);
        let no_calls = Chain::from([]);
        for (check, promise, needed) in std::mem::take(&mut self.needs) {
            let loss = match promised.get(&promise) {
                Some(room) if room.bytes < needed.bytes => Loss::UnknownCaller,
                Some(room) if needed.is_lasting && !room.is_lasting => Loss::MaybeFreed,
                _ => continue,
            };
            self.add_check(check, &Judgement::Unknown(loss), &no_calls);
        }
    }

    /// Whether a further analysis could prove more.
    pub fn has_open_checks(&self) -> bool {
        self.checks.values().any(|(judgement, _)| {
            matches!(judgement, Judgement::Fault(_)) && !judgement.is_definite()
        })
    }

    /// Takes the proofs of another whole analysis of the program. Each is sound alone.
    pub fn take_proofs(&mut self, other: &Self) {
        other
            .costs
            .iter()
            .for_each(|(function, work)| *self.costs.entry(*function).or_default() += work);
        for (check, (judgement, _)) in self.checks.iter_mut().filter(|_| other.failures.is_empty())
        {
            if other
                .checks
                .get(check)
                .is_some_and(|found| found.0.is_safe())
            {
                *judgement = Judgement::Safe;
            }
        }
    }

    pub fn add(&mut self, mut other: Self) {
        other
            .checks
            .iter()
            .for_each(|(check, (judgement, chain))| self.add_check(*check, judgement, chain));
        other
            .costs
            .iter()
            .for_each(|(function, work)| *self.costs.entry(*function).or_default() += work);
        self.is_exhausted |= other.is_exhausted;
        self.debts.add(&other.debts);
        self.needs.append(&mut other.needs);
        self.lines.append(&mut other.lines);
        self.failures.append(&mut other.failures);
    }
}
