//! Upstream's own programs. These run when `TRITBOY_SBTCVM` names a copy of SBTCVM-Gen2-9, in which
//! they write nothing.

use std::path::PathBuf;

use sha2::{Digest, Sha256};

use crate::{Folder, rows};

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
    let (folder, rows) = (Folder::with(&[]), rows("tests/sbtcvm/upstream-roms.tsv"));
    assert_eq!(rows.len(), 119);
    for row in rows {
        let (outcome, end, cycles) = folder.measure(
            &upstream.join(&row[0]),
            &["--devices", "bare", "--cycles", "200000"],
            b"",
        );
        assert_eq!(
            [end, cycles.to_string(), sha256(&outcome.stdout)],
            row[1..],
            "{}",
            row[0]
        );
    }
}

#[test]
fn its_sources_build_to_the_same_roms() {
    let Some(upstream) = upstream() else { return };
    let (folder, rows) = (Folder::with(&[]), rows("tests/sbtcvm/upstream-sources.tsv"));
    assert_eq!(rows.len(), 211);
    for row in rows {
        let outcome = folder.tritboy(
            &["build", upstream.join(&row[0]).to_str().unwrap(), "-o", "-"],
            b"",
        );
        assert_eq!(
            sha256(&outcome.stdout),
            row[1],
            "{}: {}",
            row[0],
            outcome.stderr
        );
    }
}

/// An optimised program gets further in the same time, so the other's text must begin its own.
#[test]
fn its_programs_print_the_same_when_optimised() {
    let Some(upstream) = upstream() else { return };
    let folder = Folder::with(&[]);
    // The calculator is a memory monitor too, and prints its own size.
    let is_comparable =
        |row: &&Vec<String>| row[0].ends_with(".stnp") && !row[0].starts_with("apps/clicalc/");
    for row in rows("tests/sbtcvm/upstream-sources.tsv")
        .iter()
        .filter(is_comparable)
    {
        let [(plain, end, _), (optimized, optimized_end, _)] = [&[][..], &["-O"]].map(|flag| {
            let options = [&["--devices", "bare", "--cycles", "300000"], flag].concat();
            folder.measure(
                &upstream.join(&row[0]),
                &options,
                b"1\n2\na\nsd\nw\n3\nhelp\n",
            )
        });
        assert!(optimized.stdout.starts_with(&plain.stdout), "{}", row[0]);
        assert!(
            end == "running" || (end, plain.stdout) == (optimized_end, optimized.stdout),
            "{}",
            row[0]
        );
    }
}

#[test]
fn its_dos_boots_and_runs_commands() {
    let Some(upstream) = upstream() else { return };
    let args = [
        "dos",
        "--lib",
        upstream.to_str().unwrap(),
        "--headless",
        "--no-save",
    ];
    let outcome = Folder::with(&[]).tritboy(&args, b"echo ternary rules\ndir\n");
    assert_eq!(
        outcome.stdout.matches("ternary rules").count(),
        2,
        "{}",
        outcome.stdout
    );
    assert!(outcome.stdout.contains("command.txe") && outcome.stderr.contains("waiting for a key"));
}
