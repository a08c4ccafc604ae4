//! The assembler.

use tritboy_sstnpl::Options;
use tritboy_ternary::{Cell, Word, disassemble};

use crate::{Dice, build};

fn operands(files: &[(&str, &str)]) -> Vec<i32> {
    build(files, &Options::default())
        .rom()
        .cells()
        .iter()
        .map(|cell| cell.data.get())
        .collect()
}

#[test]
fn every_form_of_operand() {
    let source = "null\nnull;+-0\nnull;pn\nnull;10x-1_0\nnull;:a\nnull;:\\c\nnull;9!1w\nnull;27!1Z\nv>k;10x8\nnull;>k\nnull;>end\ns3peek2;+\nzerosize;;end";
    assert_eq!(
        operands(&[("a.tasm", source)]),
        [0, 6, 2, -10, -121, -34, 5, 26, 8, -9830, 5]
    );
}

#[test]
fn the_last_definition_wins_and_headers_come_first() {
    let source = "null;>x;x\nnull;>io.ttywr;x\nv>io.ttyrd;10x7\nnull;>io.ttyrd\nhead-nspin=stdnsp";
    assert_eq!(operands(&[("a.tasm", source)]), [-9840, 1, 7]);
}

#[test]
fn spaces_after_a_label_matter_only_where_they_tell_two_apart() {
    let source = "null;>a;a #note\nnull;>b;b\nnull;>b ;b \nv>c;>a \nnull;>c";
    assert_eq!(
        operands(&[("a.tasm", source)]),
        [-9841, -9840, -9839, -9841]
    );
}

#[test]
fn an_include_has_its_own_symbols() {
    let files = [
        (
            "a.tasm",
            "null;>x;.own\ninclude;part\nincludeas;part.tas0,p\nnull;>p.x\nnull;>.own\nnull;>named\nhead-nspin=names",
        ),
        ("part.tas0", "null;>.own;x\nzerosize;;.own"),
        ("names.nsp", "named;12"),
    ];
    assert_eq!(operands(&files), [-9840, -9839, -9838, -9839, -9841, 12]);
}

#[test]
fn headers_name_the_outputs() {
    let source = "head-rname=rom\nhead-nspout=1\nhead-nspname=names\nhead-mode=vars\nv>b;+\nnull;;a\nnull;;.hidden\nmarker;here";
    let program = build(&[("a.tasm", source)], &Options::default());
    assert_eq!(
        (program.rom_name(), program.omits_rom()),
        (Some("rom"), true)
    );
    assert_eq!(program.namespace(), Some((Some("names"), "a;-9841\nb;1\n")));
    assert_eq!(
        program.markers(),
        [("here".to_owned(), Word::wrapping(-9839))]
    );
}

#[test]
fn disassembly_assembles_to_the_same_cells() {
    let mut dice = Dice(1);
    let opcodes: Vec<Word> = tritboy_ternary::mnemonics()
        .map(|(_, opcode, _)| opcode.encode())
        .chain([Word::MAX])
        .collect();
    let cells: Vec<Cell> = (0..5000)
        .map(|_| Cell {
            inst: opcodes[dice.below(opcodes.len())],
            data: Word::wrapping(dice.below(140) as i32 - 125),
        })
        .collect();
    let lines: String = cells
        .iter()
        .map(|&cell| disassemble(cell, |_| None) + "\n")
        .collect();
    let program = build(
        &[("a.tasm", &format!("head-nspin=stdnsp\n{lines}"))],
        &Options::default(),
    );
    assert_eq!(program.rom().cells(), cells);
}
