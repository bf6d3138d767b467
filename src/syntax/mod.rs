//! Text to syntax tree. Knows nothing of names, types or units beyond their spelling.

pub(crate) mod ast;
mod cache;
mod docs;
mod errors;
mod expression;
mod format;
mod grammar;
mod parser;
pub(crate) mod scan;
mod statement;
#[cfg(test)]
mod tests;

pub(crate) use cache::ParseCache;
pub(crate) use docs::Docs;
pub(crate) use format::format;
pub(crate) use grammar::is_name;
pub(crate) use parser::{parse, parse_expression, parse_type};

/// How deep brackets, operators, calls, imports and values may nest.
pub(crate) const MAX_NESTING: usize = 200;
