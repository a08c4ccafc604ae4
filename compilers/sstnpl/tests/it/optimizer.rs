//! `-O` must change nothing that a program can show. `TRITBOY_RANDOM_PROGRAMS` sets how many random
//! programs are tried.

use tritboy_sstnpl::{Options, SymbolKind};

use crate::{Dice, build, prints, run};

const VARIABLES: [&str; 5] = ["a", "b", "c", "d", "e"];
const SUBROUTINES: usize = 3;

/// Writes programs that use the registers, the stacks and jumps as freely as the language allows.
struct Author {
    dice: Dice,
    text: String,
    names: usize,
    uses_assembly: bool,
    /// The first subroutine that may be called; a later one only, so that there is no recursion.
    first_callee: usize,
}

impl Author {
    fn variable(&mut self) -> &'static str {
        self.dice.pick(&VARIABLES)
    }

    fn value(&mut self) -> &'static str {
        match self.dice.below(2) {
            0 => self.variable(),
            _ => self.dice.pick(&[
                "@0", "@1", "@1", "@2", "@-1", "@3", "@7", "@9841", "@-9841", "k",
            ]),
        }
    }

    fn test(&mut self, prefix: &str) -> String {
        let (x, y) = (self.value(), self.value());
        match self.dice.pick(&["", "more", "less", "range"]) {
            "range" => format!("{prefix}range {x},{y},{}", self.value()),
            relation => format!("{prefix}{relation} {x},{y}"),
        }
    }

    fn condition(&mut self) -> String {
        let prefix = self.dice.pick(&["if", "ifnot"]);
        self.test(prefix)
    }

    fn line(&mut self, line: String) {
        self.text += &(line + "\n");
    }

    fn statements(&mut self, depth: usize) {
        for _ in 0..=self.dice.below(7) {
            match self.dice.below(if depth < 3 { 10 } else { 7 }) {
                0..7 => self.simple(depth),
                _ => self.compound(depth + 1),
            }
        }
    }

    fn simple(&mut self, depth: usize) {
        let (v, w, x, y) = (self.variable(), self.variable(), self.value(), self.value());
        let row = self.dice.pick(&["@0", "@1", "row"]);
        let column = self.dice.pick(&["@0", "@2", "column"]);
        let line = match self.dice.below(24) {
            0..5 => format!(
                "{} {x},{y}\nset {v}",
                self.dice.pick(&["add", "sub", "mul"])
            ),
            5 => format!(
                "ifnot {y},@0 begin\n{} {x},{y}\nset {v}\nend",
                self.dice.pick(&["div", "divmod"])
            ),
            6 => format!(
                "{} {x}",
                self.dice.pick(&["get", "get2", "inv", "abs", "nabs"])
            ),
            7 | 8 => format!(
                "{} {v}",
                self.dice.pick(&["set", "set2", "invert", "getchar"])
            ),
            9 => format!("{} {v},{w}", self.dice.pick(&["copy", "swap"])),
            10 => format!("sum {x},{y},{w}\nset {v}"),
            11 | 12 => format!("dumpd {x}"),
            13 => format!("tabw t,{column},{row},{x}"),
            14 => format!(
                "{} t,{column},{row}\nset {v}",
                self.dice.pick(&["tabr", "tabdd", "tabr2"])
            ),
            15 => format!("divmod {x},@3\nset column\ndivmod {y},@2\nset row"),
            16 => format!("{} ={v} {x}", self.condition()),
            17 if depth > 0 => format!("{} break", self.condition()),
            18 | 19 if self.first_callee < SUBROUTINES => {
                let callee = self.first_callee + self.dice.below(SUBROUTINES - self.first_callee);
                let condition = self.condition();
                format!("{} gsub s{callee}", self.dice.pick(&["", &condition]))
            }
            20 if self.first_callee > 0 => format!("{} return", self.condition()),
            21 if self.uses_assembly => match self.dice.below(4) {
                0 => format!("get {x}\nget2 {y}\nasm sub2\nasm datawrite2;>{v}"),
                1 => format!("asm dataread1;>{v}\nasm adddata1;+\nset {w}"),
                2 => format!("div {x},{y}\nasm expass\nset {v}"),
                _ => format!("get2 {x}\nasm iowrite2;>io.decdump"),
            },
            22 => self
                .dice
                .pick(&[
                    "waitcy 12",
                    "gsub banner",
                    "tabstrc t,@0,@0,ab",
                    "rrange a,b",
                    "val +-",
                ])
                .to_owned(),
            _ => format!("print {}", self.dice.pick(&["x", "y", "z"])),
        };
        // With assembly about, a return address in r1 is a real address, which may move.
        let hides_address = self.uses_assembly && line.contains("gsub");
        self.line(if hides_address {
            line + "\nval 0"
        } else {
            line
        });
    }

    fn compound(&mut self, depth: usize) {
        self.names += 1;
        let name = self.names;
        let (opener, closer) = match self.dice.below(7) {
            0 => (format!("{} begin", self.condition()), "end".to_owned()),
            1 => {
                let condition = self.condition();
                self.line(condition + " begin");
                self.statements(depth);
                ("else".to_owned(), "end".to_owned())
            }
            2 => (
                format!(
                    "for i{name} in urange @1,@3,{}",
                    self.dice.pick(&["@1", "@2"])
                ),
                format!("dumpd i{name}\nend"),
            ),
            3 => (
                format!("for i{name} in drange row,@-1,@1\n{} top", self.condition()),
                "end".to_owned(),
            ),
            4 => {
                let prefix = self.dice.pick(&["while", "until"]);
                let fuel = "add fuel,@1\nset fuel\nifmore fuel,@60 break";
                (format!("{}\n{fuel}", self.test(prefix)), "end".to_owned())
            }
            5 => (
                format!("begin\n{} goto l{name}", self.condition()),
                format!("label l{name}\nend"),
            ),
            _ => (
                format!("begin\nget {}\npush", self.value()),
                format!("{}\nend", self.dice.pick(&["pop", "pop2", "peek"])),
            ),
        };
        self.line(opener);
        self.statements(depth);
        self.line(closer);
    }
}

fn random_program(seed: u64) -> String {
    let declarations = "var a=3\nvar b=-2\nvar c=0\nvar d=1\nvar e=100\nvar k=5\nvar row=0\nvar column=0\nvar fuel=0\n";
    let mut author = Author {
        dice: Dice(seed),
        text: declarations.into(),
        names: 0,
        uses_assembly: seed.is_multiple_of(3),
        first_callee: 0,
    };
    author.statements(0);
    author.statements(0);
    author.line("dumpd a\ndumpd b\ndumpd c\nstop".into());
    for subroutine in 0..SUBROUTINES {
        author.first_callee = subroutine + 1;
        author.line(format!(
            "label s{subroutine}{}",
            if author.uses_assembly { "\nval 0" } else { "" }
        ));
        author.statements(0);
        author.line("return".into());
    }
    author.text + "label banner\ntable shown,2,1\nprint hi\nreturn\ntable t,3,2\ntstr abc\n"
}

#[test]
fn random_programs_behave_the_same_in_fewer_cells_and_cycles() {
    let programs =
        std::env::var("TRITBOY_RANDOM_PROGRAMS").map_or(1500, |count| count.parse().unwrap());
    let (mut before, mut after) = (0, 0);
    for seed in 0..programs {
        let source = random_program(seed);
        let [plain, optimized] = [Options::default(), Options::optimized()]
            .map(|o| build(&[("main.stnp", &source)], &o));
        assert!(
            optimized.rom().cells().len() < plain.rom().cells().len(),
            "seed {seed}"
        );
        let [plain, optimized] = [plain, optimized].map(|program| run(&program, 50_000_000));
        assert!(plain.end.is_some(), "seed {seed} does not end");
        assert_eq!(
            (plain.text, plain.end),
            (optimized.text, optimized.end),
            "seed {seed}:\n{source}"
        );
        assert!(optimized.cycles <= plain.cycles, "seed {seed}");
        (before, after) = (before + plain.cycles, after + optimized.cycles);
    }
    assert!(after * 4 < before * 3, "{after} cycles of {before}");
}

#[test]
fn code_that_is_read_or_patched_as_data_stays_in_place() {
    assert_eq!(
        prints(
            "var v=0\nval 7\nasm datawrite1;>spot--label\nlabel spot\nval 1\nset v\ndumpd v\nstop"
        ),
        "7"
    );
    assert_eq!(
        prints("var v=0\ntabw code,@0,@0,@9\ntable code,1,1\nval 1\nset v\ndumpd v\nstop"),
        "9"
    );
    let jump_table = "asm setreg1;>jumps--label\nasm adddata1;+\nasm gotoreg1\nlabel jumps\ngoto a\ngoto b\nlabel a\nprint A\nlabel b\nprint B\nstop";
    assert_eq!(prints(jump_table), "B");
}

#[test]
fn variables_keep_their_order_when_assembly_has_a_pointer_to_one() {
    let source = "var a=1\nvar b=2\nvar c=3\nasm setreg1;>a\nasm adddata1;10x2\nasm datawrite1;>to\nval 9\nasm datawrite1;0;to\ndumpd c\nstop";
    assert_eq!(prints(source), "9");
}

#[test]
fn a_program_that_names_its_cells_by_number_or_by_distance_is_left_alone() {
    for source in [
        "var a=5\nasm dataread1;10x-9839\nasm iowrite1;10x3\nstop",
        "var a=5\ngoto go\ntable t,1,1\ntpad 1\nlabel go\nval 0\ntabdd t,@-4,@0\nstop",
    ] {
        assert_eq!(prints(source), "5");
    }
}

#[test]
fn overwritten_literals_and_caught_exceptions_still_work() {
    assert_eq!(prints("val 8\nset @1\ndumpd @1\nstop"), "8");
    assert_eq!(
        prints("div @1,@0\nasm excatch;>caught--label\nprint no\nlabel caught\nprint yes\nstop"),
        "yes"
    );
}

#[test]
fn waitcy_takes_as_long_as_ever() {
    let cycles = |source| {
        run(
            &build(&[("main.stnp", source)], &Options::optimized()),
            100_000,
        )
        .cycles
    };
    assert_eq!(cycles("waitcy 6000\nstop") - cycles("stop"), 6002);
}

#[test]
fn symbols_follow_their_cells() {
    let source = "var n=3\nvar unused=0\nlabel again\ndumpd n\nsub n,@1\nset n\nifmore n,@0 goto again\nstop";
    let program = build(&[("main.stnp", source)], &Options::optimized());
    let [n] = program
        .symbols()
        .iter()
        .filter(|symbol| symbol.kind == SymbolKind::Variable)
        .collect::<Vec<_>>()[..]
    else {
        panic!("{:?}", program.symbols())
    };
    assert_eq!(
        (
            n.name.as_str(),
            program.rom().cells()[n.address.index()].data.get()
        ),
        ("n", 3)
    );
}
