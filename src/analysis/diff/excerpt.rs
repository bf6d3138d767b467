//! Short excerpts of a statement, to say what changed in it.

use crate::model::Program;
use crate::model::program::{Def, DefKind};
use crate::source::{SourceFile, Span};
use crate::syntax::scan::{Token, tokenize};

/// A longer excerpt is cut.
const MAX_CHARS: usize = 70;

/// Texts of up to this many bytes are shown whole, not only where they differ.
const SHORT_TEXT: usize = 30;

/// On one line, without comments and last commas.
pub(super) fn one_line(text: &str) -> String {
    let mut line = String::new();
    let mut end = 0;
    for (_, span) in tokenize(text).filter(|(token, _)| *token != Token::Comment) {
        let word = span.of(text);
        if matches!(word, ")" | "]" | "}") {
            line.truncate(line.trim_end_matches(',').len());
        } else if span.start > end && !line.is_empty() && !line.ends_with(['(', '[', '{']) {
            line.push(' ');
        }
        line.push_str(word);
        end = span.end;
    }
    line
}

/// The expression from `--set` or a parameter file that replaces a parameter's own value.
pub(super) fn setting<'a>(program: &'a Program, def: &Def) -> Option<&'a SourceFile> {
    let DefKind::Param(param) = &def.kind else { return None };
    let file = param.value.expr.at.file;
    program.is_request(file).then(|| &program.sources[file])
}

/// What a definition says after its name.
pub(super) fn after_name(program: &Program, def: &Def) -> String {
    let start = if matches!(def.kind, DefKind::Import(_)) {
        def.statement.start
    } else {
        def.name.span.end
    };
    let text =
        one_line(program.sources.text(Span { start, end: def.statement.end }.at(def.name.file)));
    let text = text.trim_start_matches(['=', ':', ' ']);
    match setting(program, def) {
        Some(setting) => format!("{text}, set to {}", one_line(&setting.text)),
        None => text.into(),
    }
}

pub(super) fn short(text: &str) -> String {
    match text.char_indices().nth(MAX_CHARS) {
        Some((cut, _)) => format!("{}…", &text[..cut]),
        None => text.into(),
    }
}

/// Each text from the first argument or item that differs to the last.
pub(super) fn differing(old: &str, new: &str) -> [String; 2] {
    let is_edge = |c: char| matches!(c, ',' | '(' | ')' | '[' | ']' | '{' | '}');
    if old.len().max(new.len()) <= SHORT_TEXT {
        return [old.into(), new.into()];
    }
    let common = |pairs: &mut dyn Iterator<Item = (char, char)>| {
        pairs.take_while(|(a, b)| a == b).map(|(c, _)| c.len_utf8()).sum::<usize>()
    };
    let front = common(&mut old.chars().zip(new.chars()));
    let back = common(&mut old[front..].chars().rev().zip(new[front..].chars().rev()));
    let start = old[..front].rfind(is_edge).map_or(0, |edge| edge + 1);
    let tail = old[old.len() - back..].trim_start_matches(|c| !is_edge(c)).len();
    [old, new].map(|text| short(text[start..text.len() - tail].trim()))
}
