use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::{WIDTH, format};
use crate::source::FileId;
use crate::syntax::parse;

#[track_caller]
fn becomes(before: &str, after: &str) {
    assert_eq!(format(before).unwrap(), after);
    assert_eq!(format(after).unwrap(), after);
}

#[test]
fn spaces_are_evened_and_numbers_keep_their_spelling() {
    becomes("param   p:ratio=17 %~beta( 1.0,2 )", "param p: ratio = 17% ~ beta(1.0, 2)\n");
    becomes("x\t=2_300.50E0FIT+13/cm^2/h*1/n", "x = 2_300.50E0 FIT + 13/cm^2/h * 1 / n\n");
    becomes("x = [ a ^ 2,2 m ^ 2,0 .. n,0..n-1,]", "x = [a^2, 2 m ^ 2, 0..n, 0 .. n - 1]\n");
    becomes("x = f( .. r,a : { b:- 1 } ) [ 0 ]as ms", "x = f(..r, a: {b: -1})[0] as ms\n");
    becomes(
        "fn f(a:[{x?:rate}])->probability< bit > =a",
        "fn f(a: [{x?: rate}]) -> probability<bit> = a\n",
    );
    becomes(
        "@allow( unused,\n\"why\",) use  std.rap  as r",
        "@allow(unused, \"why\")\nuse std.rap as r\n",
    );
    becomes("component A( )\n{ out x=1 }", "component A() {\n    out x = 1\n}\n");
    becomes("component A() {\n\n}", "component A() {}\n");
    becomes("\n\na = 1\n\n\n\nb = 2\n\n", "a = 1\n\nb = 2\n");
    becomes(" \n", "");
}

#[test]
fn a_list_breaks_only_past_the_width() {
    let fits = "ä".repeat(WIDTH - "x = f(a, )".len());
    becomes(&format!("x = f(a,\n{fits})"), &format!("x = f(a, {fits})\n"));
    becomes(&format!("x = f(a, {fits}b)"), &format!("x = f(\n    a,\n    {fits}b,\n)\n"));
    becomes(&format!("x = f([a, {fits}])"), &format!("x = f([\n    a,\n    {fits},\n])\n"));
}

#[test]
fn a_list_with_its_last_comma_at_a_line_end_stays_open() {
    becomes("x = f([a, b], c,\n)", "x = f(\n    [a, b],\n    c,\n)\n");
    becomes("x = [\n\na,\n\n\nb,\n\n]", "x = [\n    a,\n\n    b,\n]\n");
}

#[test]
fn a_long_formula_gets_brackets() {
    let n = "n".repeat(48);
    becomes(
        &format!("x = {n} + 2*{n} as ms"),
        &format!("x = (\n    {n}\n    + 2 * {n}\n) as ms\n"),
    );
    becomes(
        &format!("x = if a then {n} else if b then {n} else 0"),
        &format!("x = (\n    if a then {n}\n    else if b then {n}\n    else 0\n)\n"),
    );
    let assertion = format!("assert a < f(b), \"{n}{n}\" // {n}\n");
    becomes(&assertion, &assertion);
}

#[test]
fn comments_stay_with_their_code() {
    let text = "\
// Head.

/// Doc.
component A( // ports
    /// The input.
    a: flow, // first
    // none left
) { // body
    x = (
        a // one
        // two
        + b
    )

    // last
} // end
y = f(
    // nothing
)
// Tail.
";
    let squeezed: Vec<_> = text.lines().map(str::trim).collect();
    becomes(&squeezed.join("  \n"), text);
    becomes("x = f(a // c\n, b)", "x = f(\n    a, // c\n    b,\n)\n");
}

#[test]
fn line_ends_are_kept() {
    becomes(
        "a=[1,// c\r\n2]\r\nb=2\nc=3",
        "a = [\r\n    1, // c\r\n    2,\r\n]\r\nb = 2\r\nc = 3\r\n",
    );
    becomes("a=1\r\rb=2", "a = 1\r\rb = 2\r");
}

#[test]
fn a_syntax_error_is_returned() {
    let errors = format("a=1\nb = f(1").unwrap_err();
    assert_eq!(errors[0].message, "this `(` is never closed");
}

/// In the generated texts `¶` marks where a line may end inside brackets, and `·` optional space.
fn expression() -> impl Strategy<Value = String> {
    let pick = |words: &'static [&'static str]| prop::sample::select(words);
    let leaf = pick(&[
        "a",
        "out",
        "h",
        "größe",
        "a_name_that_takes_up_a_good_part_of_the_line",
        "true",
        "1",
        "2.50e-3",
        "17·%",
        "2·m",
        "1_000 FIT",
        "13/cm^2/h",
        "0.5 µm²",
        "\"a // (b),\"",
        "[¶]",
        "f(¶)",
    ]);
    leaf.prop_map(String::from).prop_recursive(5, 40, 4, move |inner| {
        let some = || prop::collection::vec(inner.clone(), 1..4);
        let comma = || pick(&["", ",¶"]);
        let operator = pick(&["+", "-", "*", " / ", "^", "..", " and ", " or "]);
        prop_oneof![
            (some(), operator).prop_map(|(all, sign)| all.join(&format!("·{sign}·"))),
            (some(), pick(&["+", "*", " and "]))
                .prop_map(|(all, sign)| format!("(¶{}¶)", all.join(&format!("¶{sign}¶")))),
            (some(), comma()).prop_map(|(all, end)| format!("[¶{}¶{end}]", all.join("¶, ¶"))),
            (some(), comma())
                .prop_map(|(all, end)| format!("m.F·(¶{}¶{end}).x", all.join("¶,¶k·:¶"))),
            (some(), comma())
                .prop_map(|(all, end)| format!("{{¶\"k\":¶{}¶{end}}}", all.join(",¶k:¶"))),
            [inner.clone(), inner.clone()].prop_map(|[a, b]| format!("[¶{a} ¶for ¶i ¶in ¶{b}¶]")),
            [inner.clone(), inner.clone()].prop_map(|[a, b]| format!("f(¶..¶{a})·[¶{b}¶]")),
            [inner.clone(), inner.clone()].prop_map(|[a, b]| format!("(({a})¶<=¶({b}) ¶as ¶1/h)")),
            [inner.clone(), inner.clone(), inner.clone()]
                .prop_map(|[a, b, c]| format!("if {a} then {b} else {c}")),
            [inner.clone(), inner.clone()]
                .prop_map(|[a, b]| format!("(if ¶a ¶then ¶{a} ¶else ¶{b})")),
            (pick(&["-·", "not "]), inner.clone()).prop_map(|(sign, a)| format!("{sign}{a}")),
        ]
    })
}

fn model() -> impl Strategy<Value = String> {
    let statement = (0..7, expression(), expression()).prop_map(|(kind, a, b)| match kind {
        0 => format!("param p·:·[¶{{¶rate¶}}¶]·=·{a}·~·{b}"),
        1 => format!("fn f·(¶x¶:¶{{a?:¶rate,¶b: time}}¶=¶{a}¶)·->·rate·=·{b}"),
        2 => format!("component A(¶a: flow,¶b: ratio = {a})¶{{¶x = 1\n¶out y = {b}¶}}"),
        3 => format!("@allow(¶unused¶,¶\"why\"¶)¶assert {a}·,·\"so\""),
        4 => "use \"a b.sncv\" as·\tb".into(),
        _ => format!("x·=·{a}"),
    });
    let layout = prop::collection::vec(0..24usize, 1..60);
    (prop::collection::vec(statement, 1..3), layout).prop_map(|(statements, layout)| {
        let marked = format!("¶{}¶", statements.join("¶\n¶"));
        let mut choices = layout.into_iter().cycle().enumerate();
        let mut fill = |mark| match (mark, choices.next().unwrap()) {
            ('¶', (_, 0)) => "\n".to_owned(),
            ('¶', (_, 1)) => "\n\n\t".to_owned(),
            ('¶', (n, 2)) => format!("// note{n}, \"\n"),
            ('¶', (n, 3)) => format!("\n\n/// note{n} \n"),
            ('¶' | '·', (_, choice)) => ["", " ", "\u{A0}"][choice % 3].to_owned(),
            (other, _) => other.to_string(),
        };
        marked.chars().map(&mut fill).collect()
    })
}

fn notes(text: &str) -> Vec<&str> {
    text.split("// note").skip(1).map(|rest| rest.lines().next().unwrap().trim_end()).collect()
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn formatting_is_idempotent_and_keeps_comments(text in model()) {
        let once = format(&text).unwrap();
        prop_assert_eq!(&format(&once).unwrap(), &once);
        prop_assert_eq!(notes(&once), notes(&text));
        prop_assert!(!once.contains(" \n") && !once.contains("\n\n\n"));
    }

    #[test]
    fn a_damaged_text_is_formatted_or_gets_its_syntax_errors(
        text in model(),
        cut: prop::sample::Index,
        sign in "[ -~\r\n]?",
    ) {
        let mut chars: Vec<String> = text.chars().map(String::from).collect();
        *cut.get_mut(&mut chars) = sign;
        let text = chars.concat();
        match format(&text) {
            Ok(once) => prop_assert_eq!(format(&once).unwrap(), once),
            Err(errors) => prop_assert_eq!(errors, parse(&text, FileId::ROOT).diagnostics),
        }
    }
}
