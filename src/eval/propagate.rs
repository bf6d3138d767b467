//! Gives every slot its value, a node at a time.

use std::sync::Arc;

use super::Environment;
use super::node::{NodeEvaluator, first_gap, gather};
use super::simulation::{Job, Ticket};
use crate::blocks::{BlockError, Definition, Role, Withheld};
use crate::model::{Findings, Graph, Node, NodeId, NodeKind, Term};
use crate::source::{Location, has_errors};
use crate::value::{Gap, Type, Value};

/// Sees the values of all slots just after a node is evaluated, and may change that node's.
pub(super) type Hook<'a> = &'a dyn Fn(NodeId, &mut [Value]) -> Result<(), BlockError>;

struct Evaluator<'a> {
    hook: Hook<'a>,
    graph: &'a Graph,
    environment: &'a Environment,
    nodes: NodeEvaluator<'a>,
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
    let mut evaluator = Evaluator {
        hook,
        graph,
        environment,
        nodes: NodeEvaluator::new(graph, &*environment.files),
        values,
        deferred: Vec::new(),
        findings,
        running: Vec::new(),
        waiting: Vec::new(),
        broken,
    };
    for (id, value) in pinned {
        evaluator.values[graph.dag[*id].range().start] = value.clone();
    }
    for (id, node) in graph.nodes() {
        let is_pinned = matches!(node.kind, NodeKind::Param)
            && evaluator.values[node.range().start] != Value::Absent;
        if !is_pinned {
            evaluator.node(id, node);
        }
    }
    // Simulators whose inputs were ready have run side by side. Their results may start others.
    while !evaluator.running.is_empty() {
        evaluator.collect_simulations();
        for id in std::mem::take(&mut evaluator.waiting) {
            evaluator.node(id, &graph.dag[id]);
        }
    }
    if !evaluator.deferred.is_empty() {
        for (term, at) in needed(graph) {
            if let Some(gap) = term.gap(&evaluator.values) {
                evaluator.need(gap, at);
            }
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
    let asserted =
        graph.assertions.iter().map(|assertion| (&assertion.condition, assertion.wording.at));
    named.chain(asked).chain(asserted)
}

impl Evaluator<'_> {
    fn node(&mut self, id: NodeId, node: &Node) {
        if let Some(gap) = first_gap(node, &self.values) {
            if gap == Gap::Pending {
                self.waiting.push(id);
            }
            return self.leave_gap(node, gap);
        }
        match node.definition() {
            Some(definition) if matches!(definition.role(), Role::Simulator { .. }) => {
                self.simulate(id, node, definition.clone())
            }
            _ => {
                let result = self.nodes.evaluate(id, &mut self.values);
                self.settle(id, node, result);
            }
        }
    }

    /// Starts a simulation. Its outputs are pending until it is collected.
    fn simulate(&mut self, id: NodeId, node: &Node, definition: Arc<Definition>) {
        let mut inputs = Vec::new();
        gather(node, &self.values, &mut inputs);
        let files = self.environment.files.clone();
        if let Err(error) = definition.validate(&inputs, &*files) {
            return self.settle(id, node, Err(error));
        }
        let name = self.graph.name(id);
        let job = Job { name, definition, inputs, outputs: node.range().len(), files };
        if let Some(ticket) = self.environment.simulations.submit(job, self.broken) {
            self.running.push((id, ticket));
        }
        self.leave_gap(node, Gap::Pending);
    }

    fn collect_simulations(&mut self) {
        for (id, ticket) in std::mem::take(&mut self.running) {
            let node = &self.graph.dag[id];
            let result = ticket.wait().clone().map(|results| {
                self.values[node.range()].clone_from_slice(&results.values);
                results.withheld
            });
            self.settle(id, node, result);
        }
    }

    /// Notes the outputs that a node withheld, or why it has none.
    fn settle(&mut self, id: NodeId, node: &Node, result: Result<Withheld, BlockError>) {
        match result.and_then(|withheld| (self.hook)(id, &mut self.values).map(|()| withheld)) {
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
            let node = &self.graph.dag[id];
            let mut diagnostic = self.graph.block_error(id, error);
            if node.definition().is_some() && at != node.at {
                diagnostic = diagnostic.related(at, "needed here");
            }
            self.findings.push(diagnostic);
        }
        Gap::Failed
    }
}
