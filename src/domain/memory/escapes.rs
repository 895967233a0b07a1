//! The buffers whose addresses a change of memory has dropped.

use crate::domain::BufferId;

/// Each of them must be marked as escaped, or a later write through an unknown pointer would miss it. So the list
/// has to end in `State::escape`: dropping it with anything inside is a panic, which leaves the function unproven.
#[derive(Debug, Default)]
pub struct Escapes(Vec<BufferId>);

impl Escapes {
    pub(in crate::domain) fn pop(&mut self) -> Option<BufferId> {
        self.0.pop()
    }
}

impl Extend<BufferId> for Escapes {
    fn extend<T: IntoIterator<Item = BufferId>>(&mut self, buffers: T) {
        self.0.extend(buffers);
    }
}

impl FromIterator<BufferId> for Escapes {
    fn from_iter<T: IntoIterator<Item = BufferId>>(buffers: T) -> Self {
        Self(Vec::from_iter(buffers))
    }
}

impl Drop for Escapes {
    fn drop(&mut self) {
        assert!(
            self.0.is_empty() || std::thread::panicking(),
            "an escaping address was dropped"
        );
    }
}
