//! The `///` comments of a file, and what each of them documents.

use crate::source::Span;

/// One `///` line.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct DocComment {
    /// From its slashes to the end of its line.
    pub span: Span,
    /// The statement, port, list item, argument or record entry that it documents. It is `None`
    /// if none of these follows, or if code stands before the comment on its line.
    pub subject: Option<Span>,
}

/// The doc comments of a tree, in reading order. They stand beside the nodes and not in them, so
/// that a model without any pays nothing, and so that they outlast the tree.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Docs {
    pub comments: Vec<DocComment>,
}

impl Docs {
    /// The documentation of the node that starts at `start` in `text`, or the empty string.
    pub fn of(&self, text: &str, start: u32) -> String {
        let before = self.comments[..self.count_before(start)].iter().rev();
        let is_own = |comment: &&DocComment| comment.subject.is_some_and(|it| it.start == start);
        let mut lines: Vec<_> = before
            .filter(|comment| comment.subject.is_some())
            .take_while(is_own)
            .map(|comment| comment.content(text))
            .collect();
        lines.reverse();
        lines.join("\n")
    }

    pub fn has_any_in(&self, span: Span) -> bool {
        self.count_before(span.start) < self.count_before(span.end)
    }

    /// The documented item, entry or argument of the list or call `whole` that holds `part`.
    pub fn part_of(&self, whole: Span, part: Span) -> Option<Span> {
        let before = self.comments[..self.count_before(part.start)].iter().rev();
        let mut inside = before.take_while(|comment| comment.span.start > whole.start);
        inside.find_map(|comment| comment.subject).filter(|subject| subject.contains(part))
    }

    /// The comments that document nothing. Lines that follow each other count as one.
    pub fn strays(&self, text: &str) -> Vec<Span> {
        let mut strays: Vec<Span> = Vec::new();
        for comment in self.comments.iter().filter(|comment| comment.subject.is_none()) {
            let between = |last: &Span| &text[last.end as usize..comment.span.start as usize];
            match strays.last_mut() {
                Some(last) if between(last).trim().is_empty() => *last = last.to(comment.span),
                _ => strays.push(comment.span),
            }
        }
        strays
    }

    /// Gives `subject` the comments that stand on lines of their own between `from` and its start.
    pub(super) fn attach(&mut self, text: &str, from: u32, subject: Span) {
        if self.comments.last().is_none_or(|last| last.span.start < from) {
            return;
        }
        let between = self.count_before(from)..self.count_before(subject.start);
        for comment in self.comments.get_mut(between).unwrap_or_default() {
            if comment.starts_its_line(text) {
                comment.subject = Some(subject);
            }
        }
    }

    /// The number of comments that start before `offset`.
    pub(super) fn count_before(&self, offset: u32) -> usize {
        self.comments.partition_point(|comment| comment.span.start < offset)
    }
}

impl DocComment {
    /// Its text, without the slashes and the one space after them.
    fn content<'t>(&self, text: &'t str) -> &'t str {
        let line = self.span.of(text)["///".len()..].trim_end();
        line.strip_prefix(' ').unwrap_or(line)
    }

    fn starts_its_line(&self, text: &str) -> bool {
        let is_indent = |c: char| c.is_whitespace() && !matches!(c, '\n' | '\r');
        let before = text[..self.span.start as usize].trim_end_matches(is_indent);
        before.is_empty() || before.ends_with(['\n', '\r'])
    }
}

#[cfg(test)]
mod tests {
    use crate::source::FileId;
    use crate::syntax::{parse, parse_expression};

    /// Each doc comment, with the first line of what it documents.
    fn subjects(text: &str) -> Vec<(&str, Option<&str>)> {
        let parsed = parse(text, FileId::ROOT);
        assert_eq!(parsed.diagnostics, []);
        let first_line = |whole: crate::source::Span| whole.of(text).lines().next().unwrap();
        let comments = parsed.docs.comments.iter();
        comments.map(|comment| (comment.span.of(text), comment.subject.map(first_line))).collect()
    }

    #[test]
    fn a_doc_comment_belongs_to_what_follows_it() {
        let text = "/// statement
component A(
    /// port
    a: flow = [],
) {
    /// output
    out b = f(
        /// positional
        [
            /// first item
            1,
            2,
            /// third item
            (3),
        ],
        /// named
        key: {
            /// entry
            \"k\": 4,
        },
        /// spread
        ..r,
    )
}";
        let expected = [
            ("/// statement", Some("component A(")),
            ("/// port", Some("a: flow = []")),
            ("/// output", Some("out b = f(")),
            ("/// positional", Some("[")),
            ("/// first item", Some("1")),
            ("/// third item", Some("(3)")),
            ("/// named", Some("key: {")),
            ("/// entry", Some("\"k\": 4")),
            ("/// spread", Some("..r")),
        ];
        assert_eq!(subjects(text), expected);
    }

    #[test]
    fn a_doc_comment_that_documents_nothing_keeps_its_place() {
        for text in [
            "x = 1 /// here\ny = 2",
            "x = 1\n/// here",
            "/// here",
            "x = [ /// here\n1]",
            "x = [1, /// here\n2]",
            "x = [1,\n/// here\n]\ny = 2",
            "x = (\n/// here\n1)",
            "x = [1\n/// here\n+ 2, 3]",
            "x = f(a:\n/// here\n1, b: 2)",
            "x = y[\n/// here\n1]",
            "x = (if a\n/// here\nthen 1 else 2)",
            "x = (1 as\n/// here\nms)",
            "x = [i for\n/// here\ni in y]",
            "fn f(a:\n/// here\n{b?\n: [number]}, c: rate) = 1",
            "fn f(a: {b?\n/// here\n: [number]}) = 1",
            "component A() {\n    x = 1\n    /// here\n}\ny = 2",
        ] {
            assert_eq!(subjects(text), [("/// here", None)], "{text}");
        }
        assert_eq!(parse_expression("/// here\n1 /// too", FileId::ROOT).diagnostics, []);
        assert_eq!(subjects("//// rule\nx = \"/// text\" // a /// b"), []);
    }

    #[test]
    fn the_text_passes_over_empty_lines_comments_and_allows_of_any_layout() {
        let text = "/// other\nw = 0 /// trailing\n///  one \n\n// plain\n///\n\
            @allow(unused,\n\"a = b\")\n/// two\n@allow(unused, \"c\") x = 1\ny = 2";
        for line_end in ["\n", "\r\n", "\r"] {
            let text = text.replace('\n', line_end);
            let parsed = parse(&text, FileId::ROOT);
            let docs = parsed.tree.iter().map(|each| parsed.docs.of(&text, each.span.start));
            assert_eq!(docs.collect::<Vec<_>>(), ["other", " one\n\ntwo", ""]);
        }
    }
}
