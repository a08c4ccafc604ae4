//! The examples that end each `--help`. Two spaces part a command from what it does.

pub(crate) const GENERAL: &str = "\
Examples:
  tritboy game.gb                  Play a ROM (F1 lists the keys)
  tritboy demo                     Play the bundled game
  tritboy hello.yag                Compile a source file and run it
  tritboy build hello.stnp -O      Write hello.trom
  tritboy game.gb --headless --frames 600 --screenshot last.png
  tritboy test mooneye/ --html report.html";

pub(crate) const RUN: &str = "\
Examples:
  tritboy game.zip --model sgb           Play on a Super Game Boy
  tritboy game.gb --link game.gb         Two players, side by side
  tritboy primes.shift --on sbtcvm       Run a guest program on the ternary machine
  tritboy game.gb --headless --frames 600 --input keys.txt --screenshot last.png
  tritboy test.gb --headless --until-breakpoint --report end.json --peek FF82";

pub(crate) const BUILD: &str = "\
Examples:
  tritboy build game.yag                       Write game.gb, game.sym and game.lines
  tritboy build game.yag --emit asm            Print a listing
  tritboy build hello.stnp -O                  Write hello.trom
  tritboy build primes.shift --target sbtcvm   Write primes.trom";

pub(crate) const TEST: &str = "\
Examples:
  tritboy test mooneye/ --html report.html
  tritboy test suite/manifest.tsv --filter timer --shard 1/4 --junit results.xml
  tritboy test roms/ --known-failures known.txt";

pub(crate) const BENCH: &str = "\
Examples:
  tritboy bench game.gb --frames 6000 --input keys.txt
  tritboy bench game.gb --no-video --no-audio";

pub(crate) const DEBUG: &str = "\
Examples:
  tritboy debug game.yag                  At the prompt, `help` lists the commands
  tritboy debug game.gb --sym other.sym";

pub(crate) const INFO: &str = "\
Examples:
  tritboy info game.gb";

pub(crate) const DEMO: &str = "\
Examples:
  tritboy demo --model dmg --palette pocket";

pub(crate) const COMPLETIONS: &str = "\
Examples:
  tritboy completions bash   In ~/.bashrc: source <(tritboy completions bash)
  tritboy completions zsh    In ~/.zshrc, after compinit: source <(tritboy completions zsh)
  tritboy completions fish   In config.fish: tritboy completions fish | source";
