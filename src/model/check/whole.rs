//! The later inputs of a goal: `of` and `unrelated` take whole blocks, and no spread fills any.

use super::{Checker, Typed};
use crate::blocks::{FaultClass, Port, PortKind};
use crate::model::program::{Cost, Effect, ExprKind};
use crate::source::{DiagnosticCode, Span, quoted_list};
use crate::syntax::ast;
use crate::value::{RecordType, Type, ValueError};

impl Checker<'_> {
    /// Warns if a written record has an entry that looks meant for a port which no spread fills.
    pub(super) fn note_left_out(&mut self, span: Span, record: &RecordType, port: &Port) {
        let Some(field) = record.field(&port.name).filter(|_| record.owner.is_none()) else {
            return;
        };
        let takes_blocks = matches!(port.kind, PortKind::WholeBlocks | PortKind::Unrelated);
        if (takes_blocks && field.ty.has_flow()) || field.ty.fits(&port.ty, &port.what).is_ok() {
            let message = format!("this spread does not pass on its entry {}", port.what);
            let help = format!("no spread fills this input; write `{}: …` in the call", port.name);
            let warning = self.error(DiagnosticCode::Unused, span, message);
            self.diagnostics.push(warning.help(help));
        }
    }

    /// The items of a list are checked one by one, so they need not have one type.
    pub(super) fn whole_blocks(&mut self, written: &ast::Expr, port: &Port) -> Typed {
        if let ast::ExprKind::List(items) = &written.kind {
            self.spend(Cost::items(items.len()), Effect::Plain);
            let items = items.iter().map(|item| self.whole_blocks(item, port).expr).collect();
            return self.typed(written.span, ExprKind::List(items), Type::list(Type::Flow));
        }
        let found = self.expression(written);
        let mut item = &found.ty;
        while let Type::List(inner) = item {
            item = inner;
        }
        let checked = match item {
            Type::Error | Type::Nothing => Ok(()),
            _ if port.kind == PortKind::Unrelated => has_sources(item),
            Type::Record(record) => has_classes(record, item),
            _ => Err(no_block(item)),
        };
        match checked {
            Ok(()) => found,
            Err(error) => self.fail(error.at(found.expr.at)),
        }
    }
}

fn mismatch(message: String) -> ValueError {
    ValueError::new(DiagnosticCode::TypeMismatch, message)
}

fn has_sources(item: &Type) -> Result<(), ValueError> {
    if item.has_flow() {
        return Ok(());
    }
    Err(mismatch(format!("`unrelated` takes parts or flows, but this is {}", item.phrase()))
        .help("name a `BasicEvent`, a `Split`, a `Mechanism`, or an instance that gives flows"))
}

fn no_block(item: &Type) -> ValueError {
    let help = if *item == Type::Flow {
        "wire a single flow to `residual`, `latent`, `detected` or `safe`"
    } else {
        "name a `Coverage`, or an instance with outputs such as `residual` and `latent`"
    };
    mismatch(format!("`of` takes whole blocks, but this is {}", item.phrase())).help(help)
}

fn has_classes(record: &RecordType, item: &Type) -> Result<(), ValueError> {
    let named = FaultClass::ALL.map(|class| (class.name(), record.entry(class.name())));
    for (name, ty) in named {
        if let Some(ty) = ty
            && !ty.has_flow()
            && ty.fits(&Type::Flow, "").is_err()
        {
            let message = format!("`of` takes flows, but `{name}` of this is {}", ty.phrase());
            return Err(mismatch(message).help("name the blocks that the faults come from"));
        }
    }
    // Every Split has a `safe`, and its other outputs would be left without a wire.
    let is_plain_split = record.owner.as_deref() == Some("Split")
        && named.iter().filter(|(_, ty)| ty.is_some()).count() == 1;
    if is_plain_split || named.iter().all(|(_, ty)| ty.is_none()) {
        let message = format!(
            "`of` takes blocks that sort their faults into `residual`, `latent`, `detected` and \
             `safe`, but this is {}",
            item.phrase()
        );
        let help = format!(
            "it has {}; wire those, or the whole part, to a `Coverage` or to a port of the goal",
            quoted_list(record.keys.iter())
        );
        return Err(mismatch(message).help(help));
    }
    Ok(())
}
