//! What fault injection tools call their columns and outcomes. The lists hold keys, with spaces
//! between.

use crate::formats::heading::{among, words};
use crate::formats::table::narrow;

pub(super) struct Words(&'static str);

pub(super) const NO_EFFECT: Words = Words(
    "noeffect ne none masked benign ok correct pass passed success safe nofailure noerror \
     noimpact unaffected vanished overwritten notactivated notpropagated okmarker",
);
/// These only help to tell the column of outcomes. Any outcome that is not harmless is a failure
/// mode.
const FAILURES: Words = Words(
    "fatal fatalfailure ff silent sdc silentdatacorruption late cdit deadlock dl crash hang \
     timeout trap due detected exception fail failed failure",
);
pub(super) const OUTCOME_HEADS: Words = Words(
    "outcome outcomes result results resulttype effect failuremode classification verdict ergebnis",
);
pub(super) const VAGUE_OUTCOME_HEADS: Words = Words("mode class category status type");
pub(super) const COUNT_HEADS: Words = Words(
    "count counts runs occurrences injections faults cases experiments frequency total weight \
     anzahl",
);
/// These may as well head the number of the run.
pub(super) const VAGUE_COUNT_HEADS: Words = Words("n number num amount value quantity qty");
pub(super) const TOTALS: Words = Words("total totals grandtotal sum all summe gesamt");
pub(super) const AVERAGES: Words = Words("avg average mean");
/// Columns beside the counts of a table that has one for each outcome.
pub(super) const LABEL_HEADS: Words =
    Words("id run no index seed campaign benchmark workload bit cycles sf");

impl Words {
    pub(super) fn hold(&self, text: &str) -> bool {
        among(&key(text), self.0)
    }
}

pub(super) fn is_outcome(text: &str) -> bool {
    NO_EFFECT.hold(text) || FAILURES.hold(text)
}

/// Whether a heading such as `runs`, `fault count` or `no. of cases` stands over counts.
pub(super) fn is_count_head(text: &str) -> bool {
    let key = key(text);
    let counts_after =
        |lead: &&str| key.strip_prefix(lead).is_some_and(|rest| COUNT_HEADS.hold(rest));
    COUNT_HEADS.hold(text)
        || key.starts_with("numberof")
        || name(text).split('_').any(|word| word == "count")
        || ["num", "n", "no", "noof", "total"].iter().any(counts_after)
}

/// What is left when letter case, spaces and punctuation do not count. A leading `-` or `!` does.
pub(super) fn key(text: &str) -> String {
    name(text).replace('_', "")
}

/// As a model writes it: `CD/IT` is `cd_it`, and `3` is `code_3`.
pub(super) fn name(text: &str) -> String {
    let plain: String = without_colours(text).chars().map(narrow).collect();
    let name = match plain.strip_prefix(['!', '~']) {
        Some(rest) => words(&format!("not {rest}")).join("_"),
        None => words(&plain).join("_"),
    };
    if !name.starts_with(char::is_numeric) {
        name
    } else if plain.starts_with('-') {
        format!("code_minus_{name}")
    } else {
        format!("code_{name}")
    }
}

/// A log that was copied from a terminal holds colour codes such as `ESC[32m`.
fn without_colours(text: &str) -> String {
    let mut pieces = text.split("\x1b[");
    let mut plain = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        plain += piece.split_once('m').map_or(piece, |(_, rest)| rest);
    }
    plain
}
