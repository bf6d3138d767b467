//! The form in which headings and labels are compared, whoever typed them.

use super::table::narrow;

/// The words of a text in lower case. Punctuation only separates them, and full-width letters count
/// as plain ones: `Failure-Rate （FIT）` gives `failure`, `rate` and `fit`.
pub(crate) fn words(text: &str) -> Vec<String> {
    let plain = text.chars().map(narrow).collect::<String>().to_lowercase();
    let words = plain.split(|c: char| !c.is_alphanumeric());
    words.filter(|word| !word.is_empty()).map(String::from).collect()
}

/// Whether `word` is in a list that has spaces between its words.
pub(crate) fn among(word: &str, list: &str) -> bool {
    list.split(' ').any(|known| known == word)
}
