//! A new diagnostic is a model in `tests/diagnostics`, named by its code.

use std::collections::BTreeSet;

use crate::common::{Folder, repository};

#[test]
fn each_model_gets_its_diagnostic() {
    insta::glob!("../diagnostics", "*.sncv", |path| {
        let (folder, name) = (Folder::new(), path.file_name().unwrap().to_str().unwrap());
        folder.write(name, std::fs::read(path).unwrap());
        for import in ["imports/supply.sncv", "imports/valve.sncv"] {
            folder.write(import, std::fs::read(path.with_file_name(import)).unwrap());
        }
        let check = |format| {
            // Only one of them is about a simulation that does not run.
            let simulate = ["--no-simulate"].into_iter().filter(|_| name == "not_judged.sncv");
            folder.sncv(
                &["check", name, "--format", format]
                    .into_iter()
                    .chain(simulate)
                    .collect::<Vec<_>>(),
            )
        };
        let json = check("json").json();
        let found = json["diagnostics"].as_array().unwrap();
        assert!(
            !found.is_empty()
                && found
                    .iter()
                    .all(|each| format!("{}.sncv", each["code"].as_str().unwrap()) == name),
            "{json:#}"
        );
        assert!(found.iter().all(|each| each["help"].is_string()), "each says how to fix it");
        let human = check("human");
        assert_eq!(human.code, i32::from(found[0]["severity"] == "error"));
        insta::assert_snapshot!(human.stderr);
    });
}

#[test]
fn each_code_has_a_model_and_a_manual_entry() {
    let sarif = Folder::with_model("").sncv(&["check", "--format", "sarif"]).json();
    let rules = sarif["runs"][0]["tool"]["driver"]["rules"].as_array().unwrap();
    assert!(rules.iter().all(|rule| rule["help"]["text"] != ""));
    let codes: BTreeSet<_> =
        rules.iter().map(|rule| format!("{}.sncv", rule["id"].as_str().unwrap())).collect();
    let models = std::fs::read_dir(repository("tests/diagnostics"))
        .unwrap()
        .map(|entry| entry.unwrap().file_name().into_string().unwrap());
    assert_eq!(codes, models.filter(|name| name != "imports").collect());
}
