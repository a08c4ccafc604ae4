//! The disk shell.

use std::sync::{Arc, Mutex};

use tritboy_sbtcvm::{Config, DiskLibrary, Machine, MountError, Processor, Volume};
use tritboy_ternary::{Disk, DiskFile, Word};

use crate::{finish, numbers_from, rom};

/// Has a disk named `a` or `b` with one file of that name, and a damaged one.
#[derive(Default)]
struct Shelf(Mutex<Vec<(String, Vec<DiskFile>)>>);

impl DiskLibrary for Shelf {
    fn open(&self, name: &str) -> Result<Volume, MountError> {
        let mut disk = Disk::new(name);
        match name {
            "a" | "b" => disk.put(name, rom("show 702; show 101; stop")).unwrap(),
            "bad" => return Err(MountError::Faulty("torn".into())),
            _ => return Err(MountError::NotFound),
        }
        Ok(Volume {
            id: name.into(),
            disk,
        })
    }

    fn save(&self, id: &str, files: &[DiskFile]) -> bool {
        self.0.lock().unwrap().push((id.into(), files.to_vec()));
        true
    }
}

fn with_shelf(program: &str) -> (Machine, Arc<Shelf>) {
    let (shelf, mut config) = (Arc::new(Shelf::default()), Config::new(rom(program)));
    config.library = Some(shelf.clone());
    (Machine::new(config), shelf)
}

/// What the shell says to some commands in a mode, and its status after them.
fn session(mode: i32, commands: &[&str]) -> (String, i32) {
    let lines: String = commands
        .iter()
        .map(|command| format!("say 100 {command};"))
        .collect();
    let copy = "ioread1 101; iowrite1 1;".repeat(200);
    let (mut machine, _) = with_shelf(&format!("out 102 {mode}; {lines} {copy} ioread2 102; stop"));
    finish(&mut machine);
    (
        machine.take_text(),
        machine.cpu(Processor::Main).registers()[1].get(),
    )
}

#[test]
fn refusals_have_upstreams_words_and_statuses() {
    for (command, status, message) in [
        ("list x", -1, "ERROR: Invalid Integer in disk id! 'x'\n"),
        (
            "list",
            -2,
            "ERROR: specify 'list [diskid] (optional pattern)'!\n",
        ),
        (
            "membak 2",
            -2,
            "ERROR: specify 'membak [diskid] [filename]'!\n",
        ),
        ("rstld -1 x", -3, "ERROR: 'x' Was not found!\n"),
        (
            "rstld 1 x",
            -5,
            "ERROR:  drive index '1' Not ready/no disk inserted.\n",
        ),
        ("dmnt0", -20, "ERROR: specify 'dmnt* [filename]'!\n"),
        ("dmnt1 x", -41, "ERROR: disk image 'x' not found.\n"),
        ("dmnt0 bad", -22, "TDSK1 Fault: 'torn'\n"),
        (
            "quit",
            0,
            "ERROR: 'quit' is not valid/available in this mode!\n",
        ),
        ("rstld 7 x", 0, ""),
    ] {
        assert_eq!(session(1, &[command]), (message.to_owned(), status));
    }
    assert_eq!(session(1, &["list x", "list 2"]).1, -1);
}

#[test]
fn the_interactive_mode_echoes_and_prompts() {
    let expected =
        "\nSBTVDI Serial Console: rev: 1.1\n>dmnt0 x\nERROR: disk image 'x' not found.\nquit\n>";
    assert_eq!(session(0, &["dmnt0 x", "quit"]), (expected.to_owned(), 2));
    assert!(session(0, &["dmnt0 x", "dmnt2"]).0.ends_with("mode!\n>"));
}

#[test]
fn a_remounted_drive_is_searched_last() {
    let mounts = [
        "membak 2 ram",
        "dmnt1 b",
        "dmnt0 a",
        "list -1",
        "dmnt0 a",
        "list -1",
        "list -1 a",
    ];
    assert_eq!(
        session(1, &mounts).0,
        "0/a\n1/b\n2/ram\n1/b\n2/ram\n0/a\n2/ram\n0/a\n"
    );
}

#[test]
fn loading_keeps_the_buffers_and_restarts_the_shell() {
    let (machine, _) = with_shelf("out 102 1; out 700 5; say 100 dmnt1 b; say 100 rstld -1 b; div");
    assert_eq!(numbers_from(machine), [5, 1]);
}

#[test]
fn a_backup_follows_memory_until_the_next_load() {
    let (mut machine, shelf) = with_shelf(
        "say 100 dmnt0 a; say 100 membak 0 copy; setreg1 7; datawrite1 100; say 100 rstld 0 a",
    );
    finish(&mut machine);
    assert!(machine.save_disks() && machine.save_disks());
    let saves = shelf.0.lock().unwrap();
    let [(id, files)] = &saves[..] else {
        panic!("{} saves", saves.len())
    };
    assert_eq!(
        (id.as_str(), files.len(), files[0].name.as_str()),
        ("a", 1, "copy")
    );
    assert_eq!(files[0].rom.cells()[Word::from(100).index()].data.get(), 7);
}

#[test]
fn the_coprocessor_is_loaded_without_being_started() {
    let (mut machine, _) = with_shelf("say 100 dmnt0 a; say 100 garstld 0 a; stop");
    finish(&mut machine);
    assert!(!machine.coprocessor_runs());
    assert_eq!(
        machine
            .cpu(Processor::Coprocessor)
            .cell(Word::MIN)
            .data
            .get(),
        702
    );
}
