//! The parser that pest makes of `grammar/sncv.pest`.

use pest::Parser as _;
use pest::iterators::Pairs;

#[derive(pest_derive::Parser)]
#[grammar = "../grammar/sncv.pest"]
pub(super) struct Grammar;

pub(super) type Pair<'a> = pest::iterators::Pair<'a, Rule>;

/// The pairs directly inside another. Doc comments may stand between any two, and are left out.
pub(super) struct Children<'a>(Pairs<'a, Rule>);

pub(super) fn children(pair: Pair) -> Children {
    Children(pair.into_inner())
}

impl Children<'_> {
    /// There are at most this many.
    pub fn capacity(&self) -> usize {
        self.0.len()
    }
}

impl<'a> Iterator for Children<'a> {
    type Item = Pair<'a>;

    fn next(&mut self) -> Option<Pair<'a>> {
        self.0.find(|pair| pair.as_rule() != Rule::doc_comment)
    }
}

/// The start of `text` that `rule` matches.
pub(super) fn matched(rule: Rule, text: &str) -> Option<&str> {
    Grammar::parse(rule, text).ok().map(|pairs| pairs.as_str())
}

/// Whether a model could bind this text as a name.
pub(crate) fn is_name(text: &str) -> bool {
    matched(Rule::name, text) == Some(text)
}
