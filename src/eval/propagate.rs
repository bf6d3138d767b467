//! Gives every slot its value, a node at a time.

use super::Environment;
use super::simulation::{Job, Ticket};
use crate::blocks::{BlockError, Role};
use crate::model::{Findings, Graph, Node, NodeId, NodeKind, Term};
use crate::source::{Diagnostic, Location, has_errors};
use crate::value::{Gap, Op, Type, Value, sum};

/// Sees the values of all slots just after a node is evaluated, and may change that node's.
pub(super) type Hook<'a> = &'a dyn Fn(NodeId, &mut [Value]) -> Result<(), BlockError>;

struct Evaluator<'a> {
    hook: Hook<'a>,
    graph: &'a Graph,
    environment: &'a Environment,
    values: Vec<Value>,
    /// Failures that matter only if their value is needed; `None` once reported.
    deferred: Vec<Option<(NodeId, BlockError)>>,
    findings: &'a mut Findings,
    /// Simulations under way, and the nodes that wait for one, in topological order.
    running: Vec<(NodeId, Ticket)>,
    waiting: Vec<NodeId>,
    /// The model has errors, so no simulation is worth its time.
    broken: bool,
}

pub(super) fn propagate(
    graph: &Graph,
    pinned: &[(NodeId, Value)],
    environment: &Environment,
    hook: Hook,
    findings: &mut Findings,
) -> Vec<Value> {
    let values = vec![Value::Absent; graph.owners.len()];
    let broken = has_errors(&graph.program.diagnostics) || has_errors(&graph.diagnostics);
    let (deferred, running, waiting) = Default::default();
    let mut evaluator = Evaluator {
        hook,
        graph,
        environment,
        values,
        deferred,
        findings,
        running,
        waiting,
        broken,
    };
    for (id, value) in pinned {
        evaluator.values[graph.dag[*id].range().start] = value.clone();
    }
    let mut inputs = Vec::new();
    for (id, node) in graph.nodes() {
        if !(matches!(node.kind, NodeKind::Param)
            && evaluator.values[node.range().start] != Value::Absent)
        {
            evaluator.node(id, node, &mut inputs);
        }
    }
    // Simulators whose inputs were ready have run side by side. Their results may start others.
    while !evaluator.running.is_empty() {
        evaluator.collect_simulations();
        for id in std::mem::take(&mut evaluator.waiting) {
            evaluator.node(id, &graph.dag[id], &mut inputs);
        }
    }
    if !evaluator.deferred.is_empty() {
        for (term, at) in needed(graph) {
            term.gap(&evaluator.values).map(|gap| evaluator.need(gap, at));
        }
    }
    evaluator.values
}

/// To name a value, ask for it or assert it is to need it. To name a block's outputs is not.
pub(super) fn needed(graph: &Graph) -> impl Iterator<Item = (&Term, Location)> {
    let named = graph
        .program
        .defs
        .iter()
        .zip(&graph.globals)
        .filter(|(def, _)| !matches!(def.ty, Type::Record(_)));
    let named = named.filter_map(|(def, term)| {
        Some((term.as_ref().filter(|term| term.depth() <= 1)?, def.name))
    });
    let asked = graph
        .queries
        .iter()
        .zip(&graph.program.queries)
        .map(|(term, query)| (term, query.0.expr.at));
    let claimed =
        graph.assertions.iter().map(|assertion| (&assertion.condition, assertion.wording.at));
    named.chain(asked).chain(claimed)
}

/// What keeps a node from being evaluated.
pub(super) fn first_gap(node: &Node, values: &[Value]) -> Option<Gap> {
    match (&node.kind, &node.inputs[..]) {
        (NodeKind::Op(Op::Select, _), [condition, yes, no]) => {
            let chosen = if condition.value(values).is_true() { yes } else { no };
            condition.gap(values).or_else(|| chosen.gap(values))
        }
        (_, inputs) => inputs.iter().find_map(|input| input.gap(values)),
    }
}

/// A node's inputs as its block or operator takes them: a flow port holds the sum of its flows.
pub(crate) fn gather(node: &Node, values: &[Value], inputs: &mut Vec<Value>) {
    let ports =
        node.definition().map_or(&[][..], |definition| &definition.resolved().signature.ports);
    let rate = |wire: &Term| wire.slot().map_or(f64::NAN, |slot| values[slot.index()].number());
    inputs.clear();
    inputs.extend(node.inputs.iter().enumerate().map(|(port, input)| {
        match (input, ports.get(port)) {
            (Term::Group(flows, _), Some(port)) if matches!(port.ty, Type::Flow) => {
                Value::fit(sum(flows.items.iter().map(rate)))
            }
            _ => input.value(values),
        }
    }));
}

impl Evaluator<'_> {
    fn node(&mut self, id: NodeId, node: &Node, inputs: &mut Vec<Value>) {
        if let Some(gap) = first_gap(node, &self.values) {
            self.waiting.extend((gap == Gap::Pending).then_some(id));
            return self.leave_gap(node, gap);
        }
        gather(node, &self.values, inputs);
        let outputs = &mut self.values[node.range()];
        let outcome = match node.definition() {
            Some(definition) if matches!(definition.role(), Role::Simulator { .. }) => {
                let (name, files) = (self.graph.name(id), self.environment.files.clone());
                let (definition, outputs) = (definition.clone(), outputs.len());
                if let Err(error) = definition.validate(inputs, &*files) {
                    return self.settle(id, node, Err(error));
                }
                let job = Job { name, definition, inputs: inputs.clone(), outputs, files };
                let ticket = self.environment.simulations.submit(job, self.broken);
                self.running.extend(ticket.map(|ticket| (id, ticket)));
                return self.leave_gap(node, Gap::Pending);
            }
            Some(definition) => definition.run(inputs, outputs, &*self.environment.files),
            None => node
                .kind
                .apply(inputs)
                .map(|value| outputs[0] = value)
                .map(|()| Vec::new())
                .map_err(Into::into),
        };
        self.settle(id, node, outcome);
    }

    fn collect_simulations(&mut self) {
        for (id, ticket) in std::mem::take(&mut self.running) {
            let node = &self.graph.dag[id];
            let outcome = ticket.wait().clone().map(|results| {
                self.values[node.range()].clone_from_slice(&results.values);
                results.withheld
            });
            self.settle(id, node, outcome);
        }
    }

    /// Notes the outputs that a node withheld, or why it has none.
    fn settle(
        &mut self,
        id: NodeId,
        node: &Node,
        outcome: Result<Vec<(usize, BlockError)>, BlockError>,
    ) {
        match outcome.and_then(|withheld| (self.hook)(id, &mut self.values).map(|()| withheld)) {
            Ok(withheld) => {
                for (output, error) in withheld {
                    self.values[node.range().start + output] = Value::Gap(self.defer(id, error));
                }
            }
            Err(error) => {
                let gap = self.defer(id, error);
                self.leave_gap(node, gap);
            }
        }
    }

    fn leave_gap(&mut self, node: &Node, gap: Gap) {
        let gap = if node.speculative { gap } else { self.need(gap, node.at) };
        self.values[node.range()].fill(Value::Gap(gap));
    }

    fn defer(&mut self, id: NodeId, error: BlockError) -> Gap {
        self.deferred.push(Some((id, error)));
        Gap::Deferred(self.deferred.len() as u32 - 1)
    }

    /// Reports the cause of a gap whose value is needed at `at`.
    fn need(&mut self, gap: Gap, at: Location) -> Gap {
        let Gap::Deferred(index) = gap else { return gap };
        if let Some((id, error)) = self.deferred[index as usize].take() {
            let (node, mut diagnostic): (_, Diagnostic) =
                (&self.graph.dag[id], self.graph.block_error(id, error));
            if node.definition().is_some() && at != node.at {
                diagnostic = diagnostic.related(at, "needed here");
            }
            self.findings.push(diagnostic);
        }
        Gap::Failed
    }
}
