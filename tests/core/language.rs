use crate::common::{Folder, assert_close};
use crate::{clean, codes, evaluate};

#[track_caller]
fn value(expression: &str) -> String {
    evaluate(&format!("x = {expression}")).text("x").unwrap()
}

#[test]
fn operators_bind_as_documented() {
    for (expression, expected) in [
        ("2 + 3 * 4", "14"),
        ("2 ^ 3 ^ 2", "512"),
        ("-2 ^ 2", "-4"),
        ("2 ^ -1", "0.5"),
        ("10 - 4 - 3", "3"),
        ("24 / 4 / 2", "3"),
        ("len(0..2 + 3)", "5"),
        ("not 1 > 2 and false", "false"),
        ("true or false and false", "true"),
        ("if 1 < 2 then 3 else 4 + 5", "3"),
        ("[10, 20, 30][1] + {a: 1, \"b c\": 2}[\"b c\"]", "22"),
        ("sum([i * i for i in 1..4])", "14"),
        ("sum([sum([i * j for j in 0..3]) for i in 0..3])", "9"),
        ("1 ms + 500 us as ms", "1.5 ms"),
        ("ASIL_B < ASIL_C and QM < ASIL_A", "true"),
        ("max(ASIL_B, ASIL_D)", "ASIL_D"),
        ("[1, 2] == [1, 2] and {a: 1, b: 2} == {b: 2, a: 1} and \"a\" != \"b\"", "true"),
        ("0.1 + 0.2 == 0.3", "true"),
        ("1 - 1e-13 < 1", "true"),
        ("ceil(0.1 * 30)", "3"),
        ("sum([2 * i for i in []]) + len([].a)", "0"),
    ] {
        assert_eq!(value(expression), expected, "{expression}");
    }
}

#[test]
fn units_convert_by_their_definitions() {
    for (expression, unit, expected) in [
        ("0.001/h", "FIT", 1e6),
        ("1 / (1 years)", "FIT", 1e9 / 8760.0),
        ("100 FIT * 15 years", "", 100e-9 * 15.0 * 8760.0),
        ("1 / (100 FIT)", "h", 1e7),
        ("13/cm^2/h * 0.5 um^2", "FIT", 13.0 * 0.5e-8 * 1e9),
        ("10 FIT * 20 FIT * 1000 h", "FIT", 10e-9 * 20e-9 * 1000.0 * 1e9),
        ("(3 FIT) ^ 2 / (1 FIT)", "FIT", 9.0),
        ("sqrt(4 FIT * 9 FIT)", "FIT", 6.0),
        ("(2 h) ^ -1", "FIT", 5e8),
        ("6400 MT/s * 16 bit", "GB/s", 12.8),
        ("500 FIT/Mbit * 2 MiB", "FIT", 500.0 * 16.777216),
        ("1.2 fC * 820 mV", "eV", 1.2e-15 * 0.82 / 1.602176634e-19),
        ("2 W * 1 ns", "eV", 2e-9 / 1.602176634e-19),
        ("85 degC - 25 degC", "K", 60.0),
        ("-40 degC + 10 K", "degC", -30.0),
        ("17 % * 2", "", 0.34),
        ("1 GHz / (1 MHz)", "", 1000.0),
    ] {
        let found = evaluate(&format!("x = {expression}")).number("x", unit).unwrap();
        assert_close(found, expected, 1e-12);
    }
}

#[test]
fn functions_give_their_closed_forms() {
    for (expression, expected) in [
        ("ln(exp(2)) + log10(1000)", 5.0),
        ("expm1(1e-20) + ln1p(1e-20)", 2e-20),
        ("abs(-2) + floor(2.7) + ceil(2.1)", 7.0),
        ("min(3, 1, 2) + max([3, 7]) + product([2, 3, 4])", 32.0),
        ("choose(136, 2)", 9180.0),
        ("binomial(2, 4, 0.5)", 0.375),
        ("binomial_above(k: 1, n: 3, p: 0.2)", 0.104),
        ("poisson(2, 3)", 4.5 * (-3.0_f64).exp()),
        ("interpolate(750 mV, [0.6 V, 0.8 V, 1 V], [1, 5, 6])", 4.0),
        ("interpolate(1.5, [2, 1], [10, 20])", 15.0),
    ] {
        assert_close(value(expression).parse().unwrap(), expected, 1e-13);
    }
}

#[test]
fn each_mistake_gets_exactly_its_one_diagnostic() {
    for (text, code) in [
        ("x = interpolate(3, [1, 2], [1, 2])", "out_of_range"),
        ("x = interpolate(1, [1, 3, 2], [1, 2, 3])", "out_of_range"),
        ("x = [1, 2][2]", "out_of_range"),
        ("x = [1, 2][0.5]", "out_of_range"),
        ("x = [][0] + 1", "out_of_range"),
        ("x = ln(0)", "out_of_range"),
        ("x = 1e308 * 10", "out_of_range"),
        ("x = 1e-999", "out_of_range"),
        ("x = min([])", "out_of_range"),
        ("x = 0..2.5", "out_of_range"),
        ("x = binomial(1, 2, 1.5)", "out_of_range"),
        ("fn f(n: count) = n\nx = f(1 + 0.5)", "out_of_range"),
        ("param p: ratio = 120%\nx = p", "out_of_range"),
        ("param p = 1 ~ uniform(2, 1)\nx = p", "out_of_range"),
        ("x = Split(BasicEvent(1 FIT), a: 50%, safe: 40%)", "out_of_range"),
        ("x = ASIL([])", "out_of_range"),
        ("x = exp(1 h)", "unit_mismatch"),
        ("x = sqrt(1 h)", "unit_mismatch"),
        ("x = [1 h, 1 V]", "unit_mismatch"),
        ("x = 1 FIT > 0", "unit_mismatch"),
        ("x = 2 * 10 degC", "unit_mismatch"),
        ("param rise = 10 degC\nx = 300 K + rise", "unit_mismatch"),
        ("x = if true then 1 else \"one\"", "type_mismatch"),
        ("x = \"a\" < \"b\"", "type_mismatch"),
        ("x = Coverage", "type_mismatch"),
        ("x = normal(1, 2)", "type_mismatch"),
        ("param x = BasicEvent(1 FIT)\ny = x", "type_mismatch"),
        ("a = BasicEvent(1 FIT)\nx = 0..(a / 1 FIT)", "type_mismatch"),
        ("a = BasicEvent(1 FIT)\nx = Sum(a + a)", "type_mismatch"),
        ("a = BasicEvent(1 FIT)\nx = Sum([a, 1 FIT][0])", "type_mismatch"),
        ("a = BasicEvent(1 FIT)\nfn f(r: rate) = r\nx = Sum(f(a))", "type_mismatch"),
        ("fn f(r: {ratio}) = r.open\nx = f({short: 1%})", "unknown_name"),
        ("fn f(r: {a: number}) = r.a\nx = f({a: 1, b: 2})", "unknown_port"),
        ("fn f(r: {a: number, b: number}) = r.a\nx = f({a: 1})", "unbound_port"),
        (
            "component C(x: flow) { out y = x }\nfn f(r: {number}) = C(..r)\nz = f({})",
            "unbound_port",
        ),
        ("component C(x: number) {\n x = 1\n out y = x\n}", "duplicate_name"),
        ("component C() {\n a = b\n b = a\n}", "cycle"),
        ("component C() { out y = z }\nz = C()", "cycle"),
        ("component C() { out y = Coverage([], dc: 150%) }", "out_of_range"),
        (
            "param b: probability<bit> = 0\nparam w: probability<word> = 0\nboth = [b, w]\nfn f(ps: [probability<bit>]) = ps\nx = f(both)",
            "layer_mismatch",
        ),
        ("@allow(cycle, \"no\")\nx = 1", "unknown_name"),
        ("@allow(unused)\nx = 1", "syntax"),
        ("x = Coverage([], 0,9)", "syntax"),
    ] {
        assert_eq!(codes(text), [code], "{text}");
    }
}

#[test]
fn a_branch_that_is_not_taken_cannot_fail() {
    let model = "param x = 0\nsource = BasicEvent(x * 1 FIT)
        a = if x > 0 then ln(x) else -1
        b = if source > 0 FIT then 1 FIT / source else -2
        c = x > 0 and 1 / x > 2
        d = if x > 2 then [5, 6][x] else -3
        assert a == -1 and b == -2 and not c and d == -3";
    clean(model);
    assert_eq!(codes(&model.replace("if source > 0 FIT", "if source == 0 FIT")), ["out_of_range"]);
}

#[test]
fn a_condition_builds_only_its_branch() {
    let model = "param ecc = true
        component Ecc(x: flow) { out residual = Coverage(x, dc: 90%, latent_dc: 100%).residual }
        component Bypass(x: flow) { out residual = x }
        source = BasicEvent(50 FIT)
        stage = if ecc then Ecc(source) else Bypass(source)
        goal = ASIL(stage.residual)";
    let residual =
        |ecc| sncv::Model::from_text(model).set("ecc", ecc).evaluate().unwrap().goals()[0].residual;
    assert_close(residual("true"), 5.0, 1e-12);
    assert_eq!(residual("false"), 50.0);
}

#[test]
fn spreads_fill_what_is_not_given_otherwise() {
    clean(
        "shares = {open: 60%, short: 30%}
        modes = Split(BasicEvent(10 FIT), short: 10%, ..shares)
        guard = Coverage(modes.open, latent_dc: 50%, ..{dc: 100%, latent_dc: 0%, other: 1})
        component Divide(x: flow, shares: {ratio}) { out parts = Split(x, ..shares) }
        goal = ASIL(residual: [modes.short, Divide(BasicEvent(4 FIT), {a: 25%}).parts.a], ..guard)
        assert modes.safe == 3 FIT and goal.residual == 2 FIT and goal.latent == 3 FIT",
    );
}

#[test]
fn a_list_at_a_flow_port_reads_as_its_sum() {
    clean(
        "component Meter(x: flow) {\n out rate = x * 1\n out x = x\n}
        meter = Meter([BasicEvent(1 FIT), [BasicEvent(2 FIT), BasicEvent(3 FIT)], []])
        assert meter.rate == 6 FIT and meter.x == 6 FIT and Meter([]).x == 0 FIT",
    );
}

#[test]
fn an_entry_of_a_list_is_that_of_each_item() {
    let model = "lanes = [Coverage(BasicEvent(10 FIT * i), dc: 50%) for i in 1..3]
        goal = ASIL(lanes.residual, lanes.latent)
        assert goal.residual == 15 FIT and [[{a: 1}], [{a: 2}]].a == [[1], [2]]";
    clean(model);
    assert_eq!(
        codes(&model.replace("lanes.latent", "[lanes.latent, lanes[1].residual]")),
        ["double_count"]
    );
    assert_eq!(codes(&model.replace("lanes.latent", "lanes.latnt")), ["unknown_port"]);
}

#[test]
fn own_names_hide_built_in_ones_and_keywords_are_contextual() {
    clean(
        "fn exp(x: number) = x + 1\nSum = 3\nparam = 4\nout = 5\nuse = 6\nGröße = 7\n故障 = 8
        param beta = 2% ~ beta(2, 98)
        assert exp(1) + Sum + param + out + use + Größe + 故障 == 35 and beta == 2%",
    );
}

#[test]
fn a_default_sees_the_ports_before_it() {
    clean(
        "fn f(a: number, b: number = sum([a for i in 0..2])) = a + b\nassert f(1) == 3 and f(1, b: 5) == 6",
    );
}

#[test]
fn an_import_exists_once_and_joins_when_referred_to() {
    let folder = Folder::with_model(
        "use \"parts/a.sncv\" as a\nuse \"parts/../parts/chip.sncv\" as chip\ngoal = ASIL(a.faults, safe: chip.other)",
    );
    folder.write("parts/a.sncv", "use \"chip.sncv\" as chip\nfaults = Sum(chip.faults)");
    folder.write(
        "parts/chip.sncv",
        "param rate = 5 FIT\nfaults = BasicEvent(rate)\nother = BasicEvent(1 FIT)\nspare = BasicEvent(7 FIT)
        own = ASIL([faults, spare], target: ASIL_D)\nassert own.total < 20 FIT",
    );
    let found = folder.sncv(&["check", "model.sncv", "--format", "json"]).json();
    let codes = found["diagnostics"].as_array().unwrap().iter().map(|each| &each["code"]);
    assert_eq!(codes.collect::<Vec<_>>(), ["unwired_source", "dropped_target"]);
    let output =
        folder.sncv(&["eval", "model.sncv", "--set", "chip.rate=8 FIT", "--format", "json"]).json();
    assert_eq!(
        (output["goals"].as_array().unwrap().len(), &output["goals"][0]["total"]),
        (1, &9.0.into())
    );
    folder.sncv(&["check", "model.sncv", "--set", "a.chip.rate=30 FIT"]).fails(1, "assert_failed");

    folder.write("model.sncv", "use \"parts/a.sncv\" as a\nuse \"parts/chip.sncv\" as chip\ngoal = ASIL([a.faults, chip.faults])");
    folder.sncv(&["check", "model.sncv"]).fails(1, "double_count");
    folder.write("parts/chip.sncv", "use \"../model.sncv\" as top\nfaults = BasicEvent(1 FIT)");
    folder.sncv(&["check", "model.sncv"]).fails(1, "imports itself");
}

#[test]
fn a_byte_of_another_encoding_is_named() {
    let folder = Folder::new();
    folder.write("model.sncv", ["größe = 1\n// ".as_bytes(), &[0xE4]].concat());
    folder.sncv(&["check"]).fails(2, "line 2 is in another encoding");
}

#[test]
fn files_read_the_same_however_they_were_saved() {
    let text = "// Größe in µm²\r\nrate\t=\u{A0}5\u{A0}FIT\r\nx = rate * 0.5 µm² / (1 um^2)\r\n";
    let utf16 = |unit: fn(u16) -> [u8; 2]| {
        format!("\u{FEFF}{text}").encode_utf16().flat_map(unit).collect::<Vec<_>>()
    };
    let windows_1252 = text.chars().map(|c| c as u8).collect();
    for bytes in [
        text.into(),
        format!("\u{FEFF}{text}").into(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
        windows_1252,
    ] {
        let folder = Folder::new();
        folder.write("model.sncv", bytes);
        assert_eq!(folder.sncv(&["eval", "model.sncv", "--get", "x"]).ok(), "2.5 FIT\n");
    }
}
