//! The library's face.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use crate::blocks::Block;
use crate::eval::{Environment, Goal, Run};
use crate::model::{Request, Setting};
use crate::render::Problem;
use crate::source::{SourceFile, cause, read_text};
use crate::units::Unit;
use crate::value::{Type, Value, show};

/// A model's text, with the parameters and blocks that it is to be evaluated with.
#[derive(Clone)]
pub struct Model {
    path: Option<PathBuf>,
    text: String,
    request: Request,
    environment: Environment,
}

/// The results of a model that has no errors.
#[derive(Debug)]
pub struct Evaluation {
    run: Run,
    named: OnceLock<HashMap<String, (Value, Type)>>,
}

/// Why there is no result.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The model's file cannot be read.
    #[error("cannot read `{}`: {}", .0.display(), cause(.1))]
    Read(PathBuf, #[source] std::io::Error),
    /// The model has errors. Its warnings are among these too.
    #[error("{}", .0.iter().map(Problem::to_string).collect::<Vec<_>>().join("\n"))]
    Model(Vec<Problem>),
    /// A block's description is not valid, or there is no such value.
    #[error("{0}")]
    Usage(String),
}

impl Model {
    /// Reads a model. Its imports are read when it is evaluated.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        let text = std::fs::File::open(path)
            .and_then(read_text)
            .map_err(|error| Error::Read(path.into(), error))?;
        Ok(Self { path: Some(path.into()), ..Self::from_text(text) })
    }

    /// A model whose paths start from the current folder.
    pub fn from_text(text: impl Into<String>) -> Self {
        Self {
            path: None,
            text: text.into(),
            request: Request::default(),
            environment: Environment::default(),
        }
    }

    /// Replaces a parameter's value by an expression such as `"53 FIT"`, as `--set` does.
    pub fn set(&mut self, name: &str, expression: &str) -> &mut Self {
        self.request.settings.retain(|setting| setting.name != name);
        self.request.settings.push(Setting {
            origin: "set".into(),
            folder: PathBuf::new(),
            name: name.into(),
            value: expression.into(),
        });
        self
    }

    /// Takes the parameter values of one of the model's variants, as `--variant` does. What
    /// [`Model::set`] gives wins over them.
    pub fn variant(&mut self, name: &str) -> &mut Self {
        self.request = self.request.for_variant(name);
        self
    }

    /// Lets the model call a block by the name in its description.
    ///
    /// ```
    /// use sncv::{Block, BlockError, Description, Inputs, Model, Outputs};
    ///
    /// struct Derate;
    ///
    /// impl Block for Derate {
    ///     fn describe(&self) -> Description {
    ///         Description::new("Derate", "A rate for a part that is powered only at times.")
    ///             .input("rate", "rate", "The rate while powered.")
    ///             .input_or("duty", "ratio", "50%", "The share of the time that it is powered.")
    ///             .output("rate", "rate", "The mean rate.")
    ///     }
    ///
    ///     fn evaluate(&self, inputs: &Inputs, outputs: &mut Outputs) -> Result<(), BlockError> {
    ///         outputs.set("rate", inputs.number("rate", "FIT")? * inputs.number("duty", "")?, "FIT")
    ///     }
    /// }
    ///
    /// let evaluation = Model::from_text("mean = Derate(80 FIT).rate").register(Derate)?.evaluate()?;
    /// assert_eq!(evaluation.number("mean", "FIT")?, 40.0);
    /// # Ok::<(), sncv::Error>(())
    /// ```
    pub fn register(&mut self, block: impl Block + 'static) -> Result<&mut Self, Error> {
        self.request.registry.add(block).map_err(|error| Error::Usage(error.to_string()))?;
        Ok(self)
    }

    /// Lets the model start programs with `External`, as `--allow-exec` does.
    pub fn allow_exec(&mut self) -> &mut Self {
        self.environment.simulations.allow_exec = true;
        self
    }

    /// Keeps the results of simulators in this folder. Without one they last as long as the model.
    pub fn cache_in(&mut self, folder: impl Into<PathBuf>) -> &mut Self {
        self.environment.simulations.cache = Some(folder.into());
        self
    }

    /// Checks and evaluates. A missed target or a failed assert is no [`Error`]: the numbers stand,
    /// and [`Evaluation::diagnostics`] has it.
    pub fn evaluate(&self) -> Result<Evaluation, Error> {
        let root = match &self.path {
            Some(path) => SourceFile::new(path, self.text.clone()),
            None => SourceFile::named("<text>".into(), self.text.clone()),
        };
        let evaluation = Evaluation {
            run: Run::new(root, &self.request, &self.environment),
            named: OnceLock::new(),
        };
        if evaluation.run.is_sound() {
            Ok(evaluation)
        } else {
            Err(Error::Model(evaluation.diagnostics()))
        }
    }
}

impl Evaluation {
    /// The goals of the root file, in its order.
    pub fn goals(&self) -> &[Goal] {
        &self.run.goals
    }

    /// Warnings, missed targets and failed asserts.
    pub fn diagnostics(&self) -> Vec<Problem> {
        self.run
            .diagnostics
            .iter()
            .map(|diagnostic| Problem::new(diagnostic, &self.run.program().sources))
            .collect()
    }

    /// A named value, such as `"goal.residual"` or `"rates[2]"`, in the given unit; `""` for none.
    pub fn number(&self, name: &str, unit: &str) -> Result<f64, Error> {
        let unit = Unit::parse(unit).map_err(|error| Error::Usage(error.to_string()))?;
        match self.named(name)? {
            (_, Type::Scalar(scalar)) if scalar.is_difference && unit.is_celsius() => {
                Err(Error::Usage(format!("`{name}` is a difference of temperatures; ask for `K`")))
            }
            (Value::Number(number, dimension), _) if *dimension == unit.dimension() => {
                Ok(unit.number(*number))
            }
            (_, ty) => Err(Error::Usage(format!(
                "`{name}` is {}, not a number in `{}`",
                ty.phrase(),
                unit.text()
            ))),
        }
    }

    /// A named value of any type, as `sncv eval --get` prints it.
    pub fn text(&self, name: &str) -> Result<String, Error> {
        self.named(name).map(|(value, ty)| show::exact(value, ty))
    }

    fn named(&self, name: &str) -> Result<&(Value, Type), Error> {
        let all = self.named.get_or_init(|| {
            let mut all = HashMap::new();
            self.run.for_each_named(|named| {
                drop(all.insert(named.name.clone(), (named.value.clone(), named.ty.clone())))
            });
            all
        });
        all.get(name)
            .ok_or_else(|| Error::Usage(format!("the model names no single value `{name}`")))
    }
}
