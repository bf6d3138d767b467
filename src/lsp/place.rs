//! Between the protocol's places (URIs, lines and UTF-16 columns) and paths and byte offsets.

use std::path::{Path, PathBuf};

use gen_lsp_types::{Position, Range, Uri};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

use crate::source::{SourceFile, Span};

/// `None` for a buffer that is no file, such as `untitled:1`.
pub(super) fn path(uri: &str) -> Option<PathBuf> {
    let rest = uri.strip_prefix("file:")?;
    let local = ["//localhost", "//"]
        .iter()
        .find_map(|host| rest.strip_prefix(host).filter(|path| path.starts_with('/')));
    let path = percent_decode_str(local.unwrap_or(rest)).decode_utf8_lossy();
    let drive = cfg!(windows) && path.as_bytes().get(2) == Some(&b':');
    Some(PathBuf::from(&path[usize::from(drive)..]))
}

pub(super) fn uri(path: &Path) -> Uri {
    const ESCAPED: &AsciiSet =
        &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b':');
    let path = path.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/");
    // A Windows path may start with a host or a drive.
    let slashes = if path.starts_with("//") {
        ""
    } else if path.starts_with('/') {
        "//"
    } else {
        "///"
    };
    format!("file:{slashes}{}", utf8_percent_encode(&path, ESCAPED)).into()
}

/// Where the pages of the `std` modules are kept.
pub(super) fn std_folder() -> Option<PathBuf> {
    Some(crate::eval::user_cache()?.join(concat!("std-", env!("CARGO_PKG_VERSION"))))
}

/// `std.rap` for the page of that module.
pub(super) fn std_page_name(path: &Path) -> Option<String> {
    let module = path.file_stem()?.to_str()?;
    (path.parent() == std_folder().as_deref()).then(|| format!("std.{module}"))
}

/// A place past the end of its line or file is at that end.
pub(super) fn offset(source: &SourceFile, position: Position) -> u32 {
    let line = source.line(position.line as usize);
    let text = line.of(&source.text).trim_end_matches(['\n', '\r']);
    let mut columns = 0;
    for (at, c) in text.char_indices() {
        columns += c.len_utf16();
        if columns > position.character as usize {
            return line.start + at as u32;
        }
    }
    line.start + text.len() as u32
}

pub(super) fn span(source: &SourceFile, range: Range) -> Span {
    let [start, end] = [range.start, range.end].map(|position| offset(source, position));
    Span { start: start.min(end), end: start.max(end) }
}

pub(super) fn position(source: &SourceFile, offset: u32) -> Position {
    let line = source.line_of(offset);
    let before = Span { start: source.line(line).start, end: offset }.of(&source.text);
    let columns = if before.is_ascii() { before.len() } else { before.encode_utf16().count() };
    Position { line: line as u32, character: columns as u32 }
}

pub(super) fn range(source: &SourceFile, span: Span) -> Range {
    Range { start: position(source, span.start), end: position(source, span.end) }
}
