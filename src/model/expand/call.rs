//! Instances of blocks and components, and calls of functions.

use std::sync::Arc;

use super::{Context, Expander};
use crate::blocks::{Definition, Inputs, Presence, Role, Signature, split};
use crate::model::graph::{Interface, NodeId, NodeKind, ScopeKind};
use crate::model::index::{Detail, Instances};
use crate::model::program::*;
use crate::model::term::Term;
use crate::source::{Diagnostic, DiagnosticCode, FileId, Location};
use crate::syntax::MAX_NESTING;
use crate::units::Dimension;
use crate::value::{Keys, Range, Type, Value, keys};

impl Expander<'_> {
    pub(super) fn call(&mut self, at: Location, call: &Arc<Call>) -> Term {
        let program = self.program;
        let mut inputs: Vec<_> = call
            .arguments
            .iter()
            .map(|argument| argument.as_ref().map(|value| self.expression(value)))
            .collect();
        match &call.callee {
            Callee::Block(definition) => {
                let is_split = definition.role() == Role::Split;
                match self.spread(at, call, &definition.resolved().signature, is_split, &mut inputs)
                {
                    true => self.block(at, call, definition, inputs),
                    false => Term::Error,
                }
            }
            Callee::Routine(id) => match &program[*id].kind {
                DefKind::Routine(routine)
                    if self.spread(at, call, &routine.signature, false, &mut inputs) =>
                {
                    self.within(ScopeKind::Call(at, *id), |this| this.routine(at, routine, inputs))
                }
                _ => Term::Error,
            },
        }
    }

    /// Fills the ports that the spreads offer. `false` after an error.
    fn spread(
        &mut self,
        at: Location,
        call: &Call,
        signature: &Signature,
        is_split: bool,
        inputs: &mut [Option<Term>],
    ) -> bool {
        for spread in &call.spreads {
            let (record, place) = (self.expression(&spread.record), spread.record.at);
            let Some(mut names) = record.keys().or(spread.keys.as_ref()).cloned() else {
                if !matches!(record, Term::Error) {
                    let error = Diagnostic::new(
                        DiagnosticCode::TypeMismatch,
                        place,
                        "the keys of this record are known only after it is evaluated",
                    );
                    self.report(error.help("name the entries one by one"));
                }
                return false;
            };
            for (port, fit) in &spread.offers {
                let name = &signature.ports[*port].name;
                if !names.contains(name) {
                    continue;
                }
                let entry = self.entry(place, &record, name, false);
                let entry = match fit {
                    _ if inputs[*port].is_some() => {
                        self.report(Spread::offered_twice(name).at(place))
                    }
                    Err(fault) => self.report(fault.clone().at(place)),
                    Ok(Some(demand)) => self.conform(place, entry, &demand.ty, demand),
                    Ok(None) => entry,
                };
                inputs[*port] = Some(entry);
                if is_split {
                    Arc::make_mut(&mut names).shift_remove(name);
                }
            }
            if is_split && !self.add_shares(place, call, &record, &names, &mut inputs[1]) {
                return false;
            }
        }
        for (port, input) in signature.ports.iter().zip(inputs) {
            if input.is_none() && port.presence == Presence::Required {
                *input = Some(self.report(port.unbound(&signature.name).at(at)));
            }
        }
        true
    }

    fn add_shares(
        &mut self,
        at: Location,
        call: &Call,
        record: &Term,
        names: &Keys,
        shares: &mut Option<Term>,
    ) -> bool {
        let Some((mut keys, mut items)) = shares
            .as_ref()
            .and_then(|shares| Some((shares.keys()?.clone(), shares.items().to_vec())))
        else {
            return false;
        };
        let named = |name: &str| matches!(&call.arguments[1], Some(Expr { kind: ExprKind::Record(named), .. }) if named.0.contains(name));
        for name in names.iter().filter(|name| !named(name)) {
            if !Arc::make_mut(&mut keys).insert(name.clone()) {
                self.report(Spread::offered_twice(name).at(at));
                return false;
            }
            let demand = Arc::new(RangeCheck {
                ty: Type::ranged(Dimension::NONE, Range::Ratio),
                what: format!("the share `{name}`").into(),
            });
            let share = self.entry(at, record, name, false);
            items.push(self.conform(at, share, &demand.ty, &demand));
        }
        self.spend(at, Cost::items(names.len()));
        *shares = Some(Term::group(Some(keys), items));
        true
    }

    fn routine(&mut self, at: Location, routine: &Routine, inputs: Vec<Option<Term>>) -> Term {
        if self.context.calls >= MAX_NESTING {
            self.refuse(at, &format!("calls are nested more than {MAX_NESTING} deep"));
        }
        if !(self.spend(at, Cost::items(1)) && self.affords(at, routine.cost)) {
            return Term::Error;
        }
        let (base, outer) = (self.locals.len(), self.context);
        self.locals.resize(base + routine.locals as usize, Term::Error);
        self.context = Context { base, calls: outer.calls + 1, in_assert: false, ..outer };
        for (port, (input, default)) in inputs.into_iter().zip(&routine.defaults).enumerate() {
            self.locals[base + port] = input
                .or_else(|| default.as_ref().map(|value| self.expression(value)))
                .unwrap_or(Term::Error);
        }
        for binding in &routine.body {
            self.locals[base + binding.local as usize] = self.binding(binding.name, &binding.value);
        }
        if self.program.index.detail > Detail::Nothing && !self.counting {
            self.note_instance(routine);
        }
        routine.assertions.iter().for_each(|assertion| self.assertion(assertion));
        let result = match &routine.result.kind {
            // Outputs are no list items.
            ExprKind::Record(record) if routine.is_component => {
                let (names, outputs) = &**record;
                let outputs = outputs.iter().map(|output| self.expression(output)).collect();
                self.group(at, Some(names.clone()), outputs)
            }
            _ => self.expression(&routine.result),
        };
        if self.program.keeps_interfaces && routine.is_component && !self.counting {
            let ports = &routine.signature.ports;
            let names = keys(ports.iter().map(|port| &*port.name));
            let inputs = Term::group(Some(names), &self.locals[base..base + ports.len()]);
            let (scope, outputs) = (self.context.scope, result.clone());
            self.graph.interfaces.push(Interface { scope, inputs, outputs });
        }
        self.locals.truncate(base);
        self.context = outer;
        result
    }

    fn note_instance(&mut self, routine: &Routine) {
        let inputs = routine.inputs.iter().copied().zip(0..);
        let names = inputs.chain(routine.body.iter().map(|binding| (binding.name, binding.local)));
        for (name, local) in names.filter(|(name, _)| name.file == FileId::ROOT) {
            let instances = self.graph.instances.entry(name).or_default();
            instances.count += 1;
            if instances.count <= Instances::KEPT {
                let value = self.locals[self.context.base + local as usize].clone();
                let path = self.graph.path(self.context.scope);
                self.graph.instances.entry(name).or_default().first.push((path, value));
            }
        }
    }

    fn block(
        &mut self,
        at: Location,
        call: &Arc<Call>,
        definition: &Arc<Definition>,
        inputs: Vec<Option<Term>>,
    ) -> Term {
        let (resolved, role) = (definition.resolved(), definition.role());
        let is_flow = |port: usize| matches!(resolved.signature.ports[port].ty, Type::Flow);
        let input = |(port, input): (usize, Option<Term>)| match input {
            Some(flow) if is_flow(port) => self.flattened(at, flow),
            Some(term) if self.work(at, term.weight()) => term,
            _ => resolved.defaults[port].clone().into(),
        };
        let inputs: Box<_> = inputs.into_iter().enumerate().map(input).collect();
        let names = match (&call.outputs, inputs.get(1).and_then(Term::keys)) {
            (None, Some(shares)) if role == Role::Split => {
                Some(split::outputs(shares.iter().map(|name| &**name)))
            }
            (names, _) => names.clone(),
        };
        let Some(foreseen) =
            self.foreseen_keys(at, definition, &inputs).filter(|_| self.spend(at, Cost::BLOCK))
        else {
            return Term::Error;
        };
        if role == Role::Goal && self.context.own && !self.counting {
            self.graph.goals.push(NodeId::new(self.graph.dag.node_count()));
        }
        let names_outputs = role == Role::Split || definition.description.is_program;
        let count = if names_outputs {
            names.as_ref().map_or(0, |names| names.len())
        } else {
            resolved.outputs.len()
        };
        let mut outputs: Vec<_> =
            self.add(at, NodeKind::Block(call.clone()), inputs, &is_flow, count).collect();
        // An entry that nothing reads must not count as a reading of an output that is withheld.
        let outer = std::mem::replace(&mut self.context.speculative, true);
        for (output, keys) in foreseen {
            let entries: Vec<_> =
                keys.iter().map(|key| self.entry(at, &outputs[output], key, false)).collect();
            outputs[output] = Term::group(Some(keys), entries);
        }
        self.context.speculative = outer;
        if !names_outputs {
            let mut described = definition.description.outputs.iter();
            outputs.retain(|_| described.next().is_some_and(|port| !port.name.starts_with('_')));
        }
        match names {
            Some(names) => Term::group(Some(names), outputs),
            None => outputs.pop().unwrap_or(Term::Error),
        }
    }

    /// For each output that is a record with keys of the block's choosing, those keys if it can
    /// tell them. `None` after an error.
    fn foreseen_keys(
        &mut self,
        at: Location,
        definition: &Definition,
        inputs: &[Term],
    ) -> Option<Vec<(usize, Keys)>> {
        let outputs =
            definition.description.outputs.iter().zip(&definition.resolved().outputs).enumerate();
        let mut foreseen = Vec::new();
        for (position, (port, _)) in
            outputs.filter(|(_, (_, ty))| matches!(ty, Type::Record(record) if !record.is_exact()))
        {
            let values: Vec<_> = inputs.iter().map(|input| input.value(&self.known)).collect();
            if inputs.iter().any(|input| matches!(input, Term::Error)) {
                return None;
            }
            match definition.block.keys(
                &port.name,
                &Inputs { definition, values: &values, files: self.files, progress: &|_| () },
            ) {
                Ok(None) => {}
                Ok(Some(names)) => {
                    foreseen.push((position, keys(names)));
                    // Keys come from the shape of the inputs, or from a file that they name.
                    let texts = inputs
                        .iter()
                        .zip(values)
                        .filter(|(_, value)| matches!(value, Value::Text(_)));
                    self.graph
                        .guards
                        .extend(texts.filter_map(|(input, text)| Some((input.slot()?, text))));
                }
                Err(error) => {
                    self.report(error.fault.at(at));
                    return None;
                }
            }
        }
        Some(foreseen)
    }
}
