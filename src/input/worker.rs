//! The child processes that read bitcode, so that a crash in LLVM costs one file and not the run.
//!
//! A message is its length in eight bytes, and then its bytes. A request is one message, the
//! module. The answer is two: a cause of failure and a unit, of which one is empty.

use std::io::{self, Read, Write};
use std::os::unix::process::ExitStatusExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};

use super::limits::Allowance;
use super::search::find_executable;
use crate::frontend;
use crate::panics::panic_message;

const WORKER_ARGUMENT: &str = "--bofa-llvm-worker";
/// LLVM's reader and the lowering recurse over nested types and constants.
const STACK_BYTES: usize = 256 << 20;
/// A worker is replaced after this much input, so that one allowance covers its whole life.
/// A larger module gets a worker of its own.
const BYTES_PER_WORKER: usize = 1 << 20;

static THIS_EXECUTABLE_SERVES: AtomicBool = AtomicBool::new(false);

/// Must be the first call of `main`. In a process that was started to read bitcode, it does that
/// and exits; in any other it returns at once.
pub fn serve_if_worker() {
    if std::env::args_os()
        .nth(1)
        .is_none_or(|argument| argument != WORKER_ARGUMENT)
    {
        THIS_EXECUTABLE_SERVES.store(true, Ordering::Relaxed);
        return;
    }
    // It ends when the parent closes a pipe, which a parent that is killed does too.
    if let Ok(thread) = std::thread::Builder::new()
        .stack_size(STACK_BYTES)
        .spawn(serve)
    {
        let _ = thread.join();
    }
    std::process::exit(0);
}

fn serve() -> io::Result<()> {
    let (mut requests, mut answers) = (io::stdin().lock(), io::stdout().lock());
    loop {
        let module = receive(&mut requests)?;
        let (cause, unit) = match std::panic::catch_unwind(|| frontend::lower(&module)) {
            Ok(Ok(unit)) => (String::new(), unit.to_bytes()),
            Ok(Err(cause)) => (cause, Vec::new()),
            Err(panic) => (
                format!(
                    "it is damaged, or has hit a bug in bofa-llvm: {}",
                    panic_message(&*panic)
                ),
                Vec::new(),
            ),
        };
        send(&mut answers, cause.as_bytes())?;
        send(&mut answers, &unit)?;
    }
}

fn send(pipe: &mut impl Write, message: &[u8]) -> io::Result<()> {
    pipe.write_all(&(message.len() as u64).to_le_bytes())?;
    pipe.write_all(message)?;
    pipe.flush()
}

fn receive(pipe: &mut impl Read) -> io::Result<Vec<u8>> {
    let mut length = [0; 8];
    pipe.read_exact(&mut length)?;
    let (length, mut message) = (u64::from_le_bytes(length), Vec::new());
    if pipe.take(length).read_to_end(&mut message)? as u64 == length {
        Ok(message)
    } else {
        Err(io::ErrorKind::UnexpectedEof.into())
    }
}

/// Starts workers as they are needed, and keeps the idle ones.
pub struct Workers {
    executable: Option<PathBuf>,
    idle: Mutex<Vec<Worker>>,
}

impl Workers {
    pub fn new(named: Option<&Path>) -> Self {
        let executable = match named {
            Some(path) => find_executable(path),
            None if THIS_EXECUTABLE_SERVES.load(Ordering::Relaxed) => std::env::current_exe().ok(),
            None => find_executable(Path::new("bofa-llvm")),
        };
        Self {
            executable,
            idle: Mutex::default(),
        }
    }

    pub fn executable(&self) -> Option<&Path> {
        self.executable.as_deref()
    }

    /// The bytes of the module's unit, or the cause of failure.
    pub fn lower(&self, module: &[u8]) -> Result<Vec<u8>, String> {
        let idle = || self.idle.lock().expect("nothing panics under this lock");
        let reused = (module.len() < BYTES_PER_WORKER)
            .then(|| idle().pop())
            .flatten();
        let mut worker = reused.map_or_else(|| self.start(module.len()), Ok)?;
        // A worker that has met bad input is dropped: LLVM may have damaged its memory.
        let unit = worker.lower(module)?;
        if worker.bytes_read < BYTES_PER_WORKER {
            idle().push(worker);
        }
        Ok(unit)
    }

    fn start(&self, module_bytes: usize) -> Result<Worker, String> {
        let executable = self
            .executable()
            .ok_or("cannot find the bofa-llvm executable, which reads bitcode")?;
        let child = Command::new(executable)
            .arg(WORKER_ARGUMENT)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .map_err(|error| {
                format!("cannot start {} to read it: {error}", executable.display())
            })?;
        Allowance::for_modules(module_bytes.max(2 * BYTES_PER_WORKER)).impose(child.id());
        Ok(Worker {
            child,
            bytes_read: 0,
        })
    }
}

struct Worker {
    child: Child,
    bytes_read: usize,
}

impl Worker {
    fn lower(&mut self, module: &[u8]) -> Result<Vec<u8>, String> {
        self.bytes_read += module.len();
        match self.exchange(module) {
            Ok((cause, unit)) if cause.is_empty() => Ok(unit),
            Ok((cause, _)) => Err(String::from_utf8_lossy(&cause).into_owned()),
            Err(_) => Err(explain_death(self.child.wait().ok())),
        }
    }

    fn exchange(&mut self, module: &[u8]) -> io::Result<(Vec<u8>, Vec<u8>)> {
        send(self.child.stdin.as_mut().expect("it is piped"), module)?;
        let answers = self.child.stdout.as_mut().expect("it is piped");
        Ok((receive(answers)?, receive(answers)?))
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

fn explain_death(status: Option<ExitStatus>) -> String {
    match status.and_then(|status| status.signal()) {
        Some(libc::SIGXCPU) => "reading it went over the time limit: it is probably damaged",
        Some(libc::SIGINT | libc::SIGTERM | libc::SIGKILL) => "the process that read it was killed",
        _ => "LLVM crashed or ran out of memory on it: it is damaged, or is nested too deeply",
    }
    .into()
}
