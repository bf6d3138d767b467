//! Compiles the graph of one run to a kernel.

mod block;
mod operator;

use rustc_hash::FxHashMap;

use super::assemble::{Assembler, Bounds};
use super::instruction::{Formula, Operand};
use super::kernel::{Action, Kernel, Step, Task};
use super::steering::drawing_nodes;
use super::{Column, Kind, Study, encode};
use crate::blocks::Role;
use crate::blocks::asil::{output, port};
use crate::eval::Run;
use crate::eval::propagate::needed;
use crate::model::{Graph, Node, NodeId, Slot, Term};
use crate::units::Dimension;
use crate::value::{Op, Value};

/// Where a slot's value is.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Place {
    /// It does not vary, so the run has it.
    Fixed,
    /// Vector code has it, a lane for each point.
    Lanes(Operand, Kind),
    /// It is the output at this position among those of all steps.
    StepOutput(usize),
    /// It needs a simulation that nothing asks for.
    Dropped,
}

struct Lowering<'a> {
    study: &'a Study,
    run: &'a Run,
    /// As [`Study::params`].
    params: FxHashMap<NodeId, (usize, usize)>,
    code: Assembler,
    /// For each slot.
    places: Vec<Place>,
    steps: Vec<Step>,
    /// For each output of a step, its numbers once they were asked for.
    step_outputs: Vec<Option<Operand>>,
    is_slow: bool,
}

/// `run` is that of `point`, and sound.
pub(super) fn lower(study: &Study, columns: &[Column], point: &[f64], run: Run) -> Kernel {
    let graph = &*run.graph;
    let mut lowering = Lowering {
        study,
        run: &run,
        params: study.params(graph),
        code: Assembler::new(),
        places: vec![Place::Fixed; run.values.len()],
        steps: Vec::new(),
        step_outputs: Vec::new(),
        is_slow: false,
    };
    lowering.choices(point);

    let targets = run.goals.iter().filter(|goal| goal.target.is_some()).map(|goal| goal.node);
    let assertions = graph.assertions.iter().map(|assertion| assertion.condition.clone());
    let mut asked: Vec<_> = targets.collect();
    for term in columns.iter().filter_map(|column| Some(column.term(&run)?.0)).chain(assertions) {
        asked.extend(slots(&[term]).into_iter().map(|slot| graph.owner(slot)));
    }
    let wanted = upstream(graph, asked);
    // The guards come first, so that no work is spent on points of another structure.
    let guarding = upstream(graph, graph.guards.keys().map(|&slot| graph.owner(slot)));
    for (id, node) in graph.nodes().filter(|(id, _)| guarding[id.index()]) {
        lowering.node(id, node, true);
        node.outputs().for_each(|slot| lowering.guard(slot));
    }
    lowering.code.act(Action::EndOfGuards, &[]);
    for (id, node) in graph.nodes().filter(|(id, _)| !guarding[id.index()]) {
        lowering.node(id, node, wanted[id.index()]);
    }
    for (term, _) in needed(graph) {
        slots(std::slice::from_ref(term)).into_iter().for_each(|slot| lowering.need(slot));
    }
    for (index, column) in columns.iter().enumerate() {
        lowering.column(index, column);
    }
    lowering.verdicts();

    let Lowering { code, steps, step_outputs, is_slow, .. } = lowering;
    Kernel { code: code.finish(), steps, step_outputs: step_outputs.len(), is_slow, run }
}

pub(super) fn inputs_that_matter(study: &Study, columns: &[Column], run: &Run) -> Vec<usize> {
    let graph = &run.graph;
    let params = study.params(graph);
    let reaching = |ends: Vec<Slot>| {
        let marked = upstream(graph, ends.into_iter().map(|slot| graph.owner(slot)));
        let mut positions: Vec<_> =
            params.iter().filter(|(node, _)| marked[node.index()]).map(|(_, at)| at.0).collect();
        for (node, experiment) in drawing_nodes(run) {
            if let Some(steering) = &study.steering
                && marked[node.index()]
            {
                positions.extend(steering.variables(experiment).unwrap_or_default());
            }
        }
        positions
    };
    let terms: Vec<_> = columns.iter().filter_map(|column| Some(column.term(run)?.0)).collect();
    let keeps_structure = reaching(graph.guards.keys().copied().collect()).is_empty();
    let mut inputs = if keeps_structure {
        reaching(slots(&terms))
    } else {
        // Another structure may read any. The number after the inputs is the seed of the blocks.
        (0..study.width()).filter(|&position| position != study.inputs.len()).collect()
    };
    inputs.sort_unstable();
    inputs.dedup();
    inputs
}

fn slots(terms: &[Term]) -> Vec<Slot> {
    let mut slots = Vec::new();
    terms.iter().for_each(|term| term.for_each_leaf(&mut |leaf| slots.extend(leaf.slot())));
    slots
}

/// For each node, whether it is one of `ends` or leads to one.
fn upstream(graph: &Graph, ends: impl IntoIterator<Item = NodeId>) -> Vec<bool> {
    let mut marked = vec![false; graph.dag.node_count()];
    ends.into_iter().for_each(|id| marked[id.index()] = true);
    let distributions: FxHashMap<_, _> = graph
        .params
        .iter()
        .filter_map(|param| Some((param.node, &param.distribution.as_ref()?.1[..])))
        .collect();
    for (id, node) in graph.nodes().rev() {
        if marked[id.index()] {
            let arguments = slots(distributions.get(&id).copied().unwrap_or_default());
            slots(&node.inputs)
                .into_iter()
                .chain(arguments)
                .for_each(|slot| marked[graph.owner(slot).index()] = true);
        }
    }
    marked
}

impl Lowering<'_> {
    /// Each string, list or record that an input takes gets a kernel of its own.
    fn choices(&mut self, point: &[f64]) {
        for (index, _) in
            self.study.inputs.iter().enumerate().filter(|(_, input)| input.kind == Kind::Other)
        {
            self.load(index, Bounds(point[index], point[index]));
        }
    }

    fn load(&mut self, input: usize, bounds: Bounds) -> Operand {
        let loaded = self.code.emit(Action::Load(input), &[], Bounds::UNKNOWN);
        self.code.require(loaded, bounds)
    }

    /// `None` if the arguments of its distribution need a simulation.
    fn input(&mut self, index: usize, param: usize) -> Option<Place> {
        let input = &self.study.inputs[index];
        if input.kind == Kind::Other {
            return Some(Place::Fixed);
        }
        let mut operand = self.load(index, Bounds(input.bounds.0, input.bounds.1));
        let distribution = self.run.graph.params[param].distribution.as_ref();
        if let Some((kind, arguments)) = distribution.filter(|_| self.study.drawn_from.is_some()) {
            let mut operands =
                [operand, Operand::constant(0.0), Operand::constant(0.0), Operand::constant(0.0)];
            for (operand, argument) in operands[1..].iter_mut().zip(arguments) {
                *operand = self.number(argument)?;
            }
            let drawn =
                self.code.compute(Formula::Draw(*kind, input.is_whole), &operands, Bounds::UNKNOWN);
            // Narrow enough that products of a few need no check of their own.
            operand = self.code.require(drawn, Bounds(-1e60, 1e60));
        }
        Some(Place::Lanes(operand, input.kind))
    }

    fn node(&mut self, id: NodeId, node: &Node, wanted: bool) {
        if let Some(&(index, param)) = self.params.get(&id) {
            return match self.input(index, param) {
                Some(place) => self.places[node.range().start] = place,
                None => self.refuse(),
            };
        }
        let inputs = slots(&node.inputs);
        let places = || inputs.iter().map(|slot| self.places[slot.index()]);
        let lacks_input = places().any(|place| place == Place::Dropped);
        if node.role() == Some(Role::Goal) && !lacks_input {
            return self.goal(id);
        }
        let varies = places().any(|place| place != Place::Fixed);
        let draws = node.definition().is_some_and(|definition| definition.draws());
        if !(varies || draws && self.study.drawn_from.is_some()) {
            return;
        }
        let simulates = matches!(node.role(), Some(Role::Simulator { .. }));
        if (simulates && !wanted) || lacks_input {
            return self.places[node.range()].fill(Place::Dropped);
        }
        self.is_slow |= simulates && varies;
        let outputs = match node.transfer() {
            Some(block) => self.flow_block(block),
            None => self.operator(node).map(|output| vec![output]),
        };
        let Some(outputs) = outputs else {
            self.step(Task::Node(id, self.step_outputs.len()), inputs);
            for slot in node.range() {
                self.places[slot] = Place::StepOutput(self.step_outputs.len());
                self.step_outputs.push(None);
            }
            return;
        };
        self.place_outputs(node, outputs);
    }

    fn place_outputs(&mut self, node: &Node, outputs: impl IntoIterator<Item = (Operand, Kind)>) {
        for (slot, (operand, kind)) in node.range().zip(outputs) {
            let is_fixed = operand.as_constant() == Some(encode(&self.run.values[slot]));
            self.places[slot] = if is_fixed { Place::Fixed } else { Place::Lanes(operand, kind) };
        }
    }

    fn step(&mut self, task: Task, mut reads: Vec<Slot>) {
        let mut step = Step { task, numbers: Vec::new(), from_steps: Vec::new() };
        let mut operands = Vec::new();
        reads.sort_unstable();
        reads.dedup();
        for slot in reads {
            match self.places[slot.index()] {
                Place::Lanes(operand, kind) => {
                    step.numbers.push((slot, kind));
                    operands.push(operand);
                }
                Place::StepOutput(index) => step.from_steps.push((slot, index)),
                Place::Fixed | Place::Dropped => {}
            }
        }
        self.code.act(Action::Step(self.steps.len()), &operands);
        self.steps.push(step);
    }

    /// `None` unless it is one number, bool or level.
    fn operand(&mut self, term: &Term) -> Option<(Operand, Kind)> {
        let (value, place) = match term {
            Term::Const(value) => (value, Place::Fixed),
            Term::Wire(slot, _) => (&self.run.values[slot.index()], self.places[slot.index()]),
            Term::Group(..) | Term::Error => return None,
        };
        match (place, Kind::of(value)) {
            (Place::Lanes(operand, kind), _) => Some((operand, kind)),
            (Place::Dropped, _) | (_, Kind::Other) => None,
            (Place::Fixed, kind) => Some((Operand::constant(encode(value)), kind)),
            (Place::StepOutput(index), kind) => {
                let load_output =
                    || self.code.emit(Action::LoadStepOutput(index), &[], Bounds::UNKNOWN);
                Some((*self.step_outputs[index].get_or_insert_with(load_output), kind))
            }
        }
    }

    fn number(&mut self, term: &Term) -> Option<Operand> {
        self.operand(term).map(|(operand, _)| operand)
    }

    fn guard(&mut self, slot: Slot) {
        let Some(value) = self.run.graph.guards.get(&slot) else { return };
        match self.places[slot.index()] {
            Place::Lanes(operand, _) => {
                self.code.require(operand, Bounds(encode(value), encode(value)));
            }
            Place::StepOutput(_) => self.step(Task::Guard(slot, value.clone()), vec![slot]),
            Place::Fixed | Place::Dropped => {}
        }
        // At every point that passes, it is as in the run.
        self.places[slot.index()] = Place::Fixed;
    }

    fn need(&mut self, slot: Slot) {
        match self.places[slot.index()] {
            Place::Lanes(operand, _) => _ = self.code.require(operand, Bounds::FINITE),
            Place::StepOutput(_) => self.step(Task::Need(slot), vec![slot]),
            Place::Fixed | Place::Dropped => {}
        }
    }

    fn column(&mut self, index: usize, column: &Column) {
        match column.term(self.run) {
            Some((term, [])) if let Some(operand) = self.number(&term) => {
                let operand = self.code.require(operand, Bounds::FINITE);
                self.code.act(Action::Store(index), &[operand]);
            }
            Some((term, path)) => {
                let reads = slots(std::slice::from_ref(&term));
                self.step(Task::Answer(index, term, path.into()), reads);
            }
            None => self.refuse(),
        }
    }

    /// Leaves every point to the plain evaluator.
    fn refuse(&mut self) {
        self.code.require(Operand::constant(0.0), Bounds(1.0, 1.0));
    }

    /// Whether every assert holds and every target is met.
    fn verdicts(&mut self) {
        let run = self.run;
        let mut verdicts: Vec<_> = run
            .graph
            .assertions
            .iter()
            .map(|assertion| self.number(&assertion.condition))
            .collect();
        for goal in run.goals.iter().filter(|goal| goal.target.is_some()) {
            let node = &run.graph.dag[goal.node];
            let level = self.number(&Term::wire(Slot(node.slots.start + output::LEVEL as u32)));
            let sides = level.zip(self.number(&node.inputs[port::TARGET]));
            let reaches = Formula::Compare(Op::GreaterOrEqual, Dimension::NONE);
            verdicts.push(sides.map(|(a, b)| self.code.bounded(reaches, &[a, b], Bounds::RATIO)));
        }
        let Some(verdicts) = verdicts.into_iter().collect::<Option<Vec<_>>>() else {
            return self.refuse();
        };
        let holds = Operand::constant(encode(&Value::Bool(true)));
        let all = verdicts.into_iter().fold(holds, |all, next| self.code.multiply(all, next));
        if all != holds {
            self.code.act(Action::CheckVerdicts, &[all]);
        }
    }
}
