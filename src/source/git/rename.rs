//! Rename detection by similarity, as in git. Git's own leaves out files that are not yet added.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use crate::source::loader::{Loader, read_text};

/// The share of the larger file that must lie in lines common to both. This is git's default.
const MIN_SIMILARITY: f64 = 0.5;

/// The bytes that each distinct line takes in a file, without indentation and line ends.
struct Lines(HashMap<String, usize>);

impl Lines {
    fn read(path: &Path, files: &dyn Loader) -> Self {
        let text = files.open(path).and_then(read_text).unwrap_or_default();
        let mut lines = HashMap::new();
        for line in text.lines().map(str::trim) {
            *lines.entry(line.to_owned()).or_default() += line.len();
        }
        Self(lines)
    }

    fn similarity(&self, other: &Self) -> f64 {
        let in_both =
            |(line, bytes): (&String, &usize)| other.0.get(line).min(Some(bytes)).copied();
        let common: usize = self.0.iter().filter_map(in_both).sum();
        let size = |lines: &Self| lines.0.values().sum::<usize>();
        common as f64 / size(self).max(size(other)).max(1) as f64
    }
}

/// Gives the former path of each added file that has one. The most similar pairs are taken first.
pub(crate) fn find_renames(
    (gone, old): (&[PathBuf], &dyn Loader),
    (added, new): (&[PathBuf], &dyn Loader),
) -> HashMap<PathBuf, PathBuf> {
    let before: Vec<_> = gone.iter().map(|path| Lines::read(path, old)).collect();
    let mut candidates = Vec::new();
    for to in added {
        let after = Lines::read(to, new);
        for (from, before) in gone.iter().zip(&before) {
            let similarity = before.similarity(&after);
            if similarity >= MIN_SIMILARITY {
                let keeps_name = from.file_name() == to.file_name();
                candidates.push((similarity, keeps_name, from, to));
            }
        }
    }
    candidates.sort_by(|a, b| b.0.total_cmp(&a.0).then(b.1.cmp(&a.1)));
    let mut renames = HashMap::new();
    let mut taken = std::collections::HashSet::new();
    for (_, _, from, to) in candidates {
        if !renames.contains_key(to) && taken.insert(from) {
            renames.insert(to.clone(), from.clone());
        }
    }
    renames
}
