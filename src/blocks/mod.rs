//! The `Block` trait, the registry, and each block's ports, documentation and formula.

mod arithmetic;
pub(crate) mod asil;
pub(crate) mod basic_event;
mod class;
mod code;
pub(crate) mod coverage;
mod definition;
mod description;
mod dram;
mod error;
pub(crate) mod external;
mod flow;
pub(crate) mod harden;
mod inject;
pub(crate) mod mechanism;
mod ports;
mod registry;
mod risk;
mod signature;
pub(crate) mod split;
mod sum;
#[cfg(test)]
mod tests;
pub(crate) mod tree;

pub(crate) use arithmetic::{Arithmetic, Plain};
pub(crate) use class::{FaultClass, PerClass};
pub(crate) use definition::{Behaviour, Definition, Withheld};
pub use description::Description;
pub(crate) use description::{PortDescription, PortKind, Presence, Role};
pub use error::BlockError;
pub(crate) use flow::{Factor, FlowBlock, Outlet};
pub use ports::{Inputs, Outputs};
pub(crate) use registry::Registry;
pub(crate) use signature::{Port, Signature};

/// A kind of node that is written in Rust. Models call it like a component.
pub trait Block: Send + Sync {
    /// Its name, ports and documentation. Asked once.
    fn describe(&self) -> Description;

    /// Sets every output. The inputs have the types and ranges that the description states.
    /// The same inputs must give the same outputs.
    fn evaluate(&self, inputs: &Inputs, outputs: &mut Outputs) -> Result<(), BlockError>;

    /// Quickly checks the inputs of a simulator, also where it is not run, as in an editor.
    #[doc(hidden)]
    fn validate(&self, _inputs: &Inputs) -> Result<(), BlockError> {
        Ok(())
    }

    /// The keys of an output of a type such as `{ratio}`, if they can be told before it is
    /// evaluated, so that a model can spread it. Inputs that are not known yet hold gaps.
    #[doc(hidden)]
    fn keys(&self, _output: &str, _inputs: &Inputs) -> Result<Option<Vec<String>>, BlockError> {
        Ok(None)
    }

    /// Whether its outputs are estimates from random trials, which `draw` varies.
    #[doc(hidden)]
    fn draws(&self) -> bool {
        false
    }

    /// Varies outputs that were evaluated, in place, by their statistical uncertainty.
    #[doc(hidden)]
    fn draw(
        &self,
        _outputs: &mut Outputs,
        _dirichlet: &mut crate::math::random::Dirichlet,
    ) -> Result<(), BlockError> {
        Ok(())
    }
}
