//! The syntax tree. Names, numerals and units are spans of the text, which keeps it small.
//! Doc comments stand beside it, in [`super::Docs`]. Other comments are not kept.

use crate::source::Span;

/// A statement of a file or of a component, with the `@allow` lines above it.
#[derive(Clone, Debug)]
pub(crate) struct Statement {
    /// This leaves out the `@allow` lines and the doc comments.
    pub span: Span,
    pub allows: Box<[Allow]>,
    pub kind: StatementKind,
}

#[derive(Clone, Debug)]
pub(crate) struct Allow {
    pub span: Span,
    pub code: Span,
    /// A string, with its quotes.
    pub reason: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum StatementKind {
    Binding {
        name: Span,
        value: Expr,
    },
    Output {
        name: Span,
        value: Expr,
    },
    /// `out ..value`
    OutputSpread {
        value: Expr,
    },
    /// `value` is a record, or an error.
    Variant {
        name: Span,
        value: Expr,
    },
    Param(Box<Param>),
    Function(Box<Function>),
    Component(Box<Component>),
    /// `path` is `std.rap` or a string with its quotes.
    Use {
        path: Span,
        alias: Option<Span>,
    },
    Assert {
        condition: Expr,
        message: Option<Span>,
    },
    /// Could not be read. If it seems to bind a name, uses of that name raise no further error.
    Broken {
        name: Option<Span>,
    },
}

#[derive(Clone, Debug)]
pub(crate) struct Param {
    pub name: Span,
    pub ty: Option<TypeExpr>,
    pub value: Expr,
    pub distribution: Option<Expr>,
}

#[derive(Clone, Debug)]
pub(crate) struct Function {
    pub name: Span,
    pub ports: Ports,
    pub result: Option<TypeExpr>,
    pub body: Expr,
}

#[derive(Clone, Debug)]
pub(crate) struct Component {
    pub name: Span,
    pub ports: Ports,
    pub body: Vec<Statement>,
}

#[derive(Clone, Debug)]
pub(crate) struct Ports {
    /// This includes the brackets.
    pub span: Span,
    pub ports: Vec<Port>,
}

#[derive(Clone, Debug)]
pub(crate) struct Port {
    pub name: Span,
    pub ty: TypeExpr,
    pub default: Option<Expr>,
}

#[derive(Clone, Debug)]
pub(crate) struct TypeExpr {
    pub span: Span,
    pub kind: TypeKind,
}

#[derive(Clone, Debug)]
pub(crate) enum TypeKind {
    /// `rate`, `probability<bit>`
    Named {
        name: Span,
        layer: Option<Span>,
    },
    /// `[rate]`
    List(Box<TypeExpr>),
    /// `{rate}`: any keys.
    Map(Box<TypeExpr>),
    /// `{area: area, note?: string}`
    Record(Vec<FieldType>),
    Error,
}

#[derive(Clone, Debug)]
pub(crate) struct FieldType {
    pub name: Span,
    pub optional: bool,
    pub ty: TypeExpr,
}

/// An expression as it is written, with its brackets.
#[derive(Clone, Debug)]
pub(crate) struct Expr {
    pub span: Span,
    pub kind: ExprKind,
}

#[derive(Clone, Debug)]
pub(crate) enum ExprKind {
    Quantity {
        number: Span,
        unit: Option<Span>,
    },
    /// The span has the quotes: see [`super::scan::unquote`].
    String,
    Bool(bool),
    Name,
    Group(Box<Expr>),
    List(Box<[Expr]>),
    Comprehension(Box<Comprehension>),
    /// Every entry has a key.
    Record(Box<[Argument]>),
    Field(Box<Expr>, Span),
    Index(Box<Expr>, Box<Expr>),
    Call(Box<Expr>, Box<[Argument]>),
    Negate(Box<Expr>),
    Not(Box<Expr>),
    /// Operators of one precedence, applied from the left. Flat, so that a long sum is not deep.
    Chain(Box<Expr>, Box<[(Operator, Expr)]>),
    /// `value as unit`
    As(Box<Expr>, Span),
    /// Condition, then, else.
    If(Box<[Expr; 3]>),
    Error,
}

#[derive(Clone, Debug)]
pub(crate) struct Comprehension {
    pub item: Expr,
    pub variable: Span,
    pub list: Expr,
}

/// An argument of a call, or an entry of a record.
#[derive(Clone, Debug)]
pub(crate) struct Argument {
    pub key: Key,
    pub value: Expr,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Key {
    Position,
    /// A word, or a string with its quotes.
    Name(Span),
    /// The two dots.
    Spread(Span),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operator {
    Power,
    Multiply,
    Divide,
    Add,
    Subtract,
    Range,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Equal,
    NotEqual,
    And,
    Or,
}

impl Operator {
    /// Each operator, with its spelling and how tightly it binds.
    const TABLE: [(Self, &str, u8); 14] = [
        (Self::Power, "^", 10),
        (Self::Multiply, "*", 8),
        (Self::Divide, "/", 8),
        (Self::Add, "+", 7),
        (Self::Subtract, "-", 7),
        (Self::Range, "..", 6),
        (Self::Less, "<", 5),
        (Self::LessOrEqual, "<=", 5),
        (Self::Greater, ">", 5),
        (Self::GreaterOrEqual, ">=", 5),
        (Self::Equal, "==", 5),
        (Self::NotEqual, "!=", 5),
        (Self::And, "and", 3),
        (Self::Or, "or", 2),
    ];
    pub(super) const NEGATE: u8 = 9;
    pub(super) const NOT: u8 = 4;
    pub(super) const AS: u8 = 1;

    pub(super) fn spelled(text: &str) -> Option<Self> {
        Self::TABLE.iter().find(|row| row.1 == text).map(|row| row.0)
    }

    pub fn symbol(self) -> &'static str {
        Self::TABLE[self as usize].1
    }

    pub fn precedence(self) -> u8 {
        Self::TABLE[self as usize].2
    }

    pub fn compares(self) -> bool {
        self.precedence() == Self::Less.precedence()
    }
}

impl Statement {
    /// The name that it binds. An output's is in a namespace of its own. A variant binds none.
    pub fn name(&self) -> Option<Span> {
        match &self.kind {
            StatementKind::Binding { name, .. } | StatementKind::Output { name, .. } => Some(*name),
            StatementKind::Param(param) => Some(param.name),
            StatementKind::Function(function) => Some(function.name),
            StatementKind::Component(component) => Some(component.name),
            StatementKind::Broken { name } => *name,
            StatementKind::Use { .. }
            | StatementKind::Assert { .. }
            | StatementKind::OutputSpread { .. }
            | StatementKind::Variant { .. } => None,
        }
    }

    /// Its value and its distribution's arguments. The defaults of ports and the body of a
    /// component are not among them.
    pub fn values(&self) -> impl Iterator<Item = &Expr> {
        let (first, second) = match &self.kind {
            StatementKind::Binding { value, .. }
            | StatementKind::Output { value, .. }
            | StatementKind::OutputSpread { value }
            | StatementKind::Variant { value, .. }
            | StatementKind::Assert { condition: value, .. } => (Some(value), None),
            StatementKind::Param(param) => (Some(&param.value), param.distribution.as_ref()),
            StatementKind::Function(function) => (Some(&function.body), None),
            _ => (None, None),
        };
        let arguments = match second.map(|distribution| &distribution.kind) {
            Some(ExprKind::Call(_, arguments)) => &arguments[..],
            _ => &[],
        };
        first.into_iter().chain(arguments.iter().map(|argument| &argument.value))
    }
}

impl Expr {
    /// Visits the expressions directly inside this one, in reading order.
    pub fn for_each_child<'a>(&'a self, mut visit: impl FnMut(&'a Expr)) {
        use ExprKind::*;
        match &self.kind {
            Quantity { .. } | String | Bool(_) | Name | Error => {}
            Group(inner) | Field(inner, _) | Negate(inner) | Not(inner) | As(inner, _) => {
                visit(inner)
            }
            List(items) => items.iter().for_each(visit),
            If(parts) => parts.iter().for_each(visit),
            Comprehension(each) => [&each.item, &each.list].into_iter().for_each(visit),
            Index(base, index) => [&**base, index].into_iter().for_each(visit),
            Record(entries) => entries.iter().for_each(|entry| visit(&entry.value)),
            Call(callee, arguments) => {
                visit(callee);
                arguments.iter().for_each(|argument| visit(&argument.value));
            }
            Chain(first, rest) => {
                visit(first);
                rest.iter().for_each(|(_, operand)| visit(operand));
            }
        }
    }
}
