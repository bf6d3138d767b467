//! Adds the node of a native block, a flow block or a goal.

use std::sync::Arc;

use super::Expander;
use super::node::NO_SLOT;
use crate::blocks::{Definition, Inputs, Port, PortKind, Role, asil, basic_event, split};
use crate::model::graph::{NodeId, NodeKind, Usage};
use crate::model::program::{Call, Cost};
use crate::model::term::{Slot, Term};
use crate::source::{Diagnostic, DiagnosticCode, Location};
use crate::value::{Keys, Op, Type, Value, keys};

impl Expander<'_> {
    /// Gives the block's one value, or the record of its outputs.
    pub(super) fn block(
        &mut self,
        at: Location,
        call: &Arc<Call>,
        definition: &Arc<Definition>,
        arguments: Vec<Option<Term>>,
    ) -> Term {
        let description = &definition.description;
        let ports = &definition.resolved().signature.ports;
        let inputs = self.inputs(at, definition, arguments);
        let shares = inputs.get(split::port::SHARES).and_then(Term::keys);
        let names = match (&call.outputs, shares) {
            (None, Some(shares)) if description.named_shares => {
                Some(split::outputs(shares.iter().map(|name| &**name)))
            }
            (names, _) => names.clone(),
        };
        let Some(foreseen) = self.foreseen_keys(at, definition, &inputs) else {
            return Term::Error;
        };
        if !self.spend(at, Cost::BLOCK) {
            return Term::Error;
        }
        if !self.counting {
            self.note_role(at, definition.role(), &inputs);
        }
        let call_names_outputs = description.named_shares || description.is_program;
        let count = if call_names_outputs {
            names.as_ref().map_or(0, |names| names.len())
        } else {
            description.outputs.len()
        };
        let kind = NodeKind::Block(call.clone());
        let usage = |position: usize| usage(position, &ports[position]);
        let mut outputs: Vec<_> = self.add(at, kind, inputs, &usage, count).collect();
        // An entry that nothing reads must not count as a reading of an output that is withheld.
        let outer = std::mem::replace(&mut self.context.speculative, true);
        for (output, keys) in foreseen {
            let entries: Vec<_> =
                keys.iter().map(|key| self.entry(at, &outputs[output], key, false)).collect();
            outputs[output] = Term::group(Some(keys), entries);
        }
        self.context.speculative = outer;
        if !call_names_outputs {
            let mut described = description.outputs.iter();
            outputs.retain(|_| {
                described.next().is_some_and(|port| !port.is_hidden() && !port.is_later)
            });
        }
        match names {
            Some(names) => Term::group(Some(names), outputs),
            None => outputs.pop().unwrap_or(Term::Error),
        }
    }

    /// A later output is no entry of the block's record, so only its name reaches it. That keeps it
    /// out of spreads, and keeps the record fit for every port that took it before.
    pub(super) fn later_output(&mut self, outputs: &Term, name: &str) -> Option<Term> {
        if self.counting {
            return Some(Term::wire(NO_SLOT));
        }
        self.graph.later_output(outputs, name)
    }

    /// A term for each port, with defaults filled in and flows flattened.
    fn inputs(
        &mut self,
        at: Location,
        definition: &Definition,
        mut arguments: Vec<Option<Term>>,
    ) -> Box<[Term]> {
        let resolved = definition.resolved();
        let ports = &resolved.signature.ports;
        if definition.role() == Role::Goal {
            if let Some(blocks) = arguments[asil::port::OF].take() {
                self.hand_out(at, blocks, &mut arguments);
            }
            if let Some(parts) = arguments[asil::port::UNRELATED].take() {
                arguments[asil::port::UNRELATED] = Some(self.all_flows(at, parts));
            }
        }
        if let Some(by) = ports.iter().rposition(|port| port.is_later && port.ty.is_mechanism()) {
            self.apply_mechanism(at, ports, by, &mut arguments);
        }
        let input = |(position, argument): (usize, Option<Term>)| match argument {
            Some(flow) if matches!(ports[position].ty, Type::Flow) => self.flattened(at, flow),
            Some(term) if self.work(at, term.weight()) => term,
            _ => resolved.defaults[position].clone().into(),
        };
        arguments.into_iter().enumerate().map(input).collect()
    }

    /// Fills the ports that the mechanism at the port `by` stands in for, and leaves one wire there.
    fn apply_mechanism(
        &mut self,
        at: Location,
        ports: &[Port],
        by: usize,
        arguments: &mut [Option<Term>],
    ) {
        let Some(outputs) = arguments[by].take() else { return };
        let is_mechanism = |id: &NodeId| self.graph.dag[*id].role() == Some(Role::Mechanism);
        let mechanism = if self.counting { None } else { self.graph.block_of(&outputs) };
        let mechanism = mechanism.filter(is_mechanism);
        if mechanism.is_none() && !matches!(outputs, Term::Error) {
            let message = "`by` takes a mechanism, but this only has the outputs of one";
            let error = Diagnostic::new(DiagnosticCode::TypeMismatch, at, message);
            self.report(error.help("pass on the value of a call of the built-in `Mechanism`"));
        }
        let node = mechanism.map(|id| &self.graph.dag[id]);
        arguments[by] = Some(node.map_or(Term::Error, |node| Term::wire(node.first_output())));
        for (port, argument) in ports.iter().zip(arguments) {
            if port.kind == PortKind::OrFromMechanism && argument.is_none() {
                let input = node.and_then(|node| node.input(&port.name));
                *argument = Some(input.cloned().unwrap_or(Term::Error));
            }
        }
    }

    /// Records what the wiring must know of the block that is added next.
    fn note_role(&mut self, at: Location, role: Role, inputs: &[Term]) {
        if role == Role::Goal && self.context.own {
            self.graph.goals.push(NodeId::new(self.graph.dag.node_count()));
        }
        if role == Role::Source && inputs[basic_event::port::KIND].slot().is_some() {
            let kind = inputs[basic_event::port::KIND].clone();
            let transient = Term::Const(Value::string(basic_event::TRANSIENT));
            if let Some(condition) = self.operate(at, Op::Equal, &[kind, transient]).slot() {
                let source = Slot(self.graph.owners.len() as u32);
                self.graph.transient_if.insert(source, condition);
            }
        }
    }

    /// For each output that is a record with keys of the block's choosing, this gives those keys if
    /// the block can tell them. It gives `None` after an error.
    fn foreseen_keys(
        &mut self,
        at: Location,
        definition: &Definition,
        inputs: &[Term],
    ) -> Option<Vec<(usize, Keys)>> {
        let description = &definition.description;
        let mut foreseen = Vec::new();
        let Some(block) = definition.block() else { return Some(foreseen) };
        for (position, ty) in definition.resolved().outputs.iter().enumerate() {
            if !matches!(ty, Type::Record(record) if !record.is_exact()) {
                continue;
            }
            if inputs.iter().any(|input| matches!(input, Term::Error)) {
                return None;
            }
            let values: Vec<_> = inputs.iter().map(|input| input.value(&self.known)).collect();
            let known =
                Inputs { description, values: &values, files: self.files, progress: &|_| () };
            match block.keys(&description.outputs[position].name, &known) {
                Ok(None) => continue,
                Ok(Some(names)) => foreseen.push((position, keys(names))),
                Err(error) => {
                    self.report(error.error.at(at));
                    return None;
                }
            }
            // Keys come from the shape of the inputs, or from a file that they name.
            for (input, value) in inputs.iter().zip(values) {
                if let (Some(slot), Value::Text(_)) = (input.slot(), &value) {
                    self.graph.guards.insert(slot, value);
                }
            }
        }
        Some(foreseen)
    }
}

fn usage(position: usize, port: &Port) -> Usage {
    if port.kind == PortKind::Unrelated {
        Usage::Unrelated
    } else if matches!(port.ty, Type::Flow) {
        Usage::Flow(position as u8)
    } else if port.ty.is_mechanism() {
        Usage::Mechanism
    } else {
        Usage::Reading
    }
}
