use std::path::Path;
use std::time::{Duration, Instant};

use super::{Finished, Job, ProcessError};

fn run(command: &[&str], folder: &Path, input: &[u8], seconds: u64) -> Finished {
    let arguments: Vec<_> = command[1..].iter().map(ToString::to_string).collect();
    let timeout = Duration::from_secs(seconds);
    Job { program: command[0], arguments: &arguments, folder, input: input.into(), timeout }.run()
}

fn script(text: &str, seconds: u64) -> Finished {
    run(&["sh", "-c", text], Path::new(""), b"", seconds)
}

/// A killed orphan stays a zombie where nothing reaps it.
fn ends(process: &str) -> bool {
    assert!(process.parse::<u32>().is_ok(), "`{process}` is no process number");
    let start = Instant::now();
    while start.elapsed() < Duration::from_secs(10) {
        let status = std::fs::read_to_string(format!("/proc/{process}/status")).unwrap_or_default();
        if status.contains("zombie") || script(&format!("kill -0 {process}"), 60).output.is_err() {
            return true;
        }
    }
    false
}

#[test]
fn input_and_output_larger_than_a_pipe_pass_through() {
    let input = vec![b'x'; 1 << 20];
    assert!(run(&["cat"], Path::new("."), &input, 60).output.unwrap() == input);
    assert_eq!(run(&["true"], Path::new("."), &input, 60).output.unwrap(), b"");
}

#[test]
fn arguments_meet_no_shell() {
    assert_eq!(run(&["echo", "$HOME; *"], Path::new("."), b"", 60).output.unwrap(), b"$HOME; *\n");
}

#[test]
fn paths_start_in_the_folder() {
    let folder = tempfile::tempdir().unwrap();
    std::os::unix::fs::symlink("/bin/sh", folder.path().join("sh")).unwrap();
    std::fs::write(folder.path().join("script"), "echo here").unwrap();
    assert_eq!(run(&["./sh", "script"], folder.path(), b"", 60).output.unwrap(), b"here\n");
    let missing = run(&["./absent"], folder.path(), b"", 60).output.unwrap_err();
    assert!(matches!(missing, ProcessError::NotStarted(_)), "{missing}");
}

#[test]
fn a_failure_keeps_the_end_of_the_standard_error() {
    let outcome = script(r"seq 100000 >&2; printf '\033[2Jno licence\n' >&2; exit 3", 60);
    assert!(matches!(outcome.output, Err(ProcessError::Failed(exit)) if exit.code() == Some(3)));
    assert!(outcome.errors.starts_with('…') && outcome.errors.len() < 5000);
    assert!(outcome.errors.ends_with("100000\n\u{FFFD}[2Jno licence"));
}

#[test]
fn a_timeout_ends_the_children_too() {
    let outcome = script("sleep 600 & echo $! >&2; wait", 2);
    assert!(matches!(outcome.output, Err(ProcessError::TimedOut(after)) if after.as_secs() == 2));
    assert!(ends(&outcome.errors));
}

#[test]
fn a_success_ends_the_children_too() {
    let outcome = script("sleep 600 & echo $! >&2; echo done", 60);
    assert_eq!(outcome.output.unwrap(), b"done\n");
    assert!(ends(&outcome.errors));
}

#[test]
fn endless_output_is_stopped() {
    assert!(matches!(script("yes", 600).output, Err(ProcessError::TooMuchOutput)));
}

#[test]
#[cfg(target_os = "linux")]
fn the_host_keeps_its_signals() {
    script("true", 60).output.unwrap();
    let status = std::fs::read_to_string("/proc/self/status").unwrap();
    let mask = status.lines().find_map(|line| line.strip_prefix("SigCgt:")).unwrap();
    let caught = u64::from_str_radix(mask.trim(), 16).unwrap();
    for signal in [libc::SIGINT, libc::SIGTERM, libc::SIGHUP, libc::SIGQUIT] {
        assert_eq!((caught >> (signal - 1)) & 1, 0, "signal {signal} has a handler");
    }
}
