//! Lets a point choose what campaigns and logs draw, so that a search can reach unlikely shares.
//!
//! Plain samples seed these blocks with one number. Here each share has a standard normal variable
//! of its own, like an uncertain parameter.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};

use indexmap::IndexMap;

use super::draw;
use crate::eval::Run;
use crate::eval::node::gather;
use crate::model::NodeId;

/// The calls of a block that draws, with equal inputs.
pub(crate) struct Experiment {
    /// The name of the first call.
    pub name: String,
    /// The positions of its variables among the numbers of a point.
    pub variables: Range<usize>,
}

#[derive(Default)]
pub(crate) struct Steering {
    /// The key is that of [`draw::experiment`].
    experiments: IndexMap<u64, Experiment>,
    has_missed: AtomicBool,
}

impl Steering {
    /// For the experiments of a run. Their variables follow the first `width` numbers of a point.
    pub fn new(run: &Run, mut width: usize) -> Self {
        let mut experiments = IndexMap::new();
        for (id, key) in drawing_nodes(run) {
            let node = &run.graph.dag[id];
            let Some(definition) = node.definition() else { continue };
            if !experiments.contains_key(&key) {
                let count = draw::variable_count(definition, &run.values[node.range()]);
                let variables = width..width + count;
                width += count;
                experiments.insert(key, Experiment { name: run.graph.name(id), variables });
            }
        }
        Self { experiments, has_missed: false.into() }
    }

    pub fn experiments(&self) -> impl Iterator<Item = &Experiment> {
        self.experiments.values()
    }

    /// The number of all variables.
    pub(super) fn width(&self) -> usize {
        self.experiments().map(|experiment| experiment.variables.len()).sum()
    }

    /// `None` for an experiment that the first run lacked, which is then noted.
    pub(super) fn variables(&self, key: u64) -> Option<Range<usize>> {
        let experiment = self.experiments.get(&key);
        if experiment.is_none() {
            self.has_missed.store(true, Ordering::Relaxed);
        }
        experiment.map(|experiment| experiment.variables.clone())
    }

    /// Whether some point had an experiment that it could not steer.
    pub fn has_missed(&self) -> bool {
        self.has_missed.load(Ordering::Relaxed)
    }
}

/// The nodes whose blocks draw, each with the key of its experiment.
pub(super) fn drawing_nodes(run: &Run) -> Vec<(NodeId, u64)> {
    let mut nodes = Vec::new();
    let mut inputs = Vec::new();
    for (id, node) in run.graph.nodes() {
        if let Some(definition) = node.definition().filter(|definition| definition.draws()) {
            gather(node, &run.values, &mut inputs);
            nodes.push((id, draw::experiment(definition, &inputs)));
        }
    }
    nodes
}
