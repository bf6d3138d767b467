//! The blocks that a model can call.

use std::sync::{Arc, LazyLock};

use super::definition::{Behaviour, Definition};
use super::signature::DescriptionError;
use super::{
    Block, asil, basic_event, code, coverage, dram, external, harden, inject, mechanism, risk,
    split, sum, tree,
};
use crate::syntax::is_name;

/// A new block is a file of its own and a line here.
fn built_in() -> Vec<Definition> {
    vec![
        Definition::of_flows(basic_event::BasicEvent),
        Definition::of_flows(sum::Sum),
        Definition::of_flows(coverage::Coverage),
        Definition::of_flows(split::Split),
        Definition::of_flows(mechanism::Mechanism),
        Definition::new(asil::describe(), Behaviour::Goal),
        Definition::native(inject::Campaign),
        Definition::native(inject::Log),
        Definition::native(inject::Propagation),
        Definition::native(risk::Assess),
        Definition::native(code::EccCode),
        Definition::native(tree::Event),
        Definition::native(tree::House),
        Definition::native(tree::Gate::And),
        Definition::native(tree::Gate::Or),
        Definition::native(tree::Gate::Not),
        Definition::native(tree::Gate::Xor),
        Definition::native(tree::Gate::AtLeast),
        Definition::native(tree::Analyze),
        Definition::native(harden::Reliability),
        Definition::native(harden::Optimize),
        Definition::native(external::External),
        Definition::native(dram::Channel),
    ]
}

/// Why a program's own block cannot be registered.
#[derive(Debug, thiserror::Error)]
pub(crate) enum RegisterError {
    #[error("`{0}` is not a name that a model can write")]
    Name(String),
    #[error("in `{block}`: {cause}")]
    Description { block: String, cause: DescriptionError },
}

#[derive(Clone, Debug)]
pub(crate) struct Registry(Vec<Arc<Definition>>);

impl Default for Registry {
    fn default() -> Self {
        static BUILT_IN: LazyLock<Registry> =
            LazyLock::new(|| Registry(built_in().into_iter().map(Arc::new).collect()));
        BUILT_IN.clone()
    }
}

impl Registry {
    /// Hides any earlier block of that name, so that a later release's blocks break no program.
    pub fn add(&mut self, block: impl Block + 'static) -> Result<(), RegisterError> {
        self.add_definition(Definition::native(block))
    }

    pub fn add_definition(&mut self, definition: Definition) -> Result<(), RegisterError> {
        let name = definition.description.name.clone();
        if !is_name(&name) {
            return Err(RegisterError::Name(name));
        }
        let definition = definition
            .verified()
            .map_err(|cause| RegisterError::Description { block: name.clone(), cause })?;
        self.0.retain(|known| known.description.name != name);
        self.0.push(Arc::new(definition));
        Ok(())
    }

    /// The blocks of `std.<module>` by their own names; for `""`, those that need no import.
    pub fn members<'a>(
        &'a self,
        module: &'a str,
    ) -> impl Iterator<Item = (&'a str, &'a Arc<Definition>)> {
        self.0.iter().filter_map(move |definition| {
            let name = &definition.description.name;
            let (owner, name) = name.split_once('.').unwrap_or(("", name));
            (owner == module).then_some((name, definition))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::blocks::signature::Resolved;
    use crate::blocks::{FaultClass, PortDescription, Presence};

    #[test]
    fn every_built_in_description_reads() {
        for definition in built_in() {
            let description = &definition.description;
            assert_eq!(Resolved::checked(description).err(), None, "{}", description.name);
            assert!(!description.example.is_empty(), "{} has no example", description.name);
            assert_eq!(definition.role().gives_flows(), definition.flow().is_some());
            // A module exists by its file, which also holds its documentation.
            let module = description.name.split_once('.').map(|(module, _)| module);
            assert!(module.is_none_or(|module| crate::source::std_module(module).is_some()));
            let mut later = description.inputs.iter().filter(|port| port.is_later);
            assert!(later.all(|port| port.presence == Presence::Optional));
        }
    }

    #[test]
    fn the_named_positions_are_those_of_the_descriptions() {
        let all = built_in();
        let described = |block: &str| {
            &all.iter().find(|each| each.description.name == block).unwrap().description
        };
        let holds = |ports: &[PortDescription], named: &[(usize, &str)]| {
            for &(position, name) in named {
                assert_eq!(ports[position].name, name);
            }
        };
        let goal = described("ASIL");
        let classes = FaultClass::ALL.map(|class| (class.port(), class.name()));
        holds(&goal.inputs, &classes);
        holds(&goal.outputs, &classes);
        {
            use asil::port::*;
            holds(&goal.inputs, &[(TOTAL, "total"), (LIFETIME, "lifetime"), (TARGET, "target")]);
            holds(&goal.inputs, &[(STRICT, "strict"), (OF, "of"), (UNRELATED, "unrelated")]);
            holds(&goal.inputs, &[(BY_KIND, "by_kind")]);
        }
        {
            use asil::output::*;
            holds(&goal.outputs, &[(TOTAL, "total"), (SPFM, "spfm"), (LFM, "lfm"), (PMHF, "pmhf")]);
            holds(&goal.outputs, &[(LEVEL, "level"), (PERMANENT, "permanent.residual")]);
            holds(&goal.outputs, &[(TRANSIENT, "transient.residual")]);
        }
        {
            use mechanism::port::*;
            let inputs = &described("Mechanism").inputs;
            holds(inputs, &[(FAULTS, "faults")]);
            holds(inputs, &[(SELF_TEST, "self_test"), (INTERVAL, "interval"), (REPAIR, "repair")]);
        }
        let inputs = [(coverage::port::DC, "dc"), (coverage::port::LATENT_DC, "latent_dc")];
        holds(&described("Coverage").inputs, &inputs);
        let inputs = [(split::port::SHARES, "shares")];
        holds(&described("Split").inputs, &inputs);
        holds(&described("BasicEvent").inputs, &[(basic_event::port::KIND, "kind")]);
    }
}
