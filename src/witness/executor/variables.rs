//! Memory of a fixed size that holds input: the global variables and the blocks that a file of models declares so.

use super::check::Span;
use super::value::Value;
use super::{Machine, Outcome};
use crate::ir::{Global, GlobalId, Program};
use crate::models::Models;
use crate::witness::input::{Form, Source};
use crate::witness::limits::LONGEST_INPUT;
use crate::witness::symbolic::Taint;

pub fn input_variables(program: &Program, models: &Models) -> Vec<GlobalId> {
    let is_input = |global: &Global| {
        !global.constant && models.is_input(global.name.as_ref().unwrap_or(&global.symbol))
    };
    let all = (0..).map(GlobalId).zip(&program.globals);
    all.filter(|own| is_input(own.1)).map(|own| own.0).collect()
}

impl Machine<'_> {
    pub(super) fn fill_input_variables(&mut self) -> Outcome<()> {
        for index in 0..self.input_variables.len() {
            let id = self.input_variables[index];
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
            .input_variables
            .iter()
            .map(|id| self.globals[id.index()]);
        pointers.any(|own| self.memory.extent(own.extent).buffer == buffer)
    }
}
