//! Finite differences, for a parameter that passes a block whose derivatives are not known.

use std::collections::BTreeSet;
use std::ops::Range;

use super::gradient::Gradient;
use crate::blocks::asil::output;
use crate::blocks::{FaultClass, Role};
use crate::eval::node::{NodeEvaluator, first_gap};
use crate::eval::{Environment, Run};
use crate::model::NodeId;
use crate::value::{Gap, Value};

/// The relative step. Near the cube root of the machine epsilon, a central difference loses as much
/// to rounding as to curvature.
const STEP: f64 = 1e-6;

pub(super) struct FiniteDifferences<'a> {
    run: &'a Run,
    goal: NodeId,
    nodes: NodeEvaluator<'a>,
    /// A copy of the run's values, which is put back after each step.
    values: Vec<Value>,
}

impl<'a> FiniteDifferences<'a> {
    pub fn new(run: &'a Run, goal: NodeId, environment: &'a Environment) -> Self {
        let nodes = NodeEvaluator::new(&run.graph, &*environment.files);
        Self { run, goal, nodes, values: run.values.clone() }
    }

    /// The gradient by a relative change of the parameter. It is a central difference, or a
    /// one-sided one where the parameter is at the end of its range.
    pub fn gradient(&mut self, param: NodeId) -> Option<Gradient> {
        let unchanged = (0.0, self.results());
        let (low, high) = match (self.step(param, -STEP), self.step(param, STEP)) {
            (None, None) => return None,
            (low, high) => (low.unwrap_or(unchanged), high.unwrap_or(unchanged)),
        };
        let width = high.0 - low.0;
        Some(high.1.combine(low.1, |high, low| (high - low) / width))
    }

    fn results(&self) -> Gradient {
        let outputs = &self.values[self.run.graph.dag[self.goal].range()];
        Gradient {
            residual: outputs[FaultClass::Residual.port()].number(),
            spfm: outputs[output::SPFM].number(),
            lfm: outputs[output::LFM].number(),
            pmhf: outputs[output::PMHF].number(),
        }
    }

    /// Gives the step with the results there, unless the model has none.
    fn step(&mut self, param: NodeId, step: f64) -> Option<(f64, Gradient)> {
        let touched = self.reevaluate(param, 1.0 + step);
        let results = self.results();
        for slots in touched {
            self.values[slots.clone()].clone_from_slice(&self.run.values[slots]);
        }
        results.is_finite().then_some((step, results))
    }

    /// Scales a parameter and evaluates what follows from it, up to the goal. It gives the slots
    /// that it has set.
    fn reevaluate(&mut self, param: NodeId, factor: f64) -> Vec<Range<usize>> {
        const GAP: Value = Value::Gap(Gap::Failed);
        let dag = &self.run.graph.dag;
        if let Value::Number(number, _) = &mut self.values[dag[param].range().start] {
            *number *= factor;
        }
        let mut touched = vec![dag[param].range()];
        let mut waiting: BTreeSet<_> = dag.neighbors(param).collect();
        while let Some(id) = waiting.pop_first()
            && id <= self.goal
        {
            let node = &dag[id];
            let is_slow = matches!(node.role(), Some(Role::Simulator { .. }));
            let can_run = !is_slow && first_gap(node, &self.values).is_none();
            let result =
                if can_run { self.nodes.evaluate(id, &mut self.values).ok() } else { None };
            match result {
                Some(withheld) => {
                    for (output, _) in withheld {
                        self.values[node.range().start + output] = GAP;
                    }
                }
                None => self.values[node.range()].fill(GAP),
            }
            touched.push(node.range());
            waiting.extend(dag.neighbors(id));
        }
        touched
    }
}
