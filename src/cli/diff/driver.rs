//! `diff` as git's external diff driver. See `GIT_EXTERNAL_DIFF` in git(1).

use std::path::{Path, PathBuf};

use super::comparer::{Comparer, Root, root_at};
use crate::cli::inputs;
use crate::cli::options::ModelOptions;
use crate::cli::output::{CliResult, unreadable};
use crate::render::difference::FileDifference;
use crate::source::read_text;

/// The mode that git gives a symbolic link.
const LINK: &str = "120000";

pub(super) struct Call<'a> {
    old: Blob<'a>,
    new: Blob<'a>,
}

/// One version, as git hands it over.
struct Blob<'a> {
    /// Its name in the repository.
    path: &'a Path,
    /// The file that holds its content.
    content: &'a Path,
    mode: &'a Path,
}

impl<'a> Call<'a> {
    pub fn parse(arguments: &'a [PathBuf]) -> Option<Self> {
        let [path, old, _, old_mode, new, _, new_mode, rest @ ..] = arguments else { return None };
        // For a rename, git adds the new name and a remark.
        let new_path = match rest {
            [] => path,
            [new_path, _] => new_path,
            _ => return None,
        };
        Some(Self {
            old: Blob { path, content: old, mode: old_mode },
            new: Blob { path: new_path, content: new, mode: new_mode },
        })
    }

    pub fn compare(&self, options: &ModelOptions) -> CliResult<Vec<FileDifference>> {
        let mut notes = Vec::new();
        let roots = [self.old.root("old", &mut notes)?, self.new.root("new", &mut notes)?];
        let mut compared = Comparer::on_disk(options)?.compare(self.new.path, roots);
        if !compared.imports.is_empty() || !compared.data_files.is_empty() {
            notes.push(
                "Both versions were read with the imports and data files of the work tree; \
                 `sncv diff --rev` reads each with its own."
                    .into(),
            );
        }
        compared.file.notes.extend(notes);
        Ok(compared.into_files())
    }
}

impl Blob<'_> {
    /// The content of a link is the path that it points to, and the model there stands for it.
    fn root(&self, side: &str, notes: &mut Vec<String>) -> CliResult<Root> {
        if self.mode != Path::new(LINK) {
            return root_at(self.content, self.path);
        }
        let target = inputs::open(self.content).and_then(read_text);
        let target = target.map_err(|error| unreadable(self.content, &error))?;
        let model = self.path.with_file_name(&target);
        let place = if model.is_file() { "as the work tree has it" } else { "which is missing" };
        notes.push(format!("The {side} version is a link to `{target}`, {place}."));
        if model.is_file() { root_at(&model, self.path) } else { Ok(None) }
    }
}
