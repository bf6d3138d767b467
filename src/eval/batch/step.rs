//! The parts of a kernel that vector code cannot express. They run a point at a time on whole
//! values, by the plain evaluator's own rules.

use super::column::follow;
use super::instruction::{Operand, Registers};
use super::kernel::{Kernel, Task};
use super::strip::{State, Strip};
use super::{draw, encode};
use crate::blocks::Role;
use crate::eval::node::{NodeEvaluator, first_gap, gather};
use crate::eval::simulation::Job;
use crate::model::NodeId;
use crate::value::{Gap, Value};

const GAP: Value = Value::Gap(Gap::Failed);

/// The inputs and outputs of a node at the last point.
#[derive(Clone, Default)]
struct Recent {
    inputs: Option<Vec<Value>>,
    outputs: Vec<Value>,
    failed: bool,
    /// Of a block that draws.
    experiment: Option<u64>,
}

pub(super) struct Stepper {
    /// For each slot. Those that vary are set before each step that reads them.
    values: Vec<Value>,
    /// For each output of a step, its value at each point of the strip.
    step_outputs: Vec<Vec<Value>>,
    /// For each step.
    recent: Vec<Recent>,
    inputs: Vec<Value>,
    outputs: Vec<Value>,
}

impl Stepper {
    pub fn new(kernel: &Kernel) -> Self {
        Self {
            values: if kernel.steps.is_empty() { Vec::new() } else { kernel.run.values.clone() },
            step_outputs: vec![Vec::new(); kernel.step_outputs],
            recent: vec![Recent::default(); kernel.steps.len()],
            inputs: Vec::new(),
            outputs: Vec::new(),
        }
    }

    pub fn load_output(&self, index: usize, out: &mut [f64]) {
        out.iter_mut().zip(&self.step_outputs[index]).for_each(|(out, value)| *out = encode(value));
    }

    #[inline(never)]
    pub fn run(&mut self, index: usize, strip: &mut Strip, from: &Registers, operands: &[Operand]) {
        let step = &strip.kernel.steps[index];
        let len = strip.states.len();
        if let Task::Node(id, first) = step.task {
            let outputs = strip.kernel.run.graph.dag[id].range().len();
            self.step_outputs[first..][..outputs]
                .iter_mut()
                .for_each(|values| values.resize(len, GAP));
        }
        for lane in 0..len {
            if strip.states[lane] != State::Done {
                continue;
            }
            for (&(slot, kind), operand) in step.numbers.iter().zip(operands) {
                let number = from.get(operand.register, len)[lane] * operand.factor;
                self.values[slot.index()] =
                    if number.is_nan() { GAP } else { kind.decode(number, &[]) };
            }
            for &(slot, index) in &step.from_steps {
                self.values[slot.index()] = self.step_outputs[index][lane].clone();
            }
            let passed = match &step.task {
                &Task::Node(id, first) => {
                    let done = self.node(index, id, strip, lane).is_some();
                    let passed = done || strip.kernel.run.graph.dag[id].speculative;
                    for (output, values) in self.step_outputs[first..]
                        [..self.recent[index].outputs.len()]
                        .iter_mut()
                        .enumerate()
                    {
                        values[lane] =
                            if done { std::mem::take(&mut self.outputs[output]) } else { GAP };
                    }
                    passed
                }
                Task::Guard(slot, value) => self.values[slot.index()] == *value,
                Task::Need(slot) => !matches!(self.values[slot.index()], Value::Gap(_)),
                Task::Answer(column, term, path) => {
                    let kind = strip.batch.columns[*column].kind;
                    let value = follow(&term.value(&self.values), path);
                    let is_there = value.is_some();
                    if let Some(value) = value {
                        strip.points.put(*column, strip.start + lane, kind, value);
                    }
                    is_there
                }
            };
            if !passed {
                strip.reject(lane);
            }
        }
    }

    /// Sets `outputs`. A node is evaluated again only when its inputs change.
    fn node(&mut self, index: usize, id: NodeId, strip: &Strip, lane: usize) -> Option<()> {
        let node = &strip.kernel.run.graph.dag[id];
        let recent = &mut self.recent[index];
        let study = &strip.batch.study;
        let drawing =
            node.definition().filter(|definition| study.drawn_from.is_some() && definition.draws());
        recent.outputs.resize(node.range().len(), GAP);
        if first_gap(node, &self.values).is_some() {
            return None;
        }
        gather(node, &self.values, &mut self.inputs);
        if recent.inputs.as_ref() != Some(&self.inputs) {
            recent.failed = evaluate(id, &self.inputs, &mut self.values, strip).is_none();
            recent.outputs.clone_from_slice(&self.values[node.range()]);
            recent.experiment =
                drawing.map(|definition| draw::experiment(definition, &self.inputs));
            std::mem::swap(recent.inputs.get_or_insert_default(), &mut self.inputs);
        }
        self.outputs.clone_from(&recent.outputs);
        match drawing.zip(recent.experiment) {
            _ if recent.failed => None,
            Some((definition, experiment)) => {
                let number = |index: usize| strip.points.inputs[index][strip.start + lane];
                study.draw_block(definition, experiment, number, &mut self.outputs).ok()
            }
            None => Some(()),
        }
    }
}

/// Sets the node's slots among `values`, or gives `None` if it fails.
fn evaluate(id: NodeId, inputs: &[Value], values: &mut [Value], strip: &Strip) -> Option<()> {
    let graph = &strip.kernel.run.graph;
    let environment = &strip.batch.study.environment;
    let slots = graph.dag[id].range();
    let withheld = match graph.dag[id].definition() {
        Some(definition) if matches!(definition.role(), Role::Simulator { .. }) => {
            let job = Job {
                name: graph.name(id),
                definition: definition.clone(),
                inputs: inputs.into(),
                outputs: slots.len(),
                files: environment.files.clone(),
            };
            let results = environment.simulations.submit(job, false)?.wait().clone().ok()?;
            values[slots.clone()].clone_from_slice(&results.values);
            results.withheld
        }
        _ => NodeEvaluator::new(graph, &*environment.files).evaluate(id, values).ok()?,
    };
    for (output, _) in withheld {
        values[slots.start + output] = GAP;
    }
    Some(())
}
