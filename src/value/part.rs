//! The records that mean more than their entries: a mechanism, and a part at a flow port.

use super::{RecordType, Type, ValueError, keys};
use crate::source::DiagnosticCode;

const MECHANISM: &str = "Mechanism";
const MECHANISM_OUTPUTS: [&str; 2] = ["latent", "detected"];

impl Type {
    /// The type of a call of the block `Mechanism`.
    pub fn mechanism() -> Self {
        let fields = MECHANISM_OUTPUTS.map(|_| Self::Flow.into()).into();
        Self::record(keys(MECHANISM_OUTPUTS), fields, None, Some(MECHANISM.into()))
    }

    pub fn is_mechanism(&self) -> bool {
        matches!(self, Self::Record(record) if record.is_mechanism())
    }

    /// Whether it is a Split or an instance, or a list of such, which a flow port may take whole.
    pub fn is_part(&self) -> bool {
        match self {
            Self::List(item) => item.is_part(),
            Self::Record(record) => record.owner.is_some() && self.has_flow(),
            _ => false,
        }
    }

    /// Refuses a part that has already sorted its faults, as all would go to one port.
    pub(super) fn fits_flow_port(&self, port: &str) -> Result<(), ValueError> {
        if self.is_mechanism() {
            let message = format!("{port} takes a flow, but this is a mechanism");
            return Err(ValueError::new(DiagnosticCode::TypeMismatch, message).help(
                "name it in a `Coverage` with `by:`; its faults then join the goal without a wire",
            ));
        }
        match self.sorted_output() {
            Some(output) => Err(ValueError::sorted_block(port, &self.phrase(), output)),
            None => Ok(()),
        }
    }

    fn sorted_output(&self) -> Option<&str> {
        match self {
            Self::List(item) => item.sorted_output(),
            Self::Record(record) => {
                let mut flows = record.entries().filter(|(_, field)| field.ty.has_flow());
                flows.find_map(|(name, field)| {
                    if is_sorted_output(name) { Some(name) } else { field.ty.sorted_output() }
                })
            }
            _ => None,
        }
    }
}

impl RecordType {
    pub fn is_mechanism(&self) -> bool {
        self.owner.as_deref() == Some(MECHANISM)
            && self.keys.iter().map(|key| &**key).eq(MECHANISM_OUTPUTS)
    }
}

/// Whether an output of this name shows that its block has sorted faults into classes.
pub(crate) fn is_sorted_output(name: &str) -> bool {
    matches!(name, "residual" | "latent")
}

impl ValueError {
    pub fn sorted_block(port: &str, block: &str, output: &str) -> Self {
        let message =
            format!("{port} takes a flow, but this is {block}, with `.{output}` among them");
        Self::new(DiagnosticCode::TypeMismatch, message).help(format!(
            "pick an output such as `.{output}`, or give the whole block to a goal with `of:`"
        ))
    }
}
