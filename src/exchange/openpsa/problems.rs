//! What stops an import. One run reports all of it.

use indexmap::IndexMap;

use super::xml::{Element, Place};
use crate::exchange::text::one_line;

const MAX_SHOWN: usize = 30;

#[derive(Debug, thiserror::Error)]
pub(crate) enum Problem {
    #[error("{file}:{line}: {message}")]
    Once { file: String, line: usize, message: String },
    /// The line is that of the first place.
    #[error("{file}:{line}: {message} (in {places} places)")]
    Repeated { file: String, line: usize, message: String, places: usize },
    /// So many further problems are not shown.
    #[error("and {0} more")]
    More(usize),
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Places {
    first: Place,
    count: usize,
}

/// The places of each message.
#[derive(Default)]
pub(super) struct Problems(IndexMap<String, Places>);

impl Problems {
    pub(super) fn at(&mut self, place: Place, message: impl AsRef<str>) {
        let places = self.0.entry(one_line(message.as_ref()));
        places.or_insert(Places { first: place, count: 0 }).count += 1;
    }

    /// Gives a stand-in for the text that could not be written.
    pub(super) fn add(&mut self, element: &Element, message: impl AsRef<str>) -> String {
        self.at(element.place, message);
        String::new()
    }

    pub(super) fn unsupported(&mut self, element: &Element, context: &str) -> String {
        let advice = match element.tag.as_str() {
            "include" => "; name the other file on the command line",
            "define-CCF-group" => {
                "; write the common cause as a basic event that the members share"
            }
            _ => "",
        };
        self.add(element, format!("<{}> is not supported {context}{advice}", element.tag))
    }

    /// The children of `element` if their number is in `wanted`.
    pub(super) fn operands<'a>(
        &mut self,
        element: &'a Element,
        wanted: std::ops::RangeInclusive<usize>,
    ) -> Option<&'a [Element]> {
        let found = element.children.len();
        let least = *wanted.start();
        if !element.text.is_empty() {
            self.add(
                element,
                format!("<{}> holds text, where only elements may stand", element.tag),
            );
        } else if wanted.contains(&found) {
            return Some(&element.children);
        } else {
            let wanted = match *wanted.end() {
                usize::MAX => format!("at least {least}"),
                most if most == least => least.to_string(),
                most => format!("{least} to {most}"),
            };
            self.add(
                element,
                format!("<{}> has {found} operands, but takes {wanted}", element.tag),
            );
        }
        None
    }

    /// The problems in the order of the files, if there are any.
    pub(super) fn finish(mut self, files: &[(String, String)]) -> Result<(), Vec<Problem>> {
        self.0.sort_by(|_, a, _, b| a.cmp(b));
        let hidden = self.0.len().saturating_sub(MAX_SHOWN);
        let mut problems = Vec::new();
        for (message, Places { first, count }) in self.0.into_iter().take(MAX_SHOWN) {
            let (name, text) = &files[first.file];
            let before = text.as_bytes().iter().take(first.offset);
            let line_end = if text.contains('\n') { b'\n' } else { b'\r' };
            let line = before.filter(|&&byte| byte == line_end).count() + 1;
            let file = name.clone();
            problems.push(match count {
                1 => Problem::Once { file, line, message },
                places => Problem::Repeated { file, line, message, places },
            });
        }
        if hidden > 0 {
            problems.push(Problem::More(hidden));
        }
        if problems.is_empty() { Ok(()) } else { Err(problems) }
    }
}
