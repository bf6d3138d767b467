//! `check` finds the models that git would.

use std::collections::BTreeSet;

use super::Scratch;

const BROKEN: &str = "x = nothing\n";

/// Each model has an error, so the diagnostics name the files that were checked.
fn checked(repo: &Scratch, folder: &str, paths: &str) -> BTreeSet<String> {
    let found = repo.shell(folder, &format!("sncv check --format json {paths}")).json();
    let diagnostics = found["diagnostics"].as_array().unwrap();
    diagnostics.iter().map(|each| each["file"].as_str().unwrap().into()).collect()
}

#[test]
fn check_agrees_with_git_on_every_rule() {
    let Some(repo) = Scratch::new() else { return };
    let visible = [
        "a/plain.sncv",
        "a/UPPER.SNCV",
        "a/odd \"ü\"\n*.sncv",
        "a/tracked-draft.sncv",
        ".hidden/m.sncv",
        "above/m.sncv",
        "dot-ignore/m.sncv",
    ];
    let ignored = ["a/draft.sncv", "excluded/m.sncv", "global/m.sncv"];
    for name in visible.iter().chain(&ignored) {
        repo.write(name, BROKEN);
    }
    repo.write(".gitignore", "*draft.sncv\n");
    repo.write(".git/info/exclude", "excluded/\n");
    repo.write(".ignore", "dot-ignore/\n");
    repo.0.write(".gitignore", "above/\n");
    repo.0.write(".config/git/ignore", "global/\n");
    repo.run("git add -f a/tracked-draft.sncv").ok();

    for folder in ["repo", "repo/a"] {
        let listing = "git ls-files -z --cached --others --exclude-standard ':(icase)*.sncv'";
        let listed = repo.shell(folder, listing).ok();
        let listed: BTreeSet<_> = listed.split_terminator('\0').map(String::from).collect();
        assert_eq!(checked(&repo, folder, ""), listed);
    }
    assert_eq!(checked(&repo, "repo", ""), visible.map(String::from).into());
    repo.run("sncv check").fails(1, "Left out 3 models, ignored by git: a/draft.sncv, …");
    assert_eq!(checked(&repo, "repo", "excluded"), ["excluded/m.sncv".into()].into());
    // From outside, the repository still has its own rules.
    assert_eq!(checked(&repo, "", "").len(), visible.len());
}

#[test]
fn other_repositories_inside_are_searched_by_their_own_rules() {
    let Some(repo) = Scratch::with(&[("m.sncv", BROKEN), (".gitignore", "own.sncv")]) else {
        return;
    };
    repo.neighbour("lib", "own.sncv", BROKEN);
    repo.run("git submodule -q add ../lib; git commit -qm Lib; git clone -q ../lib nested").ok();
    let all = ["lib/own.sncv", "m.sncv", "nested/own.sncv"];
    assert_eq!(checked(&repo, "repo", ""), all.map(String::from).into());
    repo.run("git submodule -q deinit lib; sncv check").fails(1, "1 submodule, not checked out");
}

#[test]
fn models_outside_a_sparse_checkout_are_counted() {
    let Some(repo) = Scratch::with(&[("a/m.sncv", ""), ("b/m.sncv", BROKEN)]) else { return };
    let output = repo.run("git sparse-checkout set a; sncv check");
    output.fails(0, "Left out 1 model, tracked but not in the work tree: b/m.sncv");
}
