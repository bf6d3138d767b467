//! Line breaks, comments and bracketed lists: what statements and expressions share.
//!
//! The tree holds no comments. They wait in reading order, and each place where a line may break
//! takes those that stood before it, so none is lost or overtakes another.

use std::mem::take;

use pretty::{Arena, DocAllocator, DocBuilder};

use crate::source::Span;
use crate::syntax::scan::{self, Token};

pub(super) type Doc<'a> = DocBuilder<'a, Arena<'a>>;

pub(super) const INDENT: isize = 4;

pub(super) fn comments(text: &str) -> Vec<Span> {
    scan::tokenize(text)
        .filter(|(token, _)| *token == Token::Comment)
        .map(|(_, span)| span)
        .collect()
}

pub(super) struct Printer<'a> {
    pub arena: &'a Arena<'a>,
    pub text: &'a str,
    /// Those not yet printed.
    pub comments: &'a [Span],
}

impl<'a> Printer<'a> {
    pub fn nil(&self) -> Doc<'a> {
        self.arena.nil()
    }

    pub fn word(&self, word: &'a str) -> Doc<'a> {
        self.arena.text(word)
    }

    pub fn copy(&self, span: Span) -> Doc<'a> {
        self.word(span.of(self.text))
    }

    /// Text that cannot be wrapped, and so must not break up the code before it.
    pub fn overhang(&self, text: &'a str) -> Doc<'a> {
        let text = self.arena.alloc(pretty::Doc::BorrowedText(text));
        DocBuilder(self.arena, pretty::Doc::RenderLen(0, text).into())
    }

    /// Appears only if the enclosing group takes several lines.
    pub fn if_broken(&self, doc: Doc<'a>) -> Doc<'a> {
        doc.flat_alt(self.nil())
    }

    fn line_ends_before(&self, at: u32) -> usize {
        let before = &self.text[..at as usize];
        let space = &before[before.trim_end().len()..];
        let ends = space.matches(['\n', '\r']).count() - space.matches("\r\n").count();
        ends + usize::from(space.len() == before.len())
    }

    /// Keeps one of the empty lines above `at`.
    fn empty_line(&self, at: u32, opening: bool) -> Doc<'a> {
        if !opening && self.line_ends_before(at) > 1 {
            self.if_broken(self.arena.hardline())
        } else {
            self.nil()
        }
    }

    /// Takes the comments before `next`; a line end must follow them. `opening` says that a bracket
    /// has just opened, where no empty line stays; a comment on a line of its own ends that.
    pub fn comments_before(&mut self, next: u32, opening: &mut bool) -> Option<Doc<'a>> {
        let mut doc = None;
        while let Some((comment, rest)) = self.comments.split_first()
            && comment.start < next
        {
            let before = if doc.is_none() && self.line_ends_before(comment.start) == 0 {
                self.overhang(" ")
            } else {
                self.arena.hardline() + self.empty_line(comment.start, take(opening))
            };
            doc = Some(self.nil() + doc + before + self.overhang(comment.of(self.text)));
            self.comments = rest;
        }
        doc
    }

    /// The place for a line break before `next`. It holds `space` unless a comment ends the line.
    pub fn gap(&mut self, next: u32, space: Doc<'a>) -> Doc<'a> {
        self.comments_before(next, &mut true)
            .map_or(space, |comments| comments + self.arena.hardline())
    }

    /// The same before a statement or an item of a list, which empty lines may group.
    pub fn item_gap(&mut self, next: u32, space: Doc<'a>, mut first: bool) -> Doc<'a> {
        let comments = self.comments_before(next, &mut first);
        comments.map_or(space, |comments| comments + self.arena.hardline())
            + self.empty_line(next, first)
    }

    /// Indents `inside` between two brackets, of which the closing one ends at `end`.
    pub fn enclose(&mut self, brackets: &'a str, inside: Doc<'a>, end: u32) -> Doc<'a> {
        let (open, close) = brackets.split_at(1);
        let comments = self.comments_before(end, &mut matches!(*inside, pretty::Doc::Nil));
        let last = match (&comments, &*inside) {
            (Some(_), _) => self.arena.hardline(),
            (None, pretty::Doc::Nil) => self.nil(),
            (None, _) => self.arena.line_(),
        };
        (self.word(open) + (inside + comments).nest(INDENT) + last + close).group()
    }

    /// All on one line, or an item a line and a trailing comma.
    pub fn list<T>(
        &mut self,
        brackets: &'a str,
        items: &[T],
        end: u32,
        span: impl Fn(&T) -> Span,
        print: impl Fn(&mut Self, &T) -> Doc<'a>,
    ) -> Doc<'a> {
        let open = items.last().is_some_and(|last| self.is_kept_open(span(last).end, end));
        let mut inside = self.nil();
        for (index, item) in items.iter().enumerate() {
            let space = match index {
                _ if open => self.arena.hardline(),
                0 => self.arena.line_(),
                _ => self.arena.line(),
            };
            let comma = self.word(",");
            inside += self.item_gap(span(item).start, space, index == 0);
            inside += print(self, item);
            inside += if index + 1 < items.len() { comma } else { self.if_broken(comma) };
        }
        self.enclose(brackets, inside, end)
    }

    /// A list whose last comma ends a line stays open, so that removing an item changes one line.
    fn is_kept_open(&self, last_item_end: u32, end: u32) -> bool {
        let tail = Span { start: last_item_end, end }.of(self.text);
        let comma = scan::tokenize(tail).find(|(_, span)| span.of(tail) == ",");
        comma.is_some_and(|(_, comma)| tail[comma.end as usize..].contains(['\n', '\r']))
    }
}
