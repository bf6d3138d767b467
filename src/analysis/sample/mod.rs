//! Monte Carlo over the uncertain parameters and the blocks that draw.

mod hunt;
pub(crate) mod rare;
mod streams;
mod summary;

use statrs::function::erf::erfc_inv;

pub(crate) use hunt::Hunt;
pub(crate) use summary::{Spread, Summary};

use self::streams::{BLOCKS, numbers, uniform};
use super::sweep::{GOAL_OUTPUTS, Kept};
use super::vary::is_whole;
use crate::eval::Run;
use crate::eval::batch::{Batch, Column, Input, Kind, Misses, Stop, Study};
use crate::model::program::{Def, DefId, DefKind};

/// No standard normal variable, however widened, gets here.
const FAR: f64 = 1e3;

/// The first samples, up to so many, are repeated with other draws of the blocks.
const REDRAWN_SAMPLES: u64 = 4096;

/// Makes a study one of draws. `nominal` is the model as written, and sound. A parameter that the
/// request or a variant sets is certain.
pub(crate) fn drawing(study: Study, nominal: &Run) -> Study {
    let program = &study.program;
    let input = |(def, entry): (DefId, &Def)| {
        let DefKind::Param(param) = &entry.kind else { return None };
        if param.distribution.is_none() || param.is_replaced {
            return None;
        }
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

/// `blocks` names the stream that seeds the blocks.
fn fill(study: &Study, seed: u64, blocks: &str, start: u64, inputs: &mut [Vec<f64>]) {
    for (input, list) in study.inputs.iter().zip(&mut *inputs) {
        let mut random = numbers(seed, &input.name, start);
        list.fill_with(|| -std::f64::consts::SQRT_2 * erfc_inv(2.0 * uniform(&mut random)));
    }
    let mut random = numbers(seed, blocks, start);
    inputs[study.inputs.len()].fill_with(|| uniform(&mut random));
}

pub(crate) struct Sampler {
    pub batch: Batch,
    pub seed: u64,
    /// The first columns are results. The goals' levels follow.
    pub results: usize,
}

pub(crate) struct Samples {
    pub count: u64,
    pub kept: Kept,
    /// There is one for each column.
    pub summaries: Vec<Summary>,
    pub misses: Misses,
}

impl Sampler {
    /// `names` are those of the program's first queries. Without any, the results are the goals'
    /// metrics.
    pub fn new(study: Study, names: &[String], seed: u64) -> Result<Self, Stop> {
        let mut first = vec![vec![0.0]; study.width()];
        fill(&study, seed, BLOCKS, 0, &mut first);
        let point = first.concat();
        let (metrics, level) = GOAL_OUTPUTS.split_at(GOAL_OUTPUTS.len() - 1);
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
        let drawing = graph
            .nodes()
            .filter(|(_, node)| node.definition().is_some_and(|definition| definition.draws()));
        drawing.map(|(id, _)| graph.name(id)).collect()
    }

    fn collect(&self, count: u64, blocks: &str) -> Result<(Kept, Misses), Stop> {
        let batch = &self.batch;
        let mut kept = Kept::default();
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
        let mut redrawn = None;
        if !self.drawing_blocks().is_empty() {
            let (kept, _) = self.collect(count.min(REDRAWN_SAMPLES), "(blocks again)")?;
            redrawn = Some(kept);
        }
        let summaries = summary::summarise(self, &kept, redrawn.as_ref());
        Ok(Samples { count, kept, summaries, misses })
    }
}
