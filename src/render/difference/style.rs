//! Headings, lists and tables, for a terminal or in GitHub's Markdown.

use crate::render::plain;
use crate::render::table::Table;

/// The rows that a list or a table shows.
pub(super) const MAX_ROWS: usize = 50;

/// What Markdown or GitHub could take for markup.
const MARKUP: [char; 16] =
    ['<', '>', '&', '|', '@', '`', '\\', '*', '[', ']', '~', '#', '$', '!', '_', ':'];

/// The two layouts for people.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Style {
    Terminal,
    Markdown,
}

impl Style {
    /// Users' text, which must not become a link, a mention, a tag or a new cell.
    pub(super) fn text(self, text: &str) -> String {
        match self {
            Self::Terminal => plain(text).into(),
            Self::Markdown => escape_markdown(&plain(text)),
        }
    }

    /// One of the program's own sentences, whose names stand in backticks.
    pub(super) fn sentence(self, text: &str) -> String {
        match self {
            Self::Terminal => self.text(text),
            Self::Markdown => self.text(&text.replace('`', "")),
        }
    }

    pub(super) fn title(self, text: &str) -> String {
        match self {
            Self::Terminal => format!("{text}\n"),
            Self::Markdown => format!("### {text}\n"),
        }
    }

    pub(super) fn heading(self, text: &str) -> String {
        match self {
            Self::Terminal => format!("{text}\n"),
            Self::Markdown => format!("**{text}**\n\n"),
        }
    }

    /// Empty if there are no items.
    pub(super) fn list(self, heading: &str, items: impl Iterator<Item = String>) -> String {
        let items: Vec<_> = items.collect();
        if items.is_empty() {
            return String::new();
        }
        let bullet = if self == Self::Terminal { "  " } else { "- " };
        let mut text = self.heading(heading);
        for item in items.iter().take(MAX_ROWS) {
            text += &format!("{bullet}{item}\n");
        }
        text + &more(items.len())
    }

    /// An item of a list, with a list of its own below it.
    pub(super) fn item_with(self, mut item: String, details: &[String]) -> String {
        let bullet = if self == Self::Terminal { "    " } else { "  - " };
        for detail in details.iter().take(MAX_ROWS) {
            item += &format!("\n{bullet}{detail}");
        }
        if details.len() > MAX_ROWS {
            item += &format!("\n{bullet}{}", more(details.len()).trim());
        }
        item
    }

    /// The first column is aligned to the left, and the others to the right.
    pub(super) fn table(self, header: &[&str], rows: &[Vec<String>]) -> String {
        let header: Vec<String> = header.iter().map(|&cell| cell.into()).collect();
        let shown = rows.iter().take(MAX_ROWS);
        let text = match self {
            Self::Terminal => {
                let mut table = Table::new("lrrrrrr");
                table.row(&header);
                for row in shown {
                    table.row(row);
                }
                table.finish()
            }
            Self::Markdown => {
                let line = |row: &Vec<String>| {
                    let cells: Vec<_> = row.iter().map(|cell| self.text(cell)).collect();
                    format!("| {} |\n", cells.join(" | "))
                };
                let rule = format!("|---|{}\n", "--:|".repeat(header.len() - 1));
                line(&header) + &rule + &shown.map(line).collect::<String>()
            }
        };
        text + &more(rows.len())
    }
}

fn escape_markdown(text: &str) -> String {
    let mut escaped = String::new();
    for (at, c) in text.char_indices() {
        let before = &text[..at];
        let after = &text[at + c.len_utf8()..];
        let is_markup = match c {
            '_' => {
                !before.ends_with(char::is_alphanumeric)
                    || !after.starts_with(char::is_alphanumeric)
            }
            // It may start an address or an emoji.
            ':' => after.starts_with(|next: char| next == '/' || next.is_alphabetic()),
            _ => MARKUP.contains(&c),
        };
        if is_markup {
            escaped += &format!("&#{};", u32::from(c));
        } else {
            escaped.push(c);
        }
        // GitHub finds mentions after decoding, so a word joiner follows the sign.
        if c == '@' {
            escaped += "&#8288;";
        }
    }
    escaped
}

fn more(count: usize) -> String {
    if count > MAX_ROWS {
        format!("\n… and {} more; the JSON format lists all\n", count - MAX_ROWS)
    } else {
        String::new()
    }
}
