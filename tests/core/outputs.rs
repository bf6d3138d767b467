//! No output replaces an input, and no CSV holds a control character.

use crate::common::Folder;

const MODEL: &str = "use std.inject
use \"part.html\" as part
param rate = 100 FIT ~ lognormal(100 FIT, 3)
param runs = \"runs.csv\"
log = inject.Log(runs)
faults = Split(BasicEvent(rate * part.one), ..log.modes)
goal = ASIL(faults.sdc)
";
const LOG: &str = "outcome,count\nsdc,10\nmasked,90\n";

fn folder() -> Folder {
    let folder = Folder::with_model(MODEL);
    folder.write("part.html", "one = 1");
    folder.write("runs.csv", LOG);
    folder.write("p.svg", "{}");
    folder
}

#[track_caller]
fn is_refused(folder: &Folder, command: &str, input: &str) {
    let before = folder.read(input);
    let words: Vec<_> = command.split('|').collect();
    folder.sncv(&words).fails(2, "it is the input");
    assert_eq!(folder.read(input), before);
}

#[test]
fn no_command_writes_over_what_it_reads() {
    let folder = folder();
    let sweep = "sweep|model.sncv|--vary|rate=1 FIT..2 FIT";
    for (command, input) in [
        ("export|model.sncv|-o|runs.csv", "runs.csv"),
        ("report|model.sncv|-o|part.html", "part.html"),
        ("graph|model.sncv|--params|p.svg|-o|p.svg", "p.svg"),
        ("graph|model.sncv|--format|dot|-o|runs.csv", "runs.csv"),
        (&format!("{sweep}|-o|part.html"), "part.html"),
        (&format!("{sweep}|--params|p.svg|--plot|p.svg"), "p.svg"),
        ("sample|model.sncv|--samples|9|--params|p.svg|--plot|p.svg", "p.svg"),
        ("import|runs.csv|--force|-o|./runs.csv", "runs.csv"),
    ] {
        is_refused(&folder, command, input);
    }
    // Only the second point reads it.
    folder.write("later.csv", LOG);
    let later = "sweep|model.sncv|--vary|runs=[\"runs.csv\", \"later.csv\"]|-o|later.csv";
    is_refused(&folder, later, "later.csv");
    // An earlier output is no input.
    folder.sncv(&["export", "model.sncv", "-o", "later.csv"]).ok();
}

#[cfg(unix)]
#[test]
fn an_input_is_known_under_any_name() {
    let folder = folder();
    let at = |name: &str| folder.path().join(name);
    folder.write("sub/empty", "");
    std::os::unix::fs::symlink("runs.csv", at("soft.csv")).unwrap();
    std::os::unix::fs::symlink(".", at("here")).unwrap();
    std::fs::hard_link(at("runs.csv"), at("hard.csv")).unwrap();
    let absolute = at("runs.csv").display().to_string();
    for name in ["soft.csv", "hard.csv", "here/runs.csv", "sub/../runs.csv", &absolute] {
        is_refused(&folder, &format!("export|model.sncv|-o|{name}"), "runs.csv");
    }
}

#[cfg(unix)]
#[test]
fn the_files_of_simulators_and_programs_are_inputs() {
    let folder = Folder::with_model(
        "use std.dram
         channel = dram.Channel(trace: \"a.trace\")
         cell = External([\"sh\", \"run.sh\", \"--table=t\", \"data\"], outputs: {x: \"FIT\"})
         goal = ASIL(BasicEvent(cell.x))",
    );
    let files = [("a.trace", "LD 0\n"), ("run.sh", "cat t"), ("t", "{\"x\": 1}"), ("data/a/b", "")];
    for (name, text) in files {
        folder.write(name, text);
    }
    // From the second command on, the results come from the cache.
    for (name, _) in files {
        is_refused(&folder, &format!("graph|model.sncv|--allow-exec|--format|dot|-o|{name}"), name);
    }
}

#[test]
fn no_csv_holds_a_control_character() {
    let odd = "=a\u{1B}[2J\tb\u{7}\u{9B}";
    let goal = format!(
        "param rate = 1 FIT ~ lognormal(1 FIT, 3)\ntext = \"{odd}\"\n\
         goal = ASIL(BasicEvent(rate, kind: text))\n"
    );
    let tree = format!(
        "use std.tree\nevents = {{\"{odd}\": tree.Event(1%)}}\ntop = tree.Analyze(events[\"{odd}\"])"
    );
    let folder = Folder::with_model(&goal);
    folder.write("tree.sncv", tree);
    let asked = format!("text == \"{odd}\"");
    for command in [
        "eval|model.sncv|--format|csv",
        "explain|model.sncv|--format|csv",
        "explain|tree.sncv|--format|csv",
        "export|model.sncv",
        "sweep|model.sncv|--vary|rate=[1 FIT]|--get|text",
        &format!("sample|model.sncv|--samples|9|--format|csv|--get|{asked}"),
    ] {
        let csv = folder.sncv(&command.split('|').collect::<Vec<_>>()).ok();
        assert!(csv.contains("[2J"), "{command}\n{csv}");
        assert!(!csv.contains(|c: char| c.is_control() && c != '\n'), "{command}\n{csv:?}");
        assert!(!csv.contains(",=a") && !csv.contains(",\"=a"), "{command}\n{csv:?}");
    }
}
