use rustc_hash::FxHashMap;

use crate::source::{Diagnostic, DiagnosticCode, Location};

/// Gathers diagnostics. One slip in a loop of a thousand instances is one problem.
#[derive(Default)]
pub(crate) struct Findings {
    /// Each with the number of its repeats.
    found: Vec<(Diagnostic, usize)>,
    seen: FxHashMap<(DiagnosticCode, Vec<Location>, String), usize>,
}

/// Past this many places, further problems are only counted.
const MAX_PLACES: usize = 10_000;

impl Findings {
    pub fn push(&mut self, diagnostic: Diagnostic) {
        self.push_as(diagnostic, "");
    }

    /// `aspect` tells apart problems that have the same places.
    pub fn push_as(&mut self, diagnostic: Diagnostic, aspect: &str) {
        let others = diagnostic.related.iter().chain(&diagnostic.instances).map(|other| other.0);
        let key =
            (diagnostic.code, [diagnostic.at].into_iter().chain(others).collect(), aspect.into());
        let last_alike =
            || self.found.iter().rposition(|(earlier, _)| earlier.code == diagnostic.code);
        match self
            .seen
            .get(&key)
            .copied()
            .or_else(|| (self.found.len() >= MAX_PLACES).then(last_alike)?)
        {
            Some(earlier) => self.found[earlier].1 += 1,
            None => {
                self.seen.insert(key, self.found.len());
                self.found.push((diagnostic, 0));
            }
        }
    }

    pub fn finish(self) -> Vec<Diagnostic> {
        let counted = |(mut diagnostic, repeats): (Diagnostic, usize)| {
            if repeats > 0 {
                diagnostic.message = format!("{} (and {repeats} more like it)", diagnostic.message);
            }
            diagnostic
        };
        self.found.into_iter().map(counted).collect()
    }
}
