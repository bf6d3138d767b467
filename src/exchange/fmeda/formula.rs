//! The arithmetic that writes a spreadsheet's formulas, so that a workbook computes what sncv does.

use crate::blocks::asil::MetricFormulas;
use crate::blocks::{Arithmetic, Plain};
use crate::exchange::text::number;

/// An arithmetic that can also choose by a cell that says yes or no.
pub(super) trait WithFlags: Arithmetic {
    type Flag: Copy;

    fn if_flag(&mut self, flag: Self::Flag, yes: Self::Number, no: Self::Number) -> Self::Number;
}

impl WithFlags for Plain<'_> {
    type Flag = bool;

    fn if_flag(&mut self, flag: bool, yes: f64, no: f64) -> f64 {
        if flag { yes } else { no }
    }
}

/// Holds the text of each part of a formula.
#[derive(Default)]
pub(super) struct FormulaWriter {
    parts: Vec<(String, Precedence)>,
}

/// A part of a formula, by its position in the writer.
#[derive(Clone, Copy)]
pub(super) struct Expression(usize);

/// How tightly an expression holds together. It needs brackets where a tighter one is wanted.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Precedence {
    Sum,
    Product,
    Atom,
}

impl FormulaWriter {
    /// A cell's name, a number, or a call of a function.
    pub(super) fn atom(&mut self, text: impl Into<String>) -> Expression {
        self.put(text.into(), Precedence::Atom)
    }

    pub(super) fn text(&self, expression: Expression) -> &str {
        &self.parts[expression.0].0
    }

    fn put(&mut self, text: String, precedence: Precedence) -> Expression {
        self.parts.push((text, precedence));
        Expression(self.parts.len() - 1)
    }

    fn operand(&self, expression: Expression, least: Precedence) -> String {
        match &self.parts[expression.0] {
            (text, precedence) if *precedence < least => format!("({text})"),
            (text, _) => text.clone(),
        }
    }

    fn binary(&mut self, a: Expression, operator: char, b: Expression) -> Expression {
        // Operators group to the left, so the right side must be tighter than the result.
        let (own, right) = match operator {
            '+' | '-' => (Precedence::Sum, Precedence::Product),
            _ => (Precedence::Product, Precedence::Atom),
        };
        self.put(format!("{}{operator}{}", self.operand(a, own), self.operand(b, right)), own)
    }

    fn choice(&mut self, condition: String, yes: Expression, no: Expression) -> Expression {
        self.atom(format!("IF({condition},{},{})", self.text(yes), self.text(no)))
    }
}

impl Arithmetic for FormulaWriter {
    type Number = Expression;

    fn constant(&mut self, value: f64) -> Expression {
        self.atom(number(value))
    }

    fn add(&mut self, a: Expression, b: Expression) -> Expression {
        if self.text(a) == "0" { b } else { self.binary(a, '+', b) }
    }

    fn subtract(&mut self, a: Expression, b: Expression) -> Expression {
        if self.text(b) == "0" { a } else { self.binary(a, '-', b) }
    }

    fn multiply(&mut self, a: Expression, b: Expression) -> Expression {
        if self.text(b) == "1" { a } else { self.binary(a, '*', b) }
    }

    fn divide(&mut self, a: Expression, b: Expression) -> Expression {
        self.binary(a, '/', b)
    }

    fn if_at_most(
        &mut self,
        a: Expression,
        b: Expression,
        then: Expression,
        otherwise: Expression,
    ) -> Expression {
        self.choice(format!("{}<={}", self.text(a), self.text(b)), then, otherwise)
    }
}

impl WithFlags for FormulaWriter {
    /// The cell that holds `Y` or `N`.
    type Flag = Expression;

    fn if_flag(&mut self, flag: Expression, yes: Expression, no: Expression) -> Expression {
        self.choice(format!("{}=\"Y\"", self.text(flag)), yes, no)
    }
}

impl MetricFormulas for FormulaWriter {}
