//! Whether a fault of an execution is one of the program, or only of the state that the search has made up.

use super::campaign::Campaign;
use super::concolic::is_due;
use super::{Place, Search};
use crate::finding::{Kind, Replay, Verdict, place};
use crate::witness::executor::{Ending, Fault, Given, Manner, Recovery, Scene, Start, Way};
use crate::witness::input::{Input, Source};
use crate::witness::integer::mask;
use crate::witness::limits::POLISH_WORK;
use crate::witness::symbolic::{Slicer, Taint, Term, TermId};
use crate::witness::{Found, story};

/// Beyond so many, the values that a fault may rest on are not tried one by one.
const MOST_ASSUMED: usize = 200;

/// What a fault rests on, from the weakest to the firmest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Support {
    /// With other made-up values the access stays inside. The program may never have these.
    Assumed,
    /// Made-up values choose the path, and the program's constants do the rest.
    Path,
    /// The input and the program's constants decide it, whatever the unknown state is.
    Input,
}

/// A traced execution that has a fault at a place.
pub struct Trial<'a> {
    pub start: &'a Start,
    pub input: &'a Input,
    pub place: Place,
    pub step_limit: u64,
}

impl Search<'_> {
    /// Makes a witness of a fault, if it is one and is wanted.
    pub(super) fn examine(
        &mut self,
        campaign: &mut Campaign,
        input: &Input,
        fault: &Fault,
        step_limit: u64,
    ) {
        let (place, way) = ((fault.instruction, fault.operand), campaign.start.way);
        let Some(&target) = self.targets.get(&place).filter(|own| !own.is_settled) else {
            return;
        };
        let is_proved = target.verdict < Verdict::Unproven;
        let known = self.found.get(&place).map(rank);
        let can_be_better =
            known.is_none_or(|known| way == Way::Program || known.0 < Support::Input);
        if (is_proved && way != Way::Program)
            || !(fault.is_first || target.is_alarm)
            || !can_be_better
            || !(target.is_alarm || campaign.has_input || campaign.start.is_self_contained())
        {
            return;
        }
        let attempts = campaign.attempt((place, fault.is_first, "fault"));
        if !(is_due(attempts)
            || (known.is_none() && way == Way::Program && attempts.is_power_of_two()))
        {
            return;
        }
        let least = match way {
            _ if !target.is_alarm => Support::Input,
            // Made-up state can move an access anywhere. That says nothing of an alarm about its other end.
            _ if fault.kind.is_before_start() != target.kind.is_before_start() => Support::Input,
            _ if self.subject.entries.contains(&campaign.start.function) => Support::Assumed,
            _ => Support::Path,
        };
        let step_limit = step_limit.min(crate::witness::limits::SHORT_RUN + 4 * fault.steps);
        let trial = Trial {
            start: &campaign.start,
            input,
            place,
            step_limit,
        };
        let found = self.witness(&trial, fault.is_first, least);
        let is_possible = |own: &Found| !matches!(rank(own).1, Replay::Impossible(_));
        let Some(found) = found.filter(|own| !is_proved || is_possible(own)) else {
            return;
        };
        let own = rank(&found);
        if known
            .is_none_or(|known| (own.0, grade(own.1), own.2) > (known.0, grade(known.1), known.2))
        {
            self.open_alarms -= usize::from(known.is_none() && target.is_alarm);
            self.found.insert(
                place,
                Found {
                    index: target.index,
                    ..found
                },
            );
        }
        // A path that no file can replay is seldom bettered, so the search does not wait long for that.
        let is_final = own.1 == Replay::Reproduces
            || (own.0 == Support::Input
                && way != Way::Inside
                && (attempts > 1 || way == Way::Entry));
        if is_final {
            self.settle(place);
        }
    }

    fn witness(&mut self, trial: &Trial, is_first: bool, least: Support) -> Option<Found> {
        let plain = self.without_needless_state(trial, is_first);
        let trial = Trial {
            input: &plain,
            ..*trial
        };
        let support = self.support(&trial, is_first).filter(|own| *own >= least)?;
        let polished = self.polish(&trial, is_first);
        let step_limit = trial.step_limit + 100 * polished.bytes() as u64;
        let better = Trial {
            input: &polished,
            step_limit,
            ..trial
        };
        let trial = if polished == plain || self.support(&better, is_first) >= Some(support) {
            better
        } else {
            trial
        };

        let quality = self.quality(&trial, is_first)?;
        let fault = self.trace_fault(&trial, is_first)?;
        let taint = fault.scene.as_ref()?.taint;
        let replay = match trial.start.way {
            _ if support == Support::Assumed => {
                Replay::Impossible("it needs certain values from a caller or from unknown code")
            }
            Way::Inside => Replay::Impossible("it starts inside the program"),
            Way::Entry => Replay::Impossible("no program here calls its start"),
            _ if !self.machine.program.target.triple.contains("linux") => {
                Replay::Impossible("the program is not built for Linux")
            }
            _ if !is_first => Replay::Impossible("another fault comes before it"),
            _ if taint.has(Taint::ASSUMED) => {
                Replay::Impossible("its path depends on what unknown code does")
            }
            _ if taint.has(Taint::CHOICE) => {
                Replay::Impossible("its path depends on what the system chooses")
            }
            _ if !quality.is_free_of_garbage => {
                Replay::Impossible("it depends on uninitialised memory")
            }
            _ => quality
                .unnoticed
                .map_or(Replay::Reproduces, Replay::Unnoticed),
        };
        let finding = story::tell(&self.machine, trial.start, trial.input, &fault, replay);
        let first = &self.machine.faults[0];
        let cause = self.machine.code.positions[first.instruction as usize].location;
        let behind = place(self.machine.program, cause)
            .filter(|_| !fault.is_first && first.buffer == fault.buffer);
        Some(Found {
            index: 0,
            finding,
            support,
            behind,
            is_from_entry: trial.start.way != Way::Inside,
        })
    }

    /// Runs the trial, and gives its fault.
    pub(super) fn fault_of(
        &mut self,
        trial: &Trial,
        is_first: bool,
        manner: Manner,
    ) -> Option<Fault> {
        let recovery = if is_first {
            manner.recovery
        } else {
            Recovery::Skip
        };
        let mut input = trial.input.clone();
        input.split_arguments();
        self.machine.feedback.is_muted = true;
        self.ending = self
            .machine
            .run(trial.start, &mut input, Manner { recovery, ..manner });
        self.machine.feedback.is_muted = false;
        let is_it = |own: &&Fault| {
            (own.instruction, own.operand) == trial.place && (own.is_first || !is_first)
        };
        self.machine.faults.iter().find(is_it).cloned()
    }

    pub(super) fn trace_fault(&mut self, trial: &Trial, is_first: bool) -> Option<Fault> {
        // The slow paths that tracing takes count more steps.
        self.fault_of(
            trial,
            is_first,
            Manner {
                is_tracing: true,
                ..Manner::plain(8 * trial.step_limit)
            },
        )
    }

    /// `None` if it is no fault of the program at all.
    fn support(&mut self, trial: &Trial, is_first: bool) -> Option<Support> {
        let fault = self.trace_fault(trial, is_first)?;
        let (scene, trace) = (
            fault.scene.as_deref()?,
            std::mem::take(&mut self.machine.trace),
        );
        let roots = scene.roots();
        let taint = roots
            .iter()
            .fold(Taint::NONE, |all, id| all | trace.terms[*id].taint);
        self.work += 4 * trace.terms.len() as u64;
        let is_alarm = self.targets[&trial.place].is_alarm;
        let needs_garbage = (scene.taint | taint).has(Taint::UNSET)
            && self
                .fault_of(
                    trial,
                    is_first,
                    Manner {
                        garbage: 0,
                        ..Manner::plain(trial.step_limit)
                    },
                )
                .is_none();
        // To look for a terminator in memory that was never written is a fault of the program.
        if fault.kind != Kind::UnterminatedString
            && ((needs_garbage && !is_alarm)
                || (taint.has(Taint::UNSET) && (needs_garbage || !is_first)))
        {
            return None;
        }
        if !self.follows_convention(trial.start, &trace, scene, fault.kind)
            || self.is_allocators_own(scene, &fault)
            || (fault.kind == Kind::UseAfterFree && fault.is_made_up && !is_alarm)
        {
            return None;
        }
        if !(scene.taint | taint).has(Taint::ASSUMED) {
            return Some(Support::Input);
        }
        let assumed = |variables: &[TermId]| {
            let own = variables
                .iter()
                .filter(|id| trace.terms[**id].taint.has(Taint::ASSUMED));
            Vec::from_iter(
                own.filter_map(|id| Some((trace.terms.variable_of(*id)?.source, trace.terms[*id]))),
            )
        };
        let own = Slicer::default().variables_of(&trace.terms, &roots);
        let is_pinned = |id: &TermId| {
            trace.terms[*id].taint == Taint::ASSUMED && self.is_pinned(&trace, scene, *id)
        };
        if is_alarm
            && !own.is_empty()
            && own.iter().all(is_pinned)
            && !trace.has_opaque_part(&roots)
        {
            return Some(Support::Path);
        }
        let conditions: Vec<TermId> = trace.events[..scene.events]
            .iter()
            .filter_map(|own| own.condition())
            .collect();
        // A value that the access or one of its guards depends on must not matter.
        let tied = trace.component(&roots, scene.events);
        let is_complete =
            scene.events < crate::witness::limits::MOST_EVENTS && !trace.terms.is_full();
        if !is_complete
            || tied.fixed.has(Taint::ASSUMED)
            || !self.withstands(trial, &assumed(&tied.variables), true)
        {
            // Unknown code that is given the input, and whose answer is tested, may be the guard.
            let is_guard = |(result, given): &(TermId, TermId)| {
                tied.variables.contains(result)
                    && trace.terms[*given].taint.has(Taint::INPUT | Taint::CHOICE)
            };
            if trace.ties.iter().any(is_guard) {
                return None;
            }
            // A library that faults on memory that is all zeros has only not been set up, and it trusts what it never tests.
            let tested = assumed(&Slicer::default().variables_of(&trace.terms, &conditions));
            let is_chosen = |own: &(Source, Term)| {
                trial.input.get(own.0).is_some() && tested.iter().any(|other| other.0 == own.0)
            };
            let is_argument = |own: &(Source, Term)| {
                (0..trial.start.parameters.len()).any(|index| own.0 == Source::parameter(index))
            };
            let values = assumed(&tied.variables);
            let is_credible = trial.start.way == Way::Program
                || values.is_empty()
                || values.iter().any(|own| is_chosen(own) || is_argument(own));
            return is_credible.then_some(Support::Assumed);
        }
        if taint.has(Taint::INPUT | Taint::CHOICE) {
            return Some(Support::Input);
        }
        // The path alone has decided it, as when a loop fills a buffer. Any value on the path may bound that loop.
        if !self.withstands(
            trial,
            &assumed(&trace.component(&conditions, scene.events).variables),
            false,
        ) {
            return Some(Support::Assumed);
        }
        let mut state = trial.input.clone();
        state
            .parts
            .retain(|part| matches!(part.0, Source::Assumed(_)));
        for given in &trial.start.parameters {
            if let Given::Bytes(source) = given {
                *state.bytes_mut(*source) = vec![0];
            }
        }
        let needs_input = self
            .fault_of(
                &Trial {
                    input: &state,
                    ..*trial
                },
                is_first,
                Manner::plain(trial.step_limit),
            )
            .is_none();
        Some(if needs_input {
            Support::Input
        } else {
            Support::Path
        })
    }

    /// Whether the fault stays when each made-up value is another. Unless `must_fault`, the execution may also
    /// miss the check.
    fn withstands(&mut self, trial: &Trial, values: &[(Source, Term)], must_fault: bool) -> bool {
        let margins = self.machine.feedback.watch(trial.place.0);
        let (mut is_firm, until) = (
            values.len() <= MOST_ASSUMED,
            self.spent() + POLISH_WORK + 12 * trial.step_limit,
        );
        for (source, term) in values {
            let (old, top) = (term.value, mask(term.bits));
            let mut others = [
                0,
                1,
                2,
                old / 2,
                old.wrapping_add(1),
                old.wrapping_mul(2),
                100,
                5000,
                top >> 2,
            ]
            .map(|own| own & top)
            .to_vec();
            if trial.step_limit > POLISH_WORK / 16 {
                others = vec![0, 1, 100 & top];
            }
            others.sort_unstable();
            others.dedup();
            for other in others.into_iter().filter(|own| *own != old) {
                let mut input = trial.input.clone();
                input.set_number(*source, other);
                is_firm = is_firm && self.spent() < until && {
                    let has_fault = self
                        .fault_of(
                            &Trial {
                                input: &input,
                                ..*trial
                            },
                            false,
                            Manner::plain(trial.step_limit),
                        )
                        .is_some();
                    // A large value may make the execution fault earlier, or too long to tell.
                    let is_earlier =
                        !self.machine.faults.is_empty() && self.machine.feedback.watched.1 == 0;
                    let ends_elsewhere = other >= 100
                        && (is_earlier
                            || matches!(self.ending, Ending::TooLong | Ending::Exhausted));
                    has_fault
                        || (self.machine.feedback.watched.1 == 0 && !must_fault)
                        || ends_elsewhere
                };
            }
        }
        self.machine.feedback.unwatch(margins);
        is_firm
    }

    /// An allocator may reach outside the blocks that it has declared.
    fn is_allocators_own(&self, scene: &Scene, fault: &Fault) -> bool {
        let is_block = matches!(
            scene.snapshot.fields.first(),
            Some(crate::domain::Subobject::Allocation(_))
        );
        is_block && !self.targets[&(fault.instruction, fault.operand)].is_alarm
    }
}

fn rank(found: &Found) -> (Support, Replay, bool) {
    let witness = found
        .finding
        .witness
        .as_ref()
        .expect("what is found has a witness");
    (found.support, witness.replay, found.is_from_entry)
}

fn grade(replay: Replay) -> u8 {
    match replay {
        Replay::Impossible(_) => 0,
        Replay::Unnoticed(_) => 1,
        Replay::Reproduces => 2,
    }
}
