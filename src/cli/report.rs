use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::graph::{ViewOptions, too_large};
use super::inputs;
use super::options::{ModelOptions, exit_code, root_file};
use super::output::{self, CliError, CliResult, unreadable};
use crate::eval::{Environment, Outcome, Run, Variants};
use crate::model::Request;
use crate::render::Problem;
use crate::render::diagram::Diagram;
use crate::render::report::Report;
use crate::source::{Fingerprint, Loader, Recorder, SourceFile, read_bytes};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The model; `-` is standard input
    file: PathBuf,

    /// The .html file to write; `-` is standard output
    #[arg(long, short, value_name = "FILE.html")]
    output: PathBuf,

    #[command(flatten)]
    view: ViewOptions,

    #[command(flatten)]
    model: ModelOptions,
}

/// The hash is of the very bytes that are evaluated, even if they come from a pipe.
fn read_root(path: &Path) -> io::Result<(SourceFile, Fingerprint)> {
    let bytes = read_bytes(inputs::open_model(path)?)?;
    let root = root_file(path, &bytes[..])?;
    let fingerprint = Fingerprint::new(root.name.clone(), &bytes[..])?;
    Ok((root, fingerprint))
}

pub(super) fn run(Arguments { file, output, view, model }: Arguments) -> CliResult {
    let extension = output.extension().map(|extension| extension.to_ascii_lowercase());
    if extension.is_some_and(|extension| extension != "html" && extension != "htm") {
        let help = "end its name in .html; a browser prints it as a PDF";
        return Err(CliError::Usage(format!(
            "`{}` is no name for a web page; {help}",
            output.display()
        )));
    }
    let request = Request { keep_interfaces: true, ..model.request()? };
    let environment = model.environment();
    let recorder = Arc::new(Recorder::new(environment.files.clone()));
    let environment = Environment { files: recorder.clone(), ..environment };
    for setting in request.settings.iter().filter(|setting| setting.origin != "--set") {
        // A pipe cannot be read again, and the report lists the settings themselves in any case.
        let _ = recorder.open(Path::new(&setting.origin));
    }
    let (root, fingerprint) = read_root(&file).map_err(|error| unreadable(&file, &error))?;
    let run = Run::new(root, &request, &environment);
    let variants = Variants::of(&run, &request, &environment);
    let sources = &run.program().sources;
    let findings = variants.findings();
    output::show_problems(findings.iter().map(|finding| Problem::of_finding(finding, sources)));
    if !variants.outcomes.iter().all(Outcome::is_sound) {
        return Err(CliError::Reported(exit_code(&run)));
    }

    let diagram = Diagram::new(&run, None);
    let report = Report {
        run: &run,
        variants: &variants,
        environment: &environment,
        settings: &request.settings,
        files: [vec![fingerprint], recorder.fingerprints()].concat(),
        view: view.view(&diagram, None)?,
        diagram: &diagram,
    };
    let page = report.html().ok_or_else(too_large)?;
    if output.as_os_str() == "-" {
        output::print(&page)
    } else {
        output::write_file(&output, |out| out.write_all(page.as_bytes()))
    }
}
