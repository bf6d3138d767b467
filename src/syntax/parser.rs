//! Drives the grammar over a text.

use pest::Parser as _;

use super::ast::{Allow, Expr, Statement, TypeExpr};
use super::docs::{DocComment, Docs};
use super::grammar::{Grammar, Pair, Rule, children};
use super::{MAX_NESTING, errors, scan};
use crate::source::{Diagnostic, DiagnosticCode, FileId, Span};

/// As much of the tree as could be read, and what was wrong with the rest.
pub(crate) struct Parsed<T> {
    pub tree: T,
    pub docs: Docs,
    pub diagnostics: Vec<Diagnostic>,
}

/// Statements that follow each other in a file, and the doc comments among them.
#[derive(Default)]
pub(super) struct Excerpt {
    pub statements: Vec<Statement>,
    pub comments: Vec<DocComment>,
}

/// The statements of a file or a component so far, and the `@allow`s that wait for the next one.
#[derive(Default)]
pub(super) struct Body {
    /// Where the first statement's doc comments may start.
    pub start: u32,
    pub statements: Vec<Statement>,
    pub allows: Vec<Allow>,
}

pub(crate) fn parse(text: &str, file: FileId) -> Parsed<Vec<Statement>> {
    parse_from(text, file, Excerpt::default(), |_| None)
}

/// Goes on after the statements `before`. After each statement, `rest` is asked whether it has
/// all that follows that offset.
pub(super) fn parse_from(
    text: &str,
    file: FileId,
    before: Excerpt,
    mut rest: impl FnMut(usize) -> Option<Excerpt>,
) -> Parsed<Vec<Statement>> {
    let mut builder = Builder::new(text, file);
    let mut body = Body::default();
    if builder.check_nesting() {
        builder.offset = before.statements.last().map_or(0, |last| last.span.end as usize);
        builder.docs.comments = before.comments;
        body.statements = before.statements;
        while let Some(item) = builder.next(Rule::item) {
            let length = item.as_span().end();
            for pair in children(item) {
                builder.statement_or_allow(pair, &mut body);
            }
            builder.offset += length;
            if length == 0 || builder.offset == text.len() {
                break;
            }
            if body.allows.is_empty()
                && let Some(after) = rest(builder.offset)
            {
                body.statements.extend(after.statements);
                builder.docs.comments.extend(after.comments);
                break;
            }
        }
    }
    let tree = builder.finish(body);
    Parsed { tree, docs: builder.docs, diagnostics: builder.diagnostics }
}

/// An expression by itself, as `--set` and `--get` give it.
pub(crate) fn parse_expression(text: &str, file: FileId) -> Parsed<Expr> {
    let mut builder = Builder::new(text, file);
    let tree = builder.lone(Rule::lone_expression, Builder::value);
    let tree = tree.unwrap_or(Expr::error(Span::default()));
    Parsed { tree, docs: builder.docs, diagnostics: builder.diagnostics }
}

/// A type by itself, as a block's description gives it.
pub(crate) fn parse_type(text: &str) -> Option<TypeExpr> {
    Builder::new(text, FileId::ROOT).lone(Rule::lone_type, Builder::type_expr)
}

/// Turns the grammar's pairs into the tree.
pub(super) struct Builder<'a> {
    pub text: &'a str,
    pub file: FileId,
    /// Where the text that the pairs refer to starts.
    offset: usize,
    pub docs: Docs,
    pub diagnostics: Vec<Diagnostic>,
    /// The current statement has had its one message; whatever else is wrong may follow from that.
    pub has_error: bool,
    /// How many levels of the tree lie above the node that is being built.
    pub depth: usize,
}

impl<'a> Builder<'a> {
    fn new(text: &'a str, file: FileId) -> Self {
        Self {
            text,
            file,
            offset: 0,
            docs: Docs::default(),
            diagnostics: Vec::new(),
            has_error: false,
            depth: 0,
        }
    }

    fn next(&mut self, rule: Rule) -> Option<Pair<'a>> {
        let pairs = Grammar::parse(rule, &self.text[self.offset..]);
        let Some(pair) = pairs.ok().and_then(|mut pairs| pairs.next()) else {
            // The grammar accepts any text. Should it ever not, the rest must not pass unread.
            let here = Span::new(self.offset, self.offset);
            self.has_error = false;
            self.error(here, "the file cannot be read from here on", "check this statement");
            return None;
        };
        self.collect_doc_comments(&pair);
        Some(pair)
    }

    /// They document nothing until [`Self::document`] gives them a subject.
    fn collect_doc_comments(&mut self, whole: &Pair<'a>) {
        // Searching the text is much faster than walking the pairs.
        if !whole.as_str().contains("///") {
            return;
        }
        for pair in whole.clone().into_inner().flatten() {
            if pair.as_rule() == Rule::doc_comment {
                self.docs.comments.push(DocComment { span: self.span(&pair), subject: None });
            }
        }
    }

    /// `from` is the end of what precedes `subject`: its sibling, or the opening bracket.
    pub fn document(&mut self, from: u32, subject: Span) {
        self.docs.attach(self.text, from, subject);
    }

    fn lone<T>(&mut self, rule: Rule, build: fn(&mut Self, Pair<'a>) -> T) -> Option<T> {
        if !self.check_nesting() {
            return None;
        }
        let mut parts = children(self.next(rule)?);
        let tree = build(self, parts.next()?);
        for rest in parts {
            self.unexpected(&rest, None);
        }
        (!self.has_error).then_some(tree)
    }

    /// The grammar recurses once for each level, so depth is measured before it runs.
    fn check_nesting(&mut self) -> bool {
        let Some(span) = scan::too_deep(self.text) else { return true };
        self.too_deep(span);
        false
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
        if !std::mem::replace(&mut self.has_error, true) {
            self.diagnostics.push(diagnostic);
        }
    }

    pub fn error(&mut self, span: Span, message: &str, help: &str) {
        self.report(
            Diagnostic::new(DiagnosticCode::Syntax, span.at(self.file), message).help(help),
        );
    }

    /// Reports a `missing_*` or `junk` pair. `opener` is the bracket that it stands in.
    pub fn unexpected(&mut self, pair: &Pair, opener: Option<Span>) {
        if !self.has_error {
            let at = self.span(pair).start as usize;
            self.report(errors::explain(pair.as_rule(), self.text, self.file, at, opener));
        }
    }
}
