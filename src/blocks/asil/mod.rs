//! A safety goal: its ports, the hardware metrics of ISO 26262-5, and the level that they reach.

mod formulas;
mod metrics;

pub(crate) use formulas::{KindResults, MetricFormulas, MultiPoint};
pub(crate) use metrics::{Metric, Metrics, ON_THRESHOLD};

use super::description::{Description, PortKind, Role};

/// The positions of the inputs. The first four are those of the fault classes.
pub(crate) mod port {
    pub const TOTAL: usize = 4;
    pub const LIFETIME: usize = 5;
    pub const TARGET: usize = 6;
    pub const STRICT: usize = 7;
    pub const OF: usize = 8;
    pub const UNRELATED: usize = 9;
    pub const BY_KIND: usize = 10;
}

/// The positions of the outputs. The first four are those of the fault classes.
pub(crate) mod output {
    pub const TOTAL: usize = 4;
    pub const SPFM: usize = 5;
    pub const LFM: usize = 6;
    pub const PMHF: usize = 7;
    pub const LEVEL: usize = 8;
    /// The first of the outputs for one kind of fault, in the order of [`super::KindResults`].
    pub const PERMANENT: usize = 9;
    pub const TRANSIENT: usize = 14;
}

pub(super) fn describe() -> Description {
    let doc = "A safety goal: the hardware metrics of ISO 26262-5 and the level that they reach.";
    let goal = Description::new("ASIL", doc)
        .role(Role::Goal)
        .input_or("residual", "flow", "[]", "Faults that violate the goal alone.")
        .input_or(
            "latent",
            "flow",
            "[]",
            "Faults that violate it with a second one, and go unnoticed.",
        )
        .input_or(
            "detected",
            "flow",
            "[]",
            "Faults that violate it with a second one, and are reported.",
        )
        .input_or("safe", "flow", "[]", "Faults that cannot violate it.")
        .optional("total", "rate", "Replaces the sum of the sources in SPFM and LFM.")
        .optional("lifetime", "time", "Adds the dual-point term to PMHF.")
        .optional("target", "level", "The level that `sncv check` enforces.")
        .input_or(
            "strict",
            "bool",
            "false",
            "SPFM and LFM must be above their thresholds, not just on them.",
        )
        .output("residual", "rate", "The sum at the port.")
        .output("latent", "rate", "The port, and the latent faults of the goal's mechanisms.")
        .output(
            "detected",
            "rate",
            "The port, and each `.detected` upstream that is not wired to the goal.",
        )
        .output(
            "safe",
            "rate",
            "The port, and each Split's remainder upstream that is not wired to the goal.",
        )
        .output("total", "rate", "As given, else the sum of the basic events that reach the goal.")
        .output("spfm", "number as %", "Single-point fault metric: 1 − residual/total.")
        .output("lfm", "number as %", "Latent fault metric: 1 − latent/(total − residual).")
        .output("pmhf", "rate", "The residual, and with `lifetime` the dual-point term.")
        .output("level", "level", "The highest level whose thresholds are all met.")
        .later_ports()
        .input_or(
            "of",
            "flow",
            "[]",
            "Whole blocks. Their outputs `residual`, `latent`, `detected` and `safe` go to the \
             ports of those names.",
        )
        .of_kind(PortKind::WholeBlocks)
        .optional(
            "unrelated",
            "flow",
            "Parts that are not safety related for this goal. If it is given, every source of \
             the model must reach the goal or stand here.",
        )
        .of_kind(PortKind::Unrelated)
        .input_or(
            "by_kind",
            "bool",
            "false",
            "A level needs the SPFM of both the permanent and the transient faults, and the LFM \
             of the permanent ones.",
        )
        .example(
            "ecc = Coverage(BasicEvent(500 FIT), dc: 99%, latent_dc: 95%)\n\
             goal = ASIL(of: ecc, target: ASIL_D)\n",
        );
    with_kind(with_kind(goal, "permanent"), "transient")
}

fn with_kind(goal: Description, kind: &str) -> Description {
    let outputs = KindResults {
        residual: ("residual", "rate", format!("The residual rate of the {kind} faults.")),
        latent: ("latent", "rate", format!("The latent rate of the {kind} faults.")),
        total: ("total", "rate", format!("The sum of the {kind} sources.")),
        spfm: ("spfm", "number as %", "Their SPFM; 100% if there are none.".into()),
        lfm: ("lfm", "number as %", "Their LFM; 100% if there are none.".into()),
    };
    let add = |goal: Description, (name, ty, doc): (&str, &str, String)| {
        goal.output(&format!("{kind}.{name}"), ty, &doc)
    };
    outputs.into_outputs().into_iter().fold(goal, add)
}
