//! Writes foreign text into `.sncv` source so that it stays text: names, strings, comments,
//! numbers.

use pest::unicode::{XID_CONTINUE, XID_START};
use rustc_hash::FxHashMap;

const KEYWORDS: [&str; 17] = [
    "if",
    "then",
    "else",
    "for",
    "in",
    "and",
    "or",
    "not",
    "as",
    "true",
    "false",
    "param",
    "fn",
    "component",
    "out",
    "use",
    "assert",
];

/// Hands out the names of one scope, each once.
pub(crate) struct Names {
    /// Each name that is taken, with the last number that was tried behind it.
    taken: FxHashMap<String, usize>,
}

impl Names {
    /// `reserved` are the names that the model needs for itself: its imports, the built-in blocks
    /// that it calls, and `h` if it writes a unit such as `/h`.
    pub(crate) fn new(reserved: &[&str]) -> Self {
        Self { taken: KEYWORDS.iter().chain(reserved).map(|&name| (name.to_owned(), 1)).collect() }
    }

    /// A valid name as close to `text` as is still free: `pump-A` gives `pump_A`, then `pump_A_2`.
    /// `kind` stands before a leading digit, and in place of a text without letters or digits.
    pub(crate) fn fresh(&mut self, text: &str, kind: &str) -> String {
        let base = identifier(text, kind);
        let mut name = base.clone();
        if let Some(mut number) = self.taken.get(&base).copied() {
            while self.taken.contains_key(&name) {
                number += 1;
                name = format!("{base}_{number}");
            }
            self.taken.insert(base, number);
        }
        self.taken.insert(name.clone(), 1);
        name
    }
}

fn identifier(text: &str, kind: &str) -> String {
    let words = text.split(|c| !XID_CONTINUE(c) || is_invisible(c)).filter(|word| !word.is_empty());
    let name = words.collect::<Vec<_>>().join("_");
    match name.chars().next() {
        None => kind.to_owned(),
        Some(first) if first == '_' || XID_START(first) => name,
        Some(_) => format!("{kind}_{name}"),
    }
}

/// Characters that would make the source look other than it reads.
fn is_invisible(c: char) -> bool {
    c.is_control()
        // Zero-width characters, separators, and the marks that change the direction of writing.
|| matches!(c, '\u{200B}'..='\u{200F}' | '\u{FEFF}')
|| matches!(c, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
}

/// `text` on one line, with single spaces and no control characters.
pub(crate) fn one_line(text: &str) -> String {
    let words =
        text.split(|c: char| c.is_whitespace() || is_invisible(c)).filter(|word| !word.is_empty());
    words.collect::<Vec<_>>().join(" ")
}

/// A string literal, on one line.
pub(crate) fn string(text: &str) -> String {
    format!("\"{}\"", one_line(text).replace('\\', "\\\\").replace('"', "\\\""))
}

/// `///` lines that document the next statement, each with its line end. Nothing for an empty text.
pub(crate) fn doc_comment(text: &str) -> String {
    wrapped("///", text)
}

/// The same as `//` lines.
pub(crate) fn comment(text: &str) -> String {
    wrapped("//", text)
}

fn wrapped(marker: &str, text: &str) -> String {
    const WIDTH: usize = 96;
    let mut lines = String::new();
    for paragraph in text.lines().map(one_line).filter(|line| !line.is_empty()) {
        lines += marker;
        let mut width = marker.len();
        for word in paragraph.split(' ') {
            let length = 1 + word.chars().count();
            if width > marker.len() && width + length > WIDTH {
                lines.extend(["\n", marker]);
                width = marker.len();
            }
            lines.extend([" ", word]);
            width += length;
        }
        lines.push('\n');
    }
    lines
}

/// The shortest literal that reads back as the finite `value`: `0.25`, `1.2e-9`.
pub(crate) fn number(value: f64) -> String {
    if value == 0.0 {
        "0".into()
    } else if (1e-4..1e15).contains(&value.abs()) {
        value.to_string()
    } else {
        format!("{value:e}")
    }
}

/// Rounded to the 15 digits that a spreadsheet keeps, which drops the noise of binary arithmetic.
pub(crate) fn tidy(value: f64) -> f64 {
    format!("{value:.14e}").parse().unwrap_or(value)
}

/// `99.9%` for 0.999.
pub(crate) fn percent(ratio: f64) -> String {
    format!("{}%", number(tidy(ratio * 100.0)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_are_valid_and_distinct() {
        let mut names = Names::new(&["goal"]);
        let texts = [
            "pump-A",
            "pump A",
            "pump_A_2",
            "pump/A",
            "3V3 rail",
            "?!",
            "if",
            "goal",
            "Lüfter ½",
            "电源",
        ];
        assert_eq!(
            texts.map(|text| names.fresh(text, "part")),
            [
                "pump_A",
                "pump_A_2",
                "pump_A_2_2",
                "pump_A_3",
                "part_3V3_rail",
                "part",
                "if_2",
                "goal_2",
                "Lüfter",
                "电源"
            ]
        );
    }

    #[test]
    fn text_cannot_leave_its_string_or_comment() {
        assert_eq!(string("a\"\nb = \\"), r#""a\" b = \\""#);
        assert_eq!(doc_comment("one\r\n\nx = 1\ry = 2\u{202E}"), "/// one\n/// x = 1 y = 2\n");
        assert_eq!(comment("/ not a doc"), "// / not a doc\n");
        assert_eq!(doc_comment(" "), "");
    }

    #[test]
    fn long_comments_wrap() {
        let lines = doc_comment(&"word ".repeat(30));
        assert_eq!(lines.lines().map(str::len).collect::<Vec<_>>(), [93, 63]);
    }

    #[test]
    fn numbers() {
        assert_eq!(
            [-0.0, 0.25, 1500.0, 1.2e-9, 1e20].map(number),
            ["0", "0.25", "1500", "1.2e-9", "1e20"]
        );
        assert_eq!([0.07, 0.999, 1.0].map(percent), ["7%", "99.9%", "100%"]);
    }
}
