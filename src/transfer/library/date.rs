//! `strftime`: how long its output is.

use super::expression::exact;
use super::{Call, Path, Term, slot};
use crate::domain::Tag;
use crate::domain::numbers::Range;
use crate::models::{Variable, Width, date_length};

impl Call<'_> {
    pub(super) fn date_length(
        &mut self,
        path: Path,
        result: Variable,
        format: &Term,
        width: Width,
    ) -> Vec<Path> {
        let mut paths = Vec::new();
        for (mut path, text) in self.read_format(path, format, width) {
            let most = text.and_then(|text| date_length(&text));
            let most = most.map_or(self.scope.world.largest_object(), i128::from);
            let range = Range::new(0, most, Tag::LIBRARY_RESULT);
            let any = path.state.numbers_mut().fresh(range);
            path.state.set(slot(result), exact(any));
            paths.push(path);
        }
        paths
    }
}
