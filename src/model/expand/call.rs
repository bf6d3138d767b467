//! The arguments of any call, instances of components, and calls of functions.

use std::sync::Arc;

use super::{Context, Expander};
use crate::blocks::{PortKind, Presence, Signature, split};
use crate::model::graph::{Interface, ScopeKind};
use crate::model::index::{Detail, Instances};
use crate::model::program::*;
use crate::model::term::Term;
use crate::source::{Diagnostic, DiagnosticCode, FileId, Location};
use crate::syntax::MAX_NESTING;
use crate::units::Dimension;
use crate::value::{Keys, Range, Type, keys};

impl Expander<'_> {
    pub(super) fn call(&mut self, at: Location, call: &Arc<Call>) -> Term {
        let program = self.program;
        let mut inputs: Vec<_> = call
            .arguments
            .iter()
            .map(|argument| argument.as_ref().map(|value| self.argument(at, value)))
            .collect();
        match &call.callee {
            Callee::Block(definition) => {
                let signature = &definition.resolved().signature;
                let has_shares = definition.description.named_shares;
                if self.spread(at, call, signature, has_shares, &mut inputs) {
                    self.block(at, call, definition, inputs)
                } else {
                    Term::Error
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

    fn argument(&mut self, call: Location, value: &Expr) -> Term {
        let term = self.expression(value);
        self.with_reason(call, value.at, term)
    }

    /// Fills the ports that the spreads offer. `false` after an error.
    fn spread(
        &mut self,
        at: Location,
        call: &Call,
        signature: &Signature,
        has_shares: bool,
        inputs: &mut [Option<Term>],
    ) -> bool {
        for spread in &call.spreads {
            let record = self.argument(at, &spread.record);
            let place = spread.record.at;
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
                    Err(error) => self.report(error.clone().at(place)),
                    Ok(Some(demand)) => self.conform(place, entry, &demand.ty, demand),
                    Ok(None) => entry,
                };
                inputs[*port] = Some(entry);
                if has_shares {
                    Arc::make_mut(&mut names).shift_remove(name);
                }
            }
            if has_shares
                && !self.add_shares(place, call, &record, &names, &mut inputs[split::port::SHARES])
            {
                return false;
            }
        }
        let mut given = signature.ports.iter().zip(&*inputs);
        let has_mechanism = given.any(|(port, input)| port.ty.is_mechanism() && input.is_some());
        for (port, input) in signature.ports.iter().zip(inputs) {
            let is_filled_later = has_mechanism && port.kind == PortKind::OrFromMechanism;
            if input.is_none() && port.presence == Presence::Required && !is_filled_later {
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
        let written = call.arguments[split::port::SHARES].as_ref().map(|shares| &shares.kind);
        let named = |name: &str| matches!(written, Some(ExprKind::Record(record)) if record.0.contains(name));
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
        let base = self.locals.len();
        let outer = self.context;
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
        for assertion in &routine.assertions {
            self.assertion(assertion);
        }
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
            let scope = self.context.scope;
            let outputs = result.clone();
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
}
