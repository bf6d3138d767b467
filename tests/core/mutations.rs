//! Makes one ordinary mistake at a time in three models. None that flatters a goal may pass unseen.

use std::collections::BTreeSet;
use std::ops::Range;
use std::path::Path;

use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;
use sncv::{Error, Goal, Model};

use crate::common::{Folder, repository};
use crate::random_model::generator;

/// How many mistakes of each kind are drawn for a model. One that is drawn again counts once.
const DRAWS: usize = 60;

/// A model's files, each with its text. The root file comes first.
type Files = Vec<(String, String)>;

#[derive(Default, Debug)]
struct Tally {
    made: usize,
    /// Of those, the ones that `check` objects to.
    caught: usize,
    /// Of the others, the ones that improve a metric. `diff` names each.
    improving: usize,
    /// Of those, the ones that raise a level.
    raising: usize,
}

fn read(folder: &str, names: &[&str]) -> Files {
    let text = |name: &str| std::fs::read_to_string(repository(&format!("{folder}/{name}")));
    names.iter().map(|&name| (name.to_owned(), text(name).unwrap())).collect()
}

/// The same text with blanks in place of its comments and strings.
fn code(text: &str) -> String {
    let mut code = String::new();
    for line in text.split_inclusive('\n') {
        let end = line.find("//").into_iter().chain(line.find('"')).min().unwrap_or(line.len());
        code += &line[..end];
        code += &" ".repeat(line.len() - end);
    }
    code
}

/// The names such as `U1.high` that are items of a list.
fn list_items(text: &str) -> Vec<Range<usize>> {
    let code = code(text);
    let mut items = Vec::new();
    let mut brackets = Vec::new();
    let mut start = 0;
    for (at, mark) in code.match_indices(['[', ']', '(', ')', '{', '}', ',']) {
        let item = code[start..at].trim();
        let is_name = item.starts_with(char::is_alphabetic)
            && item.chars().all(|letter| letter.is_alphanumeric() || "._".contains(letter));
        if brackets.last() == Some(&"[") && matches!(mark, "," | "]") && is_name {
            let first = start + code[start..].find(item).unwrap();
            items.push(first..first + item.len());
        }
        match mark {
            "[" | "(" | "{" => brackets.push(mark),
            "]" | ")" | "}" => _ = brackets.pop(),
            _ => {}
        }
        start = at + 1;
    }
    items
}

fn move_wire(files: &mut Files, random: &mut ChaCha8Rng) {
    let text = &mut files[0].1;
    let items = list_items(text);
    let from = items.choose(random).unwrap().clone();
    let to = items.choose(random).unwrap().start;
    let wire = format!("{}, ", &text[from.clone()]);
    text.replace_range(from.clone(), &format!("[{}]", " ".repeat(from.len().saturating_sub(2))));
    text.insert_str(to, &wire);
}

/// Takes a wire off its list, or every wire of that part off every list.
fn leave_out(files: &mut Files, random: &mut ChaCha8Rng) {
    let text = &mut files[0].1;
    let items = list_items(text);
    let chosen = items.choose(random).unwrap().clone();
    let part =
        |text: &str, item: &Range<usize>| text[item.clone()].split('.').next().unwrap().to_owned();
    let whole_part = random.random_bool(0.5).then(|| part(text, &chosen));
    for item in items.into_iter().rev() {
        if item == chosen || whole_part == Some(part(text, &item)) {
            text.replace_range(item, "[]");
        }
    }
    // Someone who forgets a part also forgets its line.
    if let Some(part) = whole_part {
        let lines = text.lines().filter(|line| !line.starts_with(&format!("{part} = ")));
        *text = lines.map(|line| format!("{line}\n")).collect();
    }
}

fn drop_digit(files: &mut Files, random: &mut ChaCha8Rng) {
    let mut digits = Vec::new();
    for (file, (_, text)) in files.iter().enumerate() {
        let code = code(text);
        let words = code.split(|letter: char| !(letter.is_alphanumeric() || "._".contains(letter)));
        for number in words.filter(|word| word.len() > 1 && word.parse::<f64>().is_ok()) {
            let start = number.as_ptr() as usize - code.as_ptr() as usize;
            let own = number.match_indices(|letter: char| letter.is_ascii_digit());
            digits.extend(own.map(|(at, _)| (file, start + at)));
        }
    }
    let &(file, at) = digits.choose(random).unwrap();
    files[file].1.remove(at);
}

/// Gives the goals, and the code of each problem with the name that its message starts with.
fn evaluate(root: &Path) -> (Vec<Goal>, BTreeSet<String>) {
    let (goals, problems) = match Model::from_file(root).unwrap().evaluate() {
        Ok(evaluation) => (evaluation.goals().to_vec(), evaluation.diagnostics()),
        Err(Error::Model(problems)) => (Vec::new(), problems),
        Err(other) => panic!("{other}"),
    };
    let key = |problem: sncv::Problem| {
        format!("{} {}", problem.code, problem.message.split('`').nth(1).unwrap_or(""))
    };
    (goals, problems.into_iter().map(key).collect())
}

fn improves(new: &Goal, old: &Goal) -> bool {
    new.spfm > old.spfm + 1e-9 || new.lfm > old.lfm + 1e-9 || new.pmhf < old.pmhf * (1.0 - 1e-9)
}

fn mutate(files: &Files) -> Tally {
    let folder = Folder::new();
    let write = |version: &str, files: &Files| {
        let paths: Vec<_> = files
            .iter()
            .map(|(name, text)| folder.write(&format!("{version}/{name}"), text))
            .collect();
        paths[0].to_str().unwrap().to_owned()
    };
    let old = write("old", files);
    let (old_goals, old_problems) = evaluate(old.as_ref());
    let random = &mut generator(1);
    let mut seen = BTreeSet::from([files.clone()]);
    let mut tally = Tally::default();
    for mistake in [move_wire, leave_out, drop_digit].repeat(DRAWS) {
        let mut mutant = files.clone();
        mistake(&mut mutant, random);
        if !seen.insert(mutant.clone()) {
            continue;
        }
        tally.made += 1;
        let new = write("new", &mutant);
        let (goals, problems) = evaluate(new.as_ref());
        if !problems.is_subset(&old_problems) {
            tally.caught += 1;
            continue;
        }
        let pairs = || goals.iter().zip(&old_goals);
        if !pairs().any(|(new, old)| improves(new, old)) {
            continue;
        }
        tally.improving += 1;
        tally.raising += usize::from(pairs().any(|(new, old)| new.level > old.level));
        assert_diff_names_it(&folder, [&old, &new], &mutant);
    }
    tally
}

/// `diff` must name an edit, and give it an effect on a goal.
fn assert_diff_names_it(folder: &Folder, [old, new]: [&str; 2], mutant: &Files) {
    let difference = folder.sncv(&["diff", old, new, "--format", "json"]).json();
    let changes = difference["changes"].as_array().unwrap();
    let has_effect = |change: &serde_json::Value| !change["effects"].as_array().unwrap().is_empty();
    assert!(changes.iter().any(has_effect), "{difference:#}\n{mutant:?}");
}

/// The validation page states each tally.
fn assert_documented(model: &str, tally: Tally) {
    let Tally { made, caught, improving, raising } = tally;
    assert!(caught > 0 && improving > 0, "{tally:?}");
    let row = format!("| {model} | {made} | {caught} | {improving} | {raising} |");
    let page = std::fs::read_to_string(repository("docs/validation.md")).unwrap();
    assert!(page.contains(&row), "{row}");
}

#[test]
fn mistakes_in_the_board() {
    let files =
        read("tests/data/board", &["bms.sncv", "mcu.sncv", "mechanisms.sncv", "parts.sncv"]);
    assert_documented("A board of 103 parts", mutate(&files));
}

#[test]
fn mistakes_in_the_brake() {
    let names = ["brake.sncv", "brake/mcu.sncv", "brake/pedal.sncv", "brake/valve.sncv"];
    assert_documented("The brake", mutate(&read("examples", &names)));
}

#[test]
fn mistakes_in_lpddr5() {
    assert_documented("LPDDR5", mutate(&read("examples", &["lpddr5.sncv"])));
}
