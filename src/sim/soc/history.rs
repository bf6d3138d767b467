//! The clean run as checkpoints at nearly even intervals, with its access profile.

use rustc_hash::FxHashMap;

use super::bus::PAGE;
use super::clean::CleanRun;
use super::cpu::{Core, Cpu, Event};
use super::machine::Machine;
use super::profile::Profile;

const MAX_CHECKPOINTS: u64 = 512;
/// Below this many cycles between checkpoints, comparing states costs more than running.
const MIN_INTERVAL: u64 = 256;
/// The factor by which the interval grows when the checkpoints do not fit.
const INTERVAL_GROWTH: u64 = 4;
/// A program that rewrites much memory gets fewer checkpoints, so that they fit in this many bytes.
const BUDGET: usize = 256 << 20;

/// The state of the clean run in one cycle. Its RAM is held page by page in the `History`.
pub(crate) struct Checkpoint {
    pub(crate) cpu: Cpu,
    /// The length of the output so far.
    pub(crate) written: usize,
    /// The pages written since the checkpoint before.
    pub(crate) changed: Vec<usize>,
}

/// What a page holds from a checkpoint on.
struct PageVersion {
    since: usize,
    bytes: Box<[u8]>,
}

/// Incremental checkpoints of the clean run: each saves only the pages that changed since the last.
#[derive(Default)]
pub(crate) struct History {
    /// The least number of cycles from one checkpoint to the next.
    pub(crate) interval: u64,
    pub(crate) checkpoints: Vec<Checkpoint>,
    pub(crate) profile: Profile,
    versions: FxHashMap<usize, Vec<PageVersion>>,
    saved_pages: usize,
}

impl History {
    pub(crate) fn record<C: Core>(clean: &CleanRun<C>) -> Self {
        let mut interval = clean.cycles.div_ceil(MAX_CHECKPOINTS).max(MIN_INTERVAL);
        loop {
            match Self::every(interval, clean) {
                Some(history) => return history,
                None => interval *= INTERVAL_GROWTH,
            }
        }
    }

    /// Records with a checkpoint about every `interval` cycles. Gives `None` if they do not fit the
    /// budget.
    pub(crate) fn every<C: Core>(interval: u64, clean: &CleanRun<C>) -> Option<Self> {
        let mut history = Self { interval, ..Self::default() };
        let mut written = 0;
        let mut due = interval;
        let mut fits = true;
        history.save(&mut clean.machine(), written);
        clean.watch(|step, machine| {
            if !fits {
                return;
            }
            history.profile.note_registers(step.reads, step.writes);
            clean.ram_accesses(step, |offsets, write| history.profile.note_ram(offsets, write));
            if let Some(Event::Write { bytes, .. }) = step.event {
                written += bytes as usize;
            }
            // A checkpoint waits for a jump, since that is where a run that is out of step can look
            // out for it.
            let cycle = machine.cpu.cycle;
            let jumped = machine.cpu.pc != step.pc.wrapping_add(step.length);
            if cycle >= due && (jumped || cycle >= due + interval) && cycle < clean.cycles {
                history.save(machine, written);
                due = cycle + interval;
                fits = history.saved_pages * PAGE + history.profile.size() <= BUDGET;
            }
        });
        fits.then_some(history)
    }

    fn save<C>(&mut self, machine: &mut Machine<C>, written: usize) {
        let changed = machine.bus.take_dirty();
        for &page in &changed {
            let bytes = machine.bus.ram[machine.bus.page(page)].into();
            self.versions
                .entry(page)
                .or_default()
                .push(PageVersion { since: self.checkpoints.len(), bytes });
        }
        self.saved_pages += changed.len();
        self.checkpoints.push(Checkpoint { cpu: machine.cpu.clone(), written, changed });
        self.profile.start_interval();
    }

    /// What a page holds at a checkpoint. A page that was never written is a whole page of zeros.
    pub(crate) fn page(&self, page: usize, checkpoint: usize) -> &[u8] {
        let versions = self.versions.get(&page).map_or(&[][..], Vec::as_slice);
        let known = &versions[..versions.partition_point(|version| version.since <= checkpoint)];
        known.last().map_or(&[0; PAGE], |version| &version.bytes)
    }
}
