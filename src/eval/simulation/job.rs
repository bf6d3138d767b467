//! One call of a simulator.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use super::key::Key;
use crate::blocks::{BlockError, Definition};
use crate::source::{Disk, Loader};
use crate::value::Value;

/// Shows people that a simulation runs.
pub(crate) trait Watcher: Send + Sync {
    /// The function that it gives is called with the share that is done, and dropped at the end.
    fn watch(&self, name: &str) -> Box<dyn Fn(f64) + Sync>;
}

/// A block with its inputs, ready to run on another thread.
pub(crate) struct Job {
    /// The name that its progress bar shows.
    pub name: String,
    pub definition: Arc<Definition>,
    pub inputs: Vec<Value>,
    /// The number of the node's outputs.
    pub outputs: usize,
    pub files: Arc<dyn Loader>,
}

#[derive(Clone)]
pub(crate) struct Results {
    pub values: Vec<Value>,
    /// The outputs that have no value, by position, each with the error for reading it.
    pub withheld: Vec<(usize, BlockError)>,
}

impl Job {
    pub(super) fn key(&self, files: &dyn Loader) -> Option<Key> {
        Key::of(&self.definition, &self.inputs, files)
    }

    /// A program reads the disk, and the model may come from a revision.
    fn disk_has_its_files(&self, key: Option<Key>) -> bool {
        if key.is_some() { self.key(&Disk) == key } else { self.files.is_disk() }
    }

    pub(super) fn run(
        &self,
        key: Option<Key>,
        watcher: Option<&dyn Watcher>,
    ) -> Result<Results, BlockError> {
        if self.definition.description.is_program && !self.disk_has_its_files(key) {
            let error = BlockError::new(
                "the program's files on disk are not those of this version of the model",
            );
            return Err(error
                .help("check that version out and evaluate it once; its result is then cached"));
        }
        let progress =
            watcher.map_or_else(|| Box::new(|_| ()) as _, |watcher| watcher.watch(&self.name));
        let mut values = vec![Value::Absent; self.outputs];
        let run =
            || self.definition.run_watched(&self.inputs, &mut values, &*self.files, &*progress);
        let panicked = |_| {
            Err(BlockError::new("the block panicked")
                .help("this is an internal error of the block"))
        };
        let withheld = catch_unwind(AssertUnwindSafe(run)).unwrap_or_else(panicked)?;
        Ok(Results { values, withheld })
    }
}
