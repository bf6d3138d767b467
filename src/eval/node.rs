//! Computes the outputs of one node from the values of the slots before it.

use super::totals::GoalFormulas;
use crate::blocks::asil::{Metrics, output, port};
use crate::blocks::{Behaviour, BlockError, Definition, Plain, Withheld};
use crate::model::{Graph, Node, NodeId, NodeKind, Reader, Transfer};
use crate::source::Loader;
use crate::units::Dimension;
use crate::value::{Gap, Op, Value, ValueError};

/// What keeps a node from being evaluated.
pub(crate) fn first_gap(node: &Node, values: &[Value]) -> Option<Gap> {
    match (&node.kind, &node.inputs[..]) {
        (NodeKind::Op(Op::Select, _), [condition, yes, no]) => {
            let chosen = if condition.value(values).is_true() { yes } else { no };
            condition.gap(values).or_else(|| chosen.gap(values))
        }
        (_, inputs) => inputs.iter().find_map(|input| input.gap(values)),
    }
}

/// The values of a node's inputs, as a native block or an operator takes them.
pub(super) fn gather(node: &Node, values: &[Value], inputs: &mut Vec<Value>) {
    inputs.clear();
    inputs.extend(node.inputs.iter().map(|input| input.value(values)));
}

/// Evaluates nodes. It keeps its buffer from one to the next.
pub(crate) struct NodeEvaluator<'a> {
    graph: &'a Graph,
    files: &'a dyn Loader,
    inputs: Vec<Value>,
}

impl<'a> NodeEvaluator<'a> {
    pub fn new(graph: &'a Graph, files: &'a dyn Loader) -> Self {
        Self { graph, files, inputs: Vec::new() }
    }

    /// Sets the node's slots among `values`. Its inputs must have no gap. A simulator is run right
    /// here and without the cache, so callers hand those to the simulations instead.
    pub fn evaluate(&mut self, id: NodeId, values: &mut [Value]) -> Result<Withheld, BlockError> {
        let node = &self.graph.dag[id];
        let (before, rest) = values.split_at_mut(node.range().start);
        let outputs = &mut rest[..node.range().len()];
        let Some(definition) = node.definition() else {
            gather(node, before, &mut self.inputs);
            outputs[0] = node.kind.apply(&self.inputs)?;
            return Ok(Vec::new());
        };
        match definition.behaviour() {
            Behaviour::Native(_) => {
                gather(node, before, &mut self.inputs);
                return definition.run_watched(&self.inputs, outputs, self.files, &|_| ());
            }
            Behaviour::Flow(block) => divide(Transfer::new(node, &**block), before, outputs)?,
            Behaviour::Goal => self.goal(id, definition, before, outputs)?,
        }
        Ok(Vec::new())
    }

    fn goal(
        &self,
        goal: NodeId,
        definition: &Definition,
        values: &[Value],
        outputs: &mut [Value],
    ) -> Result<(), BlockError> {
        let input = |port: usize| self.graph.dag[goal].inputs[port].value(values);
        let mut formulas = GoalFormulas { math: &mut Plain { values }, graph: self.graph, goal };
        let totals = formulas.totals();
        if totals.total == 0.0 {
            let message = "the total failure rate of this goal is zero";
            return Err(BlockError::out_of_range("total", message)
                .help("the metrics are shares of the total, so a source must reach the goal"));
        }
        if input(port::LIFETIME).number() < 0.0 {
            return Err(BlockError::out_of_range("lifetime", "`lifetime` cannot be negative")
                .help("give the operating time"));
        }
        let (spfm, lfm) = formulas.judged(&totals);
        let level = Metrics { spfm, lfm, pmhf: totals.pmhf }.level(input(port::STRICT).is_true());

        let mut numbers = totals.outputs();
        for (position, ty) in definition.resolved().outputs.iter().enumerate() {
            outputs[position] = if position == output::LEVEL {
                Value::Level(level)
            } else {
                let dimension = ty.scalar().map_or(Dimension::NONE, |scalar| scalar.dimension);
                Value::Number(numbers.next().unwrap_or(f64::NAN), dimension)
            };
        }
        definition.check_outputs(outputs, &[])
    }
}

fn divide(block: Transfer, values: &[Value], outputs: &mut [Value]) -> Result<(), BlockError> {
    let math = &mut Plain { values };
    for condition in block.block.conditions(block.shares) {
        let number = math.number(&block.node.inputs[condition.port]);
        if !condition.range.contains(&number) {
            return Err((condition.error)(number));
        }
    }
    let input = math.rate(block.intake());
    for (slot, output) in block.node.outputs().zip(outputs) {
        let rate = block.output(math, input, slot);
        if !rate.is_finite() {
            let error = ValueError::out_of_range("the rate is too large for a number");
            return Err(error.help("fix the sources' rates").into());
        }
        *output = Value::fit(rate);
    }
    Ok(())
}
