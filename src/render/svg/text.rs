//! Text in a picture: escaping it, and measuring it without a font file.

use std::borrow::Cow;

use unicode_width::UnicodeWidthChar;

use crate::render::plain;

/// These fonts have the same [`WIDTHS`].
pub(super) const FAMILY: &str = "Helvetica, Arial, 'Liberation Sans', sans-serif";

/// Users' text for an element's content or a quoted attribute, in XML or HTML.
pub(crate) fn escaped(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for c in text.chars() {
        match c {
            '&' => safe.push_str("&amp;"),
            '<' => safe.push_str("&lt;"),
            '>' => safe.push_str("&gt;"),
            '"' => safe.push_str("&quot;"),
            '\'' => safe.push_str("&#39;"),
            '\n' => safe.push(c),
            // XML has no way to write these.
            '\u{FFFE}' | '\u{FFFF}' => safe.push('\u{FFFD}'),
            _ => safe.push_str(&plain(c.encode_utf8(&mut [0; 4]))),
        }
    }
    safe
}

/// The widths of the characters from the space to the tilde, in thousandths of the font size.
const WIDTHS: [u16; 95] = [
    278, 278, 355, 556, 556, 889, 667, 191, 333, 333, 389, 584, 278, 333, 278, 278, 556, 556, 556,
    556, 556, 556, 556, 556, 556, 556, 278, 278, 584, 584, 584, 556, 1015, 667, 667, 722, 722, 667,
    611, 778, 722, 278, 500, 667, 556, 833, 722, 778, 667, 778, 722, 667, 611, 722, 667, 944, 667,
    667, 611, 278, 278, 278, 469, 556, 333, 556, 556, 500, 556, 556, 278, 556, 556, 222, 222, 500,
    222, 833, 556, 556, 556, 556, 333, 500, 278, 556, 500, 722, 500, 500, 500, 334, 260, 334, 584,
];

/// In the same unit: what a bold character adds, and the least that it has.
const BOLD_EXTRA: i32 = 60;
const BOLD_LEAST: i32 = 333;

/// Generous guesses for characters beyond ASCII.
const WIDE: i32 = 1250;
const LOWERCASE: i32 = 720;
const OTHER: i32 = 1000;

#[derive(Clone, Copy)]
pub(crate) struct Font {
    pub size: i32,
    pub bold: bool,
}

impl Font {
    /// The width in pixels, rather too much than too little.
    pub fn width(self, text: &str) -> i32 {
        self.pixels(text.chars().map(|c| self.advance(c)).fold(0, i32::saturating_add))
    }

    fn advance(self, c: char) -> i32 {
        match WIDTHS.get((c as usize).wrapping_sub(' ' as usize)) {
            Some(&width) if self.bold => (i32::from(width) + BOLD_EXTRA).max(BOLD_LEAST),
            Some(&width) => i32::from(width),
            None if c == '…' || c.width() == Some(2) => WIDE,
            None if c.is_lowercase() || c == '×' => LOWERCASE,
            None => OTHER,
        }
    }

    fn pixels(self, thousandths: i32) -> i32 {
        thousandths.saturating_mul(self.size) / 1000 + 1
    }

    /// Cuts a text short if it is wider than `room`. A unit at its end, as in `rate [FIT]`, stays.
    pub fn fitted(self, text: &str, room: i32) -> String {
        if self.width(text) <= room {
            return text.into();
        }
        let unit = match text.rfind(" [") {
            Some(start) if text.ends_with(']') && self.width(&text[start..]) < room / 2 => {
                &text[start..]
            }
            _ => "",
        };
        let ending = format!("…{unit}");
        let mut used: i32 = ending.chars().map(|c| self.advance(c)).sum();
        let mut kept = String::new();
        for c in text.chars() {
            used += self.advance(c);
            if self.pixels(used) > room {
                break;
            }
            kept.push(c);
        }
        kept + &ending
    }
}

/// At most `most` characters. The middle goes, as names tend to differ at their ends.
pub(crate) fn shortened(text: &str, most: usize) -> Cow<'_, str> {
    let length = text.chars().count();
    if length <= most {
        return text.into();
    }
    let head = most / 2;
    let tail = (most - 1) / 2;
    let kept = text.chars().take(head).chain(['…']).chain(text.chars().skip(length - tail));
    kept.collect::<String>().into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_label_keeps_its_unit() {
        let font = Font { size: 12, bold: false };
        let room = font.width("transient.sh… [%]");
        assert_eq!(font.fitted("transient.share, permanent.share [%]", room), "transient.sh… [%]");
    }
}
