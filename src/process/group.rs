//! A process group, which holds a program and its children and ends with its owner.

use std::io;
use std::os::unix::process::CommandExt;
use std::process::{Child, Command};
use std::sync::atomic::{AtomicI32, Ordering::SeqCst};

use rustix::process::{Pid, Signal, kill_process_group};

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

fn kill(slot: &AtomicI32) {
    if let number @ 1.. = slot.load(SeqCst)
        && let Some(group) = Pid::from_raw(number)
    {
        // It fails only if the group has gone already.
        kill_process_group(group, Signal::KILL).ok();
    }
}
