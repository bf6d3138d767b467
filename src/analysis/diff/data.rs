//! Changes that stand in no model's text: in data files and parameter files.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use super::difference::{Change, ChangeKind, Difference, Version, differ};
use crate::eval::Run;
use crate::source::{FileId, Fingerprint, normalize};
use crate::value::{Value, show};

/// A file is the same in both versions if it has the same path, or the same way from the model.
pub(super) fn compare_files(difference: &mut Difference, old: &Version, new: &Version) {
    let mut unpaired: Vec<&Fingerprint> = Vec::new();
    let mut added: HashMap<&PathBuf, &Fingerprint> = new.data_files.iter().collect();
    let mut list = |kind: ChangeKind, file: &Fingerprint| {
        difference.changes.push(Change::new(kind, file.name.clone(), None, None));
    };
    for (path, was) in &old.data_files {
        let beside =
            path.strip_prefix(folder(old)).ok().map(|way| normalize(&folder(new).join(way)));
        let is = beside.and_then(|beside| added.remove(&beside)).or_else(|| added.remove(path));
        match is {
            Some(is) if is.sha256 != was.sha256 => list(ChangeKind::Changed, is),
            Some(_) => {}
            None => unpaired.push(was),
        }
    }
    let mut added: Vec<_> = added.into_values().collect();
    added.sort_by_key(|file| &file.name);
    for is in added {
        // A file that has only moved shows in the edit of its name.
        match unpaired.iter().position(|was| was.sha256 == is.sha256) {
            Some(moved) => drop(unpaired.remove(moved)),
            None => list(ChangeKind::Added, is),
        }
    }
    for was in unpaired {
        list(ChangeKind::Removed, was);
    }
}

fn folder(version: &Version) -> PathBuf {
    let folder: &Path = version.run.program().sources[FileId::ROOT].folder();
    normalize(folder)
}

/// Lists the named values that differ. Where no edit is found, this keeps a changed result from
/// passing as no change, whatever its cause.
pub(super) fn compare_values(difference: &mut Difference, old: &Run, new: &Run) {
    let mut before = HashMap::new();
    old.for_each_named(|named| {
        before.insert(named.name.clone(), named.value.clone());
    });
    new.for_each_named(|named| {
        let Some(was) = before.get(&named.name) else { return };
        let differs = match (was, &named.value) {
            (Value::Number(a, _), Value::Number(b, _)) => differ(*a, *b),
            (Value::Text(_), is) => was.text() != is.text(),
            (was, is) => was != is,
        };
        if differs {
            let [was, is] = [was, &named.value].map(|value| Some(show::exact(value, named.ty)));
            difference.changes.push(Change::new(ChangeKind::Changed, named.name.clone(), was, is));
        }
    });
}
