//! Child processes. A [`Job`] runs another program to its end, without a shell, and leaves none of
//! its processes behind.

#[cfg(unix)]
mod group;
#[cfg(all(test, unix))]
mod tests;

use std::io::{self, Read, Write};
use std::path::Path;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::{Duration, Instant};

#[cfg(unix)]
pub use group::kill_process_groups;

const MAX_OUTPUT: usize = 16 << 20;
/// How much of the end of the standard error is kept.
const MAX_ERRORS: usize = 4 << 10;
/// How long the pipes may stay open after the program has gone.
const LINGER: Duration = Duration::from_secs(2);

/// The pause between two looks at a program is a share of its age, within these limits. So a short
/// run is noticed soon, and a long one costs little.
const POLLS_PER_AGE: u32 = 16;
const SHORTEST_POLL: Duration = Duration::from_micros(200);
const LONGEST_POLL: Duration = Duration::from_millis(20);

/// A program to run in `folder`, with `input` on its standard input.
pub(crate) struct Job<'a> {
    pub(crate) program: &'a str,
    pub(crate) arguments: &'a [String],
    pub(crate) folder: &'a Path,
    pub(crate) input: Vec<u8>,
    pub(crate) timeout: Duration,
}

/// What a program has left when it is gone.
pub(crate) struct Finished {
    /// The standard output, or what the program did wrong.
    pub(crate) output: Result<Vec<u8>, ProcessError>,
    /// The end of the standard error, safe to print.
    pub(crate) errors: String,
}

/// Why a program gave no output. The message continues a sentence that starts with its name.
#[derive(Debug, thiserror::Error)]
pub(crate) enum ProcessError {
    #[error("could not be started: {0}")]
    NotStarted(io::Error),
    #[error("wrote more than {} MiB", MAX_OUTPUT >> 20)]
    TooMuchOutput,
    #[error("failed ({0})")]
    Failed(ExitStatus),
    #[error("was stopped at its `timeout` of {} s", .0.as_secs_f64())]
    TimedOut(Duration),
    #[error("could not be waited for: {0}")]
    WaitFailed(io::Error),
}

impl Job<'_> {
    pub(crate) fn run(self) -> Finished {
        let mut running = match self.start() {
            Ok(running) => running,
            Err(error) => {
                let output = Err(ProcessError::NotStarted(error));
                return Finished { output, errors: String::new() };
            }
        };
        let mut stdin = running.child.stdin.take().expect("it is piped");
        let stdout = running.child.stdout.take().expect("it is piped");
        let stderr = running.child.stderr.take().expect("it is piped");
        // A program need not read its input.
        thread::spawn(move || stdin.write_all(&self.input).ok());
        let output = Capture::start(stdout, MAX_OUTPUT);
        let errors = Capture::start(stderr, MAX_ERRORS);
        let status = running.wait(self.timeout, || output.tail.lock().is_ok_and(|tail| tail.cut));
        drop(running);

        let output = output.finish();
        let output = match status {
            _ if output.cut => Err(ProcessError::TooMuchOutput),
            Ok(Some(status)) if status.success() => Ok(output.bytes),
            Ok(Some(status)) => Err(ProcessError::Failed(status)),
            Ok(None) => Err(ProcessError::TimedOut(self.timeout)),
            Err(error) => Err(ProcessError::WaitFailed(error)),
        };
        Finished { output, errors: errors.finish().printable() }
    }

    fn start(&self) -> io::Result<Running> {
        let folder = std::path::absolute(self.folder.join("."))?;
        // Platforms differ on which folder a relative path to the program starts from.
        let is_path = self.program.contains(std::path::is_separator);
        let mut command =
            Command::new(if is_path { folder.join(self.program) } else { self.program.into() });
        command.args(self.arguments).current_dir(folder);
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        #[cfg(unix)]
        return group::spawn(&mut command).map(|(child, _group)| Running { child, _group });
        #[cfg(not(unix))]
        command.spawn().map(|child| Running { child })
    }
}

/// Dropping it ends the program.
struct Running {
    child: Child,
    #[cfg(unix)]
    _group: group::Group,
}

impl Running {
    /// Waits for the program's exit status. Gives `None` if it still runs at the timeout.
    fn wait(
        &mut self,
        timeout: Duration,
        give_up: impl Fn() -> bool,
    ) -> io::Result<Option<ExitStatus>> {
        let start = Instant::now();
        loop {
            let status = self.child.try_wait()?;
            if status.is_some() || start.elapsed() >= timeout || give_up() {
                return Ok(status);
            }
            thread::sleep((start.elapsed() / POLLS_PER_AGE).clamp(SHORTEST_POLL, LONGEST_POLL));
        }
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        // Both fail only if it has gone already.
        self.child.kill().ok();
        self.child.wait().ok();
    }
}

/// The last bytes that came through a pipe, and whether earlier ones were dropped.
#[derive(Default)]
struct Tail {
    bytes: Vec<u8>,
    cut: bool,
}

impl Tail {
    /// Without the control characters that would steer a terminal.
    fn printable(&self) -> String {
        let text = String::from_utf8_lossy(&self.bytes).replace("\r\n", "\n").replace('\r', "\n");
        let text =
            text.trim().replace(|c: char| c.is_control() && c != '\n' && c != '\t', "\u{FFFD}");
        if self.cut { format!("…{text}") } else { text }
    }
}

/// Drains a pipe on a thread of its own, so that the program never blocks on it.
struct Capture {
    tail: Arc<Mutex<Tail>>,
    closed: Receiver<()>,
}

impl Capture {
    fn start(mut pipe: impl Read + Send + 'static, keep: usize) -> Self {
        let tail = Arc::<Mutex<Tail>>::default();
        let (open, closed) = mpsc::channel();
        let shared = Arc::clone(&tail);
        thread::spawn(move || {
            let mut buffer = vec![0; 1 << 16];
            loop {
                let count = match pipe.read(&mut buffer) {
                    Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
                    Ok(0) | Err(_) => return drop(open),
                    Ok(count) => count,
                };
                let mut tail = shared.lock().expect("nothing panics with the lock");
                tail.bytes.extend(&buffer[..count]);
                let excess = tail.bytes.len().saturating_sub(keep);
                tail.bytes.drain(..excess);
                tail.cut |= excess > 0;
            }
        });
        Self { tail, closed }
    }

    /// A process that has left the group may hold the pipe for ever, so this does not join the
    /// thread.
    fn finish(self) -> Tail {
        self.closed.recv_timeout(LINGER).ok();
        std::mem::take(&mut self.tail.lock().expect("nothing panics with the lock"))
    }
}
