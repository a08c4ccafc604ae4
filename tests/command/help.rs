//! `--help`, mistakes in usage, and shell completions.

use crate::support::sandbox::{Running, Sandbox};

#[test]
fn the_help_has_examples() {
    for command in [
        "",
        "run",
        "build",
        "test",
        "bench",
        "debug",
        "info",
        "demo",
        "completions",
    ] {
        let ran = Sandbox::new().run(&format!("{command} --help")).succeeds();
        assert!(ran.stdout.contains("Examples:\n  tritboy "), "{command}");
    }
}

#[test]
fn wrong_usage_is_explained() {
    for (words, message) in [
        ("", "Usage"),
        ("game.gb --model nes", "unknown model"),
        ("game.gb --hedless", "--headless"),
        ("biuld game.yag", "'build'"),
    ] {
        Sandbox::new().run(words).ends(2, message);
    }
}

#[test]
fn every_shell_has_completions() {
    for shell in ["bash", "zsh", "fish", "elvish", "powershell"] {
        let ran = Sandbox::new()
            .run(&format!("completions {shell}"))
            .succeeds();
        assert!(ran.stdout.contains("until-breakpoint"), "{shell}");
        if shell == "zsh" {
            assert!(ran.stdout.contains("words=($words[1] run "));
        }
    }
}

#[test]
fn bash_completes_subcommands_files_and_options_with_or_without_run() {
    let sandbox = Sandbox::with_files(&[("tetris.gb", "")]);
    sandbox.write("script", sandbox.run("completions bash").stdout);
    // Calls the completion function on its arguments, as bash does at a Tab.
    let tab = r#"source ./script; COMP_WORDS=(tritboy "$@"); COMP_CWORD=$#
        _tritboy_or_run tritboy "${COMP_WORDS[$#]}" "${COMP_WORDS[$# - 1]}"; echo "${COMPREPLY[@]}""#;
    for (words, offered) in [
        ("te", "test tetris.gb"),
        ("--head", "--headless"),
        ("tetris.gb --head", "--headless"),
        ("tetris.gb --model sg", "sgb sgb2"),
        ("test --sh", "--shard"),
    ] {
        let mut bash = sandbox.isolated("bash");
        bash.args(["-c", tab, "bash"]).args(words.split(' '));
        assert_eq!(Running::start(&mut bash).finish().stdout.trim(), offered);
    }
}
