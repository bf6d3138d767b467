use super::split::TOLERANCE;
use super::{Block, BlockError, Description, Inputs, Outputs};
use crate::source::DiagnosticCode;
use crate::units::print;
use crate::value::{Keys, Record, Value, ValueError, keys, sum};

pub(super) struct Assess;

impl Block for Assess {
    fn describe(&self) -> Description {
        Description::new(
            "risk.Assess",
            "Ranks components and failure modes by their risk priority number: rate times share \
             times severity.",
        )
        .input(
            "components",
            "{{rate: rate, modes: {probability}}}",
            "For each component, its fault rate and the chance that a fault ends in each failure \
             mode.",
        )
        .input("severity", "{number}", "The weight of each failure mode.")
        .output("failure_rate", "rate", "The rate at which the system fails in any mode.")
        .output("component_rate", "{rate}", "Each component's part of it.")
        .output(
            "component_rpn",
            "{rate}",
            "For each component, rate · Σ share · severity over the modes.",
        )
        .output(
            "mode_rpn",
            "{rate}",
            "For each mode, severity · Σ rate · share over the components.",
        )
        .example(
            "use std.risk\n\n\
             bus = {rate: 100 FIT, modes: {fatal: 20%, silent: 40%}}\n\
             soc = risk.Assess({bus: bus}, severity: {fatal: 10, silent: 8})\n\
             assert close(soc.component_rpn.bus, 520 FIT, 1e-9)\n",
        )
    }

    fn evaluate(&self, inputs: &Inputs, outputs: &mut Outputs) -> Result<(), BlockError> {
        let components = inputs.value("components");
        let severity = inputs.value("severity");
        if let Some((mode, _)) = severity.entries().find(|(_, weight)| weight.number() < 0.0) {
            let error =
                ValueError::out_of_range(format!("the severity of `{mode}` must be 0 or more"));
            return Err(BlockError::from(error).at(["severity", mode]));
        }
        let component_names = names(components);
        let mode_names = names(severity);
        let mut rates = Vec::new();
        let mut risks = Vec::new();
        let mut mode_risks = vec![0.0; mode_names.len()];
        for (name, component) in components.entries() {
            let rate = component.field("rate").map_or(f64::NAN, Value::number);
            let modes = component.field("modes").unwrap_or(&Value::Absent);
            let failure = sum(modes.items().iter().map(Value::number));
            if failure > 1.0 + TOLERANCE {
                return Err(modes_over_one(name, failure));
            }
            let mut risk = 0.0;
            for (mode, share) in modes.entries() {
                let position =
                    mode_names.get_index_of(mode).ok_or_else(|| no_severity(name, mode))?;
                let part = rate * share.number() * severity.items()[position].number();
                risk += part;
                mode_risks[position] += part;
            }
            rates.push(rate * failure);
            risks.push(risk);
        }
        outputs.put("failure_rate", Value::fit(sum(rates.iter().copied())))?;
        outputs.put("component_rate", record(component_names.clone(), rates))?;
        outputs.put("component_rpn", record(component_names, risks))?;
        outputs.put("mode_rpn", record(mode_names, mode_risks))
    }

    fn keys(&self, output: &str, inputs: &Inputs) -> Result<Option<Vec<String>>, BlockError> {
        let record = inputs.value(if output == "mode_rpn" { "severity" } else { "components" });
        Ok(matches!(record, Value::Record(_))
            .then(|| record.entries().map(|(key, _)| key.into()).collect()))
    }
}

fn modes_over_one(component: &str, total: f64) -> BlockError {
    let message = format!("the modes of `{component}` add up to {}", print::percent(total));
    BlockError::from(ValueError::new(DiagnosticCode::SplitOverOne, message))
        .help("a fault ends in one mode at most")
        .at(["components", component, "modes"])
}

fn no_severity(component: &str, mode: &str) -> BlockError {
    let message = format!("the mode `{mode}` of `{component}` has no severity");
    BlockError::from(ValueError::new(DiagnosticCode::UnboundPort, message))
        .help(format!("add `{mode}:` to `severity`, with 0 if it is harmless"))
        .at(["severity"])
}

fn names(record: &Value) -> Keys {
    keys(record.entries().map(|(key, _)| key))
}

fn record(keys: Keys, rates: Vec<f64>) -> Value {
    Value::Record(Record { keys, values: rates.into_iter().map(Value::fit).collect() }.into())
}
