//! The program. What holds for a whole process is set here, because the library must leave the
//! signal handlers and the panic hook of a host program alone.

use std::panic;
use std::process::ExitCode;

use sncv::internals;

fn main() -> ExitCode {
    #[cfg(unix)]
    signals::install_handlers();
    hide_handled_panics();
    internals::main()
}

/// A damaged workbook can make its reader panic. The user gets an error about the file instead.
fn hide_handled_panics() {
    let usual_hook = panic::take_hook();
    panic::set_hook(Box::new(move |panic| {
        if !internals::is_reading_workbook() {
            usual_hook(panic);
        }
    }));
}

/// Each external program runs in a process group of its own, which Ctrl-C does not reach. So a
/// signal that ends sncv must end those groups first.
#[cfg(unix)]
#[expect(unsafe_code, reason = "signal handlers have no safe interface")]
mod signals {
    use libc::{c_int, sighandler_t};

    pub(super) fn install_handlers() {
        for signal in [libc::SIGINT, libc::SIGTERM, libc::SIGHUP, libc::SIGQUIT] {
            // A signal that is ignored, as under `nohup`, stays ignored.
            if has_default_action(signal) {
                let handler = end_children_and_self as extern "C" fn(c_int);
                // SAFETY: the handler makes only async-signal-safe calls.
                unsafe { libc::signal(signal, handler as sighandler_t) };
            }
        }
    }

    fn has_default_action(signal: c_int) -> bool {
        // SAFETY: all zeros is a valid `sigaction`, and the call only fills it.
        unsafe {
            let mut action: libc::sigaction = std::mem::zeroed();
            libc::sigaction(signal, std::ptr::null(), &mut action) == 0
                && action.sa_sigaction == libc::SIG_DFL
        }
    }

    extern "C" fn end_children_and_self(signal: c_int) {
        sncv::internals::kill_process_groups();
        // SAFETY: both calls are async-signal-safe.
        unsafe {
            libc::signal(signal, libc::SIG_DFL);
            libc::raise(signal);
        }
    }
}
