use std::path::PathBuf;

use super::options::{ModelOptions, load, require_sound};
use super::output::{self, CliError, CliResult};
use crate::model::Request;
use crate::render::diagram::{Diagram, MODEL, View};
use crate::source::quoted_list;
use crate::source::search::is_model;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The model; `-` is standard input
    file: PathBuf,

    /// Write to this .svg or .dot file instead of standard output
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,

    /// [default: by the name of the output; dot for standard output]
    #[arg(long, value_enum)]
    format: Option<Format>,

    /// Draw only what leads to this goal
    #[arg(long, value_name = "NAME")]
    goal: Option<String>,

    /// Draw only the inside of this component or list, as in 'channels[3].sec'
    #[arg(long, value_name = "NAME")]
    inside: Option<String>,

    #[command(flatten)]
    view: ViewOptions,

    #[command(flatten)]
    model: ModelOptions,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Diagram")]
pub(super) struct ViewOptions {
    /// Open components this many levels deep; 0 collapses all [default: as deep as reads well]
    #[arg(long, value_name = "N")]
    depth: Option<usize>,

    /// Open this component or list
    #[arg(long, value_name = "NAME")]
    expand: Vec<String>,

    /// Draw this component or list as one box
    #[arg(long, value_name = "NAME")]
    collapse: Vec<String>,

    /// Draw every block, however many there are
    #[arg(long)]
    all: bool,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Svg,
    Dot,
}

impl ViewOptions {
    /// Of the inside of the part with that name, or else of the model.
    pub fn view(&self, diagram: &Diagram, inside: Option<&str>) -> CliResult<View> {
        let find = |name: &str| diagram.find(name).map_err(CliError::usage);
        let mut view = View::closed(inside.map(find).transpose()?.map_or(MODEL, |parts| parts[0]));
        view.folds = !self.all;
        view.depth = match self.depth {
            Some(depth) => depth,
            None if self.all => usize::MAX,
            None => diagram.comfortable_depth(view.root),
        };
        for name in &self.expand {
            for part in find(name)? {
                view.expand(diagram, part);
            }
        }
        for name in &self.collapse {
            for part in find(name)? {
                view.collapse(part);
            }
        }
        Ok(view)
    }
}

pub(super) fn too_large() -> CliError {
    CliError::Usage(
        "this view has too many boxes and wires for one picture\n\
         help: leave out `--all`, lower `--depth`, or write it as DOT with `sncv graph`"
            .into(),
    )
}

fn format(arguments: &Arguments) -> CliResult<Format> {
    if let Some(path) = &arguments.output
        && is_model(path)
    {
        return Err(CliError::Usage(format!(
            "`{}` is the name of a model, not of a picture",
            path.display()
        )));
    }
    let (None, Some(path)) = (arguments.format, &arguments.output) else {
        return Ok(arguments.format.unwrap_or(Format::Dot));
    };
    match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
        Some("svg") => Ok(Format::Svg),
        Some("dot" | "gv") => Ok(Format::Dot),
        _ => Err(CliError::Usage(format!(
            "cannot tell the format of `{}`; end its name in .svg or .dot, or give `--format`",
            path.display()
        ))),
    }
}

pub(super) fn run(arguments: Arguments) -> CliResult {
    let format = format(&arguments)?;
    let model = &arguments.model;
    let request = Request { keep_interfaces: true, ..model.request()? };
    let run = require_sound(load(&arguments.file, &request, &model.environment())?)?;
    let goal = arguments.goal.as_ref().map(|name| {
        run.goals.iter().find(|goal| goal.name == *name).ok_or_else(|| {
            let known = quoted_list(run.goals.iter().map(|goal| &goal.name));
            CliError::Usage(format!("the model has no goal `{name}`; it has {known}"))
        })
    });
    let diagram = Diagram::new(&run, goal.transpose()?);
    let view = arguments.view.view(&diagram, arguments.inside.as_deref())?;
    let text = match format {
        Format::Svg => diagram.svg(&view, &|_| None).ok_or_else(too_large)?.svg,
        Format::Dot => diagram.dot(&view),
    };
    match &arguments.output {
        Some(path) => output::write_file(path, |out| out.write_all(text.as_bytes())),
        None => output::print(&text),
    }
}
