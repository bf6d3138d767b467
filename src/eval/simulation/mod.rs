//! Runs simulators side by side, each distinct call once, and keeps their results.

mod cache;
mod job;
mod key;

use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use rayon::{ThreadPool, ThreadPoolBuildError, ThreadPoolBuilder};
use rustc_hash::FxHashMap;

pub(crate) use cache::user_cache;
pub(crate) use job::{Job, Results, Watcher};
use key::Key;

use crate::blocks::BlockError;

/// Results that stay in memory, so that a sweep repeats no simulation even without a cache.
const MAX_REMEMBERED: usize = 1 << 14;
const STACK_BYTES: usize = 64 << 20;

/// What simulators may do. Clones share their threads and what they remember.
#[derive(Clone, Default)]
pub(crate) struct Simulations {
    /// The folder that keeps results between processes.
    pub cache: Option<PathBuf>,
    /// Nothing runs, and what the cache lacks stays pending.
    pub cached_only: bool,
    pub allow_exec: bool,
    pub watcher: Option<Arc<dyn Watcher>>,
    pub shared: Arc<Shared>,
}

#[derive(Default)]
pub(crate) struct Shared {
    /// This is not the global pool, whose threads may all wait for a simulation that uses rayon.
    pool: OnceLock<Result<ThreadPool, ThreadPoolBuildError>>,
    /// The simulations that have run or are running.
    known: Arc<Mutex<FxHashMap<Key, Ticket>>>,
}

/// Holds the outcome once there is one; `wait` blocks until then.
pub(crate) type Ticket = Arc<OnceLock<Result<Results, BlockError>>>;

fn settled(outcome: Result<Results, BlockError>) -> Ticket {
    Arc::new(outcome.into())
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Simulations {
    /// Starts the job unless its result is known. `None` if it is not and may not run; `look_only`
    /// forbids that for this job alone.
    pub fn submit(&self, job: Job, look_only: bool) -> Option<Ticket> {
        let starts_program = job.definition.description.is_program && !self.cached_only;
        // Also with a cached result, so that a verdict never depends on what is in the cache.
        if starts_program && !self.allow_exec {
            let error = BlockError::new("this model starts a program, which needs `--allow-exec`");
            return Some(settled(Err(
                error.help("read the command, and pass `--allow-exec` if you trust it")
            )));
        }
        let key = job.key(&*job.files);
        let mut known = lock(&self.shared.known);
        if let Some(key) = key {
            if let Some(ticket) = known.get(&key) {
                return Some(ticket.clone());
            }
            if known.len() >= MAX_REMEMBERED {
                known.retain(|_, ticket| ticket.get().is_none());
            }
            if let Some(results) =
                self.cache.as_ref().and_then(|folder| cache::load(folder, &job, key))
            {
                return Some(known.entry(key).or_insert(settled(Ok(results))).clone());
            }
        }
        if self.cached_only || look_only {
            return None;
        }
        let pool = match self.shared.pool() {
            Ok(pool) => pool,
            Err(why) => {
                return Some(settled(Err(BlockError::new(format!(
                    "cannot start a thread: {why}"
                )))));
            }
        };
        let ticket = Ticket::default();
        if let Some(key) = key {
            known.insert(key, ticket.clone());
        }
        let simulations = self.clone_for_job();
        let promised = ticket.clone();
        pool.spawn(move || {
            let outcome = job.run(key, simulations.watcher.as_deref());
            if let Some(key) = key {
                simulations.keep(&job, key, &outcome);
            }
            promised.get_or_init(|| outcome);
        });
        Some(ticket)
    }

    /// A clone without the pool, which must not be dropped by one of its own threads.
    fn clone_for_job(&self) -> Self {
        let shared = Shared { pool: OnceLock::new(), known: self.shared.known.clone() };
        Self { shared: Arc::new(shared), ..self.clone() }
    }

    /// A failure may pass, and a file that changed during the run leaves the result without a key.
    /// Both are forgotten.
    fn keep(&self, job: &Job, key: Key, outcome: &Result<Results, BlockError>) {
        match outcome {
            Ok(results) if job.key(&*job.files) == Some(key) => {
                if let Some(folder) = &self.cache {
                    cache::store(folder, job, key, results);
                }
            }
            _ => drop(lock(&self.shared.known).remove(&key)),
        }
    }
}

impl Shared {
    fn pool(&self) -> &Result<ThreadPool, ThreadPoolBuildError> {
        self.pool.get_or_init(|| {
            let builder = ThreadPoolBuilder::new().num_threads(rayon::current_num_threads());
            builder.stack_size(STACK_BYTES).build()
        })
    }
}
