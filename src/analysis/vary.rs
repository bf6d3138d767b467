//! Reads `name=LOW..HIGH` and `name=[a, b]`: a parameter and the values that it is to take.

use std::sync::Arc;

use crate::eval::batch::{Input, Kind, encode};
use crate::eval::{Environment, Run};
use crate::model::program::{DefId, DefKind, ExprKind};
use crate::model::{self, Graph, NodeKind, Program, Query, Request, Variation};
use crate::source::{FileId, SourceFile, has_errors};
use crate::syntax::ast::{self, Operator};
use crate::syntax::parse_expression;
use crate::value::{Range, Scalar, Type, Value, ValueError};

/// A parameter, and the values that a study gives it.
#[derive(Debug)]
pub(crate) struct Vary {
    pub input: Input,
    pub values: Values,
    /// The values as written, if they may be temperatures or their weights, which the checker must see.
    pub variation: Option<Variation>,
}

#[derive(Debug)]
pub(crate) enum Values {
    /// Both ends count. `whole` if the model takes only whole numbers.
    Range { from: f64, to: f64, whole: bool },
    /// Never empty.
    List(Vec<f64>),
}

/// Why the values of a study cannot be had.
#[derive(Debug)]
pub(crate) enum VaryError {
    Option(OptionError),
    /// The model or the values have errors, which this run holds.
    Unsound(Box<Run>),
}

/// A `--vary` that cannot be used. Each variant has the option's text.
#[derive(Debug, thiserror::Error)]
pub(crate) enum OptionError {
    #[error(
        "`--vary {0}` has no values; \
             write `--vary 'name=LOW..HIGH'` or `--vary 'name=[a, b]'`"
    )]
    NoValues(String),
    #[error("in `--vary {0}`: {1}")]
    Values(String, ValuesError),
}

/// What is wrong with the parameter or the values that a `--vary` names.
#[derive(Debug, thiserror::Error)]
pub(crate) enum ValuesError {
    #[error("`{0}` is not a parameter; only what is declared with `param` can be varied")]
    NotAParameter(String),
    #[error("`{0}` is varied twice")]
    Twice(String),
    #[error("{}{}", .0.message, .0.help.as_ref().map_or(String::new(), |help| format!("; {help}")))]
    WrongType(ValueError),
    #[error("the values may not depend on a simulation")]
    Simulated,
    #[error("the list is empty")]
    Empty,
    #[error("the range is too wide for a number")]
    TooWide,
    #[error("`{name}` is {}, so list its values: `[a, b]`", .ty.phrase())]
    NoNumber { name: String, ty: Type },
}

/// An expression that is one operator with its two operands, as text.
pub(super) fn sides(text: &str) -> Option<(Operator, [String; 2])> {
    let parsed = parse_expression(text, FileId::ROOT);
    if !parsed.diagnostics.is_empty() {
        return None;
    }
    let mut expr = &parsed.tree;
    let mut unit = String::new();
    loop {
        expr = match &expr.kind {
            ast::ExprKind::Group(inner) => inner,
            ast::ExprKind::As(inner, written) => {
                unit = format!(" as {}", written.of(text));
                inner
            }
            ast::ExprKind::Chain(left, rest) if let [(operator, right)] = &rest[..] => {
                let side = |side: &ast::Expr| format!("{}{unit}", side.span.of(text));
                return Some((*operator, [side(left), side(right)]));
            }
            _ => return None,
        }
    }
}

/// The values are worked out in the model as `request` sets it.
pub(crate) fn resolve(
    texts: &[String],
    root: SourceFile,
    request: &Request,
    environment: &Environment,
) -> Result<Vec<Vary>, VaryError> {
    let mut queries = Vec::new();
    // For each option, the number of its queries.
    let mut counts = Vec::new();
    for text in texts {
        let Some((name, values)) = text.split_once('=') else {
            return Err(VaryError::Option(OptionError::NoValues(text.clone())));
        };
        let parts = match sides(values) {
            Some((Operator::Range, [from, to])) => vec![name.into(), from, to],
            _ => vec![name.into(), values.into()],
        };
        counts.push(parts.len());
        queries.extend(parts.into_iter().map(|text| Query { origin: "--vary".into(), text }));
    }
    let program = Arc::new(model::compile(
        root,
        &Request { queries, ..request.clone() },
        &*environment.files,
    ));
    let graph = Arc::new(model::expand(&program, &[], &*environment.files));
    let run = Run::of(graph, &[], &environment.without_simulating());
    // Other errors may well be gone at the values that are asked for.
    let failed = |(value, _): (Value, _)| has_gap(&value);
    if has_errors(&program.diagnostics) || !run.is_sound() && run.answers().any(failed) {
        return Err(VaryError::Unsound(Box::new(run)));
    }
    let mut varies: Vec<Vary> = Vec::new();
    let mut first = 0;
    for (text, count) in texts.iter().zip(counts) {
        let refuse = |why| VaryError::Option(OptionError::Values(text.clone(), why));
        let vary = read(&run, first, count).map_err(refuse)?;
        if varies.iter().any(|earlier| earlier.input.def == vary.input.def) {
            return Err(refuse(ValuesError::Twice(vary.input.name)));
        }
        varies.push(vary);
        first += count;
    }
    Ok(varies)
}

fn has_gap(value: &Value) -> bool {
    matches!(value, Value::Gap(_)) || value.items().iter().any(has_gap)
}

fn parameter(program: &Program, query: usize) -> Result<DefId, ValuesError> {
    let expr = &program.queries[query].0.expr;
    match expr.kind {
        ExprKind::Global(id) if matches!(program[id].kind, DefKind::Param(_)) => Ok(id),
        _ => Err(ValuesError::NotAParameter(program.sources.text(expr.at).into())),
    }
}

/// From the query for the name, and those after it for the two ends or the list.
fn read(run: &Run, first: usize, count: usize) -> Result<Vary, ValuesError> {
    let program = run.program();
    let def = parameter(program, first)?;
    let name = program.qualified(program[def].name);
    let mut ty = program[def].ty.clone();
    let given: Vec<_> = run.answers().skip(first + 1).take(count - 1).collect();
    let is_range = given.len() == 2;
    let given = match &given[..] {
        [(Value::List(items), Type::List(item))] => {
            items.iter().map(|value| (value.clone(), &**item)).collect()
        }
        _ => given,
    };
    for (value, found) in &given {
        found.fits(&ty, &format!("`{name}`")).map_err(ValuesError::WrongType)?;
        if has_gap(value) {
            return Err(ValuesError::Simulated);
        }
    }
    let (example, written) = given.last().ok_or(ValuesError::Empty)?;
    if let (Type::Scalar(own), Type::Scalar(Scalar { unit: Some(unit), chosen, .. })) =
        (&mut ty, written)
        && (*chosen || !own.chosen)
    {
        own.unit = Some(unit.clone());
        own.chosen = *chosen;
    }
    let is_checked = has_temperature(&ty) || program.weighs_temperatures;
    let variation = is_checked.then(|| variation(program, def, first + 1..first + count));
    let kind = Kind::of(example);
    let (numbers, choices): (Vec<_>, _) = match kind {
        Kind::Other => (
            (0..given.len()).map(|index| index as f64).collect(),
            given.into_iter().map(|given| given.0).collect(),
        ),
        _ => (given.iter().map(|(value, _)| encode(value)).collect(), Vec::new()),
    };
    let bounds =
        numbers.iter().fold((f64::MAX, f64::MIN), |(low, high), &x| (low.min(x), high.max(x)));
    let is_whole = is_whole(&run.graph, def);
    let values = match (&numbers[..], kind) {
        _ if !is_range => Values::List(numbers),
        (&[from, to], Kind::Number(_)) if (to - from).is_finite() => {
            let whole = from.fract() == 0.0 && to.fract() == 0.0 && is_whole;
            Values::Range { from, to, whole }
        }
        (_, Kind::Number(_)) => return Err(ValuesError::TooWide),
        _ => return Err(ValuesError::NoNumber { name, ty }),
    };
    Ok(Vary { input: Input { def, name, ty, kind, is_whole, bounds, choices }, values, variation })
}

fn has_temperature(ty: &Type) -> bool {
    match ty {
        Type::Scalar(scalar) => scalar.dimension.kelvins() == 1,
        Type::List(item) => has_temperature(item),
        Type::Record(record) => {
            record.fields.iter().map(|field| &field.ty).chain(&record.rest).any(has_temperature)
        }
        _ => false,
    }
}

/// `queries` are the positions of the two ends, of the list, or of the one value.
fn variation(program: &Program, param: DefId, queries: std::ops::Range<usize>) -> Variation {
    let queries = &program.queries[queries];
    let texts: Vec<_> =
        queries.iter().map(|(query, _)| program.sources[query.expr.at.file].text.trim()).collect();
    let text = match queries {
        [(_, Type::List(_))] => texts[0].into(),
        _ => format!("[{}]", texts.join(", ")),
    };
    Variation { param, values: Query { origin: "--vary".into(), text } }
}

/// Whether the model takes a parameter as a count: by its type, at a port, or as the end of
/// a range.
pub(super) fn is_whole(graph: &Graph, def: DefId) -> bool {
    let is_count = |ty: &Type| ty.scalar().is_some_and(|scalar| scalar.range == Range::Count);
    let counts = |node: model::NodeId| match &graph.dag[node].kind {
        NodeKind::Check(check) => is_count(&check.ty),
        _ => false,
    };
    graph.params.iter().filter(|param| param.def == def).any(|param| {
        graph.dag[param.node].outputs().any(|slot| graph.guards.contains_key(&slot))
            || graph.dag.neighbors(param.node).any(counts)
    })
}
