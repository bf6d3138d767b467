//! What `sncv diff` shows: for a terminal, for a pull request, and for scripts.

mod file;
mod json;
mod sentences;
mod style;
mod text;

pub(crate) use self::file::{FileDifference, Status};
pub(crate) use self::json::json;
pub(crate) use self::style::Style;
pub(crate) use self::text::for_people;
