//! A file is written whole or not at all.
#![cfg(target_os = "linux")]
#![allow(unsafe_code, reason = "signals and limits have no safe interface")]

use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::CommandExt;

use crate::common::{Folder, Output};

const MODEL: &str = "param rate = 5 FIT\ngoal = ASIL(BasicEvent(rate))\n";

fn sweep(folder: &Folder, points: &str) -> std::process::Command {
    folder.write("out.csv", "earlier");
    let mut command = folder.command();
    command.args([
        "sweep",
        "model.sncv",
        "--vary",
        "rate=1 FIT..9 FIT",
        "--points",
        points,
        "-o",
        "out.csv",
    ]);
    command
}

fn assert_untouched(folder: &Folder) {
    let mut names: Vec<_> =
        std::fs::read_dir(folder.path()).unwrap().map(|entry| entry.unwrap().file_name()).collect();
    names.sort();
    assert_eq!(
        (names, folder.read("out.csv")),
        (vec!["model.sncv".into(), "out.csv".into()], "earlier".into())
    );
}

#[test]
fn a_full_disk_leaves_the_old_file() {
    let folder = Folder::with_model(MODEL);
    let mut command = sweep(&folder, "10000");
    let no_room = || {
        // SAFETY: both calls only change the child's own state.
        unsafe {
            libc::signal(libc::SIGXFSZ, libc::SIG_IGN);
            libc::setrlimit(libc::RLIMIT_FSIZE, &libc::rlimit { rlim_cur: 4096, rlim_max: 4096 });
        }
        Ok(())
    };
    // SAFETY: `no_room` neither allocates nor locks.
    unsafe { command.pre_exec(no_room) };
    Output::from(command.output().unwrap()).fails(2, "cannot write `out.csv`");
    assert_untouched(&folder);
}

#[test]
fn an_interrupt_leaves_the_old_file() {
    let folder = Folder::with_model(MODEL);
    let mut child = sweep(&folder, "100000000").spawn().unwrap();
    let is_draft = |entry: std::fs::DirEntry| {
        entry.path().read_link().is_ok_and(|target| {
            target.starts_with(folder.path()) && !target.ends_with("model.sncv")
        })
    };
    let open_files = format!("/proc/{}/fd", child.id());
    while !std::fs::read_dir(&open_files).unwrap().flatten().any(is_draft) {
        assert!(child.try_wait().unwrap().is_none(), "it ended before it wrote");
        std::thread::sleep(std::time::Duration::from_millis(5));
    }
    // SAFETY: the child has not been waited for, so the number is still its own.
    unsafe { libc::kill(child.id() as i32, libc::SIGTERM) };
    assert!(!child.wait().unwrap().success());
    assert_eq!(folder.read("out.csv"), "earlier");
}

#[test]
fn what_is_read_only_stays() {
    let folder = Folder::with_model(MODEL);
    let mut command = sweep(&folder, "3");
    std::fs::set_permissions(folder.path().join("out.csv"), std::fs::Permissions::from_mode(0o444))
        .unwrap();
    Output::from(command.output().unwrap()).fails(2, "read-only");
    folder.sncv(&["export", "model.sncv", "-o", "missing/out.csv"]).fails(2, "no such file");
    assert_untouched(&folder);
}
