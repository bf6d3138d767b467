//! Monte Carlo over the uncertain parameters and the blocks that draw.

pub(crate) mod rare;
mod summary;

use rand::Rng;
use statrs::function::erf::erfc_inv;

pub(crate) use summary::{Spread, Summary};

use self::rare::{Estimate, Outcome};
use super::sweep::{GOAL_OUTPUTS, Kept};
use super::vary::is_whole;
use crate::eval::Run;
use crate::eval::batch::{Batch, Column, Input, Kind, Misses, Points, Stop, Study, stream_of};
use crate::math::random::{Generator, stream};
use crate::model::program::{Def, DefId, DefKind};
use crate::value::{Value, show};

/// No standard normal variable, however widened, gets here.
const FAR: f64 = 1e3;

/// Makes a study one of draws. `nominal` is the model as written, and sound. A parameter that the
/// request sets is certain.
pub(crate) fn drawing(study: Study, nominal: &Run) -> Study {
    let program = &study.program;
    let input = |(def, entry): (DefId, &Def)| {
        let DefKind::Param(param) = &entry.kind else { return None };
        param.distribution.as_ref().filter(|_| !program.is_request(param.value.expr.at.file))?;
        Some(Input {
            def,
            name: program.qualified(entry.name),
            ty: entry.ty.clone(),
            kind: Kind::Number(entry.ty.scalar()?.dimension),
            is_whole: is_whole(&nominal.graph, def),
            bounds: (-FAR, FAR),
            choices: Vec::new(),
        })
    };
    let inputs = (0..).map(DefId).zip(&program.defs).filter_map(input).collect();
    Study { inputs, drawn_from: Some(nominal.graph.clone()), ..study }
}

/// Each name has a stream of its own, with a number for each sample. So a sample is the same whichever
/// thread takes it, and whatever other parameters the model has.
fn numbers(seed: u64, name: &str, start: u64) -> Generator {
    let mut random = stream(seed, stream_of(name));
    random.set_word_pos(2 * u128::from(start));
    random
}

/// Between 0 and 1, and neither.
fn uniform(random: &mut Generator) -> f64 {
    ((random.next_u64() >> 12) as f64 + 0.5) / (1u64 << 52) as f64
}

/// `blocks` names the stream that seeds the blocks; no parameter has such a name.
fn fill(study: &Study, seed: u64, blocks: &str, start: u64, inputs: &mut [Vec<f64>]) {
    for (input, list) in study.inputs.iter().zip(&mut *inputs) {
        let mut random = numbers(seed, &input.name, start);
        list.fill_with(|| -std::f64::consts::SQRT_2 * erfc_inv(2.0 * uniform(&mut random)));
    }
    let mut random = numbers(seed, blocks, start);
    inputs[study.inputs.len()].fill_with(|| uniform(&mut random));
}

const BLOCKS: &str = "(blocks)";

pub(crate) struct Sampler {
    pub batch: Batch,
    pub seed: u64,
    /// The first columns are results. The goals' levels follow.
    pub results: usize,
}

pub(crate) struct Samples {
    pub count: u64,
    pub kept: Kept,
    /// For each column.
    pub summaries: Vec<Summary>,
    pub misses: Misses,
}

impl Sampler {
    /// `names` are those of the program's first queries. Without any, the results are the goals' metrics.
    pub fn new(study: Study, names: &[String], seed: u64) -> Result<Self, Stop> {
        let mut first = vec![vec![0.0]; study.width()];
        fill(&study, seed, BLOCKS, 0, &mut first);
        let (point, (metrics, level)) =
            (first.concat(), GOAL_OUTPUTS.split_at(GOAL_OUTPUTS.len() - 1));
        let run = study.evaluate(&point)?;
        let answers = names
            .iter()
            .enumerate()
            .flat_map(|(index, name)| Column::of_answer(&run, index, name, true));
        let mut columns: Vec<_> = answers
            .chain(Column::of_goals(&run, if names.is_empty() { metrics } else { &[] }))
            .collect();
        let results = columns.len();
        columns.extend(Column::of_goals(&run, level));
        Ok(Self { batch: Batch::new(study, columns, &point, run), seed, results })
    }

    /// The names of the blocks whose outputs are drawn.
    pub fn drawing_blocks(&self) -> Vec<String> {
        let graph = &self.batch.first().graph;
        let drawing = graph.nodes().filter(|(_, node)| {
            node.definition().is_some_and(|definition| definition.block.draws())
        });
        drawing.map(|(id, _)| graph.name(id)).collect()
    }

    fn collect(&self, count: u64, blocks: &str) -> Result<(Kept, Misses), Stop> {
        let (batch, mut kept) = (&self.batch, Kept::default());
        let misses = batch.run::<Kept, Stop>(
            count,
            |start, points| fill(&batch.study, self.seed, blocks, start, &mut points.inputs),
            |some, points| some.add(batch, points),
            |some| {
                kept.append(batch, &some);
                Ok(())
            },
        )?;
        Ok((kept, misses))
    }

    pub fn run(&self, count: u64) -> Result<Samples, Stop> {
        let (kept, misses) = self.collect(count, BLOCKS)?;
        // The same parameters with other draws of the blocks show what those contribute.
        let redrawn = (!self.drawing_blocks().is_empty())
            .then(|| self.collect(count.min(4096), "(blocks again)"));
        let redrawn = redrawn.transpose()?.map(|(kept, _)| kept);
        let summaries = summary::summarise(self, &kept, redrawn.as_ref());
        Ok(Samples { count, kept, summaries, misses })
    }
}

/// A rare condition, ready to be searched for.
pub(crate) struct Hunt {
    pub batch: Batch,
    /// The inputs that it depends on. The others stay at their medians.
    variables: Vec<usize>,
}

impl Hunt {
    /// The condition is the program's query at `query`.
    pub fn new(study: Study, query: usize, name: &str) -> Result<Self, Stop> {
        let medians = vec![0.0; study.width()];
        let run = study.evaluate(&medians)?;
        let columns = Column::of_answer(&run, query, name, false);
        let mut batch = Batch::new(study, columns, &medians, run);
        batch.goes_on = true;
        Ok(Self { variables: batch.inputs_that_matter(), batch })
    }

    fn point(&self, variables: &[f64]) -> Vec<f64> {
        let mut point = vec![0.0; self.batch.study.width()];
        self.variables
            .iter()
            .zip(variables)
            .for_each(|(&input, &variable)| point[input] = variable);
        point
    }

    /// The search goes far out, where a model may well be out of range. That stops it only if such
    /// points are likely enough to matter beside the condition.
    pub fn run(&self, budget: u64, seed: u64) -> Result<Estimate, Stop> {
        let (study, mut done) = (&self.batch.study, 0);
        let judge = |wanted: &[Vec<f64>]| {
            let fill = |start: u64, points: &mut Points| {
                for (variable, &input) in self.variables.iter().enumerate() {
                    let given = wanted[start as usize..].iter().map(|point| point[variable]);
                    points.inputs[input]
                        .iter_mut()
                        .zip(given)
                        .for_each(|(number, given)| *number = given);
                }
                let mut random = numbers(seed, BLOCKS, done + start);
                points.inputs[study.inputs.len()].fill_with(|| uniform(&mut random));
            };
            let outcome = |&holds: &f64| match holds {
                0.0 => Outcome::Miss,
                1.0 => Outcome::Hit,
                _ => Outcome::Invalid,
            };
            let fold = |some: &mut Vec<_>, points: &Points| {
                some.extend(points.columns[0].iter().map(outcome))
            };
            let mut outcomes = Vec::new();
            self.batch.run::<_, Stop>(wanted.len() as u64, fill, fold, |some| {
                outcomes.extend(some);
                Ok(())
            })?;
            done += wanted.len() as u64;
            Ok(outcomes)
        };
        let mut estimate = rare::estimate(
            self.variables.len().max(1),
            budget,
            stream(seed, stream_of("(rare)")),
            judge,
        )?;
        let bar =
            0.01 * if estimate.probability > 0.0 { estimate.probability } else { estimate.high };
        if let Some((_, variables)) =
            estimate.invalid.as_ref().filter(|(probability, _)| *probability > bar)
        {
            study.evaluate(&self.point(variables))?;
            // Only with other draws of the blocks is it invalid.
            estimate.doubts.push(rare::Doubt::Invalid);
        }
        Ok(estimate)
    }

    /// The parameters that are far from their medians at the centre of a region, the farthest first.
    pub fn landmarks(&self, centre: &[f64]) -> Vec<String> {
        let study = Study {
            environment: self.batch.study.environment.without_simulating(),
            ..self.batch.study.clone()
        };
        let point = self.point(centre);
        let mut values = study.drawn(&study.evaluate(&point).unwrap_or_else(|stop| *stop.run));
        values.sort_by(|a, b| point[b.0].abs().total_cmp(&point[a.0].abs()));
        let farthest = values.first().map_or(0.0, |(index, _)| point[*index].abs());
        let setting = |(index, value): &(usize, Value)| {
            format!(
                "{} = {}",
                study.inputs[*index].name,
                show::for_people(value, &study.inputs[*index].ty)
            )
        };
        values
            .iter()
            .filter(|(index, _)| point[*index].abs() >= 0.25 * farthest)
            .take(5)
            .map(setting)
            .collect()
    }
}
