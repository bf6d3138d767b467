//! Numbers as people type them: `1,5`, `1 234.5 FIT`, `90 %`, `2E-9/h`.

use super::Cell;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum DecimalMark {
    Point,
    Comma,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Figure {
    pub(crate) value: f64,
    /// The worth of the last digit: 0.01 for `1.50`.
    pub(crate) step: f64,
}

/// A finite number, read with each decimal mark that fits it. `1,234` fits both.
#[derive(Debug)]
pub(crate) struct Numeral {
    with_point: Option<Figure>,
    with_comma: Option<Figure>,
    /// Whatever follows the number.
    pub(crate) unit: String,
}

impl Numeral {
    pub(crate) fn of(cell: &Cell) -> Option<Self> {
        let text = match cell {
            Cell::Text(text) => return Self::parse(text),
            Cell::Number(_) | Cell::Percent(_) => cell.text(),
            _ => return None,
        };
        let Self { with_point, unit, .. } = Self::parse(&text)?;
        let mut figure = with_point?;
        if let Cell::Percent(ratio) = cell {
            figure.value = ratio * 100.0;
        }
        Some(Self { with_point: Some(figure), with_comma: Some(figure), unit })
    }

    pub(crate) fn parse(text: &str) -> Option<Self> {
        let text: String = text.chars().map(narrow).collect();
        let text = text.trim_start_matches('\'');
        let (sign, text) = match text.strip_prefix('-') {
            Some(rest) => (-1.0, rest),
            None => (1.0, text.strip_prefix('+').unwrap_or(text)),
        };
        let end =
            text.find(|c| !matches!(c, '0'..='9' | '.' | ',' | ' ' | '\'')).unwrap_or(text.len());
        let (digits, rest) = text.split_at(text[..end].trim_end().len());
        let (exponent, unit) = split_exponent(rest);
        let read = |mark, other| {
            let figure = figure(digits, exponent, mark, other)?;
            Some(Figure { value: sign * figure.value, ..figure })
        };
        let with_point = read('.', ',');
        let with_comma = read(',', '.');
        with_point.or(with_comma)?;
        Some(Self { with_point, with_comma, unit: unit.trim().into() })
    }

    /// The decimal mark, if only one fits.
    pub(crate) fn mark(&self) -> Option<DecimalMark> {
        match (self.with_point, self.with_comma) {
            (_, None) => Some(DecimalMark::Point),
            (None, _) => Some(DecimalMark::Comma),
            _ => None,
        }
    }

    /// The number. Where the mark matters and `mark` does not tell, both readings, the smaller
    /// first.
    pub(crate) fn figure(&self, mark: Option<DecimalMark>) -> Result<Figure, [Figure; 2]> {
        match (self.with_point, self.with_comma, mark) {
            (Some(point), Some(comma), None) if point.value < comma.value => Err([point, comma]),
            (Some(point), Some(comma), None) if point.value > comma.value => Err([comma, point]),
            (_, Some(comma), Some(DecimalMark::Comma)) => Ok(comma),
            (point, comma, _) => Ok(point.or(comma).expect("one reading fits")),
        }
    }
}

fn split_exponent(text: &str) -> (Option<i32>, &str) {
    let Some(rest) = text.strip_prefix(['e', 'E']) else { return (None, text) };
    let unit = rest.strip_prefix(['+', '-']).unwrap_or(rest);
    let unit = unit.trim_start_matches(|c: char| c.is_ascii_digit());
    match rest[..rest.len() - unit.len()].parse::<i16>() {
        Ok(exponent) => (Some(exponent.into()), unit),
        Err(_) => (None, text),
    }
}

/// Reads digits with `mark` before the decimals. `other`, a space or an apostrophe may stand
/// between groups of three.
fn figure(digits: &str, exponent: Option<i32>, mark: char, other: char) -> Option<Figure> {
    let (whole, decimals) = digits.split_once(mark).unwrap_or((digits, ""));
    let mut groups = whole.split([other, ' ', '\'']);
    let first = groups.next()?;
    let may_group = exponent.is_none() && (1..=3).contains(&first.len()) && !first.starts_with('0');
    let mut plain = first.to_owned();
    for group in groups {
        if !may_group || group.len() != 3 {
            return None;
        }
        plain += group;
    }
    let exponent = exponent.unwrap_or(0);
    let value = format!("{plain}.{decimals}e{exponent}").parse::<f64>().ok()?;
    let step = 10f64.powi(exponent - decimals.len().min(400) as i32);
    value.is_finite().then_some(Figure { value, step })
}

/// The ASCII form of a full-width or typographic character.
pub(crate) fn narrow(c: char) -> char {
    match c {
        '\u{FF01}'..='\u{FF5E}' => char::from((c as u32 - 0xFEE0) as u8),
        '\u{2010}'..='\u{2015}' | '\u{2212}' => '-',
        '\u{2019}' => '\'',
        c if c.is_whitespace() => ' ',
        c => c,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> Option<(f64, String)> {
        let numeral = Numeral::parse(text)?;
        Some((numeral.figure(None).ok()?.value, numeral.unit))
    }

    #[test]
    fn spellings() {
        for text in [
            "1234.5",
            "1234,5",
            "1,234.5",
            "1.234,5",
            "1\u{A0}234,5",
            "1'234.5",
            "1.2345E+3",
            "１２３４．５",
        ] {
            assert_eq!(read(text), Some((1234.5, String::new())), "{text}");
        }
        assert_eq!(read("0,125 %"), Some((0.125, "%".into())));
        assert_eq!(read("−2e-9/h"), Some((-2e-9, "/h".into())));
        assert_eq!(read(".5FIT"), Some((0.5, "FIT".into())));
    }

    #[test]
    fn what_is_no_number() {
        for text in
            ["", ".", "-", "NaN", "inf", "1e999", "about 5", "1.2.3", "1,2,3", "12 34", "(5)"]
        {
            assert_eq!(read(text), None, "{text}");
        }
    }

    #[test]
    fn three_digits_behind_a_mark_need_the_mark_known() {
        let numeral = Numeral::parse("1,234").unwrap();
        assert_eq!(numeral.figure(None).unwrap_err().map(|figure| figure.value), [1.234, 1234.0]);
        assert_eq!(numeral.figure(Some(DecimalMark::Comma)).unwrap().value, 1.234);
        assert_eq!(numeral.figure(Some(DecimalMark::Point)).unwrap().value, 1234.0);
        let stored = Numeral::of(&Cell::Number(1.234)).unwrap();
        assert_eq!(stored.figure(Some(DecimalMark::Comma)).unwrap().value, 1.234);
    }
}
