use quick_xml::events::Event;

use super::*;

/// The picture, which must be well-formed XML.
fn plot(model: &str, line: &str) -> String {
    let folder = Folder::with_model(model);
    run_in(&folder, &format!("{line} | --plot=plot.svg")).ok();
    let svg = folder.read("plot.svg");
    let mut reader = quick_xml::Reader::from_str(&svg);
    while reader.read_event().unwrap() != Event::Eof {}
    assert!(!svg.contains("NaN") && !svg.contains("inf"), "{svg}");
    svg
}

#[track_caller]
fn assert_labels(svg: &str, labels: &[&str]) {
    labels.iter().for_each(|label| {
        assert!(svg.contains(&format!(">{label}</text>")), "no `{label}` in {svg}")
    });
}

/// The points of each line that is drawn with this in its attributes.
fn lines(svg: &str, style: &str) -> Vec<Vec<(f64, f64)>> {
    let point = |text: &str| {
        text.split_once(',').map(|(x, y)| (x.parse().unwrap(), y.parse().unwrap())).unwrap()
    };
    let found = svg.lines().filter(|line| line.starts_with("<polyline") && line.contains(style));
    found.map(|line| line.split('"').nth(1).unwrap().split(' ').map(point).collect()).collect()
}

#[test]
fn the_residual_crosses_the_line_of_asil_d_at_53_fit() {
    let svg = plot(
        LPDDR5,
        &format!("sweep | --vary={RATES} | --log | --points=400 | --get=goal.residual"),
    );
    assert_labels(
        &svg,
        &["dram_rate [FIT]", "goal.residual [FIT]", "ASIL A", "ASIL B, C", "ASIL D"],
    );
    let (curve, threshold) =
        (lines(&svg, "stroke-width=\"2\"").pop().unwrap(), lines(&svg, "dasharray").pop().unwrap());
    let crossing = curve.iter().find(|point| point.1 <= threshold[0].1).unwrap().0;
    let rate = 2500f64.powf((crossing - threshold[0].0) / (threshold[1].0 - threshold[0].0));
    assert!((53.0..54.5).contains(&rate), "{rate}");
}

#[test]
fn two_ranges_give_a_heat_map_with_contours() {
    let svg = plot(CHANNELS, "sweep | --vary=n=1..12 | --vary=dc=50%..100% | --points=20");
    assert_labels(&svg, &["n", "dc [%]", "goal.pmhf [FIT]", "90: ASIL B", "ASIL B, C", "QM"]);
}

#[test]
fn a_listed_parameter_gives_a_curve_for_each_value_over_any_result() {
    let svg = plot(
        CHANNELS,
        "sweep | --vary=n=[1, 4] | --vary=dc=0..1 | --points=5 | --x=goal.spfm | --get=goal.residual",
    );
    assert_labels(&svg, &["n = 1", "n = 4", "goal.spfm [%]"]);
    assert_eq!(lines(&svg, "stroke-width=\"2\"").iter().filter(|line| line.len() == 5).count(), 2);
}

#[test]
fn a_narrow_peak_survives_many_points() {
    let svg = plot(
        "param x = 0",
        "sweep | --vary=x=0..30000 | --points=30001 | --get=if x == 777 then 1 else 0",
    );
    let curve = lines(&svg, "stroke-width=\"2\"").pop().unwrap();
    assert!(curve.len() < 2000 && curve.iter().any(|point| point.1 < curve[0].1 - 200.0));
}

#[test]
fn any_values_can_be_drawn_and_text_stays_text() {
    let model = "param s = \"\"\nparam x = 1";
    let svg = plot(
        model,
        r#"sweep | --vary=s=["<b>&", "c"] | --get=s | --get=x | --get=x > 0 | --title=</svg>"#,
    );
    assert_labels(&svg, &["&lt;b&gt;&amp;", "&lt;/svg&gt;"]);
    for range in ["0..0", "1e-300..1e300 | --log", "-1e307..1e307", "1..1.0000000000001"] {
        plot(model, &format!("sweep | --get=x | --get=0 * x | --vary=x={range}"));
    }
}

#[test]
fn samples_give_histograms() {
    let svg = plot(include_str!("../../examples/uncertainty.sncv"), "sample | --samples=2000");
    assert_labels(&svg, &["goal.spfm [%]", "goal.level", "samples [%]", "ASIL C"]);
}

#[test]
fn by_kind_has_thresholds_only_on_the_metrics_that_decide() {
    let model = "param dc: ratio = 90%
        hard = Coverage(BasicEvent(100 FIT), dc: dc, latent_dc: 80%)
        soft = Coverage(BasicEvent(900 FIT, kind: \"transient\"), dc: 99%)
        goal = ASIL(of: [hard, soft], by_kind: true)";
    let sweep = "sweep | --vary=dc=80%..100%";
    let table = run(model, sweep).ok();
    for column in ["goal.spfm", "goal.permanent.spfm", "goal.permanent.lfm", "goal.transient.spfm"]
    {
        assert!(table.lines().next().unwrap().contains(column), "{table}");
    }
    let whole = plot(model, sweep);
    assert!(whole.contains("goal.permanent.spfm") && !whole.contains("goal.spfm"), "{whole}");
    for (column, decides) in [("spfm", false), ("transient.lfm", false), ("permanent.spfm", true)] {
        let svg = plot(model, &format!("{sweep} | --get=goal.{column}"));
        assert_eq!(svg.contains("ASIL D"), decides, "{column}");
    }
}
