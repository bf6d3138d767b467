//! A rare condition of a model, put to the estimator of [`rare`].

use std::sync::Arc;

use super::rare::{self, Doubt, Estimate, Outcome};
use super::streams::{BLOCKS, numbers, uniform};
use crate::eval::batch::{Batch, Column, Points, Steering, Stop, Study, stream_of};
use crate::math::random::stream;
use crate::value::show;

/// Points without a result matter if they have this share of the condition's probability.
const INVALID_SHARE: f64 = 0.01;

/// A region is described by so many variables at most. Each is at least this share as far from
/// its median as the farthest.
const MAX_LANDMARKS: usize = 5;
const LANDMARK_SHARE: f64 = 0.25;

/// A rare condition, ready to be searched for.
pub(crate) struct Hunt {
    pub batch: Batch,
    steering: Arc<Steering>,
    /// The positions of the numbers of a point that it depends on. The others stay at their
    /// medians.
    variables: Vec<usize>,
}

/// Something that is far from its median in a region.
struct Landmark {
    /// In standard deviations.
    distance: f64,
    text: String,
}

impl Hunt {
    /// The condition is the program's query at `query`.
    pub fn new(mut study: Study, query: usize, name: &str) -> Result<Self, Stop> {
        let unsteered = study.evaluate(&vec![0.0; study.width()])?;
        let steering = Arc::new(Steering::new(&unsteered, study.width()));
        study.steering = Some(steering.clone());
        let medians = vec![0.0; study.width()];
        let run = study.evaluate(&medians)?;
        let columns = Column::of_answer(&run, query, name, false);
        let mut batch = Batch::new(study, columns, &medians, run);
        batch.continues_on_error = true;
        Ok(Self { variables: batch.inputs_that_matter(), steering, batch })
    }

    fn point(&self, variables: &[f64]) -> Vec<f64> {
        let mut point = vec![0.0; self.batch.study.width()];
        for (&position, &variable) in self.variables.iter().zip(variables) {
            point[position] = variable;
        }
        point
    }

    /// The search goes far out, where a model may well be out of range. That stops it only if such
    /// points are likely enough to matter beside the condition.
    pub fn run(&self, budget: u64, seed: u64) -> Result<Estimate, Stop> {
        let mut done = 0;
        let evaluate = |wanted: &[Vec<f64>]| {
            let outcomes = self.outcomes(wanted, seed, done);
            done += wanted.len() as u64;
            outcomes
        };
        let random = &mut stream(seed, stream_of("(rare)"));
        let mut estimate = rare::estimate(self.variables.len().max(1), budget, random, evaluate);
        if self.steering.has_missed() && !estimate.is_plain {
            estimate.doubts.push(Doubt::CampaignVaries);
        }
        let scale = if estimate.probability > 0.0 { estimate.probability } else { estimate.high };
        if let Some(invalid) = &estimate.invalid
            && invalid.probability > INVALID_SHARE * scale
        {
            self.batch.study.evaluate(&self.point(&invalid.heaviest))?;
            // It is invalid only with other draws of the blocks that are not steered.
            estimate.doubts.push(Doubt::Invalid);
        }
        Ok(estimate)
    }

    /// `done` points came before these, which decides the seeds of blocks that are not steered.
    fn outcomes(&self, wanted: &[Vec<f64>], seed: u64, done: u64) -> Vec<Outcome> {
        let fill = |start: u64, points: &mut Points| {
            for (variable, &position) in self.variables.iter().enumerate() {
                let given = &wanted[start as usize..];
                for (number, point) in points.inputs[position].iter_mut().zip(given) {
                    *number = point[variable];
                }
            }
            let mut random = numbers(seed, BLOCKS, done + start);
            points.inputs[self.batch.study.inputs.len()].fill_with(|| uniform(&mut random));
        };
        let outcome = |&holds: &f64| match holds {
            0.0 => Outcome::Miss,
            1.0 => Outcome::Hit,
            _ => Outcome::Invalid,
        };
        let fold =
            |some: &mut Vec<_>, points: &Points| some.extend(points.columns[0].iter().map(outcome));
        let mut outcomes = Vec::new();
        let take = |some| {
            outcomes.extend(some);
            Ok::<_, Stop>(())
        };
        self.batch.run(wanted.len() as u64, fill, fold, take).expect("no point stops this batch");
        outcomes
    }

    /// What is far from its median at the centre of a region. The farthest comes first.
    pub fn landmarks(&self, centre: &[f64]) -> Vec<String> {
        let environment = self.batch.study.environment.without_simulating();
        let study = Study { environment, ..self.batch.study.clone() };
        let point = self.point(centre);
        let run = study.evaluate(&point).unwrap_or_else(|stop| *stop.run);
        let mut landmarks = Vec::new();
        for (index, value) in study.drawn(&run) {
            let input = &study.inputs[index];
            let text = format!("{} = {}", input.name, show::for_people(&value, &input.ty));
            landmarks.push(Landmark { distance: point[index].abs(), text });
        }
        for experiment in self.steering.experiments() {
            let variables = &point[experiment.variables.clone()];
            let distance = variables.iter().map(|x| x.abs()).fold(0.0, f64::max);
            let text = format!("unlikely shares of {}", experiment.name);
            landmarks.push(Landmark { distance, text });
        }
        landmarks.sort_by(|a, b| b.distance.total_cmp(&a.distance));
        let farthest = landmarks.first().map_or(0.0, |landmark| landmark.distance);
        landmarks.retain(|landmark| landmark.distance >= LANDMARK_SHARE * farthest);
        landmarks.into_iter().take(MAX_LANDMARKS).map(|landmark| landmark.text).collect()
    }
}
