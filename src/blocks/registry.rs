use std::fmt;
use std::sync::{Arc, LazyLock, OnceLock};

use super::signature::Resolved;
use super::*;
use crate::source::Loader;
use crate::syntax::is_name;
use crate::value::{Value, ValueError};

/// A new block is a file of its own and a line here.
fn built_in() -> Vec<Definition> {
    vec![
        Definition::new(basic_event::BasicEvent),
        Definition::new(sum::Sum),
        Definition::new(coverage::Coverage),
        Definition::new(split::Split),
        Definition::new(asil::Asil),
        Definition::new(inject::Campaign),
        Definition::new(inject::Log),
        Definition::new(inject::Propagation),
        Definition::new(risk::Assess),
        Definition::new(code::EccCode),
        Definition::new(tree::Event),
        Definition::new(tree::House),
        Definition::new(tree::Gate::And),
        Definition::new(tree::Gate::Or),
        Definition::new(tree::Gate::Not),
        Definition::new(tree::Gate::Xor),
        Definition::new(tree::Gate::AtLeast),
        Definition::new(tree::Analyze),
        Definition::new(harden::Reliability),
        Definition::new(harden::Optimize),
        Definition::new(external::External),
        Definition::new(dram::Channel),
    ]
}

/// A block with its description.
pub(crate) struct Definition {
    pub block: Box<dyn Block>,
    pub description: Description,
    /// Read on first use, so that a model pays only for the blocks that it calls.
    resolved: OnceLock<Resolved>,
}

impl Definition {
    fn new(block: impl Block + 'static) -> Self {
        Self { description: block.describe(), block: Box::new(block), resolved: OnceLock::new() }
    }

    pub fn resolved(&self) -> &Resolved {
        self.resolved.get_or_init(|| {
            Resolved::new(&self.description).expect("a test reads every built-in description")
        })
    }

    /// Evaluates the block and checks what it gives. Returns the outputs that it withheld.
    pub fn run(
        &self,
        inputs: &[Value],
        values: &mut [Value],
        files: &dyn Loader,
    ) -> Result<Vec<(usize, BlockError)>, BlockError> {
        self.run_watched(inputs, values, files, &|_| ())
    }

    /// The same, and tells `progress` what the block reports.
    pub fn run_watched(
        &self,
        inputs: &[Value],
        values: &mut [Value],
        files: &dyn Loader,
        progress: &(dyn Fn(f64) + Sync),
    ) -> Result<Vec<(usize, BlockError)>, BlockError> {
        values.fill(Value::Absent);
        let mut outputs = Outputs { definition: self, values, withheld: Vec::new() };
        self.block.evaluate(
            &Inputs { definition: self, values: inputs, files, progress },
            &mut outputs,
        )?;
        let Outputs { values, withheld, .. } = outputs;
        if self.role().gives_flows() {
            let finite = values.iter().all(|value| value.number().is_finite());
            return if finite {
                Ok(withheld)
            } else {
                Err(ValueError::out_of_range("the rate is too large for a number")
                    .help("fix the sources' rates")
                    .into())
            };
        }
        let described = self.description.outputs.iter().zip(&self.resolved().outputs);
        for (position, (value, (port, ty))) in values.iter_mut().zip(described).enumerate() {
            if withheld.iter().any(|output| output.0 == position) || ty.holds(value, true) {
                continue;
            }
            let what = format!("the output `{}` of `{}`", port.name, self.description.name);
            if !ty.holds(value, false) {
                return Err(BlockError::new(format!("{what} was not set to {}", ty.phrase()))
                    .help("this is a fault of the block, not of the model"));
            }
            *value = ty.admit(value, &what)?;
        }
        Ok(withheld)
    }

    pub fn validate(&self, inputs: &[Value], files: &dyn Loader) -> Result<(), BlockError> {
        self.block.validate(&Inputs { definition: self, values: inputs, files, progress: &|_| () })
    }

    pub fn role(&self) -> Role {
        self.description.role
    }
}

impl fmt::Debug for Definition {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.description.name)
    }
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
    pub fn add(&mut self, block: impl Block + 'static) -> Result<(), String> {
        let mut definition = Definition::new(block);
        let name = &definition.description.name;
        if !is_name(name) {
            return Err(format!("`{name}` is not a name that a model can write"));
        }
        let resolved =
            Resolved::new(&definition.description).map_err(|why| format!("in `{name}`: {why}"))?;
        self.0.retain(|known| known.description.name != *name);
        definition.resolved = resolved.into();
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

    #[test]
    fn every_built_in_description_reads() {
        for definition in built_in() {
            let description = &definition.description;
            assert_eq!(Resolved::new(description).err(), None, "{}", description.name);
            assert!(!description.example.is_empty(), "{} has no example", description.name);
            // A module exists by its file, which also holds its documentation.
            let module = description.name.split_once('.').map(|(module, _)| module);
            assert!(module.is_none_or(|module| crate::source::std_module(module).is_some()));
        }
    }
}
