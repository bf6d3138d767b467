//! Temperatures that pass through ports.

use std::mem::replace;

use super::Inference;
use super::finding::Misuse;
use super::shape::Shape;
use super::weight::{Temperature, Weights};
use crate::blocks::{Definition, Signature, external};
use crate::model::program::{Call, Callee, DefId, DefKind, ExprKind, Routine};
use crate::source::Location;
use crate::syntax::MAX_NESTING;
use crate::value::{Type, show};

/// What a call gives a port, and where.
type Argument = Option<(Shape, Location)>;

impl Inference<'_> {
    pub(super) fn call(&mut self, at: Location, call: &Call) -> Shape {
        let program = self.program;
        match &call.callee {
            Callee::Block(block) => self.block(at, call, block),
            Callee::Routine(id) => match &program[*id].kind {
                DefKind::Routine(routine) => self.routine_call(at, call, *id, routine),
                _ => Shape::Unknown,
            },
        }
    }

    fn arguments(&mut self, call: &Call, signature: &Signature) -> Vec<Argument> {
        let mut arguments = Vec::with_capacity(call.arguments.len());
        for argument in &call.arguments {
            arguments.push(argument.as_ref().map(|value| (self.expression(value), value.at)));
        }
        for spread in &call.spreads {
            let record = self.expression(&spread.record);
            for (port, _) in &spread.offers {
                let entry = record.entry(&signature.ports[*port].name);
                arguments[*port] = Some((entry, spread.record.at));
            }
        }
        arguments
    }

    /// A native block has no body to follow, so its description must say which kind it means.
    fn block(&mut self, at: Location, call: &Call, block: &Definition) -> Shape {
        let signature = &block.resolved().signature;
        for (argument, port) in self.arguments(call, signature).iter().zip(&signature.ports) {
            if let Some((shape, at)) = argument {
                self.conform(shape, &port.ty, *at);
            }
        }
        if block.description.is_program {
            external_outputs(call)
        } else {
            Shape::of_outputs(&signature.result, at)
        }
    }

    /// The body is followed anew with each call's temperatures, so one input may be a temperature
    /// in one call and a difference in the next.
    fn routine_call(&mut self, at: Location, call: &Call, id: DefId, routine: &Routine) -> Shape {
        let arguments = self.arguments(call, &routine.signature);
        let passes_temperatures = arguments.iter().any(|argument| match argument {
            Some((shape, _)) => shape.has_temperature(),
            None => self.has_temperature_default.contains(&id),
        });
        // The expansion refuses calls that are nested deeper.
        if !passes_temperatures || self.calls.len() >= MAX_NESTING {
            return self.definitions[id.0 as usize].clone();
        }
        let mut inputs = Vec::with_capacity(arguments.len());
        for (argument, port) in arguments.into_iter().zip(&routine.signature.ports) {
            inputs.push(argument.map(|(shape, at)| self.conform(&shape, &port.ty, at)));
        }
        self.calls.push((at, id));
        let result = self.body(id, routine, inputs);
        self.calls.pop();
        result
    }

    /// Follows a function or a component with nothing known of its inputs.
    pub(super) fn routine(&mut self, id: DefId, routine: &Routine) -> Shape {
        let mut inputs = Vec::with_capacity(routine.defaults.len());
        self.locals.clear();
        for (port, default) in routine.signature.ports.iter().zip(&routine.defaults) {
            if let Some(default) = default {
                let shape = self.expression(default);
                if self.conform(&shape, &port.ty, default.at).has_temperature() {
                    self.has_temperature_default.insert(id);
                }
            }
            inputs.push(Some(self.conform(&Shape::Unknown, &port.ty, self.program[id].name)));
        }
        self.body(id, routine, inputs)
    }

    /// An input that is `None` takes its default.
    fn body(&mut self, id: DefId, routine: &Routine, inputs: Vec<Option<Shape>>) -> Shape {
        let outer = replace(&mut self.locals, vec![Shape::Unknown; routine.locals as usize]);
        for (index, input) in inputs.into_iter().enumerate() {
            self.locals[index] = match (input, &routine.defaults[index]) {
                (Some(shape), _) => shape,
                (None, Some(default)) => {
                    let shape = self.expression(default);
                    self.conform(&shape, &routine.signature.ports[index].ty, default.at)
                }
                (None, None) => Shape::Unknown,
            };
        }
        for binding in &routine.body {
            let shape = self.expression(&binding.value);
            self.set_local(binding.local, shape);
        }
        for assertion in &routine.assertions {
            self.assertion(assertion);
        }
        let mut result = self.expression(&routine.result);
        if let Some(declared) = self.supplement.declared.get(&id) {
            result = self.conform(&result, declared, routine.result.at);
        }
        self.locals = outer;
        result
    }

    /// A value as it comes out of a place whose type is written down.
    pub(super) fn conform(&mut self, shape: &Shape, ty: &Type, at: Location) -> Shape {
        match (shape, ty) {
            (Shape::Unknown, Type::Scalar(scalar)) if scalar.is_difference => {
                Shape::Temperature(Temperature::of(Weights::DIFFERENCE))
            }
            (Shape::Unknown | Shape::Factor(_) | Shape::Reciprocal(_), _) => shape.clone(),
            _ if !self.step(at) => Shape::Unknown,
            (&Shape::Temperature(value), _) => {
                let value = match ty.scalar() {
                    Some(scalar) if scalar.is_difference => self.require_difference(value, at),
                    Some(scalar) if scalar.is_in_celsius() => self.require_point(value, at),
                    _ => value,
                };
                Shape::Temperature(Temperature { is_argument: true, ..value })
            }
            (Shape::Record(keys, entries), _) => {
                let mut conformed = Vec::with_capacity(entries.len());
                for (key, entry) in keys.iter().zip(entries.iter()) {
                    conformed.push(self.conform(entry, show::part(ty, key), at));
                }
                shape.with_parts(conformed)
            }
            (Shape::List(_) | Shape::Repeated(_), _) => {
                let mut conformed = Vec::with_capacity(shape.parts().len());
                for item in shape.parts() {
                    conformed.push(self.conform(item, show::part(ty, ""), at));
                }
                shape.with_parts(conformed)
            }
        }
    }

    pub(super) fn require_difference(&mut self, value: Temperature, at: Location) -> Temperature {
        if value.is_celsius() && value.finding.is_none() {
            self.report(Misuse::NotADifference, at, value.celsius, value.possible.is_point());
        }
        Temperature::of(Weights::DIFFERENCE)
    }

    pub(super) fn require_point(&mut self, value: Temperature, at: Location) -> Temperature {
        if value.is_celsius() || value.finding.is_some() {
            return value;
        }
        if value.likely.is_difference() {
            self.report(Misuse::NotATemperature, at, None, value.possible.is_difference());
            return Temperature::UNKNOWN;
        }
        Temperature { is_argument: value.is_argument, ..Temperature::in_celsius(at) }
    }
}

/// The outputs of `External`, whose units are written in the call.
fn external_outputs(call: &Call) -> Shape {
    let declared = call.arguments[external::OUTPUTS].as_ref().map(|outputs| &outputs.kind);
    let Some(ExprKind::Record(record)) = declared else { return Shape::Unknown };
    let outputs = record.1.iter().map(|entry| match entry.constant().map(external::unit) {
        Some(Ok(unit)) if unit.is_celsius() => {
            Shape::Temperature(Temperature::in_celsius(entry.at))
        }
        _ => Shape::Unknown,
    });
    Shape::record(&record.0, outputs.collect())
}
