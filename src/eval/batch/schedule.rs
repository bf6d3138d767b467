//! Shares the points of a batch out among threads, and hands their results on in order.

use std::ops::Range;
use std::sync::{Mutex, mpsc};
use std::time::{Duration, Instant};

use super::{Batch, Points, Stop, Worker};
use crate::model::on_deep_stack;

/// Points that are filled in, evaluated and read in one go, while they are in the cache.
const BLOCK: u64 = 1024;

/// A task grows until it takes about this long. No result depends on its size.
const TASK_TIME: Duration = Duration::from_millis(4);
const MAX_TASK: u64 = 1 << 20;

/// The points at which an assert fails or a target is missed.
#[derive(Debug, Default)]
pub(crate) struct Misses {
    pub count: u64,
    /// The inputs of the first.
    pub first: Option<Vec<f64>>,
}

struct Finished<T> {
    result: T,
    points: u64,
    misses: Misses,
    stop: Option<Stop>,
}

/// A worker with the size of its next task.
struct Pacer<'a> {
    worker: Worker<'a>,
    size: u64,
    max_size: u64,
}

impl Pacer<'_> {
    fn claim(&self, next: &mut u64, total: u64) -> Range<u64> {
        let start = *next;
        *next = total.min(start.saturating_add(self.size));
        start..*next
    }

    fn work<T: Default>(
        &mut self,
        task: Range<u64>,
        fill: &impl Fn(u64, &mut Points),
        fold: &impl Fn(&mut T, &Points),
    ) -> Finished<T> {
        let began = Instant::now();
        let mut result = T::default();
        let mut misses = Misses::default();
        let mut stop = None;
        for start in task.clone().step_by(BLOCK as usize) {
            let len = BLOCK.min(task.end - start) as usize;
            stop = self.worker.evaluate(len, |points| fill(start, points)).err();
            let points = &self.worker.points;
            fold(&mut result, points);
            misses.count += points.misses.len() as u64;
            if misses.first.is_none() {
                misses.first = points.misses.iter().min().map(|&index| points.point(index));
            }
            if stop.is_some() {
                break;
            }
        }
        self.size = match began.elapsed() {
            time if time < TASK_TIME / 2 => self.max_size.min(self.size * 2),
            time if time > TASK_TIME * 4 => self.size.div_ceil(2),
            _ => self.size,
        };
        Finished { result, points: task.end - task.start, misses, stop }
    }
}

impl Batch {
    /// Evaluates `total` points in constant memory. On any thread, `fill` gives the inputs of the
    /// points from an index on, and `fold` adds points to a result. On this one, `take` gets the
    /// results in order, up to the first point that stops the run.
    pub fn run<T: Default + Send, E: From<Stop>>(
        &self,
        total: u64,
        fill: impl Fn(u64, &mut Points) + Sync,
        fold: impl Fn(&mut T, &Points) + Sync,
        mut take: impl FnMut(T) -> Result<(), E>,
    ) -> Result<Misses, E> {
        let mut misses = Misses::default();
        let mut finish = |finished: Finished<T>| {
            take(finished.result)?;
            (self.progress)(finished.points);
            misses.count += finished.misses.count;
            misses.first = misses.first.take().or(finished.misses.first);
            finished.stop.map_or(Ok(()), |stop| Err(E::from(stop)))
        };
        let max_size = if self.is_slow() { 1 } else { MAX_TASK };
        let pacer = || Pacer { worker: Worker::new(self), size: 1, max_size };
        let threads = (rayon::current_num_threads() as u64).min(total) as usize;
        if threads <= 1 {
            let mut pacer = pacer();
            let mut next = 0;
            while next < total {
                finish(pacer.work(pacer.claim(&mut next, total), &fill, &fold))?;
            }
            return Ok(misses);
        }

        // Not rayon's threads: a point may wait for a simulation that itself runs on those.
        // Each task leaves a receipt in a queue, whose length bounds the results that wait.
        let (queue, receipts) = mpsc::sync_channel(threads * if self.is_slow() { 32 } else { 3 });
        let next = Mutex::new(0);
        let work = |queue: mpsc::SyncSender<_>| {
            let mut pacer = pacer();
            while let Ok(mut next) = next.lock() {
                let task = pacer.claim(&mut next, total);
                let (sender, receipt) = mpsc::sync_channel(1);
                if task.is_empty() || queue.send(receipt).is_err() {
                    return;
                }
                drop(next);
                let _ = sender.send(pacer.work(task, &fill, &fold));
            }
        };
        std::thread::scope(|scope| {
            for queue in std::iter::repeat_n(queue, threads) {
                scope.spawn(|| on_deep_stack(|| work(queue)));
            }
            // A receipt is void only if its thread has panicked, which the scope passes on.
            receipts.into_iter().map_while(|receipt| receipt.recv().ok()).try_for_each(finish)
        })?;
        Ok(misses)
    }
}
