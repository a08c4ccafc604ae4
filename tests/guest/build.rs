//! `tritboy build` and `tritboy snailbasic`.

use std::fs;

use crate::{folder_with, tritboy};

const DOUBLING: &str = "MOV A,1\n@0\nPUSH\nMOV A,A--A\nPRINT A\nGOTO @0\n";
const TRANSLATED: &str = concat!(
    r#"_$=""_=(!.)@_:GOTO "@__"+"_"*!!_@__:_$=_$+"."GOTO@____@___:_$=_$+"_"@____:"#,
    "_%=_%--!._=_--_?_:GOTO@_\n"
);

#[test]
fn built_roms_run_by_themselves() {
    let folder = folder_with(&[("echo.NSBT", "MESSAGE > \nINPUT NUMERIC\nINCREMENT\nPEEK")]);
    let run = |arguments| tritboy(folder.path(), arguments, b"99999\n");
    assert_eq!(run("build echo.NSBT").status, Some(0));
    assert_eq!(run("build echo.NSBT --target sbtcvm").status, Some(0));
    fs::remove_file(folder.path().join("echo.NSBT")).unwrap();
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
    let folder = folder_with(&[("x.shift", "\n#1+"), ("x.gb", "earlier")]);
    let build = tritboy(folder.path(), "build x.shift", b"");
    assert!(
        build.status == Some(1) && build.stderr.contains("x.shift:2"),
        "{}",
        build.stderr
    );
    assert_eq!(fs::read(folder.path().join("x.gb")).unwrap(), b"earlier");
    assert_eq!(
        tritboy(folder.path(), "build x.shift --target smilebasic", b"").status,
        Some(2)
    );
}

#[test]
fn snailbasic_takes_the_original_flags() {
    let folder = folder_with(&[("source.txt", DOUBLING), ("bad.txt", "GOTO @1")]);
    let run = |arguments: &str| tritboy(folder.path(), &format!("snailbasic {arguments}"), b"");
    let written = |name| fs::read_to_string(folder.path().join(name)).ok();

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
