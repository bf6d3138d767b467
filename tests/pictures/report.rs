use crate::common::{Folder, repository};
use crate::{MEMORY, assert_shows, flat, with_copy};

fn report(folder: &Folder, options: &[&str]) -> String {
    folder.sncv(&[&["report", "model.sncv", "-o", "report.html"], options].concat()).ok();
    folder.read("report.html")
}

#[track_caller]
fn section<'a>(page: &'a str, id: &str) -> &'a str {
    page.split("<section ").find(|section| section.starts_with(&format!("id=\"{id}\""))).expect(id)
}

#[test]
fn the_verdict_stands_against_each_threshold() {
    let page = report(&Folder::with_model(MEMORY), &[]);
    // SPFM is 1 − 690/2300.1, and all that is not residual is latent.
    let verdict = [
        "|✓ goal reaches ASIL A, and meets its target of ASIL A.|",
        "|70.0%|none|✗ ≥ 90%|✗ ≥ 97%|✗ ≥ 99%|",
        "|690 FIT|✓ < 1000 FIT|✗ < 100 FIT|✗ < 100 FIT|✗ < 10 FIT|",
        "|690 FIT|1610.1 FIT|0 FIT|0 FIT|2300.1 FIT|",
        "|Asserts|✓ 1 of 1 hold|",
    ];
    assert_shows(section(&page, "verdict"), &verdict);
    assert_shows(section(&page, "diagram"), &["|decode|", "|1610 FIT|"]);
    let contributors = [
        "|array: 690 FIT residual|",
        "|array|2300|690|100.0%|1610|100.0%|0|0|sec.broken|0.1|0|0.1|< 0.1%|",
        "|dram_rate|+6.9|",
        "590 FIT of the residual faults must go",
    ];
    assert_shows(section(&page, "goal-1"), &contributors);
    assert_shows(
        section(&page, "parameters"),
        &["|dram_rate|2300 FIT|Failure rate of the DRAM array.|model.sncv:2|"],
    );
    let assert = "|✓ holds|goal.residual < 700 FIT|budget of the memory|690 FIT is below 700 FIT|";
    assert_shows(section(&page, "asserts"), &[assert]);
}

#[test]
fn a_missed_target_a_failed_assert_and_a_setting_are_on_the_first_screen() {
    let page = report(&Folder::with_model(MEMORY), &["--set", "dram_rate=4000 FIT"]);
    let verdict = [
        "|✗ goal reaches QM, and misses its target of ASIL A.|",
        "|✗ 0 of 1 hold|",
        "|dram_rate = 4000 FIT|",
    ];
    assert_shows(section(&page, "verdict"), &verdict);
    assert_shows(
        section(&page, "asserts"),
        &["|✗ fails|", "1200 FIT is not below 700 FIT (off by 500 FIT)"],
    );
    assert_shows(section(&page, "findings"), &["|target_missed|"]);
    assert_shows(section(&page, "parameters"), &["|replaced by 4000 FIT|"]);
}

#[test]
fn a_metric_never_rounds_onto_a_threshold() {
    let folder = Folder::with_model(
        "ecc = Coverage(BasicEvent(100 FIT), dc: 89.996%, latent_dc: 100%)\ngoal = ASIL(ecc.residual)\n",
    );
    let page = report(&folder, &[]);
    assert_shows(&page, &["|89.996%|none|✗ ≥ 90%|", "|SPFM 89.996%|"]);
}

#[test]
fn every_allow_is_listed_with_its_reason() {
    let folder = with_copy("examples/lpddr5.sncv");
    let (page, model) = (report(&folder, &[]), folder.read("model.sncv"));
    let allows = model.lines().filter(|line| line.starts_with("@allow"));
    let reasons: Vec<_> = allows.map(|line| line.split('"').nth(1).unwrap()).collect();
    assert_eq!(reasons.len(), 3);
    assert_shows(section(&page, "allows"), &reasons);
    assert_shows(section(&page, "goal-1"), &["(counted twice)", "narrower than its rate"]);
}

#[test]
fn each_input_has_the_hash_of_its_bytes() {
    let folder = Folder::with_model(
        "use \"parts/empty.sncv\" as empty\nuse std.ecc\nparam p = 1\ncode = ecc.Code(matrix: \"h.txt\")\n",
    );
    // The hashes are from `sha256sum`. The byte order mark counts, though the model never sees it.
    folder.write("parts/empty.sncv", b"\xEF\xBB\xBF");
    folder.write("h.txt", "101\n011\n");
    folder.write("p.ron", "{\"p\": \"2\"}");
    let page = report(&folder, &["--params", "p.ron"]);
    let files = [
        "|model.sncv|89|74189d33202cbff9d1b68c61269ba9ffb75ae83e219c9fce8f961508e64a90d3|",
        "empty.sncv|3|f1945cd6c19e56b3c1c78943ef5ec18116907a4ca1efc40a57d48ab1db7adfc5|",
        "|h.txt|8|208b9c7d2e5cf2404c7a5d4772a9d79deed0cf5a6fc639f4e6a21a3e51d32856|",
        "|p.ron|10|de4073059d339b7b102fb350c0998fc96ec7c3de803a884848debd04a4897808|",
        "|std.ecc|",
        concat!("sncv ", env!("CARGO_PKG_VERSION")),
    ];
    assert_shows(section(&page, "inputs"), &files);
}

#[test]
fn a_simulation_shows_its_bounds_and_its_files_also_from_the_cache() {
    let folder = Folder::with_model(
        "use std.inject\nbus = inject.Campaign(\"sort.elf\", \"bus\", runs: 4)\n",
    );
    folder
        .write("sort.elf", std::fs::read(repository("examples/workloads/quicksort.elf")).unwrap());
    let page = report(&folder, &[]);
    assert_eq!(report(&folder, &[]), page);
    // Of four runs, Clopper and Pearson's upper bound for a mode never seen is 1 − 0.025^(1/4).
    assert_shows(
        section(&page, "simulations"),
        &["|bus: inject.Campaign|", "|0%|0%|60.236%|", "runs: 4"],
    );
    assert_shows(section(&page, "inputs"), &["|sort.elf|"]);
}

#[test]
fn a_fault_tree_shows_its_cut_sets() {
    let model = "use std.tree\na = tree.Event(0.1)\nb = tree.Event(0.2)\ntop = tree.Analyze(tree.And(a, b))\n";
    let page = report(&Folder::with_model(model), &[]);
    assert_shows(section(&page, "verdict"), &["The model has no safety goal."]);
    assert_shows(section(&page, "trees"), &["the probability 0.02.", "|a, b|0.02|"]);
}

#[test]
fn a_large_model_gives_a_small_page_whose_rows_add_up() {
    let page = report(&flat(4000), &[]);
    assert!(page.len() < 700_000, "{}", page.len());
    // 1 + … + 4000 is 8002000, and the fifteen largest have 59895 of it.
    let rows = [
        "|part4000|4000|400|",
        "|3985 more|7942105|",
        "|All, in FIT|8002000|800200|3600900|3600900|0|",
    ];
    assert_shows(section(&page, "goal-1"), &rows);
    assert_shows(section(&page, "values"), &["The last 10000 are left out"]);
}

#[test]
fn each_goal_and_each_sort_of_component_has_its_place_and_every_link_leads_there() {
    let page = report(&with_copy("tests/pictures/large.sncv"), &[]);
    assert_shows(section(&page, "goal-1"), &["braking reaches", "No unintended braking."]);
    assert_shows(section(&page, "goal-2"), &["perception reaches"]);
    assert_shows(
        section(&page, "components"),
        &[": Core|", ": Cluster|", ": Channel|", ": dram.SecDed|"],
    );
    // 0.1 FIT · (1 + index / 8) · 60% · 1% reaches 0.005 FIT from index 59 on: 5 cores in each of 8 clusters.
    assert_shows(section(&page, "asserts"), &["|✗ fails in 40 of 512|"]);
    let links: Vec<_> =
        page.split("href=\"#").skip(1).map(|rest| rest.split('"').next().unwrap()).collect();
    assert!(links.len() > 30);
    links
        .iter()
        .for_each(|id| assert_eq!(page.matches(&format!(" id=\"{id}\"")).count(), 1, "{id}"));
}

#[test]
fn users_text_stays_text() {
    let page = report(&with_copy("tests/pictures/markup.sncv"), &["--set", "größe=11 FIT // <b>"]);
    for markup in ["<b>", "<script", "<img", "-->"] {
        assert!(!page.contains(markup), "{markup}");
    }
    let texts = [
        "<script>console.error(\"opening\")</script> & </p></main>",
        "{{ 7 * 7 }} {% raw %}",
        "|<b>reason</b> --> `not code`|",
        "|<b>message</b>|",
        "</td><b>value</b> &amp; ]]>",
        "|</text><b>kind</b>|",
    ];
    assert_shows(&page, &texts);
}

#[test]
fn the_same_model_gives_the_same_bytes() {
    let folder = with_copy("examples/lpddr5.sncv");
    let piped = folder.sncv(&["report", "model.sncv", "-o", "-", "--jobs", "1"]).ok();
    assert!(report(&folder, &["--jobs", "3"]) == piped);
}

#[test]
fn a_model_with_errors_leaves_the_old_report() {
    let folder = Folder::with_model(&MEMORY.replace(", array.multi", ""));
    folder.write("report.html", "old");
    folder.sncv(&["report", "model.sncv", "-o", "report.html"]).fails(1, "dropped_flow");
    folder.sncv(&["report", "model.sncv", "-o", "report.pdf"]).fails(2, ".html");
    folder.sncv(&["report", "absent.sncv", "-o", "report.html"]).fails(2, "cannot read");
    assert_eq!(folder.read("report.html"), "old");
}

const TWO_KINDS: &str = "param apart = false
hard = Coverage(BasicEvent(100 FIT), dc: 93%, latent_dc: 100%)
soft = Coverage(BasicEvent(900 FIT, kind: \"transient\"), dc: 99.9%, latent_dc: 100%)
goal = ASIL(of: [hard, soft], by_kind: apart)
";

#[test]
fn by_kind_judges_each_kind_and_not_their_sum() {
    let page = report(&Folder::with_model(TWO_KINDS), &["--set", "apart=true"]);
    let verdict = [
        "|goal reaches ASIL B.",
        "|SPFM of all faults|99.2%|not judged|",
        "|SPFM of the permanent faults|93.0%|none|✓ ≥ 90%|✗ ≥ 97%|✗ ≥ 99%|",
        "|SPFM of the transient faults|99.9%|none|✓ ≥ 90%|✓ ≥ 97%|✓ ≥ 99%|",
        "|permanent|7 FIT|0 FIT|100 FIT|",
    ];
    assert_shows(section(&page, "verdict"), &verdict);
}

#[test]
fn transient_faults_that_mask_the_permanent_ones_are_pointed_out() {
    let page = report(&Folder::with_model(TWO_KINDS), &[]);
    let remark = "reaches ASIL D only with its transient faults. For the permanent ones alone, \
                  SPFM is 93.0%, but must be ≥ 99%";
    assert_shows(section(&page, "verdict"), &[remark]);
}

#[test]
fn a_goal_lists_its_mechanisms_and_its_unrelated_parts() {
    let page = report(&with_copy("tests/spreadsheets/board.sncv"), &[]);
    assert_shows(section(&page, "verdict"), &["|overcharge|ASIL C|none set|permanent 99.4%|"]);
    // The term is (4000 · 3207.6 + 60 · 39560.4) · 1e-9, and the estimate 39.6 · 9.9 · 8e-6.
    let goal = [
        "|monitor|bad_supply|The coverage is from the safety manual of U9.|",
        "|monitor|1069.2|53.46|20|2|60 h|0.015204|1081.3|",
        "the dual-point term of each mechanism",
        "39.6 FIT are detected and 9.9 FIT latent. They add an estimated 0.003136",
        "|LED1|2 FIT|",
    ];
    assert_shows(section(&page, "goal-1"), &goal);
}

#[test]
fn a_goal_lists_its_reasons_as_text() {
    let page = report(&with_copy("tests/spreadsheets/reasons.sncv"), &[]);
    let reasons = [
        "|R1.open|6 FIT|watched|The <b>voltage</b> rises.|",
        "|R1.short|4 FIT|goal.safe|=1+1, and the contactor opens.|",
        "|LED1|2 FIT|goal.unrelated|Only for the workshop.|",
        "|R1|open|From the field returns.|monitor|dc|Safety manual, 4.2.|",
    ];
    assert_shows(section(&page, "goal-1"), &reasons);
    assert_eq!(page.matches("Safety manual").count(), 1);
}
