//! A process group, which ends with its owner. Ctrl-C does not reach another group, so it is passed on.

use std::io;
use std::os::unix::process::CommandExt;
use std::process::{Child, Command};
use std::sync::Once;
use std::sync::atomic::{AtomicI32, Ordering::SeqCst};

const FREE: i32 = 0;
const RESERVED: i32 = -1;

/// The groups that are alive, in a form that a signal handler may read.
static GROUPS: [AtomicI32; 1024] = [const { AtomicI32::new(FREE) }; 1024];

pub(super) struct Group(&'static AtomicI32);

pub(super) fn spawn(command: &mut Command) -> io::Result<(Child, Group)> {
    static HANDLERS: Once = Once::new();
    HANDLERS.call_once(|| {
        [libc::SIGINT, libc::SIGTERM, libc::SIGHUP, libc::SIGQUIT].into_iter().for_each(handle)
    });
    let slot =
        GROUPS.iter().find(|slot| slot.compare_exchange(FREE, RESERVED, SeqCst, SeqCst).is_ok());
    let group = Group(slot.ok_or_else(|| io::Error::other("too many programs are running"))?);
    let child = command.process_group(0).spawn()?;
    group.0.store(child.id().cast_signed(), SeqCst);
    Ok((child, group))
}

impl Drop for Group {
    fn drop(&mut self) {
        kill(self.0);
        self.0.store(FREE, SeqCst);
    }
}

fn kill(slot: &AtomicI32) {
    if let group @ 1.. = slot.load(SeqCst) {
        // SAFETY: no memory is involved, and the group is one that `spawn` made.
        unsafe { libc::killpg(group, libc::SIGKILL) };
    }
}

/// Takes over a signal only if it would end this process: a host program keeps its own handlers.
fn handle(signal: libc::c_int) {
    // SAFETY: all zeros is a valid `sigaction`, and `end_all` makes only async-signal-safe calls.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        if libc::sigaction(signal, std::ptr::null(), &mut action) == 0
            && action.sa_sigaction == libc::SIG_DFL
        {
            libc::signal(signal, end_all as extern "C" fn(libc::c_int) as libc::sighandler_t);
        }
    }
}

extern "C" fn end_all(signal: libc::c_int) {
    GROUPS.iter().for_each(kill);
    // SAFETY: both calls are async-signal-safe.
    unsafe {
        libc::signal(signal, libc::SIG_DFL);
        libc::raise(signal);
    }
}
