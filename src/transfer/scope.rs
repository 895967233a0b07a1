//! Where a statement stands, and how its operands are read.

use smallvec::SmallVec;

use crate::domain::memory::{NullPattern, Payload, Write};
use crate::domain::numbers::{Linear, Window};
use crate::domain::state::mix;
use crate::domain::{Nullness, Pointer, State, Tag, Target, Value, World};
use crate::ir::Site;
use crate::ir::{Function, LocationId, Operand, Operation, Type, ValueId};
use crate::prepass::Hints;
use crate::prepass::effects::Summaries;
use crate::prepass::points_to::Footprint;

pub type States = Vec<State>;

#[derive(Clone, Copy)]
pub struct Scope<'a> {
    pub world: &'a World<'a>,
    pub summaries: &'a Summaries<'a>,
    pub function: &'a Function,
    pub hints: &'a Hints,
    pub site: Site,
    pub at: Option<LocationId>,
    /// Whether the buffers of one site stay apart, as in an unrolled loop.
    pub keep_apart: bool,
    /// Into how many states a statement may split one for precision alone.
    pub most_cases: u8,
}

impl Scope<'_> {
    pub fn value(&self, state: &State, operand: &Operand) -> Value {
        state.evaluate(self.world, operand)
    }

    pub fn values(&self, state: &State, operands: &[Operand]) -> Vec<Value> {
        operands
            .iter()
            .map(|operand| self.value(state, operand))
            .collect()
    }

    /// What this statement may write and free. `None` is anything.
    pub fn footprint(&self) -> Option<Footprint> {
        let (function, statement) = self.site;
        self.world
            .points_to
            .of_statements(function, [statement].into_iter())
    }

    /// After a write by this statement through an unknown pointer.
    pub fn clobber(&self, state: &mut State, tag: Tag) {
        state.clobber_within(self.world, self.footprint().as_ref(), tag);
    }

    /// With a `unit`, the bytes are characters of that size, and may be building a string.
    pub fn write(
        &self,
        state: &mut State,
        target: &Target,
        bytes: &Linear,
        payload: Payload,
        nulls: NullPattern,
        unit: Option<u8>,
    ) {
        let (bytes, at) = (bytes.clone(), self.at);
        state.write(
            self.world,
            Write {
                target,
                bytes,
                payload,
                text: nulls,
                unit,
                at,
            },
        );
    }

    pub fn splits(&self) -> bool {
        self.most_cases > 1
    }

    /// The tag of the bounds that a comparison at this statement sets.
    pub fn guard(&self) -> Tag {
        Tag::given(self.at)
    }

    /// The tag of what this statement reads from outside.
    pub fn input(&self) -> Tag {
        if self.world.tags_input {
            Tag::given(self.at)
        } else {
            Tag::LIBRARY_RESULT
        }
    }

    /// The name of one of the allocation sites of this statement.
    pub fn site_name(&self, which: u32) -> u32 {
        mix(mix(self.site.0.0, self.site.1.0), which)
    }

    pub fn type_of(&self, operand: &Operand) -> Type {
        match *operand {
            Operand::Value(id) => self.function.value(id).ty,
            Operand::Int { bits, .. } => Type::Int(bits),
            Operand::Float(_) => Type::Float,
            Operand::Unknown(ty) => ty,
            Operand::Null | Operand::Global { .. } | Operand::Function(_) => Type::Pointer,
        }
    }

    pub fn bits_of(&self, ty: Type) -> u8 {
        if let Type::Int(bits) = ty {
            bits
        } else {
            self.world.pointer_bits()
        }
    }

    /// How the function goes on to read an integer.
    pub fn window_of(&self, id: ValueId) -> Window {
        let bits = self.bits_of(self.function.value(id).ty);
        Window {
            bits,
            signed: self.hints.is_signed(id, bits),
        }
    }

    /// An operand as an integer and its width. An address that is read this way escapes.
    pub fn integer(&self, state: &mut State, operand: &Operand) -> (Linear, u8) {
        let bits = self.bits_of(self.type_of(operand));
        let value = self.value(state, operand);
        let tag = match &value {
            Value::Integer { form, .. } => return (form.clone(), bits),
            Value::Pointer(pointer) if pointer.is_null() => return (0.into(), bits),
            Value::Unknown(tag) => *tag,
            Value::Pointer(_) | Value::Float => Tag::UNMODELLED,
        };
        state.escape_value(self.world, &value);
        let window = operand
            .as_value()
            .map_or(Window::signed(bits), |id| self.window_of(id));
        let form = state.numbers_mut().fresh(window.range(tag));
        // From now on it has a symbol, so that a guard can bound it.
        if let (Value::Unknown(_), Some(id)) = (&value, operand.as_value()) {
            state.set(id, Value::integer(form.clone(), bits));
        }
        (form, bits)
    }

    /// The value that the bits of `form` have in `window`. Numbers stay shared if nothing wraps.
    pub fn view(&self, state: &mut State, form: &Linear, window: Window) -> Linear {
        let form = state.numbers().simplified(form);
        state
            .numbers()
            .fitted(&form, window)
            .unwrap_or_else(|| state.numbers_mut().view(&form, window))
    }

    pub fn forget(&self, state: &mut State, values: &[ValueId], tag: Tag) {
        for id in values {
            let is_float = self.function.value(*id).ty == Type::Float;
            state.set(
                *id,
                if is_float {
                    Value::Float
                } else {
                    Value::Unknown(tag)
                },
            );
        }
    }

    /// One state for each buffer that an address may point into. An execution that uses a null pointer ends.
    pub fn dereference(&self, state: State, address: &Operand) -> SmallVec<[(State, Pointer); 1]> {
        let pointer = self.value(&state, address).to_pointer();
        let cases = pointer.cases();
        let narrows =
            cases.len() > 1 || (pointer.null != Nullness::Never && pointer.unknown.is_none());
        let states = std::iter::repeat_n(state, cases.len());
        let mut pairs: SmallVec<[(State, Pointer); 1]> = states.zip(cases).collect();
        for (state, case) in pairs.iter_mut().filter(|_| narrows) {
            case.null = Nullness::Never;
            self.narrow(state, address, case);
        }
        pairs
    }

    /// Records that an address, and so each pointer that it was computed from, points where `case` does.
    pub fn narrow(&self, state: &mut State, address: &Operand, case: &Pointer) {
        let Some(id) = address.as_value() else { return };
        state.set(id, Value::Pointer(case.clone()));
        let Some(target) = case.single() else { return };
        let mut derived = id;
        while let Some(base) = self.base_of(derived) {
            if let Some(Value::Pointer(pointer)) = state.value(base) {
                let targets = pointer
                    .targets
                    .iter()
                    .filter(|own| own.buffer == target.buffer)
                    .cloned()
                    .collect();
                let narrowed = Pointer {
                    targets,
                    unknown: None,
                    ..case.clone()
                };
                if pointer.unknown.is_none() && !narrowed.targets.is_empty() {
                    state.set(base, Value::Pointer(narrowed));
                }
            }
            derived = base;
        }
    }

    pub fn definition(&self, id: ValueId) -> Option<&Operation> {
        self.hints
            .definition(id)
            .map(|statement| &self.function.statement(statement).operation)
    }

    fn base_of(&self, id: ValueId) -> Option<ValueId> {
        match self.definition(id)? {
            Operation::Offset { base, .. }
            | Operation::Member { base, .. }
            | Operation::Confine { base, .. }
            | Operation::Assign { source: base, .. } => base.as_value(),
            _ => None,
        }
    }
}
