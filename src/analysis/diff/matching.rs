//! Which definition of the old version is which of the new.

use rustc_hash::FxHashMap;

use super::difference::{Change, ChangeKind};
use super::excerpt;
use super::meaning::{Reader, file_key};
use crate::model::Program;
use crate::model::program::{DefId, DefKind};
use crate::source::{FileId, SourceFile};

/// A renamed definition is compared by name with at most this many that have its meaning.
const MAX_CANDIDATES: usize = 50;

/// Set in the identity of a definition that only the new version has.
const ONLY_NEW: u64 = 1 << u32::BITS;

/// Pairs files by their paths, and definitions by their names or else by their meaning.
pub(super) struct Matching<'a> {
    pub old: &'a Program,
    pub new: &'a Program,
    /// What each old file has become, if anything.
    new_files: Vec<Option<FileId>>,
    /// What each old definition has become.
    new_defs: Vec<Option<DefId>>,
    /// What each new definition was.
    old_defs: Vec<Option<DefId>>,
    /// The new qualified name of each renamed definition, by its old one.
    renames: FxHashMap<String, String>,
}

fn ids(program: &Program) -> impl Iterator<Item = DefId> + use<> {
    (0..program.defs.len() as u32).map(DefId)
}

fn files(program: &Program) -> impl Iterator<Item = (FileId, &str)> {
    (0..)
        .map(FileId)
        .zip(&program.modules)
        .filter_map(|(file, module)| Some((file, module.as_ref()?.prefix.as_str())))
}

impl<'a> Matching<'a> {
    pub fn new(old: &'a Program, new: &'a Program) -> Self {
        let (new_defs, old_defs) = (vec![None; old.defs.len()], vec![None; new.defs.len()]);
        let mut matching = Self {
            old,
            new,
            new_files: Vec::new(),
            new_defs,
            old_defs,
            renames: FxHashMap::default(),
        };
        let by_key: FxHashMap<_, _> =
            files(new).map(|(file, _)| (file_key(new, file), file)).collect();
        matching.new_files =
            files(old).map(|(file, _)| by_key.get(&file_key(old, file)).copied()).collect();
        // A file that has moved is known by the name that it is imported as.
        for (file, prefix) in files(old) {
            let moved = files(new).find(|(other, same)| {
                *same == prefix && !matching.new_files.contains(&Some(*other))
            });
            let place = &mut matching.new_files[file.0 as usize];
            *place = place.or(moved.map(|(other, _)| other));
        }
        let by_name: FxHashMap<_, _> =
            ids(new).map(|id| ((new[id].name.file, new.sources.text(new[id].name)), id)).collect();
        for id in ids(old) {
            let name = old[id].name;
            if let Some(&same) = matching.new_files[name.file.0 as usize]
                .and_then(|file| by_name.get(&(file, old.sources.text(name))))
            {
                matching.pair(id, same);
            }
        }
        matching.find_renames();
        matching
    }

    fn pair(&mut self, old: DefId, new: DefId) {
        self.new_defs[old.0 as usize] = Some(new);
        self.old_defs[new.0 as usize] = Some(old);
    }

    /// In the order of their needs, so that what a definition mentions is matched before it is.
    fn find_renames(&mut self) {
        let Self { old, new, .. } = *self;
        let mut gone: FxHashMap<u64, Vec<DefId>> = FxHashMap::default();
        for id in ids(old)
            .filter(|id| self.new_defs[id.0 as usize].is_none() && !old.is_std(old[*id].name.file))
        {
            gone.entry(self.read_old(true, |reader| reader.definition(id))).or_default().push(id);
        }
        for &id in &new.order {
            if self.old_defs[id.0 as usize].is_some() || new.is_std(new[id].name.file) {
                continue;
            }
            let Some(candidates) =
                gone.get_mut(&self.read_new(true, |reader| reader.definition(id)))
            else {
                continue;
            };
            let name = new.sources.text(new[id].name);
            let distance =
                |other: DefId| strsim::osa_distance(name, old.sources.text(old[other].name));
            if let Some(position) = (0..candidates.len().min(MAX_CANDIDATES))
                .min_by_key(|&position| distance(candidates[position]))
            {
                let former = candidates.remove(position);
                self.pair(former, id);
                self.renames.insert(old.qualified(old[former].name), new.qualified(new[id].name));
            }
        }
    }

    pub fn new_file(&self, old: FileId) -> Option<FileId> {
        self.new_files.get(old.0 as usize).copied().flatten()
    }

    pub fn new_def(&self, old: DefId) -> Option<DefId> {
        self.new_defs[old.0 as usize]
    }

    pub fn old_def(&self, new: DefId) -> Option<DefId> {
        self.old_defs[new.0 as usize]
    }

    pub fn old_setting(&self, id: DefId) -> Option<&SourceFile> {
        excerpt::setting(self.old, &self.old[id])
    }

    /// A definition's identity is the same in both versions, whatever its name.
    pub fn old_identity(&self, id: DefId) -> u64 {
        id.0.into()
    }

    pub fn new_identity(&self, id: DefId) -> u64 {
        self.old_defs[id.0 as usize]
            .map_or(u64::from(id.0) | ONLY_NEW, |old| self.old_identity(old))
    }

    pub fn read_old<T>(&self, named: bool, read: impl FnOnce(&mut Reader) -> T) -> T {
        read(&mut Reader::new(self.old, &|id| self.old_identity(id), named))
    }

    pub fn read_new<T>(&self, named: bool, read: impl FnOnce(&mut Reader) -> T) -> T {
        read(&mut Reader::new(self.new, &|id| self.new_identity(id), named))
    }

    /// What the new version calls a node of the old, such as `brakes[0].goal`.
    pub fn new_path(&self, old: &str) -> String {
        // The name of an imported definition has dots of its own.
        let mut ends = old.match_indices(['.', '[', '#']).map(|(end, _)| end).chain([old.len()]);
        let renamed =
            |end: usize| Some(format!("{}{}", self.renames.get(&old[..end])?, &old[end..]));
        ends.find_map(renamed).unwrap_or_else(|| old.into())
    }

    /// In the order of the new files; then what is gone.
    pub fn changes(&self) -> Vec<Change> {
        let Self { old, new, .. } = *self;
        let kept = ids(new)
            .filter(|&id| !new.is_std(new[id].name.file))
            .map(|id| (self.old_defs[id.0 as usize], Some(id)));
        let gone = ids(old)
            .filter(|&id| !old.is_std(old[id].name.file) && self.new_defs[id.0 as usize].is_none());
        kept.chain(gone.map(|id| (Some(id), None))).flat_map(|defs| self.changes_of(defs)).collect()
    }

    fn changes_of(&self, defs: (Option<DefId>, Option<DefId>)) -> Vec<Change> {
        let Self { old, new, .. } = *self;
        let name = |program: &Program, id: DefId| program.qualified(program[id].name);
        let text = |program: &Program, id: DefId| excerpt::after_name(program, &program[id]);
        let change = match defs {
            (Some(was), Some(is)) => {
                let same = |named| {
                    self.read_old(named, |reader| reader.definition(was))
                        == self.read_new(named, |reader| reader.definition(is))
                };
                let former = name(old, was);
                if self.renames.contains_key(&former) {
                    Change::new(
                        ChangeKind::Renamed,
                        name(new, is),
                        Some(former),
                        Some(name(new, is)),
                    )
                } else if same(true) || self.has_same_wires(was, is) {
                    return Vec::new();
                } else if let Some(renames) = same(false)
                    .then(|| self.inner_renames(was, is))
                    .filter(|found| !found.is_empty())
                {
                    return renames;
                } else {
                    let [before, after] = excerpt::differing(&text(old, was), &text(new, is));
                    Change::new(ChangeKind::Changed, name(new, is), Some(before), Some(after))
                }
            }
            (None, Some(is)) => Change::new(
                ChangeKind::Added,
                name(new, is),
                None,
                Some(excerpt::short(&text(new, is))),
            ),
            (Some(was), None) => Change::new(
                ChangeKind::Removed,
                name(old, was),
                Some(excerpt::short(&text(old, was))),
                None,
            ),
            (None, None) => return Vec::new(),
        };
        vec![Change { defs, ..change }]
    }

    /// Whether one only hands to `of` what the other wires port by port.
    fn has_same_wires(&self, was: DefId, is: DefId) -> bool {
        self.read_old(true, |reader| reader.wires(was))
            == self.read_new(true, |reader| reader.wires(is))
    }

    /// Of a component that differs only in the names within it.
    fn inner_renames(&self, was: DefId, is: DefId) -> Vec<Change> {
        let names = |program: &'a Program, id: DefId| match &program[id].kind {
            DefKind::Routine(routine) => {
                routine.body.iter().map(|binding| program.sources.text(binding.name)).collect()
            }
            _ => Vec::new(),
        };
        let before = names(self.old, was);
        let after = names(self.new, is);
        let owner = self.new.qualified(self.new[is].name);
        let rename = |(old, new)| {
            let new = format!("{owner}.{new}");
            Change::new(ChangeKind::Renamed, new.clone(), Some(format!("{owner}.{old}")), Some(new))
        };
        let gone = before.iter().filter(|name| !after.contains(name));
        gone.zip(after.iter().filter(|name| !before.contains(name))).map(rename).collect()
    }
}
