//! The states after a call: from a context's exits, from a summary, or from unknown code.

use super::contexts::Context;
use super::record::{Owed, Pass};
use crate::check::{Judgement, Room, Supply, supply};
use crate::domain::memory::Promise;
use crate::domain::numbers::{Guard, Range, Window};
use crate::domain::state::Passed;
use crate::domain::{Evidence, Loss, State, Value};
use crate::flow::effects::{Conduct, Effects};
use crate::flow::{Scope, States};
use crate::ir::{FunctionId, Operand, Type, ValueId};

/// One call in one state.
pub struct Call<'a> {
    pub scope: &'a Scope<'a>,
    pub arguments: &'a [Operand],
    pub results: &'a [ValueId],
    pub states: &'a mut States,
    pub pass: &'a mut Pass,
    /// Whether the call graph has it.
    pub is_foreseen: bool,
}

impl Call<'_> {
    pub fn resume(&mut self, state: &State, id: FunctionId, context: &Context, passed: &Passed) {
        let scope = self.scope;
        context.guards.iter().for_each(|guard| {
            self.pass.add_guard(Guard {
                form: passed.outer_part(&guard.form),
                at: guard.at,
            })
        });
        self.pass.has_input |= context.has_input;
        for exit in &context.exits {
            let Ok(mut state) = state.resume(
                scope.world,
                exit,
                passed,
                self.results,
                scope.site_name(0),
                scope.keep_apart,
            ) else {
                continue;
            };
            if let ([result], true) = (self.results, scope.world.pointees.is_wrapper(id)) {
                state.give_home(
                    scope.world,
                    *result,
                    scope.world.pointees.allocated_at(scope.site),
                );
            }
            // An old-style call can expect another type than the function returns.
            for result in self.results {
                if matches!(state.value(*result), Some(Value::Integer { bits, .. }) if *bits != scope.bits_of(scope.function.value(*result).ty))
                {
                    state.set(*result, Value::Unknown(Loss::Unmodelled));
                }
            }
            self.states.push(state);
        }
    }

    /// Leaves the callee's checks for later: in this `entry` state, or with what the call supplies.
    pub fn owe(
        &mut self,
        state: &State,
        id: FunctionId,
        arguments: &[Value],
        entry: Option<State>,
    ) {
        let world = self.scope.world;
        let callee = world.program.function(id);
        let mut supplies = Vec::new();
        for (parameter, _) in (0..)
            .zip(&callee.parameters)
            .filter(|(_, parameter)| callee.value(parameter.value).ty == Type::Pointer)
        {
            let limits = arguments
                .get(parameter as usize)
                .map_or(vec![Supply::Room(Room::NONE)], |argument| {
                    supply(world, state, argument)
                });
            let promise = Promise {
                function: id,
                parameter,
            };
            supplies.extend(limits.into_iter().map(|limit| (promise, limit)));
        }
        self.pass.record.owed.push(Owed {
            statement: self.scope.site.1,
            callee: id,
            forks: state.forks,
            entry,
            supplies,
            is_foreseen: self.is_foreseen,
        });
    }

    pub fn summarise(&mut self, mut state: State, id: FunctionId, arguments: &[Value]) {
        let scope = self.scope;
        scope
            .summaries
            .of(id)
            .apply(scope.world, &mut state, arguments, Loss::Budget);
        scope.forget(&mut state, self.results, Loss::Budget);
        self.pass.record.debts.note_leaks(&state);
        if scope.world.program.function(id).can_return() {
            self.states.push(state);
        }
    }

    /// Code that the analysis does not see may do anything with its arguments, in or out of bounds.
    pub fn unknown(&mut self, mut state: State, returns: bool) {
        let (scope, record) = (self.scope, &mut self.pass.record);
        let values: Vec<Value> = self
            .arguments
            .iter()
            .map(|argument| scope.value(&state, argument))
            .collect();
        let is_data = |index: &usize| {
            // An address is one even where its C type is an integer.
            let is_address =
                matches!(&values[*index], Value::Pointer(pointer) if !pointer.targets.is_empty());
            (is_address || scope.type_of(&self.arguments[*index]) == Type::Pointer)
                && !matches!(self.arguments[*index], Operand::Null | Operand::Function(_))
        };
        (0..values.len()).filter(is_data).for_each(|index| {
            record.judge(
                scope.site.1,
                index as u32,
                Judgement::Unknown(Loss::UnknownCallee),
                &state,
            )
        });
        let (world, unknown_code) = (scope.world, scope.summaries.unknown_code());
        if self.is_foreseen && !world.pointees.runs_unknown_code(scope.site) {
            // A function of the C library that is given nothing changes only what is the library's.
            let footprint = scope.footprint();
            let conduct = Conduct {
                frees: false,
                ..Conduct::UNKNOWN
            };
            let effects = Effects {
                conduct,
                footprint: footprint.as_ref(),
                ..Effects::default()
            };
            effects.apply(world, &mut state, &values, Loss::UnknownCallee);
            record.debts.calls_leaked = true;
        } else {
            (record.debts.calls_leaked, record.debts.runs_unknown_code) = (true, true);
            unknown_code.apply(world, &mut state, &values, Loss::UnknownCallee);
        }
        scope.forget(&mut state, self.results, Loss::UnknownCallee);
        record.debts.note_leaks(&state);
        if returns {
            self.states.push(state);
        }
    }

    /// `setjmp` gives 0 at first. It returns again with another value, after anything may have happened.
    pub fn return_twice(&mut self, first: usize, mut state: State, is_setjmp: bool) {
        let scope = self.scope;
        state.escape_all(scope.world);
        state.overwrite_globals_within(scope.world, scope.summaries.of(scope.site.0).footprint);
        // A signal handler can make the jump too.
        state.overwrite_globals_within(scope.world, scope.summaries.unknown_code().footprint);
        state.clobber(scope.world, Loss::UnknownMemory);
        state.reclaim(
            scope.world,
            scope.summaries.of(scope.site.0).conduct.reclaims,
        );
        if scope.summaries.of(scope.site.0).conduct.frees {
            state.free_escaped_within(scope.world, None);
        }
        scope.forget(&mut state, self.results, Loss::UnknownCallee);
        if let ([result], true) = (self.results, is_setjmp) {
            self.states[first..]
                .iter_mut()
                .for_each(|state| state.set(*result, Value::integer(0, 32)));
            let nonzero: Range = Window::signed(32)
                .range(Evidence::Lost(Loss::UnknownCallee))
                .with_hole(0);
            let value = state.numbers_mut().fresh(nonzero);
            state.set(*result, Value::integer(value, 32));
        }
        self.states.push(state);
    }
}
