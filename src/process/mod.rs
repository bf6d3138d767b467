//! Runs another program to its end, without a shell, and leaves none of its processes behind.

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

const MAX_OUTPUT: usize = 16 << 20;
/// How much of the end of the standard error is kept.
const MAX_ERRORS: usize = 4 << 10;
/// How long the pipes may stay open after the program has gone.
const LINGER: Duration = Duration::from_secs(2);

pub(crate) struct Job<'a> {
    pub(crate) program: &'a str,
    pub(crate) arguments: &'a [String],
    pub(crate) folder: &'a Path,
    pub(crate) input: Vec<u8>,
    pub(crate) timeout: Duration,
}

pub(crate) struct Outcome {
    /// The standard output, or what the program did wrong, as in "it …".
    pub(crate) output: Result<Vec<u8>, String>,
    /// The end of the standard error, safe to print.
    pub(crate) errors: String,
}

impl Job<'_> {
    pub(crate) fn run(self) -> Outcome {
        let mut running = match self.start() {
            Ok(running) => running,
            Err(error) => {
                return Outcome {
                    output: Err(format!("could not be started: {error}")),
                    errors: "".into(),
                };
            }
        };
        let pipes =
            (running.child.stdin.take(), running.child.stdout.take(), running.child.stderr.take());
        let (Some(mut stdin), Some(stdout), Some(stderr)) = pipes else {
            unreachable!("all three are piped")
        };
        // A program need not read its input.
        thread::spawn(move || stdin.write_all(&self.input).ok());
        let (output, errors) =
            (Capture::start(stdout, MAX_OUTPUT), Capture::start(stderr, MAX_ERRORS));
        let status = running.wait(self.timeout, || output.tail.lock().is_ok_and(|tail| tail.cut));
        drop(running);
        let (output, errors) = (output.finish(), errors.finish());
        let output = match status {
            _ if output.cut => Err(format!("wrote more than {} MiB", MAX_OUTPUT >> 20)),
            Ok(Some(status)) if status.success() => Ok(output.bytes),
            Ok(Some(status)) => Err(format!("failed ({status})")),
            Ok(None) => {
                Err(format!("was stopped at its `timeout` of {} s", self.timeout.as_secs_f64()))
            }
            Err(error) => Err(format!("could not be waited for: {error}")),
        };
        Outcome { output, errors: errors.printable() }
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
    /// `None` if the program is still running.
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
            thread::sleep(
                (start.elapsed() / 16).clamp(Duration::from_micros(200), Duration::from_millis(20)),
            );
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
        let (tail, (open, closed)) = (Arc::<Mutex<Tail>>::default(), mpsc::channel());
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

    /// A process that has left the group may hold the pipe for ever, so this does not join the thread.
    fn finish(self) -> Tail {
        self.closed.recv_timeout(LINGER).ok();
        std::mem::take(&mut self.tail.lock().expect("nothing panics with the lock"))
    }
}
