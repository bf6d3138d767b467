//! What is being typed at a place. It is told from rough tokens, as half a statement has no tree.

use crate::source::{SourceFile, Span};
use crate::syntax::scan::{self, Token};

pub(super) const OPENING_WORDS: [&str; 7] =
    ["param", "fn", "component", "out", "use", "assert", "variant"];

/// A part of a path such as `mcu.cores[0].residual`.
pub(super) enum Step {
    Name(Span),
    /// What stands between the brackets.
    Index(Span),
    Call,
}

/// A bracket that is open at the cursor.
pub(super) struct Bracket {
    /// The position of the opening bracket among the tokens.
    pub opener: usize,
    /// The position of the first token of each item in it so far. The cursor is in the last.
    pub items: Vec<usize>,
}

pub(super) struct Cursor<'a> {
    pub text: &'a str,
    /// The tokens of the statement before `word`.
    pub before: Vec<Span>,
    /// The word, string or comment that the cursor is in, up to the cursor. It may be empty.
    pub word: Span,
    pub within: Option<Token>,
    pub brackets: Vec<Bracket>,
    /// The tokens of the statement after the cursor.
    after: Vec<Span>,
}

impl<'a> Cursor<'a> {
    pub fn new(source: &'a SourceFile, offset: u32) -> Self {
        let text = &*source.text;
        let line = source.line_of(offset);
        let starts = |line: &usize| starts_statement(source.line(*line).of(text));
        let first = source.line((0..=line).rfind(starts).unwrap_or(0)).start;
        let lines = source.line_starts().len();
        let end = source.line((line + 1..lines).find(starts).unwrap_or(lines)).start;
        let tokens = |start: u32, end: u32| {
            let found = scan::tokenize(Span { start, end }.of(text));
            found.map(move |(token, span)| {
                (token, Span { start: start + span.start, end: start + span.end })
            })
        };
        let code = |(token, span): (Token, Span)| (token != Token::Comment).then_some(span);
        let after = tokens(offset, end).filter_map(code).collect();
        let word = Span { start: offset, end: offset };
        let mut cursor =
            Self { text, before: Vec::new(), word, within: None, brackets: Vec::new(), after };
        for (token, span) in tokens(first, offset) {
            cursor.leave_line(span.start);
            let is_closed =
                token == Token::String && span.end > span.start + 1 && span.of(text).ends_with('"');
            if span.end == offset && token != Token::Sign && !is_closed {
                cursor.word = span;
                cursor.within = Some(token);
            } else if token != Token::Comment {
                cursor.push(span);
            }
        }
        cursor.leave_line(cursor.word.start);
        cursor
    }

    /// Outside brackets, a statement ends with its line.
    fn leave_line(&mut self, next: u32) {
        let gap =
            |last: &Span| Span { start: last.end, end: next }.of(self.text).contains(['\n', '\r']);
        if self.brackets.is_empty() && self.before.last().is_some_and(gap) {
            self.before.clear();
        }
    }

    fn push(&mut self, span: Span) {
        self.before.push(span);
        let next = self.before.len();
        match span.of(self.text) {
            "{" if self.brackets.is_empty()
                && self.token(0) == "component"
                && self.back(2) == ")" =>
            {
                self.before.clear()
            }
            "(" | "[" | "{" => self.brackets.push(Bracket { opener: next - 1, items: vec![next] }),
            "," => {
                if let Some(bracket) = self.brackets.last_mut() {
                    bracket.items.push(next);
                }
            }
            ")" | "]" | "}" => {
                // A component's body ends here, or an `@allow` does.
                let closed = self.brackets.pop();
                if closed.is_none() || self.token(0) == "@" {
                    self.before.clear();
                }
            }
            _ => {}
        }
    }

    /// Empty if there is none.
    pub fn token(&self, position: usize) -> &'a str {
        self.before.get(position).map_or("", |span| span.of(self.text))
    }

    /// Counted from 1, backwards from the word.
    pub fn back(&self, count: usize) -> &'a str {
        self.token(self.before.len().wrapping_sub(count))
    }

    /// Whether a single dot stands just before that token.
    pub fn follows_dot(&self, position: usize) -> bool {
        self.token(position.wrapping_sub(1)) == "." && self.token(position.wrapping_sub(2)) != "."
    }

    /// The key of the item that starts at that token.
    pub fn key(&self, item: usize) -> Option<&'a str> {
        (self.token(item + 1) == ":").then(|| self.token(item))
    }

    /// The path that ends just before that token.
    pub fn path(&self, mut end: usize) -> Option<Vec<Step>> {
        let mut steps = Vec::new();
        loop {
            end = end.checked_sub(1)?;
            match self.token(end) {
                closer @ (")" | "]") => {
                    let close = end;
                    end = self.opener_of(close)?;
                    let inside =
                        Span { start: self.before[end].end, end: self.before[close].start };
                    steps.push(if closer == ")" { Step::Call } else { Step::Index(inside) });
                }
                word if is_word(word) => {
                    steps.push(Step::Name(self.before[end]));
                    if !self.follows_dot(end) {
                        steps.reverse();
                        return Some(steps);
                    }
                    end -= 1;
                }
                _ => return None,
            }
        }
    }

    /// The position of the bracket that the one at `close` closes.
    fn opener_of(&self, close: usize) -> Option<usize> {
        let mut depth = 0;
        for position in (0..=close).rev() {
            depth += nesting(self.token(position));
            if depth == 0 {
                return Some(position);
            }
        }
        None
    }

    pub fn path_with_word(&self) -> Option<Vec<Step>> {
        let end = self.before.len();
        let mut path = if self.follows_dot(end) { self.path(end - 1)? } else { Vec::new() };
        path.push(Step::Name(self.word));
        Some(path)
    }

    /// The innermost call around the cursor, with the path of what it calls.
    pub fn call(&self) -> Option<(&Bracket, Vec<Step>)> {
        let declares = |bracket: &Bracket| {
            bracket.opener == 2 && matches!(self.token(0), "fn" | "component" | "@")
        };
        let parentheses = self
            .brackets
            .iter()
            .rev()
            .filter(|bracket| self.token(bracket.opener) == "(" && !declares(bracket));
        parentheses.filter_map(|bracket| Some((bracket, self.path(bracket.opener)?))).next()
    }

    /// The keys that the innermost bracket has, before the cursor or after it.
    pub fn keys(&self) -> Vec<&'a str> {
        let items = self.brackets.last().into_iter().flat_map(|bracket| &bracket.items);
        let mut keys: Vec<_> = items.filter_map(|&item| self.key(item)).collect();
        let mut depth = 0;
        for pair in self.after.windows(2) {
            depth += nesting(pair[0].of(self.text));
            match depth {
                ..0 => break,
                0 if pair[1].of(self.text) == ":" && pair[0].start > self.word.end => {
                    keys.push(pair[0].of(self.text))
                }
                _ => {}
            }
        }
        keys
    }

    /// Each loop variable of the statement, with the path of its list if that is only names.
    pub fn variables(&self) -> Vec<(Span, Vec<Step>)> {
        let all: Vec<_> = self.before.iter().chain(&self.after).copied().collect();
        let is = |position: usize, text: &str| {
            all.get(position).is_some_and(|span| span.of(self.text) == text)
        };
        let list = |first: usize| {
            let names = (first..all.len()).step_by(2);
            let names = names.take_while(|&at| {
                is_word(all[at].of(self.text)) && (at == first || is(at - 1, "."))
            });
            names.map(|at| Step::Name(all[at])).collect()
        };
        (0..all.len())
            .filter(|&at| is(at, "for") && is(at + 2, "in"))
            .map(|at| (all[at + 1], list(at + 3)))
            .collect()
    }
}

fn is_word(token: &str) -> bool {
    crate::syntax::is_name(token)
}

fn nesting(token: &str) -> i32 {
    i32::from(matches!(token, "(" | "[" | "{")) - i32::from(matches!(token, ")" | "]" | "}"))
}

/// As the grammar tells it, so that an unclosed bracket above does not count.
fn starts_statement(line: &str) -> bool {
    let mut tokens = scan::tokenize(line).map(|(_, span)| span.of(line));
    let first = tokens.next().unwrap_or("");
    let second = tokens.next().unwrap_or("");
    let opens = OPENING_WORDS.contains(&first) && (is_word(second) || second.starts_with('"'));
    first == "@" || opens || second == "=" && is_word(first)
}
