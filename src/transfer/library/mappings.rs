//! What sets a mapping apart from a heap buffer: part of it can go, and others can write it.

use super::{Call, Path, Term};
use crate::domain::memory::{Background, Contents, Life, Origin, Size};
use crate::domain::numbers::Linear;
use crate::domain::{Pointer, Tag};
use crate::transfer::paper;

impl Call<'_> {
    pub(super) fn unmap(&self, mut path: Path, pointer: &Term, bytes: &Term) -> Vec<Path> {
        let bytes = self.integer(&mut path, bytes);
        let unmapped = |(mut path, case): (Path, Pointer)| {
            if !self.shrink(&mut path, &case, &bytes) {
                paper::free(self.scope, &mut path.state, &case);
            }
            path
        };
        let cases = self.focus_with_null(path, pointer);
        cases.into_iter().map(unmapped).collect()
    }

    /// Takes a part from a buffer. Says whether it did: the whole of one is freed like any other.
    fn shrink(&self, path: &mut Path, pointer: &Pointer, bytes: &Linear) -> bool {
        let world = self.scope.world;
        let Some(target) = pointer.single() else {
            return false;
        };
        let Some(old) = (path.state.buffer(world, target.buffer))
            .filter(|buffer| matches!(buffer.origin, Origin::Heap(_)))
            .filter(|buffer| !matches!(buffer.life, Life::Freed(_)))
        else {
            return false;
        };
        let (numbers, start) = (path.state.numbers(), &target.offset);
        let reaches_end =
            (old.size.exact()).is_some_and(|size| numbers.proves_at_most(size, &(start + bytes)));
        if reaches_end && numbers.proves(&-start) {
            return false;
        }
        let is_tail = reaches_end && numbers.proves(start) && !old.is_summary && !pointer.is_merged;
        path.state
            .update(world, target.buffer, |buffer, numbers, _| {
                if is_tail {
                    buffer.size = Size::Exact(numbers.minimum(buffer.size.form(), start));
                } else {
                    buffer.size = Size::AtLeast(0.into());
                    buffer.life = Life::MaybeFreed;
                }
            });
        true
    }

    pub(super) fn share(&self, mut path: Path, pointer: &Term, input: bool) -> Vec<Path> {
        let world = self.scope.world;
        let tag = match input {
            true => self.scope.input(),
            false => Tag::SHARED,
        };
        let pointer = self.evaluate(&mut path, pointer).to_pointer();
        if pointer.unknown.is_some() {
            self.scope.clobber(&mut path.state, Tag::SHARED);
        }
        for target in &pointer.targets {
            path.state.overwrite(world, target.buffer, Tag::SHARED);
            path.state.update(world, target.buffer, |buffer, _, _| {
                if matches!(buffer.origin, Origin::Heap(_)) {
                    // As in a summary of several buffers, no store or load then tells what the next load gives.
                    buffer.is_summary = true;
                    buffer.contents = Contents::uniform(Background::unknown(tag));
                }
            });
            // An address that is stored in it can come back through another mapping.
            path.state
                .escape(world, [target.buffer].into_iter().collect());
        }
        vec![path]
    }
}
