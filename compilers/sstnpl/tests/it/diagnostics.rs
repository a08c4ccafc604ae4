//! Every message, as the user sees it.

use insta::assert_snapshot;

use crate::messages;

fn of(source: &str) -> String {
    messages(&[("main.stnp", source)])
}

#[test]
fn unknown_names() {
    assert_snapshot!(of(
        "var count=0\nlabel start\npirnt hi\nadd count,cuont\ngoto strat\ntabr grid,0,0\nget $ture\nasm goto;>start\nset @1"
    ));
}

#[test]
fn what_cannot_be_declared_is_not_suggested() {
    assert!(of("dumpd a b").contains("help: a name is made of"));
}

#[test]
fn bad_values() {
    assert_snapshot!(of(
        "var a=9842\nvar b=@1.5\nvar c=five\nvar d=:ab\nvar e=:;\nvar f=$true\nvar g\nvar my-name=0\nprint café\nwaitcy 5\nlinepk +0-\nadd a\nchardump :,\nsum a,\ntabstrc t,0"
    ));
}

#[test]
fn bad_blocks() {
    assert_snapshot!(of(
        "break\nelse\nif 1,1\nif 1,1 gotto x\nif 1,1 =a\nfor i in range 1,2,1\nend\nif 1,1 begin\nelse print x\nend\nloop\nuiter i,x"
    ));
}

#[test]
fn bad_macros_and_includes() {
    assert_snapshot!(of(
        "def two {get %0% / gett %1%}\n!two(1)\n!two(1, 2)\n!tow()\n!two\n{stop / !two()}\n{stop\ninclude segment as s\n!s.quiet()\ninclude mine as m\ninclude gettriads\ninclude gettriads as m\ninclude main as again"
    ));
}

#[test]
fn lines_that_upstream_drops_or_misreads_in_silence() {
    assert_snapshot!(of(
        "{stop /  stop}\n{def m stop}\nasm stop #note\nasm setreg;+\nasm add|0\nasm head-nsp=x\nvar a=+0\nvar a=1\nlabel l\nlabel l\ntdat @1 #note\nget @1\nset @1"
    ));
}

#[test]
fn bad_assembly() {
    let source =
        "goto;>nowhere\nv>a;>b\nv>b;+\nraw;+\nnull;9!5\nhead-mode=rom\nhead-rname=../x\n  stop";
    assert_snapshot!(messages(&[("main.tasm", source)]));
}

#[test]
fn faults_in_included_files_name_those_files() {
    let files = [
        ("main.tasm", "includeas;a\ninclude;a\nhead-nspin=n"),
        ("a.tas0", "null;junk"),
        ("n.nsp", "oops"),
    ];
    assert_snapshot!(messages(&files));
}
