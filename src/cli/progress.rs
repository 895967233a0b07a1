//! Progress on standard error: a bar on a terminal, and elsewhere a line now and then.

use std::io::{self, Write};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

/// Clears itself when dropped.
pub(super) struct Progress {
    bar: ProgressBar,
    /// Dropping it ends the thread that writes the lines.
    _lines: Sender<()>,
}

impl Progress {
    /// With 0 `seconds` between the lines there is no bar either.
    pub fn new(seconds: u32) -> Self {
        let style = ProgressStyle::with_template("{elapsed_precise} {wide_bar} {pos}/{len} {msg}")
            .expect("the template is valid");
        let bar = if seconds == 0 {
            ProgressBar::hidden()
        } else {
            ProgressBar::new(0)
                .with_style(style)
                .with_finish(ProgressFinish::AndClear)
        };
        let (sender, ended) = mpsc::channel();
        if seconds > 0 && bar.is_hidden() {
            let (bar, interval) = (bar.clone(), Duration::from_secs(seconds.into()));
            thread::spawn(move || {
                while ended.recv_timeout(interval) == Err(RecvTimeoutError::Timeout) {
                    write_line(&bar);
                }
            });
        }
        Self {
            bar,
            _lines: sender,
        }
    }

    pub fn show(&self, things: &'static str, done: usize, total: usize) {
        self.bar.update(|state| {
            state.set_len(total as u64);
            state.set_pos(done as u64);
        });
        self.bar.set_message(things);
    }
}

fn write_line(bar: &ProgressBar) {
    let state = match (bar.position(), bar.length().unwrap_or(0)) {
        (_, 0) => "reading the input".into(),
        (done, total) => format!("{done} of {total} {} done", bar.message()),
    };
    let _ = writeln!(
        io::stderr(),
        "progress: {} s, {state}",
        bar.elapsed().as_secs()
    );
}
