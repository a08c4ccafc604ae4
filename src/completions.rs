//! `tritboy completions`: clap's scripts, taught that `tritboy FILE` is `tritboy run FILE`.

use clap::builder::PossibleValuesParser;
use clap::{Arg, CommandFactory};
use clap_complete::Shell;
use tritboy_gameboy::Model;

use crate::cli::Cli;

/// Takes the place of clap's function, and calls it.
const BASH: &str = r#"
_tritboy_or_run() {
    if (( COMP_CWORD == 1 )) && [[ $2 != -* ]]; then
        compopt -o filenames 2>/dev/null
        local names=$(compgen -W "SUBCOMMANDS" -- "$2"; compgen -f -- "$2")
        local IFS=$'\n'
        COMPREPLY=($names)
        return
    elif [[ " SUBCOMMANDS " != *" ${COMP_WORDS[1]} "* ]]; then
        COMP_WORDS=("${COMP_WORDS[0]}" run "${COMP_WORDS[@]:1}")
        (( ++COMP_CWORD ))
    fi
    _tritboy "$@"
}
complete -F _tritboy_or_run -o bashdefault -o default tritboy
"#;

/// Goes inside clap's function, since zsh may load the script by that function's name.
const ZSH: &str = r#"
    if (( CURRENT == 2 )) && [[ $words[2] != -* ]]; then
        _files
    elif [[ " SUBCOMMANDS " != *" $words[2] "* ]]; then
        words=($words[1] run "${(@)words[2,-1]}")
        (( ++CURRENT ))
    fi
"#;
const ZSH_FUNCTION: &str = "_tritboy() {";

/// Replaces one of clap's functions.
const FISH: &str = r#"
function __fish_tritboy_using_subcommand
    set -l first (commandline -opc)[2]
    contains -- "$first" SUBCOMMANDS; or set first run
    contains -- $first $argv
end
complete -c tritboy -n __fish_tritboy_needs_command -F
"#;

pub(crate) fn script(shell: Shell) -> String {
    let mut cli = Cli::command().mut_subcommands(|subcommand| subcommand.mut_args(with_models));
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut cli, "tritboy", &mut script);
    let script = String::from_utf8_lossy(&script).into_owned();

    let names: Vec<_> = cli.get_subcommands().map(clap::Command::get_name).collect();
    let filled = |addition: &str| addition.replace("SUBCOMMANDS", &names.join(" "));
    match shell {
        Shell::Bash => script + &filled(BASH),
        Shell::Zsh => script.replacen(ZSH_FUNCTION, &(ZSH_FUNCTION.to_owned() + &filled(ZSH)), 1),
        Shell::Fish => script + &filled(FISH),
        _ => script,
    }
}

/// `Model` parses itself, so clap does not know its names.
fn with_models(arg: Arg) -> Arg {
    let names = Model::ALL.iter().map(|model| model.name());
    match arg.get_id() == "model" {
        true => arg.value_parser(PossibleValuesParser::new(names)),
        false => arg,
    }
}
