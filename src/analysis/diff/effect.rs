//! How much of a goal's change each edit causes.
//!
//! The edits are applied to the text one after another, in one order and then in the reverse, and
//! each gets the mean of its two steps. So the parts add up to the whole, and two edits that
//! multiply each other share that evenly.

use std::collections::{BTreeMap, HashMap};
use std::ffi::OsString;
use std::io::{self, Cursor, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use petgraph::unionfind::UnionFind;

use super::difference::{
    Change, ChangeKind, Difference, Effect, KindMetrics, Version, differ, kind_metrics,
};
use super::matching::Matching;
use super::meaning::file_key;
use super::undo::{Undo, is_new_or_lost_import, spliced};
use crate::eval::{Goal, Run};
use crate::source::{FileId, Loader, SourceFile, Span, normalize};

/// Bytes of model text that may be evaluated. The edits that are left then count as one.
const MAX_TEXT: usize = 40 << 20;

/// However short a model is, no more mixes than this are evaluated.
const MAX_MIXES: usize = 2000;

/// The name of the change that gets what no edit of the text explains.
const DATA_FILES: &str = "(data files)";

/// For each goal that both versions have: residual, latent, SPFM, LFM, PMHF and the metrics by kind.
type Results = Vec<[f64; 8]>;

/// By how much some groups of edits, taken together, change the results.
struct Step {
    groups: Vec<usize>,
    change: Results,
}

/// Evaluates mixes of the two versions.
struct Mixer<'a> {
    new: &'a Version,
    /// Each goal that both versions have, as it is in the old and in the new.
    goals: Vec<(&'a Goal, &'a Goal)>,
    /// The undos of each group of edits.
    undos: Vec<Vec<Undo>>,
    always: Vec<Undo>,
    old_files: Texts,
    /// What is left of [`MAX_TEXT`].
    budget: usize,
}

pub(super) fn apportion(
    difference: &mut Difference,
    old: &Version,
    new: &Version,
    matching: &Matching,
) {
    let Difference { goals, changes, .. } = difference;
    let goals: Vec<_> =
        goals.iter().filter_map(|goal| goal.old.as_ref().zip(goal.new.as_ref())).collect();
    if goals.is_empty() {
        return;
    }
    let before: Results = goals.iter().map(|(old, _)| numbers(old)).collect();
    let after: Results = goals.iter().map(|(_, new)| numbers(new)).collect();
    let groups = groups(changes, matching);
    let undos_of = |group: &Vec<usize>| {
        group.iter().filter_map(|&change| Undo::of(&changes[change], matching)).collect()
    };
    let mut mixer = Mixer {
        new,
        goals,
        undos: groups.iter().map(undos_of).collect(),
        always: Undo::for_every_mix(changes, matching),
        old_files: old_files(old, new),
        budget: MAX_TEXT,
    };

    // What is left with every edit undone comes from the files that blocks read.
    let undone = if groups.is_empty() { Some(after.clone()) } else { mixer.evaluate(&[]) };
    let start = undone.unwrap_or_else(|| before.clone());
    for step in mixer.steps(&start, &after) {
        let members = step.groups.iter().flat_map(|&group| &groups[group]).copied();
        let rank = |&change: &usize| (changes[change].kind != ChangeKind::Changed, change);
        let Some(lead) = members.clone().min_by_key(rank) else { continue };
        for other in members.filter(|&change| change != lead) {
            changes[other].together_with = Some(changes[lead].name.clone());
        }
        changes[lead].effects = mixer.effects(&step.change);
    }
    if before.iter().flatten().zip(start.iter().flatten()).any(|(&a, &b)| differ(a, b)) {
        let change = Change::new(ChangeKind::Changed, DATA_FILES.into(), None, None);
        changes.push(Change { effects: mixer.effects(&minus(&start, &before)), ..change });
    }
}

fn numbers(goal: &Goal) -> [f64; 8] {
    let [first, second, third] = kind_metrics(goal);
    [goal.residual, goal.latent, goal.spfm, goal.lfm, goal.pmhf, first, second, third]
}

fn minus(a: &Results, b: &Results) -> Results {
    a.iter().zip(b).map(|(a, b)| std::array::from_fn(|index| a[index] - b[index])).collect()
}

/// What is added or removed goes with the edits that mention it. In the order of their names.
fn groups(changes: &[Change], matching: &Matching) -> Vec<Vec<usize>> {
    let is_edit = |change: &Change| {
        change.kind != ChangeKind::Renamed && !is_new_or_lost_import(change, matching)
    };
    let edits: Vec<usize> = (0..changes.len()).filter(|&index| is_edit(&changes[index])).collect();
    let by_defs: HashMap<_, _> = edits.iter().map(|&index| (changes[index].defs, index)).collect();
    let mut sets = UnionFind::new(changes.len());
    for &index in &edits {
        let (was, is) = changes[index].defs;
        let before = was.map(|was| matching.read_old(true, |reader| reader.mentions_in(was)));
        let after = is.map(|is| matching.read_new(true, |reader| reader.mentions_in(is)));
        let removed = before.into_iter().flatten().map(|(_, id)| (Some(id), None));
        let added = after.into_iter().flatten().map(|(_, id)| (None, Some(id)));
        for &other in removed.chain(added).filter_map(|defs| by_defs.get(&defs)) {
            sets.union(index, other);
        }
    }
    let mut groups = BTreeMap::<_, Vec<_>>::new();
    for index in edits {
        groups.entry(sets.find(index)).or_default().push(index);
    }
    let mut groups: Vec<_> = groups.into_values().collect();
    groups.sort_by_cached_key(|group| group.iter().map(|&change| &changes[change].name).min());
    groups
}

/// The old version's imports, by the paths that the new version would find them under.
fn old_files(old: &Version, new: &Version) -> Texts {
    let folder = new.run.program().sources[FileId::ROOT].folder();
    let old = old.run.program();
    let imports = (1..old.modules.len() as u32).map(FileId);
    let entry = |file: FileId| {
        let path = normalize(&folder.join(file_key(old, file)));
        (path, old.sources[file].text.as_bytes().into())
    };
    imports.filter(|&file| old.sources[file].path.is_some()).map(entry).collect()
}

impl Mixer<'_> {
    fn effects(&self, change: &Results) -> Vec<Effect> {
        let mut effects = Vec::new();
        for ((old, new), &numbers) in self.goals.iter().zip(change) {
            let [residual, latent, spfm, lfm, pmhf, kinds @ ..] = numbers;
            let [permanent_spfm, transient_spfm, permanent_lfm] = kinds;
            let kinds = KindMetrics { permanent_spfm, transient_spfm, permanent_lfm };
            let by_kind = (old.by_kind || new.by_kind).then_some(kinds);
            let goal = new.name.clone();
            effects.push(Effect { goal, residual, latent, spfm, lfm, pmhf, by_kind });
        }
        effects
    }

    /// The step of each group. Groups that give no valid model apart share one.
    fn steps(&mut self, start: &Results, end: &Results) -> Vec<Step> {
        let mut steps = self.forwards(start, end);
        let Some(backwards) = self.backwards(&steps, start, end) else { return steps };
        for (step, other) in steps.iter_mut().zip(backwards.iter().rev()) {
            for (mean, other) in step.change.iter_mut().flatten().zip(other.iter().flatten()) {
                *mean = (*mean + other) / 2.0;
            }
        }
        steps
    }

    fn forwards(&mut self, start: &Results, end: &Results) -> Vec<Step> {
        let mut steps = Vec::new();
        let mut applied = Vec::new();
        let mut current = start.clone();
        let mut waiting: Vec<_> = (0..self.undos.len()).collect();
        // An edit may need a later one, so those that fail get a second turn.
        for group in waiting.repeat(2) {
            if waiting.len() > 1
                && waiting.contains(&group)
                && let Some(next) = self.evaluate(&[&applied[..], &[group]].concat())
            {
                steps.push(Step { groups: vec![group], change: minus(&next, &current) });
                applied.push(group);
                waiting.retain(|&other| other != group);
                current = next;
            }
        }
        steps.push(Step { groups: waiting, change: minus(end, &current) });
        steps
    }

    /// The changes of the same steps, taken from the last to the first. `None` if a mix is invalid.
    fn backwards(
        &mut self,
        steps: &[Step],
        start: &Results,
        end: &Results,
    ) -> Option<Vec<Results>> {
        let mut changes = Vec::new();
        let mut applied = Vec::new();
        let mut current = start.clone();
        for (index, step) in steps.iter().enumerate().rev() {
            applied.extend(&step.groups);
            let next = if index == 0 { end.clone() } else { self.evaluate(&applied)? };
            changes.push(minus(&next, &current));
            current = next;
        }
        Some(changes)
    }

    /// The new version with all but the `applied` groups undone. `None` if that is no valid model.
    fn evaluate(&mut self, applied: &[usize]) -> Option<Results> {
        let sources = &self.new.run.program().sources;
        let size: usize = sources.iter().map(|file| file.text.len()).sum();
        self.budget = self.budget.checked_sub(size.max(MAX_TEXT / MAX_MIXES))?;

        let mut request = self.new.request.clone();
        let mut edits = BTreeMap::from([(FileId::ROOT, Vec::new())]);
        let undone = (0..self.undos.len()).filter(|group| !applied.contains(group));
        for undo in undone.flat_map(|group| &self.undos[group]).chain(&self.always) {
            edits.entry(undo.file).or_default().push((undo.span, undo.text.as_str()));
            if let Some((name, old)) = &undo.setting {
                request.settings.retain(|setting| setting.name != *name);
                request.settings.extend(old.clone());
            }
        }
        let mut root = None;
        let mut edited = Texts::new();
        for (file, edits) in edits {
            let source = &sources[file];
            let path = source.path.as_deref().unwrap_or(Path::new("-"));
            let text = spliced(&source.text, Span::new(0, source.text.len()), edits);
            if file == FileId::ROOT {
                root = Some(SourceFile::new(path, text));
            } else {
                edited.insert(normalize(path), text.as_bytes().into());
            }
        }
        let mut environment = self.new.environment.clone();
        let overlay = Overlay { edited, under: environment.files, old: self.old_files.clone() };
        environment.files = Arc::new(overlay);

        let run = Run::new(root?, &request, &environment);
        if !run.is_sound() {
            return None;
        }
        let named = |like: &Goal| run.goals.iter().find(|goal| goal.name == like.name);
        self.goals.iter().map(|(old, new)| named(new).or(named(old)).map(numbers)).collect()
    }
}

type Texts = HashMap<PathBuf, Arc<[u8]>>;

/// Reads the edited files first, then the new version's, then those that only the old one has.
struct Overlay {
    edited: Texts,
    under: Arc<dyn Loader>,
    old: Texts,
}

impl Loader for Overlay {
    fn open(&self, path: &Path) -> io::Result<Box<dyn Read + Send>> {
        let held = |files: &Texts| {
            let bytes = files.get(&normalize(path))?;
            Some(Box::new(Cursor::new(bytes.clone())) as Box<dyn Read + Send>)
        };
        match held(&self.edited) {
            Some(edited) => Ok(edited),
            None => self.under.open(path).or_else(|error| held(&self.old).ok_or(error)),
        }
    }

    fn list(&self, folder: &Path) -> io::Result<Vec<OsString>> {
        self.under.list(folder)
    }

    fn identity(&self, path: &Path) -> PathBuf {
        self.under.identity(path)
    }

    fn is_disk(&self) -> bool {
        self.under.is_disk()
    }
}
