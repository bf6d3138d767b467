//! Holds the tokenizer and the table of units to the grammar.

use std::collections::BTreeSet;

use super::grammar::{Rule, matched};
use super::scan::{Token, is_open_string, tokenize};
use crate::units::{Unit, all_unit_names};

fn first_token(text: &str, kind: Token) -> Option<&str> {
    let (token, span) = tokenize(text).next()?;
    (token == kind && span.start == 0).then(|| span.of(text))
}

#[test]
fn the_tokenizer_and_the_grammar_have_the_same_letters() {
    // The first two planes hold every kind of character.
    for char in ('\0'..'\u{20000}').filter(|char| !char.is_ascii_digit()) {
        for text in [format!("{char}a"), format!("a{char}")] {
            assert_eq!(first_token(&text, Token::Word), matched(Rule::word, &text), "{text:?}");
        }
    }
}

#[test]
fn the_tokenizer_and_the_grammar_have_the_same_strings() {
    let mut texts = vec![String::from('"')];
    for _ in 0..5 {
        let longer = |text: &String| ['"', '\\', 'ä', '\n', '\r'].map(|c| format!("{text}{c}"));
        texts = texts.iter().flat_map(longer).collect();
        for text in &texts {
            let closed = first_token(text, Token::String).filter(|token| !is_open_string(token));
            assert_eq!(closed, matched(Rule::string, text), "{text:?}");
        }
    }
}

#[test]
fn the_grammar_and_the_table_have_the_same_units() {
    // Whatever the grammar matches is made of its literals, so these hold all its units.
    let grammar = include_str!("../../grammar/sncv.pest");
    let rules = grammar.split_once("\nunit_name ").unwrap().1.split_once("\n// ").unwrap().0;
    let literals: BTreeSet<_> = rules.split('"').skip(1).step_by(2).chain([""]).collect();
    let pairs = literals.iter().flat_map(|a| literals.iter().map(move |b| format!("{a}{b}")));
    let in_grammar: BTreeSet<_> =
        pairs.filter(|name| matched(Rule::unit_name, name) == Some(name)).collect();

    // `%` is no word, and never follows a slash.
    let in_table: BTreeSet<_> = all_unit_names().into_iter().filter(|name| name != "%").collect();
    assert_eq!(in_grammar, in_table);
    assert!(in_table.contains("µs") && in_table.iter().all(|name| Unit::parse(name).is_ok()));
}
