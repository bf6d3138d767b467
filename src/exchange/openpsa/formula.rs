//! The formula of a gate as calls of `std.tree`.

use rustc_hash::FxHashSet;

use super::definitions::Kind;
use super::writer::Writer;
use super::xml::Element;

impl Writer<'_> {
    pub(super) fn formula(&mut self, element: &Element) -> String {
        let tag = element.tag.as_str();
        let wanted = match tag {
            "event" | "gate" | "basic-event" | "house-event" | "constant" => 0..=0,
            "not" => 1..=1,
            "iff" | "imply" => 2..=2,
            "and" | "or" | "nand" | "nor" | "xor" | "atleast" | "cardinality" => 1..=usize::MAX,
            _ => return self.problems.unsupported(element, "in a gate"),
        };
        let Some(operands) = self.problems.operands(element, wanted) else {
            return String::new();
        };
        let mut inputs = Vec::new();
        for operand in operands {
            inputs.push(self.formula(operand));
        }
        self.refuse_stray_bounds(element);
        if matches!(tag, "atleast" | "cardinality" | "xor" | "iff") {
            self.refuse_repeated_inputs(element);
        }
        let list = inputs.join(", ");
        match tag {
            "constant" => format!("tree.House({})", self.truth(element)),
            "not" => format!("tree.Not({list})"),
            "and" => format!("tree.And({list})"),
            "or" => format!("tree.Or({list})"),
            "nand" => format!("tree.Not(tree.And({list}))"),
            "nor" => format!("tree.Not(tree.Or({list}))"),
            "xor" => parity(&inputs),
            "iff" => format!("tree.Not(tree.Xor({list}))"),
            "imply" => format!("tree.Or(tree.Not({}), {})", inputs[0], inputs[1]),
            "atleast" => format!("tree.AtLeast({}, [{list}])", self.bound(element, "min", 1)),
            "cardinality" => self.cardinality(element, &list),
            _ => match self.refer(element) {
                Some(event) if self.definitions.all[event].kind == Kind::HouseEvent => {
                    format!("tree.House({})", self.names[event])
                }
                Some(event) => self.names[event].clone(),
                None => String::new(),
            },
        }
    }

    pub(super) fn truth(&mut self, element: &Element) -> String {
        match element.get("value") {
            _ if element.tag != "constant" => {
                self.problems.unsupported(element, "in a house event")
            }
            Some("true" | "1") => "true".into(),
            Some("false" | "0") => "false".into(),
            _ => self.problems.add(element, "the value of <constant> must be `true` or `false`"),
        }
    }

    /// `list` has the formulas of the inputs.
    fn cardinality(&mut self, element: &Element, list: &str) -> String {
        let min = self.bound(element, "min", 0);
        let max = self.bound(element, "max", min);
        if max == element.children.len() {
            return format!("tree.AtLeast({min}, [{list}])");
        }
        let list = self.name_part("inputs", "", &format!("[{list}]"));
        let too_many = max + 1;
        format!("tree.And(tree.AtLeast({min}, {list}), tree.Not(tree.AtLeast({too_many}, {list})))")
    }

    /// The value of `min` or `max`, which must lie between `least` and the number of inputs.
    fn bound(&mut self, element: &Element, attribute: &str, least: usize) -> usize {
        let inputs = element.children.len();
        let bound = element.get(attribute).and_then(|text| text.parse().ok());
        if let Some(bound) = bound.filter(|bound| (least..=inputs).contains(bound)) {
            return bound;
        }
        let from =
            if attribute == "max" { format!("its `min`, {least},") } else { least.to_string() };
        let message = format!(
            "`{attribute}` of <{}> must be a whole number from {from} to {inputs}, the number of \
             its inputs",
            element.tag
        );
        self.problems.add(element, message);
        least
    }

    /// Whoever wrote a bound meant something by it, so it cannot just be left out.
    fn refuse_stray_bounds(&mut self, element: &Element) {
        let tag = element.tag.as_str();
        let stray: &[&str] = match tag {
            "cardinality" => &[],
            "atleast" => &["max"],
            _ => &["min", "max"],
        };
        for attribute in stray.iter().filter(|attribute| element.get(attribute).is_some()) {
            let message = format!("<{tag}> takes no `{attribute}`; use <cardinality> for that");
            self.problems.add(element, message);
        }
    }

    /// A gate that counts its inputs would count such a one twice.
    fn refuse_repeated_inputs(&mut self, element: &Element) {
        let mut seen = FxHashSet::default();
        for operand in &element.children {
            if let Some(target) = self.target(operand)
                && !seen.insert(target)
            {
                let id = &self.definitions.all[target].id;
                self.problems.add(operand, format!("<{}> has `{id}` twice", element.tag));
            }
        }
    }
}

/// True for an odd number of inputs. Halving keeps the nesting shallow.
fn parity(inputs: &[String]) -> String {
    match inputs.split_at(inputs.len() / 2) {
        ([], only) => only.concat(),
        (left, right) => format!("tree.Xor({}, {})", parity(left), parity(right)),
    }
}
