//! What we add to the language, modules, and the corners where upstream's behaviour is kept.

use tritboy_sstnpl::{Options, SymbolKind};

use crate::{build, prints, prints_with};

fn cells(source: &str) -> String {
    build(&[("main.stnp", source)], &Options::default())
        .rom()
        .to_string()
        .replace('\n', " ")
}

#[test]
fn bare_decimals_and_spaces_are_accepted() {
    let source = "var a = 5 # five\nvar b=-1\nvar c=10\nval 12\nset c \nadd a , -7\nset a\ncopy 10x9, b\nif a, -2 = c 4\ndumpd a\ndumpd b\ndumpd c\nstop";
    assert_eq!(prints(source), "-2 9 4");
    assert_eq!(
        prints("tabdd t,1,0\ntabdd2 t,2,0\nstop\ntable t,3,1\ntdat 1; 2 ; 3 4 # note"),
        "2 3"
    );
}

#[test]
fn what_upstream_accepts_keeps_its_meaning() {
    assert_eq!(
        prints("var a=+0\nvar b=-0\nvar 5=@6\ndumpd a\ndumpd b\ndumpd 5\nstop"),
        "3 -3 6"
    );
    // Each of these was checked against upstream's compiler.
    assert_eq!(cells("tdat @1 #c"), "-9459,1 -9457,5 1,0 ");
    assert_eq!(
        cells("get @5 #c\nget @5"),
        "-9459,1 -9457,5 0,5 0,5 -9500,-9839 -9500,-9838 "
    );
    assert_eq!(
        cells("var a=0\ncopy @1,a\nget @2\nget @1")
            .split(' ')
            .collect::<Vec<_>>()[3..5],
        ["0,2", "0,1"]
    );
    assert_eq!(
        prints("def m print <%0%>\n!m()\n{print a /  print b / #c / print d}#\nstop"),
        "<>ad"
    );
}

#[test]
fn a_random_loop_makes_one_pass_too_many_and_then_only_one() {
    assert_eq!(
        prints(
            "gsub f\nspace\ngsub f\nstop\nlabel f\nfor v in random @1,@1,@2\nprint x\nend\nreturn"
        ),
        "xxx x"
    );
}

#[test]
fn else_chooses_one_branch() {
    let chain = "for n in urange 1,4,1\nif n,1 begin\nprint one\nelse ifless n,3 begin\nprint two\nelse ifrange 3,3,n begin\nprint three\nelse\nprint many\nend\nspace\nend\nstop";
    assert_eq!(prints(chain), "one two three many");
    assert_eq!(
        prints("if 1,1 begin\nprint a\nbreak\nprint b\nelse\nprint c\nend\nstop"),
        "a"
    );
    assert_eq!(
        prints("var n=0\nif 1,2 begin\nelse\nadd n,1\nset n\nifless n,3 top\nend\ndumpd n\nstop"),
        "3"
    );
}

#[test]
fn lines_that_upstream_cannot_build_work() {
    assert_eq!(
        prints("var v=0\nbegin\nrrange 4,4\nend\nset v\ndumpd v\nbegin\nclearcharbuff\nend\nstop"),
        "4"
    );
    assert_eq!(
        prints("var v=0\ntabstrc t,0,0,a, b;|\\\nset v\ndumpd v\nstop\ntable t,9,1\ntstr a, b;|\\"),
        "1"
    );
}

#[test]
fn a_module_is_compiled_from_source_and_each_prefix_is_a_copy() {
    let counter = "var n=0\nconst step=2\ndef bump gsub %mod%bump\nlabel bump\nadd n,$step\nset n\nreturn\ntable t,2,2\ntdat 1;2;3;4";
    let main = "!a.bump()\n!a.bump()\n!b.bump()\ndumpd a.n\ndumpd b.n\ndumpd $a.step\ntabdd b.t,0,1\nstop\ninclude lib+counter as a\ninclude lib/counter as b";
    assert_eq!(
        prints_with(&[("main.stnp", main), ("lib/counter.stnp", counter)]),
        "4 2 2 3"
    );
}

#[test]
fn a_nested_modules_names_are_passed_on() {
    let files = [
        (
            "main.stnp",
            "!o.i.show()\ndumpd o.i.n\nstop\ninclude outer as o",
        ),
        ("outer.stnp", "include inner as i"),
        ("inner.stnp", "var n=7\ndef show dumpd %mod%n"),
    ];
    assert_eq!(prints_with(&files), "7 7");
}

#[test]
fn a_module_with_no_source_is_taken_from_upstreams_build_products() {
    let files = [
        (
            "main.stnp",
            "!m.show()\ndumpd $m.c\ntabdd m.t,0,1\nstop\ninclude built as m",
        ),
        (
            "built.tas0",
            "null;10x5;v\nnull;10x1;t--table\nnull;10x2\nnull;10x3",
        ),
        (
            "built.stnpmfs",
            "int9;v;10x5\ntable;t;2;2\nconst;c;10x6\nmacro;show;dumpd %mod%v",
        ),
    ];
    assert_eq!(prints_with(&files), "5 6 3");
}

#[test]
fn triads_split_and_merge_for_every_word() {
    let source = "var w=-9841\nvar back=0\nloop\ncopy w,g.input\ngsub g.gettris\nifnotrange -13,13,g.tri1 break\nifnotrange -13,13,g.tri2 break\n!m.mergetri_set(g.tri3, g.tri2, g.tri1)\nset back\nifnot back,w break\nif w,9841 break\nadd w,1\nset w\nend\ndumpd w\nstop\ninclude gettriads as g\ninclude mergetriads as m";
    let program = build(&[("main.stnp", source)], &Options::default());
    assert_eq!(crate::run(&program, 5_000_000).text, "  9841");
}

#[test]
fn named_strings_go_to_the_tty_the_shell_and_a_buffer() {
    let source = "var c=0\n!s.def(hi, Hello)\n!s.strp(hi)\n!s.strpn(hi)\n!s.strpn_seg(hi)\nbrdhead1\nset c\nchardump c\n!s.strpn_vdi(hi)\nasm ioread1;>vdi.cli.out\nset c\nchardump c\nprint .\nstop\ninclude strmacro as s";
    assert_eq!(prints(source), "HelloHello HH.");
}

#[test]
fn flocklib_waits_for_whole_frames() {
    let program = build(
        &[(
            "main.stnp",
            "gamode 30\n!f.waitf(30)\ngsub f.flock\nstop\ninclude flocklib as f",
        )],
        &Options::default(),
    );
    assert_eq!(crate::run(&program, 100_000).cycles * 30 / 6500, 31);
}

#[test]
fn the_debugger_gets_names_and_lines() {
    let source = "var n=1\nlabel start\ndumpd 2\nstop\ntable t,1,1\ntpad 1\ninclude m as m";
    let program = build(
        &[("main.stnp", source), ("m.stnp", "var v=0")],
        &Options::default(),
    );
    let symbols: Vec<_> = program
        .symbols()
        .iter()
        .map(|s| (s.name.as_str(), s.kind, s.address.index()))
        .collect();
    use SymbolKind::{Label, Table, Variable};
    assert_eq!(
        symbols,
        [
            ("n", Variable, 2),
            ("start", Label, 4),
            ("t", Table, 7),
            ("m.v", Variable, 10)
        ]
    );
    assert_eq!(program.span(program.symbols()[0].address), None);
    assert_eq!(
        &source[program.span(program.symbols()[1].address).unwrap().range()],
        "dumpd 2"
    );
}
