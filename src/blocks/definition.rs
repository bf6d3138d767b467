//! A block as the checker and the evaluator hold it: its description, and what computes it.

use std::fmt;
use std::sync::OnceLock;

use super::Block;
use super::description::{Description, Role};
use super::error::BlockError;
use super::flow::FlowBlock;
use super::ports::{Inputs, Outputs};
use super::signature::{DescriptionError, Resolved};
use crate::source::Loader;
use crate::value::Value;

/// The outputs that a block left without a value, by position, with the error for reading each.
pub(crate) type Withheld = Vec<(usize, BlockError)>;

/// A block with its description.
pub(crate) struct Definition {
    pub description: Description,
    behaviour: Behaviour,
    /// This is read on first use, so that a model pays only for the blocks that it calls.
    resolved: OnceLock<Resolved>,
}

/// What gives a block's outputs.
pub(crate) enum Behaviour {
    /// Rust code computes them from the values of the inputs.
    Native(Box<dyn Block>),
    /// They are shares of a flow.
    Flow(Box<dyn FlowBlock>),
    /// They follow from all the flows upstream, so the evaluator computes them.
    Goal,
}

impl Definition {
    pub(super) fn native(block: impl Block + 'static) -> Self {
        Self::new(block.describe(), Behaviour::Native(Box::new(block)))
    }

    pub(crate) fn of_flows(block: impl FlowBlock + 'static) -> Self {
        Self::new(block.describe(), Behaviour::Flow(Box::new(block)))
    }

    pub(super) fn new(description: Description, behaviour: Behaviour) -> Self {
        Self { description, behaviour, resolved: OnceLock::new() }
    }

    /// Reads the description at once, for a block that no test of this project has seen.
    pub(super) fn verified(self) -> Result<Self, DescriptionError> {
        let resolved = Resolved::checked(&self.description)?.into();
        Ok(Self { resolved, ..self })
    }

    pub fn resolved(&self) -> &Resolved {
        self.resolved.get_or_init(|| {
            Resolved::new(&self.description).expect("a test reads every built-in description")
        })
    }

    pub fn role(&self) -> Role {
        self.description.role
    }

    pub fn behaviour(&self) -> &Behaviour {
        &self.behaviour
    }

    pub fn flow(&self) -> Option<&dyn FlowBlock> {
        match &self.behaviour {
            Behaviour::Flow(block) => Some(&**block),
            Behaviour::Native(_) | Behaviour::Goal => None,
        }
    }

    pub fn block(&self) -> Option<&dyn Block> {
        match &self.behaviour {
            Behaviour::Native(block) => Some(&**block),
            Behaviour::Flow(_) | Behaviour::Goal => None,
        }
    }

    /// Whether its outputs are estimates from random trials.
    pub fn draws(&self) -> bool {
        self.block().is_some_and(Block::draws)
    }

    /// Evaluates a native block and checks what it gives. `progress` is told what it reports.
    pub fn run_watched(
        &self,
        inputs: &[Value],
        values: &mut [Value],
        files: &dyn Loader,
        progress: &(dyn Fn(f64) + Sync),
    ) -> Result<Withheld, BlockError> {
        let description = &self.description;
        values.fill(Value::Absent);
        let mut outputs = Outputs { description, values, withheld: Vec::new() };
        if let Some(block) = self.block() {
            block
                .evaluate(&Inputs { description, values: inputs, files, progress }, &mut outputs)?;
        }
        let Outputs { values, withheld, .. } = outputs;
        self.check_outputs(values, &withheld)?;
        Ok(withheld)
    }

    /// Holds each output that is not withheld to its type and range.
    pub fn check_outputs(
        &self,
        values: &mut [Value],
        withheld: &[(usize, BlockError)],
    ) -> Result<(), BlockError> {
        let described = self.description.outputs.iter().zip(&self.resolved().outputs);
        for (position, (value, (port, ty))) in values.iter_mut().zip(described).enumerate() {
            if withheld.iter().any(|output| output.0 == position) || ty.holds(value, true) {
                continue;
            }
            let what = format!("the output `{}` of `{}`", port.name, self.description.name);
            if !ty.holds(value, false) {
                return Err(BlockError::new(format!("{what} was not set to {}", ty.phrase()))
                    .help("this is an internal error of the block, not a mistake in the model"));
            }
            *value = ty.admit(value, &what)?;
        }
        Ok(())
    }

    /// Quickly checks the inputs of a simulator.
    pub fn validate(&self, values: &[Value], files: &dyn Loader) -> Result<(), BlockError> {
        let inputs = Inputs { description: &self.description, values, files, progress: &|_| () };
        self.block().map_or(Ok(()), |block| block.validate(&inputs))
    }
}

impl fmt::Debug for Definition {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.description.name)
    }
}
