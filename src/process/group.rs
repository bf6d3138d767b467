//! A process group, which holds a program and its children and ends with its owner.

use std::io;
use std::os::unix::process::CommandExt;
use std::process::{Child, Command};
use std::sync::atomic::{AtomicI32, Ordering::SeqCst};

const FREE: i32 = 0;
const RESERVED: i32 = -1;
const MAX_GROUPS: usize = 1024;

/// The numbers of the groups that are alive, in a form that a signal handler may read.
static GROUPS: [AtomicI32; MAX_GROUPS] = [const { AtomicI32::new(FREE) }; MAX_GROUPS];

/// A slot of `GROUPS`. Dropping it kills the group and frees the slot.
pub(super) struct Group(&'static AtomicI32);

/// Starts a command as the leader of a new group.
pub(super) fn spawn(command: &mut Command) -> io::Result<(Child, Group)> {
    let group = reserve_slot()?;
    let child = command.process_group(0).spawn()?;
    group.0.store(child.id().cast_signed(), SeqCst);
    Ok((child, group))
}

fn reserve_slot() -> io::Result<Group> {
    for slot in &GROUPS {
        if slot.compare_exchange(FREE, RESERVED, SeqCst, SeqCst).is_ok() {
            return Ok(Group(slot));
        }
    }
    Err(io::Error::other("too many programs are running"))
}

impl Drop for Group {
    fn drop(&mut self) {
        kill(self.0);
        self.0.store(FREE, SeqCst);
    }
}

/// Kills every program that is running, with its children. A signal handler may call this: it takes
/// no lock and allocates nothing.
pub fn kill_process_groups() {
    for slot in &GROUPS {
        kill(slot);
    }
}

#[expect(unsafe_code, reason = "the standard library cannot signal a group")]
fn kill(slot: &AtomicI32) {
    if let group @ 1.. = slot.load(SeqCst) {
        // SAFETY: no memory is involved, and the group is one that `spawn` made.
        unsafe { libc::killpg(group, libc::SIGKILL) };
    }
}
