//! The processes that analyse jobs. A thread cannot be stopped at a time limit; a process can.
//!
//! A worker gets the suite's own command line. It reads one job at a time and writes one answer
//! for each, as lines of JSON. It lives for many jobs, since starting costs more than a small job.
//! It leads a process group, so that one signal also ends the compiler that it is waiting for.

use std::io::{self, BufRead, BufReader, Write};
use std::num::NonZeroUsize;
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use serde::Serialize;

use super::case::{Answer, Outcome};
use super::judge::judge;
use super::labels::Job;
use crate::api::{Analyser, Error, Options};

/// Put before the arguments of a suite, it makes the binary one of that suite's workers.
pub const WORKER_ARGUMENT: &str = "--internal-suite-worker";

/// The loader remembers the files that it has read, so a worker is replaced after so many jobs.
const JOBS_PER_PROCESS: usize = 500;

/// The life of a worker process.
pub fn serve(mut options: Options) -> Result<(), Error> {
    let (sender, lines) = mpsc::channel();
    thread::spawn(move || {
        let _ = io::stdin()
            .lines()
            .map_while(Result::ok)
            .try_for_each(|line| sender.send(line));
        // The suite has ended, perhaps by a signal that did not reach this process group.
        kill_group(std::process::id());
    });
    options.jobs = Some(NonZeroUsize::MIN);
    let analyser = Analyser::new(&options)?;
    for line in lines {
        let job = serde_json::from_str(&line).map_err(Error::new)?;
        let answer = judge(&analyser, &options.clang_arguments, &job);
        if send(&answer, &mut io::stdout()).is_err() {
            break;
        }
    }
    Ok(())
}

/// The suite's end of a worker. It starts a process whenever it has none.
#[derive(Default)]
pub struct Worker {
    process: Option<Process>,
}

impl Worker {
    /// Fails only if no process can be started. A job that kills its process is a failed case.
    pub fn analyse(&mut self, job: &Job, timeout: Duration) -> Result<Answer, Error> {
        let mut process = match self.process.take() {
            Some(process) => process,
            None => Process::start()
                .map_err(|error| Error::new(format!("cannot start a worker: {error}")))?,
        };
        let start = Instant::now();
        let mut answer = match process.ask(job, timeout) {
            Ok(answer) => {
                self.process = Some(process).filter(|process| process.jobs < JOBS_PER_PROCESS);
                answer
            }
            Err((outcome, cause)) => Answer::without_verdicts(job, outcome, &cause),
        };
        let share = start.elapsed() / answer.cases.len() as u32;
        for case in &mut answer.cases {
            case.seconds = share.as_micros() as f64 / 1e6;
        }
        Ok(answer)
    }
}

struct Process {
    child: Child,
    answers: Receiver<String>,
    jobs: usize,
    ended: bool,
}

impl Process {
    fn start() -> io::Result<Self> {
        // This link stays true when the binary is replaced during a long run.
        let running = PathBuf::from("/proc/self/exe");
        let binary = if running.exists() {
            running
        } else {
            std::env::current_exe()?
        };
        let mut child = Command::new(binary)
            .arg0("bofa-llvm")
            .arg(WORKER_ARGUMENT)
            .args(std::env::args_os().skip(1))
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .process_group(0)
            .spawn()?;
        let output = BufReader::new(child.stdout.take().expect("it is piped"));
        let (sender, answers) = mpsc::channel();
        thread::spawn(move || {
            output
                .lines()
                .map_while(Result::ok)
                .try_for_each(|line| sender.send(line))
        });
        Ok(Self {
            child,
            answers,
            jobs: 0,
            ended: false,
        })
    }

    fn ask(&mut self, job: &Job, timeout: Duration) -> Result<Answer, (Outcome, String)> {
        self.jobs += 1;
        send(job, self.child.stdin.as_mut().expect("it is piped"))
            .map_err(|error| (Outcome::Failed, error.to_string()))?;
        match self.answers.recv_timeout(timeout) {
            Ok(line) => {
                serde_json::from_str(&line).map_err(|error| (Outcome::Failed, error.to_string()))
            }
            Err(RecvTimeoutError::Timeout) => Err((
                Outcome::Timeout,
                format!("stopped after {} s", timeout.as_secs()),
            )),
            Err(RecvTimeoutError::Disconnected) => {
                let status = self
                    .end()
                    .map_or_else(|error| error.to_string(), |status| status.to_string());
                Err((Outcome::Failed, format!("the analysis died with {status}")))
            }
        }
    }

    fn end(&mut self) -> io::Result<std::process::ExitStatus> {
        // Once the child has been waited for, its number may belong to a stranger.
        if !std::mem::replace(&mut self.ended, true) {
            kill_group(self.child.id());
        }
        self.child.wait()
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.end();
    }
}

/// Writes one line of JSON, in one piece.
pub fn send(message: &impl Serialize, out: &mut impl Write) -> io::Result<()> {
    let mut line = serde_json::to_vec(message)?;
    line.push(b'\n');
    out.write_all(&line)?;
    out.flush()
}

/// Does nothing if `leader` leads no group.
fn kill_group(leader: u32) {
    // SAFETY: the call touches no memory.
    unsafe { libc::killpg(leader as libc::pid_t, libc::SIGKILL) };
}
