//! The `@allow` lines of a model.

use super::def_id::DefId;
use crate::source::{DiagnosticCode, Location, Span};

#[derive(Debug)]
pub(crate) struct Allow {
    pub code: DiagnosticCode,
    pub at: Location,
    /// The statement that it is for.
    pub covers: Span,
    pub reason: String,
    /// The top-level definition that it stands on or in.
    pub owner: Option<DefId>,
    /// It stands in a component's body.
    pub nested: bool,
}

/// In reading order.
#[derive(Debug, Default)]
pub(crate) struct Allows(pub Vec<Allow>);

impl Allows {
    /// The position of the innermost `@allow` of `code` whose statement holds `at`.
    pub fn find(&self, code: DiagnosticCode, at: Location) -> Option<usize> {
        let after = self.0.partition_point(|allow| {
            (allow.at.file, allow.covers.start) <= (at.file, at.span.start)
        });
        let holds = |allow: &Allow| allow.at.file == at.file && allow.covers.contains(at.span);
        let before = self.0[..after].iter().enumerate().rev();
        // Only a component's own `@allow` can lie further back than those of another statement.
        let mut near = before
            .take_while(|(_, allow)| holds(allow) || allow.nested && allow.at.file == at.file);
        near.find(|(_, allow)| allow.code == code && holds(allow)).map(|(index, _)| index)
    }
}
