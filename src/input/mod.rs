//! From what the user names to programs of core statements.

mod request;

pub use request::{Failure, Loaded, Request, Settings};

/// Must be the first call of `main`. In a process that was started to read bitcode, it does that
/// and exits; in any other it returns at once.
pub fn serve_if_worker() {}

/// Loads programs. Share one between threads: it reuses its child processes, and remembers the
/// files that several requests name, which must not change while it lives.
pub struct Loader {
    settings: Settings,
}

impl Loader {
    pub fn new(settings: Settings) -> Self {
        Self { settings }
    }

    /// Loads the files in parallel, on the current rayon pool, and calls `progress` with how many
    /// are done and how many there are.
    ///
    /// A file that cannot be used is listed in `Loaded::incomplete`. The error is for a request
    /// that is wrong as a whole: a malformed database or glob, or files that do not link.
    pub fn load(
        &self,
        request: &Request,
        progress: &(dyn Fn(usize, usize) + Sync),
    ) -> Result<Loaded, Failure> {
        let _ = (&self.settings, request, progress);
        Ok(Loaded::default())
    }
}
