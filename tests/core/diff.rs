use std::process::Command;

use rand::seq::SliceRandom;
use serde_json::{Value, json};

use crate::common::{Folder, Output, assert_close};
use crate::random_model::{Diagram, Kind, generator};

const MODEL: &str = "param rate = 1000 FIT
param budget = 80 FIT
component Guard(input: flow, dc: ratio = 95%) {
    check = Coverage(input, dc: dc, latent_dc: 100%)
    out residual = check.residual
}
ram = Guard(BasicEvent(rate))
clock = BasicEvent(10 FIT)
goal = ASIL(residual: [ram.residual, clock], target: ASIL_B)
assert goal.residual < budget
";

fn diff(old: &str, new: &str, more: &[&str]) -> Output {
    let folder = Folder::new();
    folder.write("old.sncv", old);
    folder.write("new.sncv", new);
    folder.sncv(&[&["diff", "old.sncv", "new.sncv"], more].concat())
}

fn edited(edits: &[(&str, &str)]) -> String {
    edits.iter().fold(MODEL.to_string(), |text, (old, new)| {
        assert!(text.contains(old), "{old}");
        text.replace(old, new)
    })
}

fn json_of(edits: &[(&str, &str)]) -> Value {
    diff(MODEL, &edited(edits), &["--format", "json"]).json()
}

fn changes(output: &Value) -> Vec<String> {
    output["changes"]
        .as_array()
        .unwrap()
        .iter()
        .map(|change| {
            format!("{} {}", change["kind"].as_str().unwrap(), change["name"].as_str().unwrap())
        })
        .collect()
}

fn effect(output: &Value, name: &str) -> f64 {
    output["changes"].as_array().unwrap().iter().find(|change| change["name"] == name).unwrap()["effects"][0]["residual"].as_f64().unwrap()
}

#[test]
fn what_means_the_same_is_no_change() {
    let same = "assert budget > goal.residual // Reordered, and spelt otherwise.
        goal = ASIL([clock, [ram.residual]], latent: [], strict: false, target: ASIL_B)
        /// Documented.
        clock = BasicEvent(kind: \"permanent\", rate: 1e-8/h)
        ram = Guard(input: [BasicEvent(rate)], dc: 0.95)
        component Guard(input: flow, dc: ratio = 95%) {
            out residual = check.residual
            check = Coverage(input, latent_dc: 1, dc: dc)
        }
        param budget = 80 FIT
        param rate = 0.001/h / 1000";
    assert_eq!(diff(MODEL, same, &["--fail-on-regression"]).ok(), "No change in meaning.\n");
}

#[test]
fn a_rename_is_a_rename() {
    let renamed = json_of(&[("rate", "ram_rate"), ("Guard", "Ecc"), ("goal", "braking")]);
    assert_eq!(changes(&renamed), ["renamed ram_rate", "renamed Ecc", "renamed braking"]);
    assert_eq!(
        (&renamed["goals"][0]["old"]["name"], &renamed["weakened"]),
        (&json!("goal"), &json!([]))
    );
    assert_eq!(changes(&json_of(&[("check", "code")])), ["renamed Guard.code"]);

    let also_changed = json_of(&[
        ("Guard", "Ecc"),
        ("BasicEvent(rate))", "BasicEvent(rate), dc: 99%)"),
        ("10 FIT", "12 FIT"),
    ]);
    assert_eq!(changes(&also_changed), ["renamed Ecc", "changed ram", "changed clock"]);
    assert_close(effect(&also_changed, "ram"), -40.0, 1e-9);
}

#[test]
fn edits_that_multiply_share_their_product() {
    let output = json_of(&[("1000 FIT", "2000 FIT"), ("95%", "99%"), ("10 FIT", "13 FIT")]);
    // The mean of each edit's step before and after the other: (50 + 10)/2 and (−40 − 80)/2.
    for (name, expected) in [("rate", 30.0), ("Guard", -60.0), ("clock", 3.0)] {
        assert_close(effect(&output, name), expected, 1e-9);
    }
}

#[test]
fn a_new_block_goes_with_the_edit_that_wires_it() {
    let output = json_of(&[
        ("1000 FIT", "1100 FIT"),
        ("clock], ", "watched.residual], "),
        ("assert", "watched = Guard(clock, 60%)\nassert"),
    ]);
    assert_eq!(changes(&output), ["changed rate", "changed goal", "added watched"]);
    assert_eq!(output["changes"][2]["together_with"], "goal");
    assert_close(effect(&output, "goal"), -6.0, 1e-9);
    assert_close(effect(&output, "rate"), 5.0, 1e-9);
}

#[test]
fn effects_add_up_to_the_change() {
    for seed in 0..20 {
        let random = &mut generator(seed);
        let old = Diagram::new(random);
        let mut new = old.clone();
        for block in new.blocks.iter_mut().step_by(2) {
            if let Kind::Source(first) | Kind::Coverage(first, _) | Kind::Split(first, _) =
                &mut block.kind
            {
                *first *= 0.9;
            }
        }
        new.goals[0][..4].rotate_left(1);
        let mut statements = new.statements();
        statements.shuffle(random);
        let output = diff(&old.text(), &statements.join("\n"), &["--format", "json"]).json();
        assert!(
            output["changes"]
                .as_array()
                .unwrap()
                .iter()
                .all(|change| change["kind"] == "changed" && change["together_with"].is_null()),
            "{output:#}"
        );
        for (goal, key) in output["goals"]
            .as_array()
            .unwrap()
            .iter()
            .flat_map(|goal| ["residual", "latent", "spfm", "lfm"].map(|key| (goal, key)))
        {
            let effects = output["changes"]
                .as_array()
                .unwrap()
                .iter()
                .flat_map(|change| change["effects"].as_array().unwrap());
            let sum: f64 = effects
                .filter(|effect| effect["goal"] == goal["name"])
                .map(|effect| effect[key].as_f64().unwrap())
                .sum();
            assert!(
                (goal["old"][key].as_f64().unwrap() + sum - goal["new"][key].as_f64().unwrap())
                    .abs()
                    < 1e-9,
                "seed {seed}"
            );
        }
    }
}

#[test]
fn regressions_fail_and_other_changes_do_not() {
    for (edit, code, words) in [
        (("95%", "80%"), 1, "falls from ASIL B to ASIL A"),
        (("ASIL_B", "ASIL_C"), 1, "now misses its target"),
        (("ASIL_B", "ASIL_A"), 1, "lowered from ASIL B to ASIL A"),
        ((", target: ASIL_B", ""), 1, "is removed"),
        (("ram.residual, ", ""), 1, "cannot be evaluated"),
        (("95%", "94%"), 0, "stays at ASIL B"),
        (("80 FIT", "90 FIT"), 0, "bound moved from 80 FIT to 90 FIT"),
        (("< budget", "< 2 * budget"), 0, "bound moved from 80 FIT to 160 FIT"),
        (("< budget", "<= budget"), 0, "now also holds on its bound"),
        (("assert goal.residual < budget", ""), 0, "removed or rewritten"),
        (
            ("goal = ", "@allow(total_mismatch, \"trust me\")\ngoal = "),
            0,
            "total_mismatch at new.sncv:9:1: trust me",
        ),
    ] {
        let output = diff(MODEL, &edited(&[edit]), &["--fail-on-regression"]);
        assert!(
            output.code == code && output.stdout.contains(words),
            "{edit:?}\n{}",
            output.stdout
        );
        diff(MODEL, &edited(&[edit]), &[]).ok();
    }
    assert_eq!(json_of(&[("80 FIT", "70 FIT"), ("95%", "94%")])["weakened"], json!([]));
}

#[test]
fn an_old_version_that_cannot_run_is_no_pass() {
    let unknown = format!("use std.dram\n{MODEL}channel = dram.Channel(trace: \"missing.stl\")");
    assert_eq!(diff(&unknown, MODEL, &["--fail-on-regression"]).code, 1);
    diff(&edited(&[("ram.residual, ", "")]), MODEL, &["--fail-on-regression"]).ok();
}

#[test]
fn a_version_with_errors_is_no_pass() {
    let broken = format!("{MODEL}x = nothing");
    let miswired = edited(&[("ram.residual, ", "")]);
    let without_target = edited(&[(", target: ASIL_B", "")]);
    for (old, new, side) in [
        (&*broken, MODEL, "old"),
        (&miswired, &without_target, "old"),
        ("x = 1", "x = nothing", "new"),
    ] {
        let output = diff(old, new, &["--fail-on-regression"]);
        let words = format!("the {side} version cannot be judged");
        assert!(output.code == 1 && output.stdout.contains(&words), "{}", output.stdout);
    }
}

#[test]
fn a_goal_that_asks_for_less_is_weakened() {
    let goal = |rate: u32, more: &str| {
        format!(
            "ecc = Coverage(BasicEvent({rate} FIT), dc: 99.5%, latent_dc: 100%)
             goal = ASIL(ecc.residual, target: ASIL_B, {more})"
        )
    };
    let raised = "the total of `goal` is raised from 100 FIT to 200 FIT";
    for (old, new, code, words) in [
        ("lifetime: 1 h", goal(100, ""), 1, "the lifetime of `goal` is removed"),
        ("lifetime: 10 h", goal(100, "lifetime: 1 h"), 1, "is shortened"),
        ("strict: true", goal(100, ""), 1, "no longer strict"),
        ("total: 100 FIT", goal(100, "total: 200 FIT"), 1, raised),
        ("", goal(100, "total: 200 FIT"), 1, raised),
        ("total: 100 FIT", goal(200, "total: 200 FIT"), 0, raised),
    ] {
        let old = goal(100, old);
        let options = ["--fail-on-regression", "--format", "json"];
        let output = diff(&old, &new, &options);
        assert!(output.json()["weakened"][0]["message"].as_str().unwrap().contains(words), "{new}");
        assert_eq!(output.code, code, "{new}");
        assert_eq!(diff(&new, &old, &options).json()["weakened"], json!([]), "{new}");

        let [old, new] = [old, new].map(|text| text.replace("target: ASIL_B,", ""));
        assert!(diff(&old, &new, &["--fail-on-regression"]).ok().contains(words), "{new}");
    }
    assert!(!diff(&goal(100, ""), &goal(200, ""), &[]).ok().contains("Weakened"));
}

#[test]
fn markdown_keeps_users_text_as_text() {
    let new = edited(&[
        (
            "goal = ",
            "@allow(total_mismatch, \"<img src=x> [a](http://b) | `c` **d** @team\")\ngoal = ",
        ),
        ("clock", "_clock_"),
        ("1000", "1200"),
    ]);
    let markdown = diff(MODEL, &new, &["--format", "markdown"]).ok();
    assert!(
        ["<img", "[a]", "http://", "`", "**d", "@team", "_clock_"]
            .iter()
            .all(|markup| !markdown.contains(markup)),
        "{markdown}"
    );
    insta::assert_snapshot!(markdown);
}

fn git(folder: &Folder, arguments: &[&str]) -> String {
    let mut command = Command::new("git");
    command
        .current_dir(folder.path())
        .env("GIT_CONFIG_GLOBAL", "/dev/null")
        .env("GIT_CONFIG_NOSYSTEM", "1");
    Output::from(
        command
            .args(["-c", "user.name=test", "-c", "user.email=test@example.com"])
            .args(arguments)
            .output()
            .unwrap(),
    )
    .ok()
}

/// `None` where git is not installed, as the tests need only Rust.
fn repository() -> Option<Folder> {
    Command::new("git")
        .arg("--version")
        .output()
        .inspect_err(|_| eprintln!("skipped: git is not installed"))
        .ok()?;
    let folder = Folder::new();
    folder.write(
        "safety case/top.sncv",
        "use \"../parts/ram.sncv\" as ram\ngoal = ASIL(ram.guard.residual, target: ASIL_B)",
    );
    folder.write(
        "parts/ram.sncv",
        "param dc = 95%\nguard = Coverage(BasicEvent(1000 FIT), dc: dc, latent_dc: 100%)",
    );
    folder.write("gone.sncv", MODEL);
    folder.write("breaks.sncv", MODEL);
    for arguments in [&["init", "-q"][..], &["add", "."], &["commit", "-qm", "Start"]] {
        git(&folder, arguments);
    }
    Some(folder)
}

#[test]
fn a_change_in_an_import_only() {
    let Some(folder) = repository() else { return };
    assert_eq!(folder.sncv(&["diff", "--rev", "HEAD"]).ok(), "No change in meaning.\n");
    folder.write("parts/ram.sncv", folder.read("parts/ram.sncv").replace("95%", "85%"));
    let status = git(&folder, &["status", "--porcelain"]);

    let mut from_inside = folder.command();
    from_inside
        .current_dir(folder.path().join("safety case"))
        .args(["diff", "--rev", "HEAD", "top.sncv", "--format", "json"]);
    for output in [
        folder.sncv(&["diff", "--rev", "HEAD", "--format", "json"]),
        from_inside.output().unwrap().into(),
    ] {
        assert_eq!(changes(&output.json()), ["changed ram.dc"]);
        assert_close(effect(&output.json(), "ram.dc"), 100.0, 1e-9);
    }
    assert_eq!(folder.sncv(&["diff", "--rev", "HEAD", "--fail-on-regression"]).code, 1);
    assert_eq!(git(&folder, &["status", "--porcelain"]), status);
    folder.sncv(&["diff", "--rev", "nowhere"]).fails(2, "no such revision");
    folder.sncv(&["diff", "--rev=--output=x"]).fails(2, "no such revision");
    folder.sncv(&["diff", "--rev", "HEAD", "typo.sncv"]).fails(2, "neither in the work tree");
}

#[test]
fn added_deleted_and_broken_files_are_reported() {
    let Some(folder) = repository() else { return };
    std::fs::remove_file(folder.path().join("gone.sncv")).unwrap();
    folder.write("breaks.sncv", "goal = ASIL(");
    folder.write("fresh.sncv", "goal = ASIL(BasicEvent(1 FIT))");
    let output = folder.sncv(&["diff", "--rev", "HEAD", "--format", "json"]);
    let files: Vec<_> = output.json()["files"]
        .as_array()
        .unwrap()
        .iter()
        .map(|file| json!([file["file"], file["status"]]))
        .collect();
    assert_eq!(
        (output.code, &files[..3]),
        (
            0,
            &[
                json!(["breaks.sncv", "broken"]),
                json!(["fresh.sncv", "added"]),
                json!(["gone.sncv", "deleted"])
            ][..]
        )
    );
}

#[test]
fn git_can_use_it_as_its_diff_driver() {
    let Some(folder) = repository() else { return };
    folder.write(".gitattributes", "*.sncv diff=sncv\n");
    folder.write("breaks.sncv", edited(&[("10 FIT", "11 FIT")]));
    std::fs::remove_file(folder.path().join("gone.sncv")).unwrap();
    let shown = git(
        &folder,
        &["-c", &format!("diff.sncv.command='{}' diff", env!("CARGO_BIN_EXE_sncv")), "diff"],
    );
    assert!(
        shown.contains("changed clock: BasicEvent(10 FIT) → BasicEvent(11 FIT)")
            && shown.contains("gone.sncv: deleted"),
        "{shown}"
    );
}
