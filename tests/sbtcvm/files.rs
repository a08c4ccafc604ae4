//! Building, finding and describing files.

use crate::support::sandbox::Sandbox;

#[test]
fn a_halt_names_its_exception_and_line() {
    let folder = Sandbox::with_files(&[
        ("main.stnp", "print a\ngsub m.f\nstop\ninclude m as m"),
        ("m.stnp", "label f\n\ndiv 1,0\nreturn"),
        ("open.stnp", "print a\nprint b\n"),
    ]);
    folder.output("build main.stnp");
    for (line, message) in [
        (
            "main.stnp --headless",
            "error: m.stnp:3: Zero Division (exception -2)\n",
        ),
        (
            "main.stnp --headless -O",
            "error: m.stnp:3: Zero Division (exception -2)\n",
        ),
        (
            "main.trom --headless",
            "error: main.trom: Zero Division (exception -2) at address -9828\n",
        ),
        (
            "open.stnp --headless",
            "error: open.stnp:2: Exec Pointer Overrun (exception -3); the program ran off its end without a `stop`\n",
        ),
    ] {
        let ran = folder.run(line);
        assert_eq!((ran.status, ran.stderr.as_str()), (Some(1), message));
    }
}

#[test]
fn malformed_files_are_refused_with_their_line() {
    let folder = Sandbox::with_files(&[
        ("a.trom", "0,0\n0;0"),
        ("a.tdsk1", "x\n1\n{f\n1,99999"),
        ("a.vmconf", "rom0=a"),
        ("b.vmconf", "vdi0=none"),
        ("empty.trom", ""),
    ]);
    for (file, start) in [
        ("a.trom", "error: a.trom:2: expected two numbers"),
        ("empty.trom", "error: empty.trom: the file is empty"),
        ("a.tdsk1", "error: a.tdsk1:4: 99999 is outside"),
        ("a.vmconf", "error: a.trom:2: expected two numbers"),
        (
            "b.vmconf",
            "error: b.vmconf: cannot find the .tdsk1 file `none`",
        ),
    ] {
        let ran = folder.run(&format!("{file} --headless"));
        assert!(
            ran.status == Some(2) && ran.stderr.starts_with(start),
            "{}",
            ran.stderr
        );
    }
}

#[test]
fn a_failed_build_reports_everything_and_keeps_the_old_rom() {
    let folder = Sandbox::with_files(&[("a.stnp", "pirnt x\ngoto nowhere"), ("a.trom", "old")]);
    folder
        .run("build a.stnp")
        .ends(1, "a.stnp:1")
        .ends(1, "a.stnp:2");
    assert_eq!(folder.text("a.trom"), "old");
}

#[test]
fn a_build_writes_over_nothing_that_it_reads() {
    let files = [
        ("a.stnp", "stop\ninclude m as m"),
        ("m.stnp", "var v=0"),
        ("b.tasm", "head-nspin=b\nhead-nspout=1\nstop;>x"),
        ("b.nsp", "x;1"),
    ];
    let folder = Sandbox::with_files(&files);
    for words in ["a.stnp -o a.stnp", "a.stnp -o ./m.stnp", "b.tasm"] {
        folder
            .run(&format!("build {words}"))
            .ends(2, "this is the input file");
    }
    files
        .iter()
        .for_each(|(name, text)| assert_eq!(&folder.text(name), text));
    assert!(!folder.has("b.trom"));
}

#[test]
fn headers_name_what_is_built() {
    let folder = Sandbox::with_files(&[("src/a.tasm", "head-rname=rom\nhead-nspout=1\nstop;;end")]);
    folder.output("build src/a.tasm");
    assert_eq!(
        [folder.text("src/rom.trom"), folder.text("src/a.nsp")],
        ["-9000,0\n", "end;-9841\n"]
    );
}

#[test]
fn an_installation_is_found_from_within_or_by_lib() {
    let main = "gsub m.f\ngsub n.f\nstop\ninclude standard as m\ninclude beside as n";
    let beside = "label f\nprint b\nreturn";
    let folder = Sandbox::with_files(&[
        (
            "vm/vmsystem/r_standard_lib/standard.stnp",
            "label f\nprint a\nreturn",
        ),
        ("vm/apps/game/auto_main.stnp", main),
        ("vm/apps/game/beside.stnp", beside),
        ("mine/main.stnp", main),
        ("mine/beside.STNP", beside),
    ]);
    assert_eq!(
        folder.output("vm/apps/game/auto_main.stnp --headless"),
        "ab"
    );
    assert_eq!(folder.output("mine/main.stnp --headless --lib vm"), "ab");
    assert!(
        folder
            .run("mine/main.stnp --headless")
            .stderr
            .contains("--lib")
    );

    folder.output("build game --lib vm");
    assert_eq!(folder.output("game --lib vm --headless"), "ab");
    assert_eq!(folder.output("vm/apps/game --headless"), "ab");
}

#[test]
fn files_work_as_people_save_them() {
    let source = "# caf\u{e9}\nprline hi\nstop\n";
    let rom = Sandbox::with_files(&[("a.stnp", source)]).output("build a.stnp -o -");
    let disk = format!("Disk\n1\n{{boot.txe\n{rom}");
    let folder = Sandbox::with_files(&[("rom.trom", &rom)]);
    for (name, text) in [
        ("a.stnp", source),
        ("a.trom", &rom),
        ("a.tdsk1", &disk),
        ("a.vmconf", "rom0=rom\n"),
    ] {
        let utf16 = format!("\u{feff}{}", text.replace('\n', "\r\n"))
            .encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect();
        let latin1 = text
            .trim_end()
            .replace('\n', "\r")
            .chars()
            .map(|c| c as u8)
            .collect();
        for bytes in [utf16, latin1, format!("\u{feff}{text}").into_bytes()] {
            folder.write(name, bytes);
            assert_eq!(
                folder.output(&format!("{name} --headless")),
                "hi\n",
                "{name}"
            );
        }
    }
}

#[test]
fn info_describes_each_kind() {
    let folder = Sandbox::with_files(&[
        ("a.stnp", "var k=0\ngetchar k\ndrawline"),
        ("a.tdsk1", "Games\n1\n{boot.txe\n0,0"),
        ("a.vmconf", "vdi1=a"),
    ]);
    for (file, facts) in [
        ("a.stnp", "TTY, keyboard, plotter"),
        ("a.tdsk1", "boot.txe"),
        ("a.vmconf", "Drive 1"),
    ] {
        assert!(
            folder.output(&format!("info {file}")).contains(facts),
            "{file}"
        );
    }
}
