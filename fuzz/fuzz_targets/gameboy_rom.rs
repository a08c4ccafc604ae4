//! Any bytes run as a ROM, and run alike with and without the shortcuts.
#![no_main]

use tritboy_gameboy::{Cartridge, Config, Events, GameBoy, Model};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some(([model, cartridge_type, ram_size, cgb_flag], code)) = bytes.split_first_chunk()
    else {
        return;
    };
    // The code is repeated, so that jumps and interrupts land in it too.
    let mut rom: Vec<u8> = code.iter().copied().cycle().take(0x1_0000).collect();
    if let Some(header) = rom.get_mut(0x143..0x14A) {
        (header[0], header[4], header[6]) = (*cgb_flag, *cartridge_type, *ram_size);
    }
    let Ok(cartridge) = Cartridge::new(rom) else {
        return;
    };
    let [quick, plain] = [true, false].map(|shortcuts| {
        let mut config = Config::new(Model::ALL[usize::from(*model) % Model::ALL.len()]);
        config.shortcuts = shortcuts;
        let mut gameboy = GameBoy::new(cartridge.clone(), &config).expect("no boot ROM is given");
        gameboy.set_sample_rate(Some(48_000.0));
        gameboy.run(30_000, Events::empty());
        gameboy.save_state()
    });
    assert!(quick == plain);
});
