//! Runs the faults of a campaign on all cores.

use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

use super::clean::CleanRun;
use super::cpu::Core;
use super::fault::{Fault, FaultEffect};
use super::history::History;
use super::injector::Injector;

/// The faults that a thread takes at a time.
const BATCH: usize = 16;

/// The outcome of each fault, in order. `progress` hears the share that is done.
pub(crate) fn outcomes<C: Core>(
    clean: &CleanRun<C>,
    faults: &[Fault],
    progress: &(dyn Fn(f64) + Sync),
) -> Vec<FaultEffect> {
    let history = History::record(clean);
    let done = AtomicUsize::new(0);
    let run = |injector: &mut Injector<C>, batch: &[Fault]| {
        let outcomes: Vec<_> = batch.iter().map(|&fault| injector.outcome(fault)).collect();
        let finished = done.fetch_add(batch.len(), Ordering::Relaxed) + batch.len();
        progress(finished as f64 / faults.len() as f64);
        outcomes
    };
    faults
        .par_chunks(BATCH)
        .map_init(|| Injector::new(clean, &history), run)
        .flatten_iter()
        .collect()
}
