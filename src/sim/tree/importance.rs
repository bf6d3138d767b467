//! How much each event matters to the top event.

use rustc_hash::FxHashMap;

use super::diagram::{Evaluation, Variable};
use super::gates::Edge;
use super::store::{MAX_STEPS, TooLarge, with_stack};

/// A difference below this part of its operands has lost too many digits, and is summed instead.
const CANCELLATION: f64 = 1e-5;

impl Evaluation<'_> {
    /// Birnbaum's importance of each event: P(top if it occurs) − P(top if it does not).
    pub(crate) fn birnbaum(&self) -> Result<Vec<f64>, TooLarge> {
        self.importance(true)
    }

    /// For each event, the chance that the others are such that its occurrence causes the top
    /// event. Without negation this is Birnbaum's importance.
    pub(crate) fn critical(&self) -> Result<Vec<f64>, TooLarge> {
        self.importance(self.diagram.coherent)
    }

    /// One pass from the top down gives the importance of all events. `signed` counts it against an
    /// event that its occurrence can also undo the top event.
    fn importance(&self, signed: bool) -> Result<Vec<f64>, TooLarge> {
        let diagram = self.diagram;
        let mut differences = Differences { values: self, signed, known: FxHashMap::default() };
        let mut events = vec![0.0; diagram.events];
        // What it does to the top when a module turns [true, false].
        let mut modules = vec![[0.0; 2]; diagram.modules.len()];
        modules[diagram.modules.len() - 1] = [1.0, 0.0];
        // The same for a node, weighted by the chance of the paths that lead to it.
        let mut reach = vec![[0.0; 2]; diagram.nodes.len()];
        let arrive = |reach: &mut [[f64; 2]], edge: Edge, effect: [f64; 2], chance: f64| {
            let flip = usize::from(edge.is_negated());
            reach[edge.index()][flip] += effect[0] * chance;
            reach[edge.index()][1 - flip] += effect[1] * chance;
        };
        with_stack(diagram.events, || {
            for (number, module) in diagram.modules.iter().enumerate().rev() {
                arrive(&mut reach, module.root, modules[number], 1.0);
                for index in module.nodes.clone().rev() {
                    let node = diagram.nodes[index];
                    let effect = reach[index];
                    let chance = self.variable(node.level);
                    arrive(&mut reach, node.high, effect, chance.yes);
                    arrive(&mut reach, node.low, effect, chance.no);
                    let rise = differences.between(node.high, node.low)?;
                    let turns = if signed {
                        [(effect[0] - effect[1]) * rise, 0.0]
                    } else {
                        let fall = differences.between(node.low, node.high)?;
                        [effect[0] * rise + effect[1] * fall, effect[0] * fall + effect[1] * rise]
                    };
                    match diagram.variables[node.level as usize] {
                        Variable::Event(event) => events[event] += turns[0],
                        Variable::Module(below) => {
                            modules[below][0] += turns[0];
                            modules[below][1] += turns[1];
                        }
                    }
                }
            }
            Ok(events)
        })
    }
}

/// P(a) − P(b) if `signed`, else P(a and not b).
struct Differences<'a> {
    values: &'a Evaluation<'a>,
    signed: bool,
    known: FxHashMap<(Edge, Edge), f64>,
}

impl Differences<'_> {
    fn between(&mut self, a: Edge, b: Edge) -> Result<f64, TooLarge> {
        if a == b {
            return Ok(0.0);
        }
        let of_a = self.values.edge(a);
        let of_b = self.values.edge(b);
        if self.signed {
            // The smaller pair of probabilities has more digits, and the same difference.
            let (x, y) =
                if of_a.yes + of_b.yes < 1.0 { (of_a.yes, of_b.yes) } else { (of_b.no, of_a.no) };
            if (x - y).abs() >= CANCELLATION * x.max(y) {
                return Ok(x - y);
            }
        } else if a.is_constant() || b.is_constant() {
            return Ok(of_a.yes * of_b.no);
        }
        if let Some(&known) = self.known.get(&(a, b)) {
            return Ok(known);
        }
        let nodes = &self.values.diagram.nodes;
        let node_a = nodes[a.index()];
        let node_b = nodes[b.index()];
        let level = node_a.level.min(node_b.level);
        let (a_high, a_low) = node_a.branches(a, level);
        let (b_high, b_low) = node_b.branches(b, level);
        let chance = self.values.variable(level);
        let gap =
            chance.yes * self.between(a_high, b_high)? + chance.no * self.between(a_low, b_low)?;
        if self.known.len() >= MAX_STEPS / 2 {
            return Err(TooLarge);
        }
        self.known.insert((a, b), gap);
        Ok(gap)
    }
}
