//! The exceptions of a core.

/// An exception of the core. There is no handler, so it ends the run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Trap {
    #[error("a bus error, as there is no memory at {0:#x}")]
    BusError(u32),
    #[error("a transaction of a bad size")]
    BadSize,
    #[error("a store to ROM at {0:#x}")]
    StoreToRom(u32),
    #[error("there is no executable code at that address")]
    NoCode,
    #[error("the illegal instruction {0:#x}; the core is RV32IMC")]
    IllegalInstruction(u32),
    #[error("a breakpoint")]
    Breakpoint,
    #[error("system call {0}; only write (64) and exit (93) exist")]
    UnknownCall(u32),
}
