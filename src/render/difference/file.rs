use std::path::Path;

use crate::analysis::diff::Difference;
use crate::render::Problem;
use crate::source::normalize;

/// What became of one model. A parameter file or a submodule that cannot be compared has one too.
pub(crate) struct FileDifference {
    pub file: String,
    /// `None` for the model as written.
    pub variant: Option<String>,
    pub renamed_from: Option<String>,
    pub status: Status,
    /// What a reader must know to judge the rest.
    pub notes: Vec<String>,
    /// The errors of the new version.
    pub errors: Vec<Problem>,
    pub difference: Difference,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Status {
    Changed,
    Unchanged,
    /// It has another path, and the same meaning.
    Renamed,
    Added,
    Deleted,
    /// The new version has errors.
    Broken,
}

impl FileDifference {
    pub fn new(path: &Path, status: Status) -> Self {
        Self {
            file: normalize(path).display().to_string(),
            variant: None,
            renamed_from: None,
            status,
            notes: Vec::new(),
            errors: Vec::new(),
            difference: Difference::default(),
        }
    }
}

impl Status {
    pub fn name(self) -> &'static str {
        match self {
            Self::Changed => "changed",
            Self::Unchanged => "unchanged",
            Self::Renamed => "renamed",
            Self::Added => "added",
            Self::Deleted => "deleted",
            Self::Broken => "broken",
        }
    }
}
