//! Judges asserts, and says by how much one fails.

use super::{Run, verdict};
use crate::model::{AssertionInstance, Findings, NodeKind};
use crate::source::{Diagnostic, DiagnosticCode};
use crate::units::{Quantity, print};
use crate::value::{Gap, Op, Type, Value, compare, show};

pub(super) fn judge(run: &Run, findings: &mut Findings) {
    let sound = run.is_sound();
    for assertion in &run.graph.assertions {
        let diagnostic = match run.value(&assertion.condition) {
            // A flow error makes the numbers wrong; other errors leave gaps.
            Value::Bool(false)
                if sound
                    || !run.diagnostics.iter().any(|d| {
                        matches!(
                            d.code,
                            DiagnosticCode::DroppedFlow
                                | DiagnosticCode::DoubleCount
                                | DiagnosticCode::Limit
                        )
                    }) =>
            {
                failed(run, assertion)
            }
            Value::Gap(Gap::Pending) if sound => {
                verdict::not_judged(assertion.wording.at, "this assert")
            }
            _ => continue,
        };
        findings.push_as(
            run.graph.placed(diagnostic, assertion.scope),
            &run.graph.path(assertion.scope),
        );
    }
}

fn failed(run: &Run, assertion: &AssertionInstance) -> Diagnostic {
    let wording = &assertion.wording;
    let reason = comparison(run, assertion);
    let message = match (&wording.message, &reason) {
        (Some(message), Some(reason)) => format!("{message}: {reason}"),
        (Some(message), None) => message.clone(),
        (None, Some(reason)) => format!("the assert fails: {reason}"),
        (None, None) => "the assert fails".into(),
    };
    Diagnostic::new(DiagnosticCode::AssertFailed, wording.at, message)
        .label("this is false")
        .help("change the design, or the requirement")
}

/// The sides of the comparison that makes an assert false, or that is all of a true one.
pub(crate) fn comparison(run: &Run, assertion: &AssertionInstance) -> Option<String> {
    let condition = &assertion.condition;
    let holds = run.value(&assertion.condition).is_true();
    let mut node = &run.graph.dag[run.graph.owner(condition.slot()?)];
    while let (NodeKind::Op(Op::Select, _), [first, yes, no]) = (&node.kind, &node.inputs[..])
        && !holds
    {
        let chosen = if run.value(first).is_true() { yes } else { no };
        // Where `a and b` stops at `a`, the branch is a plain `false`.
        let cause = chosen.slot().or(first.slot().filter(|_| !run.value(first).is_true()))?;
        node = &run.graph.dag[run.graph.owner(cause)];
    }
    let NodeKind::Op(op, _) = node.kind else { return None };
    let left = run.value(node.inputs.first()?);
    let right = run.value(node.inputs.get(1)?);
    let relation = match (op, holds) {
        (Op::Less, false) | (Op::GreaterOrEqual, true) => "is not below",
        (Op::LessOrEqual, false) | (Op::Greater, true) => "is above",
        (Op::Greater, false) | (Op::LessOrEqual, true) => "is not above",
        (Op::GreaterOrEqual, false) | (Op::Less, true) => "is below",
        (Op::Equal, false) | (Op::NotEqual, true) => "is not",
        (Op::NotEqual, false) | (Op::Equal, true) => "is the same as",
        (Op::Close, false) => "is not close to",
        (Op::Close, true) => "is close to",
        _ => return None,
    };
    let (Some(a), Some(b)) = (left.quantity(), right.quantity()) else {
        let [left, right] = [left, right].map(|side| show::for_people(&side, &Type::Any));
        return (left.len() + right.len() < 200).then(|| format!("{left} {relation} {right}"));
    };
    let written = assertion.wording.units.iter().rfind(|unit| unit.dimension() == a.dimension);
    let unit = written.map_or_else(|| print::fitting_unit(b, false), |unit| (**unit).clone());
    let side = |own: Quantity, other: Quantity| {
        let numeral = print::rounded_clear_of(
            unit.number(own.value),
            5,
            &[unit.number(other.value)],
            |x, y| compare(x, y, a.dimension),
        );
        print::with_unit(&numeral, unit.text())
    };
    let gap = if holds || compare(a.value, b.value, a.dimension).is_eq() {
        String::new()
    } else {
        let size = print::rounded((unit.number(a.value) - unit.number(b.value)).abs(), 3);
        let symbol = match unit.text() {
            "%" => "points",
            _ if unit.is_celsius() => "K",
            symbol => symbol,
        };
        format!(" (off by {})", print::with_unit(&size, symbol))
    };
    Some(format!("{} {relation} {}{gap}", side(a, b), side(b, a)))
}
