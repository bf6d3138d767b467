//! What is broken or ambiguous names its cell and its cause, and no model is written.

use super::*;

#[track_caller]
fn refuses(sheet: &str, pieces: &[&str]) {
    let folder = Folder::with("sheet.csv", sheet);
    let run = folder.sncv(&["import", "sheet.csv", "-o", "model.sncv"]);
    assert_eq!(run.code, 1, "{}{}", run.stdout, run.stderr);
    assert_says(&run.stderr, pieces);
    assert!(!folder.path().join("model.sncv").exists());
}

#[test]
fn broken_cells() {
    let cases = [
        ("Lockstep,0.99", "Lockstep,#VALUE!", "cell H5: holds the error value #VALUE!"),
        ("MCU,200,Y,hang", "#REF!,200,Y,hang", "cell A6: holds the error value #REF!"),
        ("drift,0.3,Y", "drift,0.3,#N/A", "cell F3: holds the error value #N/A"),
        ("drift,0.3,Y", "drift,0.3,maybe", "cell F3: `maybe` is neither yes nor no"),
        ("drift,0.3,Y", "drift,0.3,", "cell F3: is empty"),
        ("drift,0.3", "drift,", "cell E3: gives no share"),
        ("drift,0.3", "drift,-0.3", "cell E3: `-0.3` is negative"),
        ("drift,0.3", "drift,0.4", "`Hall sensor` (E2 to E4) add up to 110%"),
        ("drift,0.3", "drift,30", "`MCU` (E5 to E7) add up to 1%"),
        ("Lockstep,0.99", "Lockstep,120%", "cell H5: `120%` is over 100%"),
        ("Lockstep,0.99", "Lockstep,99", "cell H2: 0.99 looks like a fraction, but 99 in H5"),
        ("Lockstep,0.99", "Lockstep,>99%", "cell H5: `>99%` is not a number"),
        ("MCU,200,Y,hang", "MCU,210,Y,hang", "cell B6: `210` differs from `200`, which B5 gives"),
        ("MCU,200,Y,hang", "MCU,NaN,Y,hang", "cell B6: `NaN` is not a number"),
        ("MCU,200,Y,hang", "MCU,200 ppm,Y,hang", "cell B6: `200 ppm` is not a failure rate"),
        ("Status LED,5,N", "Status LED,,Y", "cell B10: is empty"),
        ("Status LED,5,N", "Fan,5,,stops,1,Y\nStatus LED,5,N", "cell C10: is empty"),
        ("Hall sensor,20,Y,open", ",20,Y,open", "cell A2: names no part"),
        ("The reset is", "The reset, then, is", "cell M6: the row has more cells than the header"),
        ("Remarks", "DC_SPF", "cell L1: `DC_SPF` and `DC` in column H could both be"),
        ("Part,FIT", "Part,Zahl", "--column rate=HEADING"),
        (
            "Part,FIT",
            "Part,Failure rate (ppm)",
            "cell B1: `Failure rate (ppm)` names no known unit",
        ),
    ];
    for (old, new, message) in cases {
        refuses(&edited(CLEAN, old, new), &[message]);
    }
}

#[test]
fn one_run_reports_each_error_value_of_a_workbook() {
    for format in ["xlsx", "xls", "ods"] {
        let run = Folder::new()
            .sncv(&["import", fixture(&format!("broken/error_values.{format}")).to_str().unwrap()]);
        assert_eq!((run.code, &*run.stdout), (1, ""));
        assert_says(
            &run.stderr,
            &["cell F5: holds the error value #DIV/0!", "cell I8: holds the error value #VALUE!"],
        );
    }
}

#[test]
fn one_percent_or_a_hundred() {
    let sheet = "Part,FIT,DC %\nR1,100,1\nR2,10,0\n";
    refuses(sheet, &["cell C2", "1% or 100%", "--unit coverage=percent"]);
    assert_figures(&import(sheet, &["--unit", "coverage=percent"]).0, &[("residual", 109.0)]);
    assert_figures(&import(sheet, &["--unit", "coverage=fraction"]).0, &[("residual", 10.0)]);
    assert_figures(&import(&edited(sheet, "DC %", "DC"), &[]).0, &[("residual", 10.0)]);
    let (goal, run) = import(&edited(sheet, "10,0", "10,90"), &[]);
    assert_figures(&goal, &[("residual", 100.0)]);
    assert_says(&run.stderr, &["cell C2: 1 is read as 1%"]);
}

#[test]
fn thousands_or_decimals() {
    let sheet = "Part;FIT;DC\nR1;1.250;90%\n";
    refuses(sheet, &["cell B2: `1.250` could be 1.25 or 1250"]);
    assert_figures(&import(sheet, &["--decimal", "point"]).0, &[("total", 1.25)]);
    assert_figures(&import(&edited(sheet, "90%", "0,9"), &[]).0, &[("total", 1250.0)]);
    assert_figures(&import(&sheet.replace(';', ","), &[]).0, &[("total", 1.25)]);
}

#[test]
fn rates_that_need_a_word() {
    let sheet = "Part,Failure rate,DC\nR1,2e-8,90%\n";
    refuses(sheet, &["cell B1", "--unit rate=/h"]);
    assert_figures(&import(sheet, &["--unit", "rate=/h"]).0, &[("total", 20.0)]);

    let sheet = "Part,FIT,Qty,DC\nR1,2,4,90%\n";
    refuses(sheet, &["cell C2", "--column quantity=C"]);
    assert_figures(&import(sheet, &["--column", "quantity=C"]).0, &[("total", 8.0)]);
    assert_figures(&import(sheet, &["--column", "quantity="]).0, &[("total", 2.0)]);

    let sheet = "Part,FIT,Mode,DC\nR1,2,open,90%\nR1,2,short,0%\n";
    refuses(sheet, &["cell B3", "--column mode_rate="]);
    assert_figures(&import(sheet, &["--column", "mode_rate=FIT"]).0, &[("total", 4.0)]);
}

#[test]
fn sheets_without_an_fmeda() {
    refuses("", &["nothing in it"]);
    refuses("Name,Age\nx,3\n", &["no row looks like the header"]);
    refuses(CLEAN.lines().next().unwrap(), &["no failure mode below the header"]);
    refuses("Part,FIT,DC\nR1,0,90%\n", &["every failure rate is zero"]);
}

#[test]
fn files_that_cannot_be_read() {
    let workbook = std::fs::read(fixture("habits/merged.xlsx")).unwrap();
    let many = format!("Part,FIT,DC\n{}", "R,1,0\n".repeat(500_000));
    let cases: [(&[u8], _); 3] = [
        (&workbook[..2000], "damaged"),
        (b"<html><table>", "web page"),
        (many.as_bytes(), "500,000 rows"),
    ];
    for (content, message) in cases {
        let run = Folder::with("sheet.xlsx", content).sncv(&["import", "sheet.xlsx"]);
        assert_eq!(run.code, 2);
        assert_says(&run.stderr, &["sheet.xlsx", message]);
    }
}

#[test]
fn nothing_is_overwritten_without_force() {
    let folder = Folder::with("model.sncv", "// mine\n");
    let run =
        folder.sncv(&["import", fixture("habits/clean.csv").to_str().unwrap(), "-o", "model.sncv"]);
    assert_eq!((run.code, &*folder.read("model.sncv")), (2, "// mine\n"));
    assert_says(&run.stderr, &["--force"]);
}

#[test]
fn what_may_be_missing_from_the_result_is_a_warning() {
    let cases = [
        ("Part,FIT,Violates,DC\nR1,10,X,90%\nR2,5", "row 3: has fewer cells"),
        (
            "Part,FIT,Transient FIT,DC\nR1,10,80,90%",
            "cell C1: the rates under `Transient FIT` are neither",
        ),
        ("Part,FIT,Critical,DC\nR1,10,N,90%", "no column gives `violates`"),
        ("Lifetime,10000\nPart,FIT,DC\nR1,10,90%", "cell B1: the lifetime has no known unit"),
    ];
    for (sheet, message) in cases {
        let stderr = import(sheet, &[]).1.stderr;
        assert!(
            stderr.lines().any(|line| line.starts_with("warning") && line.contains(message)),
            "{stderr}"
        );
    }
}

#[test]
fn a_workbook_that_makes_its_reader_panic_gives_one_plain_error() {
    let mut bytes = std::fs::read(fixture("habits/merged.xls")).unwrap();
    // `calamine` panics on the record that this byte damages.
    bytes[7197] = 1;
    let run = Folder::with("cut.xls", bytes).sncv(&["import", "cut.xls"]);
    let cause = "it is damaged or not a workbook (a record is cut short)";
    assert_eq!(run.stderr, format!("error: cannot read `cut.xls`: {cause}\n"));
    assert_eq!(run.code, 2);
}
