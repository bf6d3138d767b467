//! The parse cache, for incremental parsing.
//!
//! Parsing is over half of a check. An editor changes little between two checks, so the statements
//! before and after the change are copied from an earlier tree.

use std::sync::{Arc, Mutex};

use rustc_hash::FxHashMap;

use super::ast::*;
use super::docs::{DocComment, Docs};
use super::parser::{Excerpt, Parsed, parse_from};
use crate::source::{FileId, SourceFile, Span};

/// Once this many bytes have to be read anew, the new tree is kept instead.
const REFRESH_BYTES: usize = 4096;

/// A text and its tree. It has no syntax errors, so each statement depends only on its own lines.
#[derive(Debug, Default)]
struct CachedFile {
    text: String,
    tree: Vec<Statement>,
    docs: Docs,
}

/// Earlier trees, by the name of their file.
#[derive(Debug, Default)]
pub(crate) struct ParseCache(Mutex<FxHashMap<String, Arc<CachedFile>>>);

impl ParseCache {
    /// Gives the same as [`super::parse`].
    pub fn parse(&self, source: &SourceFile, file: FileId) -> Parsed<Vec<Statement>> {
        let cached = self.0.lock().ok().and_then(|all| all.get(&source.name).cloned());
        let (parsed, bytes_read) = cached.unwrap_or_default().reparse(&source.text, file);
        if bytes_read > REFRESH_BYTES
            && parsed.diagnostics.is_empty()
            && let Ok(mut all) = self.0.lock()
        {
            all.insert(source.name.clone(), Arc::new(CachedFile::new(&source.text, &parsed)));
        }
        parsed
    }
}

impl CachedFile {
    fn new(text: &str, parsed: &Parsed<Vec<Statement>>) -> Self {
        Self { text: text.into(), tree: parsed.tree.clone(), docs: parsed.docs.clone() }
    }

    /// Parses a new version of the text, and gives the number of bytes that it had to read.
    fn reparse(&self, text: &str, file: FileId) -> (Parsed<Vec<Statement>>, usize) {
        let old = self.text.as_bytes();
        let new = text.as_bytes();
        let same_head = old.iter().zip(new).take_while(|(a, b)| a == b).count();
        let same_tail = old.iter().rev().zip(new.iter().rev()).take_while(|(a, b)| a == b).count();
        let is_line_end = |byte: &u8| matches!(byte, b'\n' | b'\r');
        let before = self.up_to(old[..same_head].iter().rposition(is_line_end).unwrap_or(0));

        let start = before.statements.last().map_or(0, |last| last.span.end as usize);
        let mut end = new.len();
        let parsed = parse_from(text, file, before, |offset| {
            let bytes_left = new.len() - offset;
            if bytes_left > same_tail {
                return None;
            }
            let after = self.moved_from(old.len() - bytes_left, offset)?;
            end = offset;
            Some(after)
        });
        (parsed, end - start)
    }

    /// The number of statements that end at or before `offset`.
    fn count_ending_by(&self, offset: usize) -> usize {
        self.tree.partition_point(|statement| statement.span.end as usize <= offset)
    }

    /// The statements that end at or before `offset`.
    fn up_to(&self, offset: usize) -> Excerpt {
        let statements = self.tree[..self.count_ending_by(offset)].to_vec();
        let end = statements.last().map_or(0, |last| last.span.end);
        Excerpt { statements, comments: self.docs.comments[..self.docs.count_before(end)].to_vec() }
    }

    /// All that follows `old_offset`, moved to `new_offset`, if a statement ended there.
    fn moved_from(&self, old_offset: usize, new_offset: usize) -> Option<Excerpt> {
        let (passed, after) = self.tree.split_at(self.count_ending_by(old_offset));
        let between = &self.text.as_bytes()[passed.last()?.span.end as usize..old_offset];
        if between.iter().any(|&byte| byte != b' ') {
            return None;
        }
        let mut statements = after.to_vec();
        let mut comments = self.docs.comments[self.docs.count_before(old_offset as u32)..].to_vec();
        if new_offset != old_offset {
            let shift = Shift((new_offset as u32).wrapping_sub(old_offset as u32));
            for statement in &mut statements {
                shift.statement(statement);
            }
            for DocComment { span, subject } in &mut comments {
                shift.spans([span].into_iter().chain(subject));
            }
        }
        Some(Excerpt { statements, comments })
    }
}

/// Moves every span of a tree. It wraps around to move backwards.
struct Shift(u32);

impl Shift {
    fn spans<'a>(&self, spans: impl IntoIterator<Item = &'a mut Span>) {
        for span in spans {
            *span =
                Span { start: span.start.wrapping_add(self.0), end: span.end.wrapping_add(self.0) };
        }
    }

    // The patterns name every field, so that a new one cannot be missed.
    fn statement(&self, Statement { span, allows, kind }: &mut Statement) {
        self.spans([span]);
        allows.iter_mut().for_each(|Allow { span, code, reason }| self.spans([span, code, reason]));
        match kind {
            StatementKind::Binding { name, value }
            | StatementKind::Output { name, value }
            | StatementKind::Variant { name, value } => {
                self.spans([name]);
                self.values([value]);
            }
            StatementKind::OutputSpread { value } => self.values([value]),
            StatementKind::Param(param) => {
                let Param { name, ty, value, distribution } = &mut **param;
                self.spans([name]);
                self.types(ty);
                self.values([value].into_iter().chain(distribution));
            }
            StatementKind::Function(function) => {
                let Function { name, ports, result, body } = &mut **function;
                self.head(name, ports);
                self.types(result);
                self.values([body]);
            }
            StatementKind::Component(component) => {
                let Component { name, ports, body } = &mut **component;
                self.head(name, ports);
                body.iter_mut().for_each(|inner| self.statement(inner));
            }
            StatementKind::Use { path, alias } => self.spans([path].into_iter().chain(alias)),
            StatementKind::Assert { condition, message } => {
                self.values([condition]);
                self.spans(message);
            }
            StatementKind::Broken { name } => self.spans(name),
        }
    }

    fn head(&self, name: &mut Span, Ports { span, ports }: &mut Ports) {
        self.spans([name, span]);
        for Port { name, ty, default } in ports {
            self.spans([name]);
            self.types([ty]);
            self.values(default);
        }
    }

    fn types<'a>(&self, types: impl IntoIterator<Item = &'a mut TypeExpr>) {
        types.into_iter().for_each(|ty| self.type_expr(ty));
    }

    fn type_expr(&self, TypeExpr { span, kind }: &mut TypeExpr) {
        self.spans([span]);
        match kind {
            TypeKind::Named { name, layer } => self.spans([name].into_iter().chain(layer)),
            TypeKind::List(inner) | TypeKind::Map(inner) => self.type_expr(inner),
            TypeKind::Record(fields) => {
                fields.iter_mut().for_each(|FieldType { name, optional: _, ty }| {
                    self.spans([name]);
                    self.type_expr(ty);
                })
            }
            TypeKind::Error => {}
        }
    }

    fn values<'a>(&self, values: impl IntoIterator<Item = &'a mut Expr>) {
        values.into_iter().for_each(|value| self.value(value));
    }

    fn value(&self, Expr { span, kind }: &mut Expr) {
        self.spans([span]);
        match kind {
            ExprKind::String | ExprKind::Bool(_) | ExprKind::Name | ExprKind::Error => {}
            ExprKind::Quantity { number, unit } => self.spans([number].into_iter().chain(unit)),
            ExprKind::Group(inner) | ExprKind::Negate(inner) | ExprKind::Not(inner) => {
                self.value(inner)
            }
            ExprKind::Field(inner, word) | ExprKind::As(inner, word) => {
                self.value(inner);
                self.spans([word]);
            }
            ExprKind::List(items) => self.values(items),
            ExprKind::If(parts) => self.values(&mut **parts),
            ExprKind::Index(base, index) => self.values([&mut **base, index]),
            ExprKind::Comprehension(each) => {
                let Comprehension { item, variable, list } = &mut **each;
                self.spans([variable]);
                self.values([item, list]);
            }
            ExprKind::Record(entries) => self.arguments(entries),
            ExprKind::Call(callee, arguments) => {
                self.value(callee);
                self.arguments(arguments);
            }
            ExprKind::Chain(first, rest) => {
                self.value(first);
                self.values(rest.iter_mut().map(|(_, operand)| operand));
            }
        }
    }

    fn arguments(&self, arguments: &mut [Argument]) {
        for Argument { key, value } in arguments {
            if let Key::Name(span) | Key::Spread(span) = key {
                self.spans([span]);
            }
            self.value(value);
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::sample::{Index, select};
    use proptest::test_runner::RngSeed;

    use super::*;
    use crate::syntax::parse;

    const EVERY_FORM: &str = r#"use std.rap as r // a = 1
/// e
param p: probability<bit> = 17% ~ beta(1, 2)
a = 1
a = 1 /// f
/// g
@allow(unused, "why")
/// h
fn f(x: [{a?: rate}], y: {ratio} = {größe: 1}) -> rate = -x[0].a as FIT
component A(input: flow) {
    /// i
    out b = Sum(..input, k: [
        "c", // d
        /// j
        (true),
    ])
}

assert if not a < 2 then [i for i in 0..2] else 1 + 2 * 3, "so"
@allow(unused, "why") z = 2 m
/// k"#;

    const KEYSTROKES: &str =
        "|x| |\n|\r|/|//|///|(|)|{|}|\"|,|ö|a = 1\n|/// l\n|@allow(a, \"b\")\n|component B() {";

    fn cached(text: &str) -> CachedFile {
        let parsed = parse(text, FileId::ROOT);
        assert_eq!(parsed.diagnostics, []);
        CachedFile::new(text, &parsed)
    }

    #[test]
    fn only_the_changed_statement_is_read() {
        let new = EVERY_FORM.replacen("\na = 1", "\nab = 1", 1);
        let (_, bytes_read) = cached(EVERY_FORM).reparse(&new, FileId::ROOT);
        assert_eq!(bytes_read, "\nab = 1".len());
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            cases: 2000,
            rng_seed: RngSeed::Fixed(1),
            failure_persistence: None,
            ..ProptestConfig::default()
        })]

        #[test]
        fn the_result_is_that_of_a_fresh_parse(
            at: Index,
            cut in prop_oneof![0..3usize, 0..60usize],
            typed in select(KEYSTROKES.split('|').collect::<Vec<_>>()),
            line_end in select(vec!["\n", "\r\n", " \t\n"]),
        ) {
            let old = EVERY_FORM.replace('\n', line_end);
            let at = at.index(old.chars().count() + 1);
            let after = old.chars().skip(at + cut);
            let new: String = old.chars().take(at).chain(typed.chars()).chain(after).collect();
            let fresh = parse(&new, FileId::ROOT);
            let (again, _) = cached(&old).reparse(&new, FileId::ROOT);
            prop_assert_eq!(again.diagnostics, fresh.diagnostics);
            prop_assert_eq!(again.docs, fresh.docs);
            prop_assert_eq!(format!("{:?}", again.tree), format!("{:?}", fresh.tree));
        }
    }
}
