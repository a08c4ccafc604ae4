//! Upstream's own programs. These run when `TRITBOY_SBTCVM` names a copy of SBTCVM-Gen2-9, in which
//! they write nothing.

use std::path::PathBuf;

use sha2::{Digest, Sha256};

use crate::support::sandbox::Sandbox;
use crate::{Measured, rows};

fn upstream() -> Option<PathBuf> {
    let folder = std::env::var_os("TRITBOY_SBTCVM").filter(|folder| !folder.is_empty());
    if folder.is_none() {
        eprintln!("skipped: TRITBOY_SBTCVM is not set");
    }
    folder.map(|folder| std::fs::canonicalize(folder).expect("TRITBOY_SBTCVM names no folder"))
}

fn sha256(text: &str) -> String {
    Sha256::digest(text)
        .iter()
        .map(|byte| format!("{byte:02x}"))
        .collect()
}

#[test]
fn its_roms_print_the_same_text_in_the_same_cycles() {
    let Some(upstream) = upstream() else { return };
    let (folder, rows) = (Sandbox::new(), rows("tests/sbtcvm/upstream-roms.tsv"));
    assert_eq!(rows.len(), 119);
    for row in rows {
        let Measured { ran, end, cycles } = folder.measure(
            &upstream.join(&row[0]),
            "--devices bare --cycles 200000",
            b"",
        );
        assert_eq!(
            [end, cycles.to_string(), sha256(&ran.stdout)],
            row[1..],
            "{}",
            row[0]
        );
    }
}

#[test]
fn its_sources_build_to_the_same_roms() {
    let Some(upstream) = upstream() else { return };
    let (folder, rows) = (Sandbox::new(), rows("tests/sbtcvm/upstream-sources.tsv"));
    assert_eq!(rows.len(), 211);
    for row in rows {
        let ran = folder.run_on("build -o -", &upstream.join(&row[0]), b"");
        assert_eq!(sha256(&ran.stdout), row[1], "{}: {}", row[0], ran.stderr);
    }
}

/// An optimised program gets further in the same time, so the other's text must begin its own.
#[test]
fn its_programs_print_the_same_when_optimised() {
    let Some(upstream) = upstream() else { return };
    let folder = Sandbox::new();
    // The calculator is a memory monitor too, and prints its own size.
    let is_comparable =
        |row: &&Vec<String>| row[0].ends_with(".stnp") && !row[0].starts_with("apps/clicalc/");
    for row in rows("tests/sbtcvm/upstream-sources.tsv")
        .iter()
        .filter(is_comparable)
    {
        let [plain, optimized] = ["", "-O"].map(|flag| {
            let options = format!("--devices bare --cycles 300000 {flag}");
            folder.measure(
                &upstream.join(&row[0]),
                &options,
                b"1\n2\na\nsd\nw\n3\nhelp\n",
            )
        });
        let (text, optimized_text) = (plain.ran.stdout, optimized.ran.stdout);
        assert!(optimized_text.starts_with(&text), "{}", row[0]);
        if plain.end != "running" {
            assert_eq!(
                (plain.end, text),
                (optimized.end, optimized_text),
                "{}",
                row[0]
            );
        }
    }
}

#[test]
fn its_dos_boots_and_runs_commands() {
    let Some(upstream) = upstream() else { return };
    let keys = b"echo ternary rules\ndir\n";
    let ran = Sandbox::new().run_on("dos --headless --no-save --lib", &upstream, keys);
    assert_eq!(
        ran.stdout.matches("ternary rules").count(),
        2,
        "{}",
        ran.stdout
    );
    assert!(ran.stdout.contains("command.txe") && ran.stderr.contains("waiting for a key"));
}
