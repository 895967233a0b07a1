//! `errno` after a call that has failed.

use super::memory::hidden;
use super::{Call, Path};
use crate::domain::numbers::{Linear, Range};
use crate::domain::{Nullness, Pointer, Tag, Value};
use crate::limits;
use crate::prepass::ERRNO;
use crate::transfer::store::put;

impl Call<'_> {
    /// The ways in which a call ends with this result: one for its failure, where the caller may ask why.
    pub(super) fn split_on_failure(&self, path: Path, result: Value) -> Vec<(Path, Value)> {
        if !path.sets_errno || !self.scope.hints.reads_errno {
            return vec![(path, result)];
        }
        let (failure, success) = match &result {
            Value::Integer { form, .. } => {
                let with = |condition: &Linear| {
                    let mut path = path.clone();

                    let is_possible = path.state.numbers_mut().assume(condition).is_ok();
                    is_possible.then(|| (path, result.clone()))
                };
                match path.state.numbers().proves(&form.plus(1)) {
                    true => (with(&(-form).plus(-1)), with(form)),
                    false => (None, Some((path, result))),
                }
            }
            Value::Pointer(pointer) if pointer.is_null() => (Some((path, result)), None),
            Value::Pointer(Pointer {
                null: Nullness::Never | Nullness::Displaced,
                ..
            })
            | Value::Float => (None, Some((path, result))),
            _ => {
                let success = Pointer {
                    null: Nullness::Never,
                    ..result.to_pointer()
                };
                (
                    Some((path.clone(), Value::Pointer(Pointer::null()))),
                    Some((path, Value::Pointer(success))),
                )
            }
        };
        let failure = failure.map(|(mut path, result)| {
            let bytes = self.scope.world.program.target.int_bytes;
            let range = Range::new(1, limits::ERROR_NUMBER, Tag::LIBRARY_RESULT);
            let error = Value::integer(path.state.numbers_mut().fresh(range), 8 * bytes);
            put(
                self.scope,
                &mut path.state,
                &hidden(ERRNO, true).into(),
                error,
                bytes.into(),
                false,
            );
            (path, result)
        });
        failure.into_iter().chain(success).collect()
    }
}
