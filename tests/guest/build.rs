//! `tritboy build` and `tritboy snailbasic`.

use std::fs;

use crate::support::sandbox::Sandbox;

const DOUBLING: &str = "MOV A,1\n@0\nPUSH\nMOV A,A--A\nPRINT A\nGOTO @0\n";
const TRANSLATED: &str = concat!(
    r#"_$=""_=(!.)@_:GOTO "@__"+"_"*!!_@__:_$=_$+"."GOTO@____@___:_$=_$+"_"@____:"#,
    "_%=_%--!._=_--_?_:GOTO@_\n"
);

#[test]
fn built_roms_run_by_themselves() {
    let folder =
        Sandbox::with_files(&[("echo.NSBT", "MESSAGE > \nINPUT NUMERIC\nINCREMENT\nPEEK")]);
    let run = |arguments| folder.run_with_input(arguments, b"99999\n");
    assert_eq!(run("build echo.NSBT").status, Some(0));
    assert_eq!(run("build echo.NSBT --target sbtcvm").status, Some(0));
    fs::remove_file(folder.path("echo.NSBT")).unwrap();
    for arguments in [
        "echo.gb --headless --until-breakpoint",
        "echo.gb --headless --until-breakpoint --model dmg",
        "echo.trom --headless --devices bare",
    ] {
        let run = run(arguments);
        assert_eq!(
            (run.status, &*run.stdout, &*run.stderr),
            (Some(0), "> 100000", ""),
            "{arguments}"
        );
    }
}

#[test]
fn a_failed_build_leaves_the_earlier_output() {
    let folder = Sandbox::with_files(&[("x.shift", "\n#1+"), ("x.gb", "earlier")]);
    folder.run("build x.shift").ends(1, "x.shift:2");
    assert_eq!(folder.text("x.gb"), "earlier");
    folder
        .run("build x.shift --target smilebasic")
        .ends(2, "only @yBASIC's source form");
}

#[test]
fn snailbasic_takes_the_original_flags() {
    let folder = Sandbox::with_files(&[("source.txt", DOUBLING), ("bad.txt", "GOTO @1")]);
    let run = |arguments: &str| folder.run(&format!("snailbasic {arguments}"));
    let written = |name| fs::read_to_string(folder.path(name)).ok();

    assert_eq!(run("source.txt -stdout -out unwanted").stdout, TRANSLATED);
    assert_eq!(run("-NoTape -p source.txt").stdout, TRANSLATED[5..]);
    assert_eq!(run("bad.txt").status, Some(1));
    assert_eq!((written("out"), written("unwanted")), (None, None));
    for (arguments, name) in [
        ("source.txt", "out"),
        ("source.txt a", "a"),
        ("-o b source.txt", "b"),
        ("source.txt -outfile c", "c"),
    ] {
        assert_eq!(run(arguments).stdout, "");
        assert_eq!(written(name).as_deref(), Some(TRANSLATED));
    }
    for wrong in [
        "source.txt source.txt",
        "source.txt -out",
        "source.txt -x",
        "-stdout",
        "missing.txt",
    ] {
        assert_eq!(run(wrong).status, Some(2), "{wrong}");
    }
    assert_eq!(written("source.txt").as_deref(), Some(DOUBLING));
}
