//! Value contexts: the part of a state that a callee can reach, under names that do not depend on
//! the caller, and the way back.

use std::hash::{Hash, Hasher};
use std::rc::Rc;
use std::sync::Arc;

use fixedbitset::FixedBitSet;
use rustc_hash::{FxHashMap, FxHashSet, FxHasher};

use super::{Likeness, State, get, mix, put};
use crate::domain::memory::{Life, Origin};
use crate::domain::numbers::{Infeasible, Linear, Symbol};
use crate::domain::{BufferId, Part, PartMut, Tag, Value, Walk, World};

use crate::ir::{FunctionId, ValueId};

/// The caller's names for what a callee was given.
#[derive(Clone, Debug)]
pub struct Passed {
    callee: FunctionId,
    /// By the number of `BufferId::Inherited`.
    buffers: Vec<BufferId>,
    statics: Vec<BufferId>,
    /// By the number of the callee's symbol.
    symbols: Vec<Symbol>,
}

impl Passed {
    /// The terms of a callee's form that are the caller's, in the caller's names.
    pub fn outer_part(&self, form: &Linear) -> Linear {
        form.filtered(|symbol, _| (symbol.0 as usize) < self.symbols.len())
            .renamed(|symbol| self.symbols[symbol.0 as usize])
    }
}

/// Marks a callee's buffer while the caller makes room for it. No buffer otherwise has this age.
const ARRIVING: u8 = BufferId::SUMMARY - 1;

impl State {
    /// The state in which a callee starts. `globals` are those that it may name.
    pub fn enter(
        &self,
        world: &World,
        callee: FunctionId,
        arguments: Vec<(ValueId, Value)>,
        globals: &FixedBitSet,
    ) -> (Self, Passed) {
        let mut passed = Passed {
            callee,
            buffers: Vec::new(),
            statics: Vec::new(),
            symbols: Vec::new(),
        };
        let mut entry = Self {
            stale: self.stale.clone(),
            exposed_stale: self.exposed_stale,
            hidden_stale: self.hidden_stale,
            ..Self::default()
        };
        let mut reached = Vec::new();
        for (id, value) in arguments {
            value.list_pointees(&mut reached);
            entry.set(id, value);
        }
        for (id, buffer) in self.buffers.iter().take_while(|entry| entry.0.is_static()) {
            let visible =
                |global: usize| globals.contains(global) || world.global_uses[global].exposed;
            if !matches!(id, BufferId::Global(global) if !visible(global.index())) {
                buffer.list_pointees(&mut reached);
                passed.statics.push(*id);
                entry.buffers.push((*id, buffer.clone()));
            }
        }
        let mut names: FxHashMap<BufferId, BufferId> = FxHashMap::default();
        let mut next = 0;
        while let Some(&id) = reached.get(next) {
            next += 1;
            if !id.is_static()
                && !names.contains_key(&id)
                && let Some(buffer) = get(&self.buffers, id)
            {
                let name = BufferId::Inherited(passed.buffers.len() as u32);
                names.insert(id, name);
                passed.buffers.push(id);
                buffer.list_pointees(&mut reached);
                entry.buffers.push((name, buffer.clone()));
            }
        }
        let mut numbering: FxHashMap<Symbol, Symbol> = FxHashMap::default();
        entry.walk(|part| {
            let Part::Form(form) = part else { return };
            for symbol in form.symbols() {
                numbering.entry(symbol).or_insert_with(|| {
                    passed.symbols.push(symbol);
                    Symbol(passed.symbols.len() as u32 - 1)
                });
            }
        });
        entry.numbers = Rc::new(self.numbers.extracted(&mut passed.symbols));
        entry.pinned = passed.symbols.len() as u32;
        entry.translate(
            |id| names.get(&id).copied().unwrap_or(id),
            |symbol| numbering[&symbol],
        );
        (entry, passed)
    }

    /// A hash of an entry state, by which to find its context again.
    pub fn fingerprint(&self) -> u64 {
        let mut hasher = FxHasher::default();
        (self.signature(Likeness::Constants), &self.numbers).hash(&mut hasher);
        self.walk(|part| {
            if let Part::Form(form) = part {
                form.hash(&mut hasher);
            }
        });
        hasher.finish()
    }

    /// Renames buffers and symbols inside values and buffers, though not the keys of the buffer map.
    fn translate(
        &mut self,
        buffer: impl Fn(BufferId) -> BufferId,
        symbol: impl Fn(Symbol) -> Symbol,
    ) {
        let affected = |part: Part| match part {
            Part::Form(form) => form.symbols().any(|own| symbol(own) != own),
            Part::Buffer(id) => buffer(id) != id,
        };
        self.rewrite(affected, |part| match part {
            PartMut::Form(form) => *form = form.renamed(&symbol),
            PartMut::Buffer(id) => *id = buffer(*id),
        });
    }

    /// Ends a call: only its results are left of its values, and its stack buffers are gone.
    pub fn leave(&mut self, results: Vec<Value>) {
        self.values = results
            .into_iter()
            .enumerate()
            .map(|(index, value)| (ValueId::new(index), Rc::new(value)))
            .collect();
        self.drop_unreachable_buffers();
        for (id, buffer) in &mut self.buffers {
            if matches!(id, BufferId::Own { .. })
                && matches!(buffer.origin, Origin::Stack(_))
                && buffer.life == Life::Live
            {
                Arc::make_mut(buffer).end_life(None);
            }
        }
        self.collect_garbage();
    }

    /// The caller's state after a callee has left in `exit`. The call is at `site`, and gives `results`.
    pub fn resume(
        &self,
        world: &World,
        exit: &Self,
        passed: &Passed,
        results: &[ValueId],
        site: u32,
        keep_apart: bool,
    ) -> Result<Self, Infeasible> {
        let mut state = self.clone();
        let symbol = self.numbers.names_for(&exit.numbers, &passed.symbols);
        let sites = exit.sites_in_caller(site);
        let name = |id: BufferId| match id {
            BufferId::Inherited(index) => passed.buffers[index as usize],
            BufferId::Own { .. } => BufferId::Own {
                site: sites[&id],
                age: ARRIVING,
            },
            shared => shared,
        };
        if exit.numbers.weight() > 0 {
            state.numbers_mut().absorb(&exit.numbers, &passed.symbols)?;
        }
        let mut given: Vec<BufferId> = passed
            .buffers
            .iter()
            .chain(&passed.statics)
            .copied()
            .collect();
        given.sort_unstable();
        state
            .buffers
            .retain(|entry| given.binary_search(&entry.0).is_err());
        state.apply_side_effects(
            world,
            exit.side_effects,
            world.points_to.of_function(passed.callee),
        );
        (state.stale, state.exposed_stale) = (exit.stale.clone(), exit.exposed_stale);
        state.hidden_stale = exit.hidden_stale;
        state.escape(
            world,
            exit.escaped_functions
                .iter()
                .copied()
                .map(BufferId::Function)
                .collect(),
        );
        let mut back = Self {
            values: exit.values.clone(),
            buffers: exit.buffers.clone(),
            ..Self::default()
        };
        back.translate(name, symbol);
        let mut arrivals = Vec::new();
        for (id, buffer) in back.buffers {
            arrivals.extend(sites.get(&id));
            put(&mut state.buffers, name(id), buffer);
        }
        for (index, result) in results.iter().enumerate() {
            let unknown = || Rc::new(Value::Unknown(Tag::UNINITIALISED));
            put(
                &mut state.values,
                *result,
                back.values
                    .get(index)
                    .map_or_else(unknown, |entry| entry.1.clone()),
            );
        }
        if !arrivals.is_empty() {
            for site in arrivals {
                state.retire(world, site, keep_apart);
            }
            state.settle_arrivals();
        }
        Ok(state)
    }

    /// A site for each own buffer of an exit, from the site of its call. No two get the same.
    fn sites_in_caller(&self, call: u32) -> FxHashMap<BufferId, u32> {
        let mut taken = FxHashSet::default();
        let named = |id: BufferId| {
            let BufferId::Own { site, age } = id else {
                return None;
            };
            let mut site = mix(mix(site, age.into()), call);
            while !taken.insert(site) {
                site = site.wrapping_add(1);
            }
            Some((id, site))
        };
        self.buffers
            .iter()
            .map(|entry| entry.0)
            .filter_map(named)
            .collect()
    }

    /// Makes each arriving buffer the most recent of its site, whose name must be vacant.
    fn settle_arrivals(&mut self) {
        let settled = |id: BufferId| match id {
            BufferId::Own {
                site,
                age: ARRIVING,
            } => BufferId::Own { site, age: 0 },
            other => other,
        };
        self.translate(settled, |symbol| symbol);
        self.buffers
            .iter_mut()
            .for_each(|entry| entry.0 = settled(entry.0));
        self.buffers.sort_by_key(|entry| entry.0);
    }

    /// Lets the caller's symbols go, for a context whose exits no caller will use.
    pub fn unpin(&mut self) {
        self.pinned = 0;
    }
}
