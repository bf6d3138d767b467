//! Adding nodes and trails, and what is known of their values while the graph grows.

use std::sync::Arc;

use super::Expander;
use super::budget::MAX_ITEMS;
use crate::model::graph::*;
use crate::model::program::RangeCheck;
use crate::model::term::{Slot, Term, Trail};
use crate::source::{Diagnostic, DiagnosticCode, Location};
use crate::units::Dimension;
use crate::value::{Gap, Keys, Op, Range, Type, Value};

/// Stands for every output while blocks are only counted.
pub(super) const NO_SLOT: Slot = Slot(u32::MAX);

impl Expander<'_> {
    /// `usage` says what the node does with the input at each position. Gives the node's outputs.
    pub(super) fn add(
        &mut self,
        at: Location,
        kind: NodeKind,
        inputs: Box<[Term]>,
        usage: &dyn Fn(usize) -> Usage,
        outputs: usize,
    ) -> impl Iterator<Item = Term> + use<> {
        let first = self.known.len() as u32;
        let slots = first..first + outputs as u32;
        let counting = self.counting;
        if !counting {
            let Graph { dag, owners, .. } = &mut self.graph;
            let super::Context { scope, speculative, .. } = self.context;
            let id = dag.add_node(Node {
                kind,
                inputs: Box::default(),
                slots: slots.clone(),
                scope,
                at,
                speculative,
            });
            for (port, input) in inputs.iter().enumerate() {
                input.for_each_leaf(&mut |leaf| {
                    if let Term::Wire(slot, trail) = *leaf {
                        dag.add_edge(
                            owners[slot.index()],
                            id,
                            Edge { slot, trail, usage: usage(port) },
                        );
                    }
                });
            }
            dag[id].inputs = inputs;
            owners.resize(slots.end as usize, id);
            self.known.resize(slots.end as usize, Value::Gap(Gap::Pending));
        }
        slots.map(move |slot| Term::wire(if counting { NO_SLOT } else { Slot(slot) }))
    }

    pub(super) fn operate(&mut self, at: Location, op: Op, inputs: &[Term]) -> Term {
        self.derive(at, NodeKind::Op(op, Dimension::NONE), inputs)
    }

    /// A node that is no block, or its value if that is constant. What fails stays as a node, for
    /// the evaluator to report if its branch is taken.
    pub(super) fn derive(&mut self, at: Location, kind: NodeKind, inputs: &[Term]) -> Term {
        if !self.work(at, inputs.iter().map(Term::weight).fold(0, u32::saturating_add)) {
            return Term::Error;
        }
        let mut wired = false;
        let mut broken = false;
        for input in inputs {
            input.for_each_leaf(&mut |leaf| {
                wired |= matches!(leaf, Term::Wire(..));
                broken |= matches!(leaf, Term::Error);
            });
        }
        if broken {
            return Term::Error;
        }
        let known = match (&kind, inputs) {
            (NodeKind::Op(Op::Select, _), [condition, yes, no])
                if let Value::Bool(truth) = condition.value(&self.known) =>
            {
                let chosen = if truth { yes } else { no };
                chosen.gap(&self.known).map_or_else(|| chosen.value(&self.known), Value::Gap)
            }
            _ if let Some(gap) = inputs.iter().find_map(|input| input.gap(&self.known)) => {
                Value::Gap(gap)
            }
            _ => {
                self.buffer.clear();
                self.buffer.extend(inputs.iter().map(|input| input.value(&self.known)));
                kind.apply(&self.buffer).unwrap_or(Value::Gap(Gap::Failed))
            }
        };
        let kept = match kind {
            NodeKind::Op(op, _) => self.context.in_assert && op.compares(),
            NodeKind::Param => true,
            _ => false,
        };
        if !(wired || kept || matches!(known, Value::Gap(_))) {
            return known.into();
        }
        let output = self.add(at, kind, inputs.into(), &|_| Usage::Reading, 1).next();
        if let Some(last) = self.known.last_mut() {
            *last = known;
        }
        output.unwrap_or(Term::Error)
    }

    pub(super) fn is_known(&self, term: &Term) -> bool {
        term.gap(&self.known).is_none()
    }

    /// The value of something that the structure depends on. `None` after an error.
    pub(super) fn decide(&mut self, at: Location, term: &Term, what: &str) -> Option<Value> {
        match (term.value(&self.known), term.slot()) {
            (Value::Gap(Gap::Pending), _) => {
                let message = format!("{what} may depend only on parameters and constants");
                let error = Diagnostic::new(DiagnosticCode::TypeMismatch, at, message)
                    .label("this depends on a block's result");
                self.report(
                    error.help("the blocks are built before any is evaluated; use a `param` here"),
                );
                None
            }
            (Value::Gap(_), _) => {
                // The failure counts even in a branch that may not be taken, as nothing was built.
                let outer = std::mem::replace(&mut self.context.speculative, false);
                self.operate(at, Op::Equal, &[term.clone(), term.clone()]);
                self.context.speculative = outer;
                None
            }
            (value, slot) => {
                self.graph.guards.extend(slot.map(|slot| (slot, value.clone())));
                Some(value)
            }
        }
    }

    pub(super) fn group(&mut self, at: Location, keys: Option<Keys>, items: Vec<Term>) -> Term {
        let term = Term::group(keys, items);
        if u64::from(term.weight()) > 2 * MAX_ITEMS {
            self.refuse(at, "this value holds more than 50 million items");
        } else if term.depth() > 1000 {
            self.refuse(at, "this list of flows is nested too deep");
        }
        if self.halted() { Term::Error } else { term }
    }

    fn step(&mut self, step: TrailStep) -> Trail {
        self.graph.steps.push(step);
        Trail(self.graph.steps.len() as u32 - 1)
    }

    /// Notes that the flows in `term` were mentioned at `at`.
    pub(super) fn mention(&mut self, at: Location, mut term: Term) -> Term {
        if !self.counting
            && let Term::Wire(_, trail) | Term::Group(_, trail) = &mut term
        {
            *trail =
                self.step(TrailStep::Mention { before: *trail, at, scope: self.context.scope });
        }
        term
    }

    /// Notes the `///`, if any, of the item or argument of `whole` that has the value at `part`.
    pub(super) fn with_reason(&mut self, whole: Location, part: Location, mut term: Term) -> Term {
        if !self.counting
            && let Term::Wire(_, trail) | Term::Group(_, trail) = &mut term
            && let Some(subject) = self.program.documented_part(whole, part)
        {
            *trail = self.step(TrailStep::Reason { before: *trail, subject });
        }
        term
    }

    /// An item of a group that came by the trail `outer`.
    pub(super) fn taken(&mut self, item: &Term, outer: Trail) -> Term {
        let mut item = item.clone();
        if outer != Trail::default()
            && let Term::Wire(_, trail) | Term::Group(_, trail) = &mut item
        {
            *trail = if *trail == Trail::default() {
                outer
            } else {
                self.step(TrailStep::Join(*trail, outer))
            };
        }
        item
    }

    /// A flow as one wire, or as a flat list of them.
    pub(super) fn flattened(&mut self, at: Location, flow: Term) -> Term {
        fn gather(expander: &mut Expander, term: Term, wires: &mut Vec<Term>) {
            let Term::Group(group, trail) = &term else { return wires.push(term) };
            for item in &group.items {
                let item = expander.taken(item, *trail);
                gather(expander, item, wires);
            }
        }
        match &flow {
            Term::Group(..) if !self.work(at, flow.weight()) => Term::Error,
            Term::Group(..) if !self.affords_wires(at, flow.weight() - 1) => Term::Error,
            Term::Group(_, trail)
                if !self.counting && (flow.depth() > 1 || *trail != Trail::default()) =>
            {
                let mut wires = Vec::with_capacity(flow.items().len());
                gather(self, flow, &mut wires);
                Term::group(None, wires)
            }
            _ => flow,
        }
    }

    /// Makes `term` a value of type `ty`, which is `demand`'s or a part of that.
    pub(super) fn conform(
        &mut self,
        at: Location,
        term: Term,
        ty: &Type,
        demand: &Arc<RangeCheck>,
    ) -> Term {
        let check = |this: &mut Self, term: Term| {
            let whole = std::ptr::eq(ty, &demand.ty);
            let demand = if whole {
                demand.clone()
            } else {
                Arc::new(RangeCheck { ty: ty.clone(), what: demand.what.clone() })
            };
            // One check of a parameter serves all its uses, unless its branch may not be taken.
            let is_param = |slot: &Slot| {
                matches!(this.graph.dag[this.graph.owner(*slot)].kind, NodeKind::Param)
            };
            let key = term.slot().filter(is_param).zip(ty.scalar().map(|scalar| scalar.range));
            if let Some(checked) = key.and_then(|key| this.checked.get(&key)) {
                return checked.clone();
            }
            let checked = this.derive(at, NodeKind::Check(demand), &[term]);
            if let Some(key) = key
                && !this.context.speculative
            {
                this.checked.insert(key, checked.clone());
            }
            checked
        };
        match (ty, &term) {
            (Type::Flow, Term::Group(..)) => self.named_flows(at, term, &demand.what),
            (Type::Scalar(_), Term::Group(..)) => {
                let wires = if self.counting {
                    Term::group(None, [Term::wire(NO_SLOT)])
                } else {
                    self.flattened(at, term)
                };
                self.derive(at, NodeKind::Op(Op::Sum, Dimension::RATE), &[wires])
            }
            (Type::Scalar(scalar), _) if scalar.range == Range::Any => term,
            (Type::Scalar(scalar), Term::Const(Value::Number(number, dimension)))
                if let Some(number) = scalar.range.admit(*number) =>
            {
                Term::Const(Value::Number(number, *dimension))
            }
            (_, Term::Wire(slot, _))
                if self.counting || self.graph.dag[self.graph.owner(*slot)].gives_flows() =>
            {
                term
            }
            (Type::List(_) | Type::Record(_), Term::Group(group, trail)) => {
                if let (Type::Record(record), Some(keys)) = (ty, &group.keys)
                    && let Err(error) = record.check_keys(keys, &demand.what)
                {
                    return self.report(error.at(at));
                }
                if !self.work(at, group.items.len() as u32) {
                    return Term::Error;
                }
                let item = |(index, item): (usize, &Term)| {
                    let key = group.keys.as_ref().map_or("", |keys| &keys[index]);
                    let item = self.taken(item, *trail);
                    self.conform(at, item, crate::value::show::part(ty, key), demand)
                };
                Term::group(
                    group.keys.clone(),
                    group.items.iter().enumerate().map(item).collect::<Box<_>>(),
                )
            }
            (Type::Scalar(_) | Type::List(_) | Type::Record(_), _) => check(self, term),
            _ => term,
        }
    }
}
