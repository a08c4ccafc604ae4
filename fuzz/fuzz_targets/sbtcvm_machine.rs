#![no_main]

use tritboy_sbtcvm::{Config, Machine, Picture};
use tritboy_ternary::{Cell, Rom, Word};

fn run(machine: &mut Machine) {
    machine.end_input();
    machine.set_sample_rate(Some(1.0));
    machine.run(500);
    machine.draw(&mut Picture::default());
}

// The input is a ROM for both CPUs, and then changes to the state that the ROM reaches.
libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let word = |pair: &[u8]| Word::wrapping(i16::from_le_bytes([pair[0], pair[1]]).into());
    let cells = bytes.chunks_exact(4).map(|cell| Cell {
        inst: word(cell),
        data: word(&cell[2..]),
    });
    let mut config = Config::new(Rom::new(cells.collect()).unwrap_or_default());
    config.coprocessor_rom = config.rom.clone();
    let mut machine = Machine::new(config);
    run(&mut machine);

    let mut state = machine.save_state();
    machine.load_state(&state).unwrap();
    state.truncate(state.len() - 4);
    for change in bytes.rchunks_exact(3).take(4) {
        let at = usize::from(u16::from_le_bytes([change[0], change[1]])) % state.len();
        state[at] = change[2];
    }
    state.extend(crc32fast::hash(&state).to_le_bytes());
    if machine.load_state(&state).is_ok() {
        run(&mut machine);
    }
});
