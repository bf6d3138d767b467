//! A model with what varies in it, and one point of that by the plain evaluator.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Column, Kind, Steering, draw};
use crate::blocks::{BlockError, Definition};
use crate::eval::node::gather;
use crate::eval::{Environment, Run};
use crate::model::program::DefId;
use crate::model::{self, Graph, NodeId, Program};
use crate::value::{Type, Value, ValueError, show};

/// A parameter that each point gives a number for.
#[derive(Clone, Debug)]
pub(crate) struct Input {
    pub def: DefId,
    pub name: String,
    pub ty: Type,
    pub kind: Kind,
    /// The model takes it as a count.
    pub is_whole: bool,
    /// Checks that no number between these can fail are left out.
    pub bounds: (f64, f64),
    /// For [`Kind::Other`], the values that the numbers stand for.
    pub choices: Vec<Value>,
}

impl Input {
    pub fn value(&self, number: f64) -> Value {
        self.kind.decode(number, &self.choices)
    }
}

/// Why a point has no results.
#[derive(Debug)]
pub(crate) struct Stop {
    /// Such as `rate = 5 FIT, dc = 1.5`.
    pub point: String,
    pub run: Box<Run>,
    /// The column that the point lacks, if the run is sound.
    pub missing: Option<String>,
}

#[derive(Clone)]
pub(crate) struct Study {
    pub program: Arc<Program>,
    pub inputs: Vec<Input>,
    /// With the graph of the model as written, which must be sound, points are draws: each input's
    /// number is a standard normal variable that its distribution turns into a value, and one more
    /// number seeds the blocks that draw.
    pub drawn_from: Option<Arc<Graph>>,
    /// With this, further numbers choose what those blocks draw.
    pub steering: Option<Arc<Steering>>,
    pub environment: Environment,
}

impl Study {
    /// How many numbers a point has.
    pub fn width(&self) -> usize {
        let steered = self.steering.as_ref().map_or(0, |steering| steering.width());
        self.inputs.len() + usize::from(self.drawn_from.is_some()) + steered
    }

    /// The structure is built and linted for this very point.
    pub fn evaluate(&self, point: &[f64]) -> Result<Run, Stop> {
        let run = match &self.drawn_from {
            Some(graph) => self.draw(graph, point),
            None => {
                let pin = |(input, &number): (&Input, &f64)| (input.def, input.value(number));
                let pinned: Vec<_> = self.inputs.iter().zip(point).map(pin).collect();
                Run::of(self.expand(&pinned), &[], &self.environment)
            }
        };
        if run.is_sound() { Ok(run) } else { Err(self.stop(point, run, None)) }
    }

    fn expand(&self, pinned: &[(DefId, Value)]) -> Arc<Graph> {
        Arc::new(model::expand(&self.program, pinned, &*self.environment.files))
    }

    fn draw(&self, graph: &Arc<Graph>, point: &[f64]) -> Run {
        let mut run = self.draw_on(graph, point);
        if graph.guards.iter().all(|(slot, value)| run.values[slot.index()] == *value) {
            return run;
        }
        // A distribution may follow the structure that other draws decide. Nothing is recursive, so
        // each round settles one more of them.
        let mut pinned = Vec::new();
        for _ in 0..=self.inputs.len() {
            let drawn =
                self.drawn(&run).into_iter().map(|(index, value)| (self.inputs[index].def, value));
            let drawn: Vec<_> = drawn.collect();
            if drawn == pinned {
                break;
            }
            pinned = drawn;
            run = self.draw_on(&self.expand(&pinned), point);
        }
        run
    }

    fn draw_on(&self, graph: &Arc<Graph>, point: &[f64]) -> Run {
        let params = self.params(graph);
        let vary = |id: NodeId, values: &mut [Value]| -> Result<(), BlockError> {
            let node = &graph.dag[id];
            if let Some(definition) = node.definition().filter(|definition| definition.draws()) {
                let mut inputs = Vec::new();
                gather(node, values, &mut inputs);
                let experiment = draw::experiment(definition, &inputs);
                let outputs = &mut values[node.range()];
                return self.draw_block(definition, experiment, |index| point[index], outputs);
            }
            let Some(&(index, param)) = params.get(&id) else { return Ok(()) };
            let Some((distribution, arguments)) = &graph.params[param].distribution else {
                return Ok(());
            };
            let argument =
                |index: usize| arguments.get(index).map_or(0.0, |term| term.value(values).number());
            let input = &self.inputs[index];
            let number =
                draw::value(*distribution, input.is_whole, point[index], [0, 1, 2].map(argument));
            if !number.is_finite() {
                let error = ValueError::out_of_range(format!(
                    "no finite value can be drawn for `{}`",
                    input.name
                ));
                return Err(error
                    .help("fix the distribution's arguments; they may not wait for a simulation")
                    .into());
            }
            values[node.range().start] = input.value(number);
            Ok(())
        };
        Run::hooked(graph.clone(), &[], &self.environment, &vary)
    }

    /// Varies a block's evaluated outputs in place. `number` gives the numbers of the point.
    pub(super) fn draw_block(
        &self,
        definition: &Definition,
        experiment: u64,
        number: impl Fn(usize) -> f64,
        outputs: &mut [Value],
    ) -> Result<(), BlockError> {
        match self.steering.as_ref().and_then(|steering| steering.variables(experiment)) {
            Some(variables) => draw::steered_block(definition, variables.map(number), outputs),
            None => draw::block(definition, experiment, number(self.inputs.len()), outputs),
        }
    }

    /// For the node of each input that a graph has: its position among the inputs and the graph's parameters.
    pub(super) fn params(&self, graph: &Graph) -> FxHashMap<NodeId, (usize, usize)> {
        let inputs: FxHashMap<_, _> =
            self.inputs.iter().enumerate().map(|(index, input)| (input.def, index)).collect();
        let params = graph.params.iter().enumerate();
        params
            .filter_map(|(index, param)| Some((param.node, (*inputs.get(&param.def)?, index))))
            .collect()
    }

    /// The value that each input has in a run of draws, in order, if it has one.
    pub fn drawn(&self, run: &Run) -> Vec<(usize, Value)> {
        let value = |(node, (index, _)): (NodeId, (usize, usize))| {
            (index, run.values[run.graph.dag[node].range().start].clone())
        };
        let mut values: Vec<_> = self.params(&run.graph).into_iter().map(value).collect();
        values.retain(|(_, value)| matches!(value, Value::Number(..)));
        values.sort_by_key(|(index, _)| *index);
        values
    }

    /// The values of a point, with all their digits, so that `--set` can repeat it.
    pub fn describe(&self, point: &[f64], run: &Run) -> String {
        let values = match self.drawn_from {
            Some(_) => self.drawn(run),
            None => self
                .inputs
                .iter()
                .zip(point)
                .map(|(input, &number)| input.value(number))
                .enumerate()
                .collect(),
        };
        let setting = |(index, value): &(usize, Value)| match (&self.inputs[*index], value) {
            (input, Value::Text(text)) => format!("{} = {}", input.name, show::quoted(&text.text)),
            (input, value) => format!("{} = {}", input.name, show::exact(value, &input.ty)),
        };
        if values.is_empty() {
            "a sample".into()
        } else {
            values.iter().map(setting).collect::<Vec<_>>().join(", ")
        }
    }

    pub(super) fn stop(&self, point: &[f64], run: Run, missing: Option<&Column>) -> Stop {
        let missing = missing.map(|column| column.name.clone());
        Stop { point: self.describe(point, &run), run: Box::new(run), missing }
    }
}
