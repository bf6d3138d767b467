//! Drives the grammar over a text.

use pest::Parser as _;

use super::ast::{Expr, Statement, TypeExpr};
use super::statement::Body;
use super::{MAX_NESTING, mistakes, scan};
use crate::source::{Diagnostic, DiagnosticCode, FileId, Span};

#[derive(pest_derive::Parser)]
#[grammar = "../grammar/sncv.pest"]
struct Grammar;

pub(super) type Pair<'a> = pest::iterators::Pair<'a, Rule>;

/// As much of the tree as could be read, and what was wrong with the rest.
pub(crate) struct Parsed<T> {
    pub tree: T,
    pub diagnostics: Vec<Diagnostic>,
}

pub(crate) fn parse(text: &str, file: FileId) -> Parsed<Vec<Statement>> {
    parse_from(text, file, Vec::new(), |_| None)
}

/// Goes on after the statements `before`, until `rest` knows all that follow the one just read.
pub(super) fn parse_from(
    text: &str,
    file: FileId,
    before: Vec<Statement>,
    mut rest: impl FnMut(usize) -> Option<Vec<Statement>>,
) -> Parsed<Vec<Statement>> {
    let mut builder = Builder::new(text, file);
    let mut body = Body::default();
    if builder.check_nesting() {
        builder.offset = before.last().map_or(0, |last| last.span.end as usize);
        body.statements = before;
        while let Some(item) = builder.next(Rule::item) {
            let length = item.as_span().end();
            builder.statements(item.into_inner(), &mut body);
            builder.offset += length;
            if length == 0 || builder.offset == text.len() {
                break;
            }
            if body.allows.is_empty()
                && let Some(known) = rest(builder.offset)
            {
                body.statements.extend(known);
                break;
            }
        }
    }
    Parsed { tree: builder.finish(body), diagnostics: builder.diagnostics }
}

/// An expression by itself, as `--set` and `--get` give it.
pub(crate) fn parse_expression(text: &str, file: FileId) -> Parsed<Expr> {
    let mut builder = Builder::new(text, file);
    let tree = builder.lone(Rule::lone_expression, Builder::value);
    Parsed { tree: tree.unwrap_or(Expr::error(Span::default())), diagnostics: builder.diagnostics }
}

/// A type by itself, as a block's description gives it.
pub(crate) fn parse_type(text: &str) -> Option<TypeExpr> {
    Builder::new(text, FileId::ROOT).lone(Rule::lone_type, Builder::type_expr)
}

/// Whether a model could bind this text as a name.
pub(crate) fn is_name(text: &str) -> bool {
    Grammar::parse(Rule::name, text).is_ok_and(|pairs| pairs.as_str() == text)
}

pub(super) fn starts_with_keyword(text: &str) -> Option<&str> {
    Grammar::parse(Rule::keyword, text).ok().map(|pairs| pairs.as_str())
}

/// Turns the grammar's pairs into the tree.
pub(super) struct Builder<'a> {
    pub text: &'a str,
    pub file: FileId,
    /// Where the text that the pairs refer to starts.
    offset: usize,
    pub diagnostics: Vec<Diagnostic>,
    /// The current statement has had its one message; whatever else is wrong may follow from that.
    pub broken: bool,
    pub depth: usize,
}

impl<'a> Builder<'a> {
    fn new(text: &'a str, file: FileId) -> Self {
        Self { text, file, offset: 0, diagnostics: Vec::new(), broken: false, depth: 0 }
    }

    fn next(&mut self, rule: Rule) -> Option<Pair<'a>> {
        let pair = Grammar::parse(rule, &self.text[self.offset..]).ok().and_then(|mut p| p.next());
        if pair.is_none() {
            // The grammar accepts any text. Should it ever not, the rest must not pass unread.
            let here = Span::new(self.offset, self.offset);
            self.broken = false;
            self.mistake(here, "the file cannot be read from here on", "check this statement");
        }
        pair
    }

    fn lone<T>(&mut self, rule: Rule, build: fn(&mut Self, Pair<'a>) -> T) -> Option<T> {
        let mut parts = self.check_nesting().then(|| self.next(rule))??.into_inner();
        let tree = build(self, parts.next()?);
        parts.for_each(|rest| self.unexpected(&rest, None));
        (!self.broken).then_some(tree)
    }

    /// The grammar recurses once for each level, so depth is measured before it runs.
    fn check_nesting(&mut self) -> bool {
        scan::too_deep(self.text).inspect(|&span| self.too_deep(span)).is_none()
    }

    pub fn too_deep(&mut self, span: Span) {
        let message = format!("this is nested more than {MAX_NESTING} deep");
        let limit = Diagnostic::new(DiagnosticCode::Limit, span.at(self.file), message);
        self.report(limit.help("give the inner parts names of their own"));
    }

    pub fn span(&self, pair: &Pair) -> Span {
        let span = pair.as_span();
        Span::new(self.offset + span.start(), self.offset + span.end())
    }

    pub fn report(&mut self, diagnostic: Diagnostic) {
        if !std::mem::replace(&mut self.broken, true) {
            self.diagnostics.push(diagnostic);
        }
    }

    pub fn mistake(&mut self, span: Span, message: &str, help: &str) {
        self.report(
            Diagnostic::new(DiagnosticCode::Syntax, span.at(self.file), message).help(help),
        );
    }

    /// Reports a `missing_*` or `junk` pair. `opener` is the bracket that it stands in.
    pub fn unexpected(&mut self, pair: &Pair, opener: Option<Span>) {
        if !self.broken {
            let at = self.span(pair).start as usize;
            self.report(mistakes::explain(pair.as_rule(), self.text, self.file, at, opener));
        }
    }
}
