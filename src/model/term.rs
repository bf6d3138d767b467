//! What an expression expands to: constants and wires, in lists and records.

use std::sync::Arc;

use petgraph::graph::NodeIndex;

use crate::value::{Gap, Keys, Record, Value};

pub(crate) type NodeId = NodeIndex<u32>;

/// One output of one node.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Slot(pub u32);

/// The last of the [`super::graph::Step`]s that a flow took to get here. 0 is none.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Trail(pub u32);

/// What an expression has expanded to. It is the input of a node, or the value of a name.
#[derive(Clone, Debug)]
pub(crate) enum Term {
    /// The expression has an error, which is already reported.
    Error,
    /// The value is known and no parameter changes it. It is never a list or a record.
    Const(Value),
    /// The value is an output of a node. For a flow, the trail says how it got here.
    Wire(Slot, Trail),
    /// A list, a record, or a flow that is a list of flows.
    Group(Arc<Group>, Trail),
}

#[derive(Debug)]
pub(crate) struct Group {
    /// A record has keys, and a list has none.
    pub keys: Option<Keys>,
    pub items: Box<[Term]>,
    /// The number of terms in it at any depth. Groups are shared, so this can outgrow memory.
    weight: u32,
    depth: u32,
}

impl Slot {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl Term {
    pub fn wire(slot: Slot) -> Self {
        Self::Wire(slot, Trail::default())
    }

    pub fn group(keys: Option<Keys>, items: impl Into<Box<[Self]>>) -> Self {
        let items = items.into();
        let weight = items.iter().map(Self::weight).fold(1, u32::saturating_add);
        let depth = 1 + items.iter().map(Self::depth).max().unwrap_or(0);
        Self::Group(Arc::new(Group { keys, items, weight, depth }), Trail::default())
    }

    pub fn weight(&self) -> u32 {
        if let Self::Group(group, _) = self { group.weight } else { 1 }
    }

    pub fn depth(&self) -> u32 {
        if let Self::Group(group, _) = self { group.depth } else { 0 }
    }

    /// The items of a group; none for anything else.
    pub fn items(&self) -> &[Self] {
        if let Self::Group(group, _) = self { &group.items } else { &[] }
    }

    pub fn keys(&self) -> Option<&Keys> {
        if let Self::Group(group, _) = self { group.keys.as_ref() } else { None }
    }

    pub fn constant(&self) -> Option<&Value> {
        if let Self::Const(value) = self { Some(value) } else { None }
    }

    pub fn slot(&self) -> Option<Slot> {
        if let Self::Wire(slot, _) = self { Some(*slot) } else { None }
    }

    /// Visits what is not a group, in order.
    pub fn for_each_leaf<'a>(&'a self, visit: &mut impl FnMut(&'a Self)) {
        match self {
            Self::Group(group, _) => group.items.iter().for_each(|item| item.for_each_leaf(visit)),
            leaf => visit(leaf),
        }
    }

    /// Its value, given that of every slot. Gaps stay where they are.
    pub fn value(&self, slots: &[Value]) -> Value {
        match self {
            Self::Error => Value::Gap(Gap::Failed),
            Self::Const(value) => value.clone(),
            Self::Wire(slot, _) => {
                slots.get(slot.index()).cloned().unwrap_or(Value::Gap(Gap::Pending))
            }
            Self::Group(group, _) => {
                let values = group.items.iter().map(|item| item.value(slots)).collect();
                match &group.keys {
                    Some(keys) => Value::Record(Arc::new(Record { keys: keys.clone(), values })),
                    None => Value::List(Arc::new(values)),
                }
            }
        }
    }

    /// The first gap in its value.
    pub fn gap(&self, slots: &[Value]) -> Option<Gap> {
        match self {
            Self::Error => Some(Gap::Failed),
            Self::Const(_) => None,
            Self::Wire(slot, _) => match slots.get(slot.index()) {
                Some(Value::Gap(gap)) => Some(*gap),
                Some(_) => None,
                None => Some(Gap::Pending),
            },
            Self::Group(group, _) => group.items.iter().find_map(|item| item.gap(slots)),
        }
    }
}

impl From<Value> for Term {
    fn from(value: Value) -> Self {
        let items = || value.items().iter().cloned().map(Self::from).collect::<Box<_>>();
        match &value {
            Value::List(_) => Self::group(None, items()),
            Value::Record(record) => Self::group(Some(record.keys.clone()), items()),
            _ => Self::Const(value),
        }
    }
}
