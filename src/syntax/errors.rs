//! Says in the user's words what is wrong where the grammar found something missing or left over.

use super::grammar::{Rule, matched};
use super::scan::{self, Token};
use crate::source::{Diagnostic, DiagnosticCode, FileId, Span, closest};

/// The words that open a statement.
const OPENING_WORDS: [&str; 7] = ["param", "fn", "component", "out", "use", "assert", "variant"];

/// The message for the `missing_*` or `junk` pair at `at`. `opener` is the bracket that it is in.
pub(super) fn explain(
    rule: Rule,
    text: &str,
    file: FileId,
    at: usize,
    opener: Option<Span>,
) -> Diagnostic {
    // Inside brackets the culprit may stand on a later line, after a comma.
    let in_brackets = opener.is_some();
    let mut ahead = scan::tokenize(&text[at..])
        .filter(|(token, _)| *token != Token::Comment)
        .map(|(_, span)| Span::new(at + span.start as usize, at + span.end as usize))
        .peekable();
    let comma = ahead.next_if(|span| in_brackets && span.of(text) == ",");
    let from = comma.map_or(at, |comma| comma.end as usize);
    let next = ahead.next();
    let after = ahead.next().map_or("", |span| span.of(text));
    let same_line = |span: &Span| !text[from..span.start as usize].contains(['\n', '\r']);
    let starts_statement = |span: &Span| {
        let line = text[span.start as usize..].lines().next().unwrap_or("");
        let binds = after == "=" && !line.trim_end().ends_with(',');
        binds || span.of(text) == "@" || OPENING_WORDS.contains(&span.of(text))
    };
    let found = next.filter(|span| same_line(span) || in_brackets && !starts_statement(span));
    let site = ErrorSite { text, file, at, found, after };

    if let Some(error) = site.common_error(in_brackets, comma) {
        return error;
    }
    if let Some(opener) = opener.filter(|_| rule != Rule::missing_ports) {
        return site.unclosed(rule, Span { end: opener.start + 1, ..opener }, comma.is_some());
    }
    let (wanted, help) = match rule {
        Rule::missing_value => {
            ("a value", "a statement ends with its line, unless a bracket is open")
        }
        Rule::missing_name => ("a name", "a name starts with a letter"),
        Rule::missing_type => ("a type", "give a type after a colon, as in `input: flow`"),
        Rule::missing_unit => ("a unit", "`as` picks the unit to print in, as in `delay as ms`"),
        Rule::missing_string => ("a message in quotes", "write `assert x < y, \"why\"`"),
        Rule::missing_reason => ("a reason", "write `@allow(code, \"why it does not apply\")`"),
        Rule::missing_equals => {
            ("`=`", "a name has no spaces or dashes, and `=` gives it its value")
        }
        Rule::missing_ports => ("`(`", "list the inputs in brackets, or write `()` for none"),
        Rule::missing_body => ("`{`", "a component's statements stand in braces"),
        Rule::missing_then => ("`then`", "write `if condition then a else b`"),
        Rule::missing_else => {
            ("`else`", "write `if condition then a else b`, in brackets if it takes several lines")
        }
        Rule::missing_in => ("`in`", "write `[value for i in 0..n]`"),
        Rule::missing_paren => ("`)`", "write `@allow(code, \"reason\")`"),
        Rule::rest => ("the end of the expression", "an operator may be missing"),
        _ if site.starts_line() => return site.not_a_statement(),
        _ => ("the end of the line", "an operator may be missing; each statement has its own line"),
    };
    site.expected(wanted).help(help)
}

/// The message for a comma at `comma` that stands between two digits.
pub(super) fn decimal_comma(text: &str, file: FileId, comma: usize) -> Option<Diagnostic> {
    const HELP: &str = "write a decimal point, and `_` between thousands; \
        between two values, put a space after the comma";
    let around = text.as_bytes().get(comma.checked_sub(1)?..=comma + 1)?;
    if !matches!(around, [b'0'..=b'9', b',', b'0'..=b'9']) {
        return None;
    }
    let at = Span::new(comma, comma + 1).at(file);
    let error = Diagnostic::new(DiagnosticCode::Syntax, at, "this looks like a decimal comma");
    Some(error.help(HELP).fix(at, "."))
}

/// The place of a syntax error, and the tokens there.
struct ErrorSite<'a> {
    text: &'a str,
    file: FileId,
    at: usize,
    /// What stands there instead, unless the statement ends.
    found: Option<Span>,
    /// The token after `found`.
    after: &'a str,
}

impl ErrorSite<'_> {
    fn error(&self, message: impl Into<String>) -> Diagnostic {
        let span = self.found.unwrap_or(Span::new(self.at, self.at));
        Diagnostic::new(DiagnosticCode::Syntax, span.at(self.file), message)
    }

    fn word(&self) -> &str {
        self.found.map_or("", |span| span.of(self.text))
    }

    fn starts_line(&self) -> bool {
        let before = self.text[..self.at].rsplit(['\n', '\r', '{']).next();
        before.is_none_or(|before| before.trim().is_empty())
    }

    fn expected(&self, wanted: &str) -> Diagnostic {
        let found = match self.word() {
            "" => "the end of the line".into(),
            word if word.starts_with('"') => "a string".into(),
            word => format!(
                "`{}`",
                word.chars().take(30).flat_map(char::escape_debug).collect::<String>()
            ),
        };
        self.error(format!("expected {wanted}, found {found}"))
    }

    /// Errors that have the same cause wherever they stand.
    fn common_error(&self, in_brackets: bool, comma: Option<Span>) -> Option<Diagnostic> {
        let start = self.found?.start as usize;
        if let Some(found) =
            decimal_comma(self.text, self.file, comma.map_or(start, |c| c.start as usize))
        {
            return Some(found);
        }
        let word = self.word();
        let rest = &self.text[start..];
        let after_digit = self.text[..start].trim_end().ends_with(|c: char| c.is_ascii_digit());
        let (message, help) = match word {
            "“" | "”" | "„" | "‘" | "’" | "«" | "»" => {
                ("curly quotes cannot enclose a string", "use straight quotes: \"…\"")
            }
            "'" => ("single quotes cannot enclose a string", "use double quotes: \"…\""),
            _ if scan::is_open_string(word) => (
                "this string is never closed",
                "end it with a straight quote, \", on the same line",
            ),
            "−" | "–" | "—" => ("this dash is not a minus sign", "write `-`"),
            "×" | "·" => {
                ("this sign does not multiply", "write `*`, or `2.3e-6` for a power of ten")
            }
            "≤" | "≥" | "≠" => ("this sign does not compare", "write `<=`, `>=` or `!=`"),
            "&" | "|" | "!" => ("logic is written in words", "use `and`, `or` and `not`"),
            "#" => ("`#` does not start a comment", "use `//`"),
            ";" => (
                "`;` separates nothing here",
                "a statement ends with its line; arguments take commas",
            ),
            "*" if self.text[..start].ends_with('*') => {
                ("`**` is not an operator", "write `^` for a power")
            }
            "/" if rest.starts_with("/*") => {
                ("there are no block comments", "start each line with `//`")
            }
            _ if rest.starts_with("<<<<<<<")
                || rest.starts_with("=======")
                || rest.starts_with(">>>>>>>") =>
            {
                ("this is a marker of a merge conflict", "resolve the conflict")
            }
            "." if rest[1..].starts_with(|c: char| c.is_ascii_digit()) => {
                ("a number starts with a digit and has one decimal point", "write `0.5` for a half")
            }
            "=" if in_brackets => (
                "an argument is named with `:`, not `=`",
                "write `dc: 90%`; to compare, write `==`",
            ),
            _ if after_digit
                && comma.is_none()
                && word.starts_with(|c: char| c.is_ascii_digit())
                && start > self.at =>
            {
                (
                    "a number cannot have a space inside",
                    "join the digits, or group them with `_`; between two values, put a comma",
                )
            }
            _ if word.chars().all(|c| {
                c.is_control() || matches!(c, '\u{200B}'..='\u{200F}' | '\u{FEFF}' | '\u{AD}')
            }) =>
            {
                let message =
                    format!("the invisible character `{}` stands here", word.escape_unicode());
                return Some(self.error(message).help("delete it"));
            }
            _ => return None,
        };
        Some(self.error(message).help(help))
    }

    fn unclosed(&self, rule: Rule, opener: Span, after_comma: bool) -> Diagnostic {
        let (open, close) = match rule {
            Rule::missing_bracket => ("[", "]"),
            Rule::missing_brace => ("{", "}"),
            _ => ("(", ")"),
        };
        if self.found.is_none() {
            let end = Span::new(self.at, self.at).at(self.file);
            return Diagnostic::new(
                DiagnosticCode::Syntax,
                opener.at(self.file),
                format!("this `{open}` is never closed"),
            )
            .related(end, format!("expected `{close}`"))
            .help(format!("add `{close}`"));
        }
        let empty = after_comma || opener.end as usize == self.at;
        let error = match (empty, open) {
            (true, "{") => {
                self.expected("`name: value` or `}`").help("each entry of a record has a name")
            }
            (true, _) => {
                self.expected(&format!("a value or `{close}`")).help("remove this, or complete it")
            }
            _ => self
                .expected(&format!("`,` or `{close}`"))
                .help("a comma or a bracket may be missing"),
        };
        error.related(opener.at(self.file), "opened here")
    }

    fn not_a_statement(&self) -> Diagnostic {
        let word = self.word();
        let name = if OPENING_WORDS.contains(&word) { self.after } else { word };
        if let Some(keyword) =
            matched(Rule::keyword, name).filter(|_| self.after == "=" || name != word)
        {
            return self
                .error(format!("`{keyword}` is a keyword and cannot be a name"))
                .help("pick another name");
        }
        let error = self.expected("a statement");
        match word {
            "component" => {
                error.help("a component has a name and stands at the top level of a file")
            }
            "@" => error.help("write `@allow(code, \"reason\")`"),
            "use" => error.help("write `use std.rap` or `use \"file.sncv\" as name`"),
            ")" | "]" | "}" => error.help("this bracket closes nothing"),
            "+" | "-" | "*" | "/" | "and" | "or" | "then" | "else" => {
                error.help("to continue an expression on the next line, put it in brackets")
            }
            _ => error
                .help("write `name = value`")
                .suggest(closest(word, OPENING_WORDS).filter(|_| self.after != "(")),
        }
    }
}
