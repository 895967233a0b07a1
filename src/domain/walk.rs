//! Visiting the forms and the buffer names inside a value, a buffer or a state.

use super::BufferId;
use super::numbers::Linear;

#[derive(Clone, Copy)]
pub enum Part<'a> {
    Form(&'a Linear),
    Buffer(BufferId),
}

pub enum PartMut<'a> {
    Form(&'a mut Linear),
    Buffer(&'a mut BufferId),
}

pub trait Walk {
    fn walk(&self, visit: &mut impl FnMut(Part));

    fn walk_mut(&mut self, visit: &mut impl FnMut(PartMut));

    fn has_part(&self, mut wanted: impl FnMut(Part) -> bool) -> bool {
        let mut found = false;
        self.walk(&mut |part| found = found || wanted(part));
        found
    }

    /// Appends the buffers that it points to.
    fn list_pointees(&self, list: &mut impl Extend<BufferId>) {
        self.walk(&mut |part| {
            if let Part::Buffer(buffer) = part {
                list.extend([buffer]);
            }
        });
    }

    fn change_forms(&mut self, mut change: impl FnMut(&Linear) -> Linear) {
        self.walk_mut(&mut |part| {
            if let PartMut::Form(form) = part {
                *form = change(form);
            }
        });
    }
}
