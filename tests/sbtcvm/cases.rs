//! Programs whose output, size and cycle count were recorded on upstream.

use std::fs;

use crate::support::sandbox::Sandbox;
use crate::{in_project, rows};

/// Checks every program in a folder, and returns each one's cycles with `-O` over those without.
fn check(programs: &str) -> Vec<f64> {
    let folder = Sandbox::new();
    let check = |row: &Vec<String>| {
        let [name, cells, cycles, end] = &row[..] else {
            panic!("{row:?}")
        };
        let file = |extension| in_project(programs).join(format!("{name}.{extension}"));
        let (source, input) = (file("stnp"), fs::read(file("in")).unwrap_or_default());
        let expected = fs::read_to_string(file("out")).unwrap();
        let [plain, optimized] = ["--devices bare", "-O"].map(|options| {
            let run = folder.measure(&source, options, &input);
            assert_eq!(
                (&run.ran.stdout, &run.end),
                (&expected, end),
                "{name} {options}"
            );
            assert_eq!(run.ran.status, Some(i32::from(end != "stop")), "{name}");
            run.cycles
        });
        let size = |options: &str| {
            let build = folder.run_on(&format!("build -o - {options}"), &source, b"");
            build.succeeds().stdout.lines().count()
        };
        assert_eq!(
            [plain.to_string(), size("").to_string()],
            [cycles.as_str(), cells],
            "{name}"
        );
        assert!(optimized <= plain && size("-O") <= size(""), "{name}");
        optimized as f64 / plain as f64
    };
    rows(&format!("{programs}/upstream.tsv"))
        .iter()
        .map(check)
        .collect()
}

#[test]
fn the_cases_match_upstream_with_and_without_optimising() {
    assert_eq!(check("tests/sbtcvm/cases").len(), 42);
}

#[test]
fn optimising_saves_a_quarter_of_the_benchmarks_cycles() {
    let ratios = check("benches/sstnpl");
    let geometric_mean = ratios
        .iter()
        .product::<f64>()
        .powf(1.0 / ratios.len() as f64);
    assert!(geometric_mean <= 0.75, "{ratios:?}");
}
