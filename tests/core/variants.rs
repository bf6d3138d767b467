//! `variant`: named sets of parameter values.

use serde_json::{Value, json};
use sncv::Model;

use crate::common::{Folder, assert_close};
use crate::{clean, codes, problems_of};

const VALVE: &str = "param cutoff: ratio = 99.5%
checked = Coverage(BasicEvent(100 FIT), dc: cutoff, latent_dc: 100%)
";

/// The residual is 0.5 FIT as written, 40 FIT in `base`, and 0.1 FIT in `premium`.
const BRAKE: &str = "use \"valve.sncv\" as valve
param has_hall = true
variant base = {has_hall: false, \"valve.cutoff\": 60%}
variant premium = {\"valve.cutoff\": 99.9%}
goal = ASIL(of: valve.checked, safe: if has_hall then [BasicEvent(5 FIT)] else [], target: ASIL_D)
";

fn brake() -> Folder {
    let folder = Folder::with_model(BRAKE);
    folder.write("valve.sncv", VALVE);
    folder
}

fn findings(folder: &Folder, options: &[&str]) -> Vec<Value> {
    let output = folder.sncv(&[&["check", "model.sncv", "--format", "json"], options].concat());
    output.json()["diagnostics"].as_array().unwrap().clone()
}

#[test]
fn a_variant_is_picked_by_name_and_settings_win_over_it() {
    let folder = brake();
    folder.write("p.ron", r#"{"valve.cutoff": "80%"}"#);
    let get = |name: &str, options: &[&str]| {
        let output = folder.sncv(&[&["eval", "model.sncv", "--get", name], options].concat());
        output.stdout.split_whitespace().next().unwrap().parse::<f64>().unwrap()
    };
    assert_close(get("goal.residual", &[]), 0.5, 1e-9);
    assert_close(get("goal.residual", &["--variant", "base"]), 40.0, 1e-9);
    let set = ["--set", "valve.cutoff=70%", "--variant", "base"];
    assert_close(get("goal.residual", &set), 30.0, 1e-9);
    assert_close(get("goal.total", &set), 100.0, 1e-9);
    assert_close(get("goal.residual", &["--params", "p.ron", "--variant", "base"]), 20.0, 1e-9);
    folder.sncv(&["eval", "model.sncv", "--variant", "bsae"]).fails(2, "did you mean `base`?");

    let mut model = Model::from_file(folder.path().join("model.sncv")).unwrap();
    let residual = |model: &Model| model.evaluate().unwrap().goals()[0].residual;
    assert_close(residual(model.variant("premium")), 0.1, 1e-9);
    assert_close(residual(model.set("valve.cutoff", "50%")), 50.0, 1e-9);
    assert_eq!(problems_of(model.variant("none"))[0].message, "the model has no variant `none`");
}

#[test]
fn variant_is_still_a_name() {
    clean("variant = 2\nxs = [\n    variant for variant in 0..variant\n]\nassert len(xs) == 2");
    clean("param variant = true\nx = (\n    variant and true\n)\nassert x");
    clean("fn variant(variant: number) = 2 * variant\nassert variant(variant: 2) == 4");
    clean(
        "component variant() {\nvariant = 1\nout variant = variant\n}\nassert variant().variant == 1",
    );
    clean("param variant = 1\nvariant variant = {variant: 2}\nassert variant < 3");
}

#[test]
fn every_variant_is_checked_whichever_applies() {
    let head = "param dc: ratio = 90%\nparam rate = 5 FIT\nx = dc * rate\n";
    for (variant, code, column, help) in [
        ("variant a = {rat: 1 FIT}", "unknown_name", 14, "did you mean `rate`?"),
        ("variant a = {x: 1 FIT}", "unknown_name", 14, "`param`"),
        ("variant a = {dc: true}", "type_mismatch", 18, ""),
        ("variant a = {rate: 5 h}", "unit_mismatch", 20, ""),
        ("variant a = {dc: 120%}", "out_of_range", 18, ""),
        ("variant a = {dc: 1%, \"dc\": 2%}", "duplicate_name", 22, ""),
        ("variant a = 3", "syntax", 13, "braces"),
    ] {
        let mut model = Model::from_text(format!("{head}{variant}"));
        for problems in [problems_of(&model), problems_of(model.variant("a"))] {
            let found: Vec<_> =
                problems.iter().map(|each| (each.code, each.line, each.column)).collect();
            assert_eq!(found, [(code, 4, column)], "{variant}");
            assert!(problems[0].help.as_ref().unwrap().contains(help), "{}", problems[0]);
        }
    }
    assert_eq!(codes("variant a = {}\nvariant a = {}"), ["duplicate_name"]);
    assert_eq!(codes("component A() {\nvariant a = {}\n}"), ["syntax"]);

    let folder = brake();
    folder.write("model.sncv", BRAKE.replace("\"valve.cutoff\": 60%", "cutoff: 60%"));
    folder.sncv(&["check"]).fails(1, "did you mean `\"valve.cutoff\"`?");
}

#[test]
fn check_finds_what_shows_only_when_a_variant_applies() {
    for (model, code) in [
        ("param rise = 15 K\nt = 85 degC + rise\nvariant a = {rise: 15 degC}", "unit_mismatch"),
        ("param dc: ratio = 1\nk = 2\nx = dc\nvariant a = {dc: k * 60%}", "out_of_range"),
        ("param p = 1\nx = p + 1\nvariant a = {p: x}", "cycle"),
        ("param p = 1\nassert p < 2\nvariant a = {p: 3}", "assert_failed"),
    ] {
        let folder = Folder::with_model(model);
        let found = findings(&folder, &[]);
        assert_eq!(found.len(), 1, "{found:?}");
        assert_eq!((&found[0]["code"], &found[0]["variants"]), (&json!(code), &json!(["a"])));
        folder.sncv(&["check"]).fails(1, "in the variant `a`: ");
    }
}

#[test]
fn each_format_says_which_variant_misses_its_target() {
    let folder = brake();
    let check = |format: &str| folder.sncv(&["check", "model.sncv", "--format", format]);
    check("human").fails(1, "in the variant `base`: ");
    assert!(check("github").stdout.contains("::in the variant `base`: "));
    let occurrence = json!({"as_written": false, "variants": ["base"]});
    assert_eq!(check("sarif").json()["runs"][0]["results"][0]["properties"], occurrence);
    let found = findings(&folder, &[]);
    assert_eq!(found.len(), 1);
    assert_eq!(found[0]["code"], "target_missed");
    assert_eq!(found[0]["as_written"], false);
    assert_eq!(findings(&folder, &["--variant", "base"]), found);
    folder.sncv(&["check", "model.sncv", "--variant", "premium"]).ok();
}

#[test]
fn a_finding_that_is_common_to_all_is_told_once() {
    let folder = Folder::with_model(
        "param idle = 1\nparam p = 1\nassert p > 1\nvariant a = {p: 2}\nvariant b = {idle: 2}",
    );
    let found = findings(&folder, &[]);
    assert_eq!(found.len(), 2);
    assert_eq!(found[0]["message"], "the parameter `idle` is never used");
    assert_eq!(found[0]["variants"], json!(["a", "b"]));
    let message = found[1]["message"].as_str().unwrap();
    assert!(message.starts_with("in the model as written and the variant `b`: "), "{message}");
}

#[test]
fn an_allow_is_unused_only_if_no_variant_needs_it() {
    let model = |is_wired: bool| {
        Folder::with_model(&format!(
            "param is_wired = true
            variant a = {{is_wired: {is_wired}}}
            @allow(dropped_flow, \"it is not fitted\")
            modes = Split(BasicEvent(9 FIT), open: 50%, short: 50%)
            goal = ASIL(modes.open, safe: if is_wired then [modes.short] else [])"
        ))
    };
    let needed = model(false);
    assert_eq!(findings(&needed, &[]), [] as [Value; 0]);
    assert_eq!(needed.sncv(&["eval", "model.sncv"]).stderr, "");
    let found = findings(&model(true), &[]);
    assert_eq!(found.len(), 1);
    assert_eq!(found[0]["message"], "this `@allow` suppresses no `dropped_flow`");
}

#[test]
fn a_variant_of_an_import_does_not_apply() {
    let folder = brake();
    folder.write("model.sncv", "use \"valve.sncv\" as valve\ngoal = ASIL(of: valve.checked)");
    folder.write("valve.sncv", format!("{VALVE}variant cheap = {{cutoff: 60%}}"));
    let found = findings(&folder, &[]);
    assert_eq!((found.len(), &found[0]["code"]), (1, &json!("dropped_variant")));
    folder.sncv(&["eval", "model.sncv", "--variant", "cheap"]).fails(2, "no variant `cheap`");
    folder.sncv(&["check", "--deny", "warnings"]).ok();
}

#[test]
fn fmt_lays_out_variants_and_spreads() {
    let folder = Folder::with_model("variant  a={p:2,\"v.q\":3}\ncomponent A(){out.. x}\n");
    folder.sncv(&["fmt"]).ok();
    let expected = "variant a = {p: 2, \"v.q\": 3}\ncomponent A() {\n    out ..x\n}\n";
    assert_eq!(folder.read("model.sncv"), expected);
}

/// The JSON of a comparison with [`BRAKE`], and whether the gate fails.
fn diff(old: &str, new: &str, options: &[&str]) -> (Value, bool) {
    let folder = brake();
    folder.write("old.sncv", old);
    folder.write("new.sncv", new);
    let command = ["diff", "old.sncv", "new.sncv", "--fail-on-regression", "--format", "json"];
    let output = folder.sncv(&[&command, options].concat());
    (output.json(), output.code == 1)
}

/// One field of each entry, after the entry's variant.
fn entries(list: &Value, field: &str) -> Vec<String> {
    let entry = |entry: &Value| {
        format!("{}: {}", entry["variant"].as_str().unwrap_or("-"), entry[field].as_str().unwrap())
    };
    list.as_array().unwrap().iter().map(entry).collect()
}

#[test]
fn a_regression_in_one_variant_fails_the_gate() {
    let new = BRAKE.replace("99.9%", "95%");
    let (found, fails) = diff(BRAKE, &new, &[]);
    assert!(fails);
    assert_eq!(entries(&found["changes"], "name"), ["-: variant premium", "premium: valve.cutoff"]);
    assert_close(found["changes"][1]["effects"][0]["residual"].as_f64().unwrap(), 4.9, 1e-9);
    let regressions = entries(&found["regressions"], "message");
    assert_eq!(regressions, ["premium: `goal` falls from ASIL D to ASIL B"]);

    let (picked, fails) = diff(BRAKE, &new, &["--variant", "premium"]);
    assert!(fails);
    assert_eq!(entries(&picked["regressions"], "message"), regressions);
    assert!(!diff(BRAKE, &new, &["--variant", "base"]).1);
    assert!(!diff(BRAKE, &new, &["--set", "valve.cutoff=99.9%"]).1);
}

#[test]
fn a_removed_variant_fails_the_gate_and_a_renamed_one_does_not() {
    let without = BRAKE.replace("variant premium", "// variant premium");
    let (found, fails) = diff(BRAKE, &without, &[]);
    assert!(fails);
    assert_eq!(entries(&found["regressions"], "message"), ["-: the variant `premium` is removed"]);
    assert!(diff(BRAKE, &without, &["--variant", "premium"]).1);

    let (found, fails) =
        diff(BRAKE, &BRAKE.replace("premium", "plus").replace("has_hall", "hall"), &[]);
    assert!(!fails);
    assert_eq!(entries(&found["changes"], "kind"), ["-: renamed", "-: renamed"]);
    assert_eq!(entries(&diff(BRAKE, BRAKE, &[]).0["files"], "status"), ["-: unchanged"]);
}

#[test]
fn an_added_variant_fails_the_gate_if_it_misses_a_target() {
    for (name, misses) in [("premium", false), ("base", true)] {
        let without = BRAKE.replace(&format!("variant {name}"), "//");
        let (found, fails) = diff(&without, BRAKE, &[]);
        assert_eq!(
            entries(&found["files"], "status"),
            ["-: changed".into(), format!("{name}: added")]
        );
        assert_eq!(fails, misses);
        assert_eq!(diff(&without, BRAKE, &["--variant", name]).1, misses);
    }
}

#[test]
fn a_regression_that_is_common_to_all_is_told_once() {
    let (found, fails) = diff(BRAKE, &BRAKE.replace(", target: ASIL_D", ""), &[]);
    assert!(fails);
    let regressions = entries(&found["regressions"], "message");
    assert_eq!(regressions, ["-: the target of `goal`, ASIL D, is removed"]);
}

#[test]
fn a_report_covers_every_variant_or_names_its_own() {
    let folder = brake();
    let report =
        |options: &[&str]| folder.sncv(&[&["report", "model.sncv", "-o", "-"], options].concat());
    let all = report(&[]).ok();
    for words in
        ["1 of 2 meet their targets", "ASIL D missed", "valve.cutoff = 99.9%", "target_missed"]
    {
        assert!(all.contains(words), "{words}");
    }
    let one = report(&["--variant", "premium"]).ok();
    assert!(one.contains("Variant of this report") && one.contains("replaced by 99.9%"));
    assert!(!one.contains("ASIL D missed"));

    folder.write("model.sncv", BRAKE.replace("99.9%", "if has_hall then 2 else 1"));
    report(&[]).fails(1, "in the variant `premium`: ");
}

#[test]
fn studies_start_from_the_variant() {
    let folder = Folder::with_model(
        "param a = 1 ~ uniform(0, 2)\nparam b = 1 ~ uniform(0, 2)\nx = a * b\nvariant v = {a: 10}",
    );
    let sweep = ["sweep", "model.sncv", "--variant", "v", "--vary", "b=[2, 3]", "--get", "x"];
    let rows = folder.sncv(&sweep).ok();
    assert!(rows.ends_with("2,20\n3,30\n"), "{rows}");
    let sample = ["sample", "model.sncv", "--variant", "v", "--get", "a", "--format", "json"];
    let drawn = &folder.sncv(&sample).json()["results"][0];
    assert_eq!((&drawn["mean"], &drawn["sd"]), (&json!(10.0), &json!(0.0)));
}

#[test]
fn a_picked_variant_that_may_be_a_renamed_one_does_not_pass_as_new() {
    let folder = brake();
    folder.write("new.sncv", BRAKE.replace("premium", "best").replace("99.9%", "99.1%"));
    let gate = ["diff", "model.sncv", "new.sncv", "--variant", "best", "--fail-on-regression"];
    assert_ne!(folder.sncv(&gate).code, 0);
    folder.write("new.sncv", format!("{BRAKE}variant best = {{has_hall: false}}\n"));
    folder.sncv(&gate).ok();
}

#[test]
fn the_report_has_the_reason_of_an_entry() {
    let folder = brake();
    let documented = "{\n/// From the bench test.\n\"valve.cutoff\": 99.9%}";
    folder.write("model.sncv", BRAKE.replace("{\"valve.cutoff\": 99.9%}", documented));
    folder.sncv(&["report", "model.sncv", "-o", "report.html"]);
    assert!(folder.read("report.html").contains("From the bench test."));
}
