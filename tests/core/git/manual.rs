//! The hook and the CI job of the manual, run as they are printed.

use super::{Scratch, importing, model};
use crate::common::repository;

/// The code block of `docs/review.md` that starts with `start`.
fn block(start: &str) -> String {
    let page = std::fs::read_to_string(repository("docs/review.md")).unwrap();
    let from = page.find(start).unwrap();
    page[from..].split("```").next().unwrap().into()
}

fn with_target(model: String) -> String {
    model.replace("ecc.latent)", "ecc.latent, target: ASIL_D)")
}

#[test]
fn the_hook_checks_what_is_staged() {
    let good = with_target(importing("lib/part.sncv"));
    let bad = with_target(model("60%"));
    let Some(repo) = Scratch::with(&[("m.sncv", &good)]) else { return };
    repo.neighbour("lib", "part.sncv", "dc = 99.5%\n");
    repo.write(".git/hooks/pre-commit", &block("#!/bin/sh"));
    repo.run("chmod +x .git/hooks/pre-commit; git submodule -q add ../lib").ok();
    repo.commit();
    let commit = |tree| repo.shell(tree, "git commit -q --allow-empty -m Try");

    let unformatted = good.replace(" = ", "=");
    let forgotten = importing("new.sncv");
    repo.write("new.sncv", "dc = 99.5%\n");
    for (staged, words) in
        [(&bad, "target_missed"), (&unformatted, "would change"), (&forgotten, "git has no such")]
    {
        repo.write("m.sncv", staged);
        repo.run("git add m.sncv").ok();
        repo.write("m.sncv", &good);
        commit("repo").fails(1, words);
    }
    repo.run("git add m.sncv").ok();
    repo.write("m.sncv", &bad);
    commit("repo").fails(0, "Left out 1 model, not staged: new.sncv");
    // Each of these has an index of its own.
    repo.run("git commit -qam Try").fails(1, "target_missed");
    repo.run("git commit -qm Try m.sncv").fails(1, "target_missed");

    repo.run("git worktree add -q ../linked; cd ../linked; git submodule -q update --init").ok();
    commit("linked").fails(0, "no problems");
    repo.0.write("linked/m.sncv", &bad);
    repo.shell("linked", "git commit -qam Try").fails(1, "target_missed");
}

/// Runs the job's steps on a merge of `branch` into `main`, as GitHub would, but with a `gh` that
/// cannot post. Gives the commands that fail the job.
fn failing_steps(repo: &Scratch, branch: &str) -> Vec<String> {
    let job = block("name: safety");
    assert!(job.contains("submodules: recursive") && job.contains("fetch-depth: 0"));
    let clone = format!("git clone -q repo {branch}; cd {branch}");
    let merge = format!("git merge -q --no-ff -m Merge origin/{branch}");
    repo.shell("", &format!("{clone}; {merge}; git submodule -q update --init --recursive")).ok();
    let mut failing = Vec::new();
    for step in job.split("- run: ").filter(|step| step.starts_with("sncv")) {
        let command = step.lines().next().unwrap();
        let runs = failing.is_empty() || step.contains("!cancelled()");
        let script = format!("gh() {{ cat > ../comment; return 1; }}; {command}");
        if runs
            && repo.shell(branch, &script).code != 0
            && !step.contains("continue-on-error: true")
        {
            failing.push(command.to_owned());
        }
    }
    failing
}

#[test]
fn the_job_judges_the_pull_request_alone() {
    let files = [("m.sncv", &*importing("lib/part.sncv")), ("other.sncv", &model("99.5%"))];
    let Some(repo) = Scratch::with(&files) else { return };
    repo.neighbour("lib", "part.sncv", "dc = 99.5%\n");
    repo.run("git submodule -q add ../lib; git commit -qm Lib; git switch -qc harmless").ok();
    repo.write("notes.txt", "");
    repo.commit();

    repo.0.write("lib/part.sncv", "dc = 60%\n");
    repo.shell("lib", "git commit -qam Worse").ok();
    repo.run("git switch -qc worse main; git submodule -q update --remote").ok();
    repo.write("unformatted.sncv", "x=1\n");
    repo.commit();

    // A loss that the base branch has accepted meanwhile is not the pull request's.
    repo.run("git switch -q main; git submodule -q update").ok();
    repo.write("other.sncv", &model("60%"));
    repo.commit();

    assert_eq!(failing_steps(&repo, "harmless"), [""; 0]);
    let failing = failing_steps(&repo, "worse");
    assert!(failing.len() == 2 && failing[1].contains("--fail-on-regression"), "{failing:?}");
    assert!(repo.0.read("comment").contains("goal falls from ASIL D to ASIL A"));
}
