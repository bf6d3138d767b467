//! A rough tokenizer, for text that has no tree: half a statement in an editor, the place of a
//! syntax error, or a file that is nested too deep to parse. Tests hold it to the grammar.

use std::borrow::Cow;

use pest::unicode::{XID_CONTINUE, XID_START};

use super::MAX_NESTING;
use crate::source::Span;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Token {
    Comment,
    /// It runs to the end of its line if it is never closed.
    String,
    /// A name, a keyword, or digits.
    Word,
    Sign,
}

/// The grammar's `letter_start`, or a digit.
fn starts_word(c: char) -> bool {
    if c.is_ascii() { c.is_ascii_alphanumeric() || c == '_' } else { XID_START(c) }
}

/// The grammar's `letter`.
fn is_letter(c: char) -> bool {
    if c.is_ascii() { starts_word(c) } else { XID_CONTINUE(c) }
}

/// Cuts a text into tokens and skips the space between them.
pub(crate) fn tokenize(text: &str) -> impl Iterator<Item = (Token, Span)> {
    let mut end = 0;
    std::iter::from_fn(move || {
        let rest = text[end..].trim_start();
        let first = rest.chars().next()?;
        let until = |stop: fn(char) -> bool| rest.find(stop).unwrap_or(rest.len());
        let (token, length) = match (first, rest.as_bytes().get(1)) {
            ('/', Some(b'/')) => (Token::Comment, until(|c| c == '\n' || c == '\r')),
            ('"', _) => (Token::String, string_length(rest).unwrap_or_else(|line| line)),
            ('=' | '<' | '>' | '!', Some(b'=')) => (Token::Sign, 2),
            _ if starts_word(first) => (Token::Word, until(|c| !is_letter(c))),
            _ => (Token::Sign, first.len_utf8()),
        };
        let start = text.len() - rest.len();
        end = start + length;
        Some((token, Span::new(start, end)))
    })
}

/// The length of the string that starts `text`, or else that of the line on which it stays open.
fn string_length(text: &str) -> Result<usize, usize> {
    let mut escaped = false;
    for (at, byte) in text.bytes().enumerate().skip(1) {
        match byte {
            b'\n' | b'\r' => return Err(at),
            b'"' if !escaped => return Ok(at + 1),
            _ => escaped = byte == b'\\' && !escaped,
        }
    }
    Err(text.len())
}

/// Whether a token is a string that lacks its closing quote.
pub(super) fn is_open_string(token: &str) -> bool {
    token.starts_with('"') && string_length(token).is_err()
}

/// The first bracket or `if` past the limit. An `=` starts afresh, as no expression holds one.
pub(super) fn too_deep(text: &str) -> Option<Span> {
    // The depth outside each open bracket. An `if` lasts until a comma or its bracket's end.
    let mut outer = Vec::new();
    let mut depth = 0;
    let mut previous_end = 0;
    for (_, span) in tokenize(text) {
        match span.of(text) {
            "(" | "[" | "{" => {
                outer.push(depth);
                depth += 1;
            }
            ")" | "]" | "}" => depth = outer.pop().unwrap_or(0),
            "," => depth = outer.last().map_or(0, |outside| outside + 1),
            "=" => {
                outer.clear();
                depth = 0;
            }
            // Outside brackets, an `if` also ends with its line.
            "assert"
                if outer.is_empty() && text[previous_end..span.start as usize].contains('\n') =>
            {
                depth = 0;
            }
            "if" => depth += 1,
            _ => {}
        }
        if depth > MAX_NESTING {
            return Some(span);
        }
        previous_end = span.end as usize;
    }
    None
}

/// The name that an unreadable statement was probably meant to bind.
pub(super) fn bound_name(text: &str, statement: Span) -> Option<Span> {
    let line = statement.of(text);
    let opens = |word: &str| matches!(word, "param" | "fn" | "component" | "let" | "const" | "var");
    let (token, name) = tokenize(line).find(|(_, span)| !opens(span.of(line)))?;
    let name = Span { start: statement.start + name.start, end: statement.start + name.end };
    (token == Token::Word).then_some(name)
}

/// The content of a string, or a word as it is. Only `\"` and `\\` are escapes, so that
/// `"parts\new.sncv"` stays a path.
pub(crate) fn unquote(text: &str) -> Cow<'_, str> {
    let Some(inner) = text.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) else {
        return text.into();
    };
    if !inner.contains('\\') {
        return inner.into();
    }
    let mut content = String::with_capacity(inner.len());
    let mut chars = inner.chars().peekable();
    while let Some(char) = chars.next() {
        let escaped = chars.next_if(|next| char == '\\' && matches!(next, '"' | '\\'));
        content.push(escaped.unwrap_or(char));
    }
    content.into()
}
