//! Why a campaign cannot run on a program. Each message speaks of the program as "it".

use super::program::LoadError;
use super::trap::Trap;

#[derive(Debug, PartialEq, thiserror::Error)]
pub(crate) enum CampaignError {
    #[error(transparent)]
    Load(#[from] LoadError),
    #[error(
        "its clean run does not end: after {cycles} cycles it is at {at}; it must call exit \
         (93), or `max_cycles` must be higher"
    )]
    Endless { cycles: u64, at: CodeAddress },
    #[error("its clean run traps in cycle {cycle} at {at}: {trap}")]
    Trapped { cycle: u64, at: CodeAddress, trap: Trap },
    #[error("its clean run writes more than the limit of {} MiB", .limit >> 20)]
    TooMuchOutput { limit: usize },
    #[error("its stack grows {bytes} B into its data; raise `memory`")]
    StackOverflow { bytes: u64 },
    #[error("{0}, so there is no moment to inject a fault")]
    NoInstant(EmptyScope),
}

/// Why no moment of the clean run is open to a fault. `what` is the event at which one strikes.
#[derive(Debug, PartialEq, thiserror::Error)]
pub(crate) enum EmptyScope {
    #[error("its clean run has no load or store")]
    NoTransaction,
    #[error("no {what} of its clean run meets the `trigger`")]
    Trigger { what: &'static str },
    #[error("no {what} within the `window` meets the `trigger`")]
    TriggerInWindow { what: &'static str },
    #[error("no {what} of its clean run lies within the `window`")]
    Window { what: &'static str },
}

/// The address of an instruction, with the symbol that it lies in.
#[derive(Debug, PartialEq)]
pub(crate) struct CodeAddress {
    pub(crate) pc: u32,
    pub(crate) symbol: Option<String>,
}

impl std::fmt::Display for CodeAddress {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        match &self.symbol {
            Some(name) => write!(f, "{:#x} (in `{name}`)", self.pc),
            None => write!(f, "{:#x}", self.pc),
        }
    }
}
