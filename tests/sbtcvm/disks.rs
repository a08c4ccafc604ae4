//! Making, booting, saving and fencing in disk images.

use crate::support::sandbox::Sandbox;

/// A disk whose `boot.txe` is this program.
fn bootable(source: &str) -> String {
    let rom = Sandbox::with_files(&[("boot.stnp", source)]).output("build -O boot.stnp -o -");
    format!("Test\n1\n{{boot.txe\n{rom}")
}

/// A program that mounts an image and prints the shell's status.
fn mounting(name: &str) -> String {
    format!("var status=0\nvdimode @1\nvdi dmnt0 {name}\nvdistat status\ndumpd status\nstop")
}

const COUNTER: &str =
    "var boots=0\nadd boots,@1\nset boots\ndumpd boots\nvdi membak 0 boot.txe\nstop";

#[test]
fn a_disk_is_made_and_added_to_and_keeps_its_other_files() {
    let folder = Sandbox::with_files(&[
        ("menu.stnp", "print menu\nvdi rstld 0 game.txe\nstop"),
        ("game.tasm", "fopset1;+\nfopwri1;:!\nstop"),
        ("other.trom", "-9459,1\n-9460,-88\n-9000,0\n"),
    ]);
    folder.output("disk games.tdsk1");
    assert_eq!(folder.text("games.tdsk1"), "games\n0\n");
    folder.output("disk games.tdsk1 boot.txe=menu.stnp game.tasm");
    assert_eq!(folder.output("games.tdsk1 --headless"), "menu!");
    folder.output("disk games.tdsk1 game.txe=other.trom");
    assert_eq!(folder.output("games.tdsk1 --headless"), "menuG");
}

#[test]
fn making_a_disk_destroys_nothing_when_it_fails() {
    let files = [
        ("a.tdsk1", "Kept\n0\n"),
        ("damaged.tdsk1", "Kept\n"),
        ("good.stnp", "stop"),
        ("bad.stnp", "sotp"),
    ];
    let folder = Sandbox::with_files(&files);
    for (words, status, message) in [
        ("a.tdsk1 good.stnp bad.stnp", 1, "bad.stnp:1"),
        ("a.tdsk1 good.stnp missing.trom", 2, "missing.trom"),
        ("a.tdsk1 {=good.stnp", 2, "a name on a disk"),
        ("a.tdsk1 a.tdsk1", 2, "a disk takes"),
        ("damaged.tdsk1 good.stnp", 2, "damaged.tdsk1:2"),
        ("good.stnp", 2, "must end in .tdsk1"),
    ] {
        folder.run(&format!("disk {words}")).ends(status, message);
        files
            .iter()
            .for_each(|(name, text)| assert_eq!(&folder.text(name), text));
    }
}

#[test]
fn changes_are_saved_at_exit_unless_that_is_refused() {
    let folder = Sandbox::with_files(&[("count.tdsk1", &bootable(COUNTER))]);
    let boots = ["", "", " --no-save", ""]
        .map(|option| folder.output(&format!("count.tdsk1 --headless{option}")));
    assert_eq!(
        boots.map(|text| text.trim().to_owned()),
        ["1", "2", "3", "3"]
    );
}

#[test]
fn a_disk_that_is_only_read_is_not_rewritten() {
    let image = bootable("print ok\nstop").replace('\n', "\r\n");
    let folder = Sandbox::with_files(&[("a.TDSK1", &image)]);
    assert_eq!(folder.output("a.TDSK1 --headless"), "ok");
    assert_eq!(folder.text("a.TDSK1"), image);
}

#[test]
fn a_disk_with_no_boot_file_gives_the_shell() {
    let folder = Sandbox::with_files(&[(
        "data.tdsk1",
        "Data\n1\n{game.txe\n-9459,1\n-9460,-88\n-9000,0\n",
    )]);
    let ran = folder.run_with_input("data.tdsk1 --headless", b"list 0\nrstld 0 game.txe\n");
    assert!(
        ran.stdout
            .ends_with(">list 0\ngame.txe\n>rstld 0 game.txeG"),
        "{}",
        ran.stdout
    );
}

#[test]
fn a_configuration_loads_both_cpus_and_both_drives() {
    let folder = Sandbox::with_files(&[
        (
            "m/machine.vmconf",
            "rom1=helper\nvdi0=blank\nvdi1=disks+second.tdsk1\ncocpu_halt=no\nvdi2=x",
        ),
        (
            "m/helper.tasm",
            "setreg1;10x42\niowrite1;10x1100\ngoto;>wait;wait",
        ),
        ("m/blank.tdsk1", "Blank\n0\n"),
        (
            "m/disks/second.tdsk1",
            &bootable("asm ioread1;>cross.io.1\nasm iowrite1;>io.decdump\nstop"),
        ),
    ]);
    folder.output("build m/helper.tasm");
    let ran = folder.run("m/machine.vmconf --headless");
    assert_eq!(ran.stdout, "    42");
    assert!(
        ran.stderr
            .starts_with("warning: m/machine.vmconf:5: `vdi2=x` is ignored"),
        "{}",
        ran.stderr
    );
}

#[test]
fn a_program_reaches_only_images_in_the_folders_named() {
    let empty = "Empty\n0\n";
    let folder = Sandbox::with_files(&[
        ("in/near.tdsk1", empty),
        ("in/plain.txt", empty),
        ("in/bad.tdsk1", "x"),
        ("out/far.tdsk1", empty),
    ]);
    let absolute = folder.path("out/far.tdsk1").display().to_string();
    let mut attempts = vec![
        ("near", "", "0"),
        ("bad", "", "-22"),
        ("plain.txt", "", "-21"),
        ("../out/far", "", "-21"),
        ("..+out+far.tdsk1", "", "-21"),
        (&absolute, "", "-21"),
        ("far", " --lib out", "0"),
    ];
    #[cfg(unix)]
    for (link, target) in [
        ("in/link.tdsk1", "out/far.tdsk1"),
        ("in/text.tdsk1", "in/plain.txt"),
    ] {
        std::os::unix::fs::symlink(folder.path(target), folder.path(link)).unwrap();
        attempts.push((&link["in/".len()..], "", "-21"));
    }
    for (name, option, status) in attempts {
        folder.write("in/mount.stnp", mounting(name));
        assert_eq!(
            folder
                .output(&format!("in/mount.stnp --headless{option}"))
                .trim(),
            status,
            "{name}"
        );
    }
}

#[test]
fn a_state_cannot_save_to_an_image_out_of_reach() {
    let image = bootable(&COUNTER.replace("stop", "loop\nend"));
    let folder = Sandbox::with_files(&[("a/disk.tdsk1", &image), ("b/disk.tdsk1", &image)]);
    folder.output("a/disk.tdsk1 --headless --no-save --cycles 1000 --save-state state");
    let ran = folder.run("b/disk.tdsk1 --headless --cycles 10 --load-state state");
    assert_eq!(folder.text("a/disk.tdsk1"), image);
    assert!(
        ran.stderr.contains("cannot save changes") && ran.stderr.contains("disk-rescued"),
        "{}",
        ran.stderr
    );
}
