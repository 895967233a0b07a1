//! Memory of a fixed size that holds input: the global variables and the blocks that a file of models declares so.

use super::check::Span;
use super::value::Value;
use super::{Machine, Outcome};
use crate::witness::input::{Form, Source};
use crate::witness::limits::LONGEST_INPUT;
use crate::witness::symbolic::Taint;

impl Machine<'_> {
    pub(super) fn fill_input_variables(&mut self) -> Outcome<()> {
        for &id in self.points_to.input_variables() {
            let size = self.program.global(id).size.filter(|size| *size > 0);
            let pointer = self.globals[id.index()];
            self.fill_with_input(pointer, size.unwrap_or(u64::MAX), Source::Variable(id.0))?;
        }
        Ok(())
    }

    /// The bytes of the source come first, and zeros behind them.
    pub(super) fn fill_with_input(
        &mut self,
        pointer: Value,
        size: u64,
        source: Source,
    ) -> Outcome<()> {
        let extent = *self.memory.extent(pointer.extent);
        let start = (pointer.bits - self.memory.buffers[extent.buffer as usize].base) as usize;
        let size = size.min(extent.high - pointer.bits) as usize;
        let span = |bytes: usize| Span {
            buffer: extent.buffer,
            range: start..start + bytes.min(LONGEST_INPUT),
            skipped: 0,
        };
        self.charge(span(size).range.len() as u64 / 32)?;
        self.fill(&span(size), 0, Taint::of(source).term())?;
        let request = self.request(source, Form::Bytes);
        let text = self.take(request, 0, size)?;
        self.put(&span(text.len()), &text)
    }

    /// Unknown code may write such a variable, but what it writes is input too.
    pub(super) fn is_input_variable(&self, buffer: u32) -> bool {
        let mut pointers = self
            .points_to
            .input_variables()
            .iter()
            .map(|id| self.globals[id.index()]);
        pointers.any(|own| self.memory.extent(own.extent).buffer == buffer)
    }
}
