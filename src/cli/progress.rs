//! A progress bar on standard error, drawn only on a terminal.

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

/// Clears itself when dropped.
pub(super) struct Progress(ProgressBar);

impl Progress {
    pub fn new() -> Self {
        let style = ProgressStyle::with_template("{elapsed_precise} {wide_bar} {pos}/{len} {msg}")
            .expect("the template is valid");
        Self(
            ProgressBar::new(0)
                .with_style(style)
                .with_finish(ProgressFinish::AndClear),
        )
    }

    pub fn show(&self, things: &'static str, done: usize, total: usize) {
        if !self.0.is_hidden() {
            self.0.update(|state| {
                state.set_len(total as u64);
                state.set_pos(done as u64);
            });
            self.0.set_message(things);
        }
    }
}
