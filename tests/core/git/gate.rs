//! `diff --rev` reads each version with its own files, and fails where it cannot.

use super::{Scratch, importing, model, says};
use crate::common::{Output, assert_close};

const GATE: &str = "sncv diff --rev HEAD --fail-on-regression";
const FALLS: &str = "`goal` falls from ASIL D to ASIL A";
const GOOD: &str = "dc = 99.5%\n";
const BAD: &str = "dc = 60%\n";

/// One run of 1000 is an SDC, or 400 are.
const GOOD_LOG: &str = "outcome,count\nsdc,1\nmasked,999\n";
const BAD_LOG: &str = "outcome,count\nsdc,400\nmasked,600\n";

fn reading(log: &str) -> String {
    format!(
        "use std.inject\nlog = inject.Log(\"{log}\")\n\
         faults = Split(BasicEvent(100 FIT), ..log.modes)\ngoal = ASIL(faults.sdc)\n"
    )
}

#[track_caller]
fn unchanged(output: Output) {
    assert_eq!(output.ok(), "No change in meaning.\n");
}

#[test]
fn a_parameter_file_is_read_at_the_revision() {
    let top = format!("use \"part.sncv\"\nparam dc = 90%\n{}", model("dc * part.one"));
    let parameters =
        |dc: &str| format!("{{\n  \"dc\": \"{dc}\",\n  // As measured on the bench.\n}}");
    let files = [("m.sncv", &*top), ("part.sncv", "one = 1"), ("p.ron", &parameters("99.5%"))];
    let Some(repo) = Scratch::with(&files) else { return };
    unchanged(repo.run(&format!("{GATE} --params p.ron")));

    repo.write("p.ron", &parameters("60%"));
    says(repo.run(&format!("{GATE} --params p.ron")), 1, FALLS);
    let found = repo.run("sncv diff --rev HEAD --params p.ron --format json").json();
    let [dc, file] = &found["changes"].as_array().unwrap()[..] else { panic!("{found:#}") };
    assert_eq!([&dc["name"], &dc["new"], &file["name"]], ["dc", "90%, set to 60%", "p.ron"]);
    assert_close(dc["effects"][0]["residual"].as_f64().unwrap(), 39.5, 1e-9);

    says(repo.run(&format!("mv p.ron q.ron; {GATE} --params q.ron")), 1, FALLS);
    repo.write("r.ron", "{\"dc\": \"60%\"}");
    says(repo.run(&format!("{GATE} --params r.ron")), 1, "cannot read `r.ron`: git has no such");
    let outside = format!("mv r.ron ..; {GATE} --params ../r.ron");
    says(repo.run(&outside), 0, "`../r.ron` lies outside the repository");
    says(repo.run(&format!("cat q.ron | {GATE} --params /dev/stdin")), 0, "outside the repository");
}

#[test]
fn a_data_file_is_named_even_if_no_goal_moves() {
    let text = "use std.inject\nlog = inject.Log(\"runs.csv\")\nassert log.failure < 1%\n";
    let Some(repo) = Scratch::with(&[("m.sncv", text), ("runs.csv", GOOD_LOG)]) else { return };
    unchanged(repo.run(GATE));
    repo.run("mkdir ../copy; cp m.sncv runs.csv ../copy").ok();
    unchanged(repo.run("sncv diff ../copy/m.sncv m.sncv"));
    repo.write("runs.csv", BAD_LOG);
    says(repo.run(GATE), 0, "changed runs.csv");
    says(repo.run("sncv diff ../copy/m.sncv m.sncv"), 0, "changed runs.csv");
}

#[test]
fn a_data_file_without_revisions_is_told() {
    let files = [("m.sncv", &*reading("runs.csv")), (".gitignore", "*.csv")];
    let Some(repo) = Scratch::with(&files) else { return };
    repo.write("runs.csv", GOOD_LOG);
    says(repo.run(GATE), 1, "old version cannot be judged");

    repo.write("m.sncv", &reading("../runs.csv"));
    repo.run("mv runs.csv ..").ok();
    repo.commit();
    says(repo.run(GATE), 0, "`../runs.csv` lies outside the repository");
}

#[test]
fn a_filtered_file_has_the_content_of_a_checkout() {
    let Some(repo) = Scratch::new() else { return };
    repo.run("git config filter.hidden.clean 'tr a-z n-za-m'").ok();
    repo.run("git config filter.hidden.smudge 'tr a-z n-za-m'").ok();
    repo.write(".gitattributes", "*.csv filter=hidden\n");
    repo.write("m.sncv", &reading("runs.csv"));
    repo.write("runs.csv", GOOD_LOG);
    repo.commit();
    unchanged(repo.run(GATE));
    repo.write("runs.csv", BAD_LOG);
    says(repo.run(GATE), 1, FALLS);
    says(
        repo.run(&format!("git config filter.hidden.smudge false; {GATE}")),
        1,
        "cannot be judged",
    );
}

#[test]
fn a_pointer_of_lfs_is_no_content() {
    let pointer = "version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 1\n";
    let files = [("m.sncv", &*reading("runs.csv")), ("runs.csv", pointer)];
    let Some(repo) = Scratch::with(&files) else { return };
    repo.write("runs.csv", GOOD_LOG);
    says(repo.run(GATE), 1, "pointer of Git LFS");
}

#[test]
fn converted_line_ends_are_no_change() {
    let files = [("m.sncv", &*reading("runs.csv")), ("runs.csv", GOOD_LOG)];
    let Some(repo) = Scratch::with(&files) else { return };
    unchanged(repo.run(&format!("git config core.autocrlf true; {GATE}")));
    unchanged(repo.run(&format!("rm m.sncv runs.csv; git checkout -q .; {GATE}")));
    assert!(repo.0.read("repo/runs.csv").contains("\r\n"));
}

#[test]
fn links_are_followed_as_the_revision_has_them() {
    let files =
        [("v1/part.sncv", GOOD), ("v2/part.sncv", BAD), ("m.sncv", &importing("now/part.sncv"))];
    let Some(repo) = Scratch::with(&files) else { return };
    repo.run("ln -s v1 now; ln -s m.sncv alias.sncv; ln -s repo ../way").ok();
    repo.commit();
    unchanged(repo.run(GATE));
    repo.run("rm now; ln -s v2 now").ok();
    says(repo.run(GATE), 1, FALLS);
    says(repo.shell("", &format!("{GATE} way/m.sncv")), 1, FALLS);
    says(repo.run(&format!("{GATE} now")), 0, "changed dc: 99.5% → 60%");
}

/// `m.sncv` imports from `inner`, a submodule of the submodule `lib`, which has a model too.
fn with_submodules() -> Option<Scratch> {
    let repo = Scratch::with(&[("m.sncv", &importing("lib/inner/part.sncv"))])?;
    repo.neighbour("inner", "part.sncv", GOOD);
    repo.neighbour("lib", "own.sncv", &model("99.5%"));
    repo.shell("lib", "git submodule -q add ../inner && git commit -qm Inner").ok();
    repo.run("git submodule -q add ../lib && git submodule -q update --init --recursive").ok();
    repo.commit();
    Some(repo)
}

#[test]
fn submodules_are_read_at_the_commits_that_the_revision_pins() {
    let Some(repo) = with_submodules() else { return };
    unchanged(repo.run(GATE));
    repo.write("lib/inner/part.sncv", BAD);
    repo.run("cd lib/inner; git commit -qam Worse").ok();
    says(repo.run(GATE), 1, FALLS);

    repo.write("lib/own.sncv", &model("60%"));
    repo.run("cd lib; git commit -qam Worse").ok();
    says(repo.run(&format!("{GATE} lib")), 1, FALLS);
    unchanged(repo.shell("repo/lib", GATE));
}

#[test]
fn a_submodule_that_moves_or_goes_is_still_read() {
    let Some(repo) = with_submodules() else { return };
    unchanged(repo.run(&format!("git submodule -q deinit lib; {GATE}")));
    repo.run("git submodule -q update --init --recursive; git mv lib vendor").ok();
    repo.write("m.sncv", &importing("vendor/inner/part.sncv"));
    says(repo.run(GATE), 0, "lib/own.sncv → vendor/own.sncv: renamed");
    repo.write("m.sncv", &model("99.5%"));
    says(repo.run(&format!("git rm -qf vendor; {GATE}")), 1, "reached ASIL D, and is gone");
}

#[test]
fn a_submodule_that_is_not_fetched_fails_where_it_matters() {
    let Some(repo) = with_submodules() else { return };
    repo.shell("", "git clone -q repo bare").ok();
    says(repo.shell("bare", GATE), 1, "of the submodule `lib` is not fetched");

    repo.0.write("bare/m.sncv", model("99.5%"));
    repo.shell("bare", "git commit -qam Alone").ok();
    says(repo.shell("bare", GATE), 0, "Both versions pin the same commit");
    let repin = format!("git update-index --cacheinfo 160000,$(git rev-parse HEAD),lib; {GATE}");
    says(repo.shell("bare", &repin), 1, "is not fetched");
}

#[test]
fn the_name_of_a_submodule_cannot_lead_out_of_the_repository() {
    let Some(repo) = with_submodules() else { return };
    repo.shell("", "git clone -q repo other; mkdir other/.git/modules").ok();
    repo.0.write("other/.gitmodules", "[submodule \"../../../lib/.git\"]\npath = lib\n");
    repo.shell("other", "git commit -qam Name").ok();
    says(repo.shell("other", GATE), 1, "of the submodule `lib` is not fetched");
}

#[test]
fn a_rename_loses_no_goal_and_hides_no_edit() {
    let files = [("old.sncv", &*importing("part.sncv")), ("part.sncv", GOOD)];
    let Some(repo) = Scratch::with(&files) else { return };
    says(repo.run(&format!("mv old.sncv new.sncv; {GATE}")), 0, "old.sncv → new.sncv: renamed");
    let found = repo.run("git add -A; sncv diff --rev HEAD --format json").json();
    assert_eq!(found["files"][0]["renamed_from"], "old.sncv");

    repo.run("mkdir parts; git mv part.sncv parts/ram.sncv").ok();
    repo.write("new.sncv", &importing("parts/ram.sncv"));
    says(repo.run(GATE), 0, "stays at ASIL D");
    repo.write("parts/ram.sncv", BAD);
    says(repo.run(GATE), 1, FALLS);
    says(repo.shell("repo/parts", &format!("{GATE} ../new.sncv")), 1, FALLS);

    repo.write("new.sncv", "other = ASIL([], safe: BasicEvent(1 FIT))");
    says(repo.run(GATE), 1, "reached ASIL D, and is gone");
}

#[test]
fn a_sparse_checkout_is_read_from_the_index() {
    let good = model("99.5%");
    let Some(repo) = Scratch::with(&[("a/m.sncv", &good), ("b/m.sncv", &good)]) else { return };
    repo.write("b/m.sncv", &model("60%"));
    repo.commit();
    unchanged(repo.run(&format!("git sparse-checkout set a; {GATE}")));
    says(repo.run("sncv diff --rev HEAD~ --fail-on-regression"), 1, FALLS);
    says(repo.run(&format!("rm a/m.sncv; {GATE}")), 1, "a/m.sncv: deleted");
}

#[test]
fn a_hook_finds_its_work_tree() {
    let Some(repo) = Scratch::with(&[("safety/m.sncv", &model("99.5%"))]) else { return };
    repo.write(
        ".git/hooks/pre-commit",
        &format!("#!/bin/sh\n{GATE} safety && cd safety && {GATE}"),
    );
    repo.run("chmod +x .git/hooks/pre-commit; git worktree add -q ../linked").ok();
    for tree in ["repo", "linked"] {
        repo.shell(tree, "git commit -q --allow-empty -m Nothing").fails(0, "No change in meaning");
        repo.0.write(&format!("{tree}/safety/m.sncv"), model("60%"));
        repo.shell(tree, "git commit -qam Worse").fails(1, FALLS);
    }
}

#[test]
fn odd_names_are_compared() {
    for name in ["a b/ü\"q\n.sncv", "-x.sncv", ":(top)*.sncv", ".hidden/UPPER.SNCV"] {
        let Some(repo) = Scratch::with(&[(name, &model("99.5%"))]) else { return };
        unchanged(repo.run(GATE));
        repo.write(name, &model("60%"));
        says(repo.run(GATE), 1, FALLS);
    }
}

#[test]
fn a_program_is_judged_only_with_its_own_files() {
    let program = "e = External([\"sh\", \"run.sh\", \"data\"], outputs: {dc: \"\"})\n";
    let text = format!("{program}{}", model("e.dc"));
    let files = [("m.sncv", &*text), ("run.sh", "cat $1/*"), ("data/dc", "{\"dc\": 0.995}")];
    let Some(repo) = Scratch::with(&files) else { return };
    says(repo.run(GATE), 1, "needs `--allow-exec`");
    unchanged(repo.run(&format!("{GATE} --allow-exec")));
    repo.write("data/dc", "{\"dc\": 0.6}");
    says(repo.run(&format!("{GATE} --allow-exec")), 1, FALLS);
    says(repo.run(&format!("{GATE} --allow-exec --no-cache")), 1, "old version cannot be judged");
}

#[test]
fn the_driver_follows_a_link() {
    let files = [(".gitattributes", "*.sncv diff=sncv\n"), ("m.sncv", &model("99.5%"))];
    let Some(repo) = Scratch::with(&files) else { return };
    repo.run("git config diff.sncv.command 'sncv diff --'; ln -s m.sncv now.sncv; git add -A").ok();
    let shown = repo.run("git diff --cached").ok();
    assert!(shown.contains("now.sncv: added") && shown.contains("a link to `m.sncv`"), "{shown}");
}

#[test]
fn markdown_fits_a_comment_and_starts_with_the_regressions() {
    let sources = |rate: u32| -> String {
        (0..50).map(|n| format!("source_with_a_long_name_{n} = {} FIT\n", rate + n)).collect()
    };
    let Some(repo) = Scratch::with(&[("z.sncv", &model("99.5%"))]) else { return };
    let write_all = |rate| (0..30).for_each(|n| repo.write(&format!("{n}.sncv"), &sources(rate)));
    write_all(100);
    repo.commit();
    write_all(200);
    repo.write("z.sncv", &model("60%"));
    assert!(repo.run("sncv diff --rev HEAD").ok().chars().count() > 65_536);
    let markdown = repo.run("sncv diff --rev HEAD --format markdown").ok();
    assert!(markdown.chars().count() <= 65_536 && markdown.starts_with("### z.sncv"));
    assert!(markdown.ends_with("The whole has 1 regression.\n"));
}
