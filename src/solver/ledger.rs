//! From the judgements of all paths and contexts to one for each check: the worst, with its call chain.

use std::collections::hash_map::Entry;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::contexts::Context;
use super::record::{Debts, Record};
use crate::check::{Check, Judgement};
use crate::domain::memory::{Promise, Site};
use crate::ir::FunctionId;

/// Calls from the outermost in, each with its callee.
pub type Chain = Arc<[(Site, FunctionId)]>;

#[derive(Clone)]
pub struct Alarm {
    check: Check,
    judgement: Judgement,
    chain: Chain,
}

/// All that the roots have found.
#[derive(Default)]
pub struct Ledger {
    pub checks: FxHashMap<Check, (Judgement, Chain)>,
    /// The checks that are safe if a promise gives so many bytes.
    pub needs: Vec<(Check, Promise, i128)>,
    pub debts: Debts,
    pub lines: Vec<(Site, String)>,
    pub costs: FxHashMap<FunctionId, u64>,
    pub failures: Vec<(FunctionId, String)>,
}

/// Leaves one judgement for each check of a context, and gives the alarms in it and under it.
/// Paths and rounds are alternatives: a check is definite only if it is in all of them.
pub fn tally(function: FunctionId, record: &mut Record) -> Vec<Alarm> {
    record.checks.sort_by_key(|check| (check.0, check.1));
    let mut settled = Vec::new();
    for judged in record.checks.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)) {
        let (statement, operand, worst) = judged.iter().rev().max_by_key(|check| (check.2.rank(), !check.2.follows_overflow())).expect("a chunk is not empty");
        let all_definite = judged.iter().all(|check| check.2.is_definite() || matches!(check.2, Judgement::Null));
        settled.push((*statement, *operand, worst.clone().settled(all_definite)));
        settled.extend(judged.iter().filter(|check| judged.len() > 1 && matches!(check.2, Judgement::SafeIf(..))).cloned());
    }
    record.checks = settled;
    record.debts.tidy();
    let own = record.checks.iter().filter(|check| check.2.is_alarm());
    let mut alarms: Vec<Alarm> = own.map(|(statement, operand, judgement)| Alarm { check: Check { site: (function, *statement), operand: *operand }, judgement: judgement.clone(), chain: [].into() }).collect();
    record.calls.sort_by_key(|call| call.0);
    for calls in record.calls.chunk_by(|a, b| a.0 == b.0) {
        for (statement, callee) in calls {
            for alarm in &callee.alarms {
                let is_definite_in = |other: &Context| other.function != callee.function || other.alarms.iter().any(|same| same.check == alarm.check && same.judgement.is_definite());
                let judgement = alarm.judgement.clone().settled(calls.iter().all(|call| is_definite_in(&call.1)));
                let chain = [((function, *statement), callee.function)].into_iter().chain(alarm.chain.iter().copied()).collect();
                alarms.push(Alarm { check: alarm.check, judgement, chain });
            }
        }
    }
    alarms.sort_by_key(|alarm| (alarm.check, std::cmp::Reverse(alarm.judgement.rank())));
    alarms.dedup_by_key(|alarm| alarm.check);
    alarms
}

impl Ledger {
    pub fn add_root(&mut self, root: &Context) {
        self.add_context(root, &mut Vec::new(), &mut FxHashSet::default());
        root.alarms.iter().for_each(|alarm| self.add_check(alarm.check, &alarm.judgement, &alarm.chain));
    }

    fn add_context(&mut self, context: &Context, calls: &mut Vec<(Site, FunctionId)>, seen: &mut FxHashSet<*const Context>) {
        if !seen.insert(context) {
            return;
        }
        let (record, chain) = (&context.record, Chain::from(&calls[..]));
        for (statement, operand, judgement) in record.checks.iter().filter(|check| !check.2.is_alarm()) {
            let check = Check { site: (context.function, *statement), operand: *operand };
            if let Judgement::SafeIf(promise, bytes) = judgement {
                self.needs.push((check, *promise, *bytes));
            }
            self.add_check(check, judgement, &chain);
        }
        self.debts.add(&record.debts);
        self.lines.extend(record.lines.iter().map(|(statement, text)| ((context.function, *statement), text.clone())));
        for (statement, callee) in &record.calls {
            calls.push(((context.function, *statement), callee.function));
            self.add_context(callee, calls, seen);
            calls.pop();
        }
    }

    pub fn add_check(&mut self, check: Check, judgement: &Judgement, chain: &Chain) {
        match self.checks.entry(check) {
            Entry::Occupied(known) if known.get().0.rank() >= judgement.rank() => {}
            entry => _ = entry.insert_entry((judgement.clone(), chain.clone())),
        }
    }

    pub fn add(&mut self, mut other: Self) {
        other.checks.iter().for_each(|(check, (judgement, chain))| self.add_check(*check, judgement, chain));
        other.costs.iter().for_each(|(function, work)| *self.costs.entry(*function).or_default() += work);
        self.debts.add(&other.debts);
        self.needs.append(&mut other.needs);
        self.lines.append(&mut other.lines);
        self.failures.append(&mut other.failures);
    }
}
