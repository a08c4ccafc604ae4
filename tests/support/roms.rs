//! Small ROMs in machine code, so that these tests depend on no compiler.

pub(crate) const PLAIN: u8 = 0x00;
pub(crate) const MBC2_BATTERY: u8 = 0x06;
pub(crate) const MBC3_CLOCK: u8 = 0x10;
pub(crate) const MBC5_BATTERY: u8 = 0x1B;
pub(crate) const SAVE_SIZE: usize = 0x2000;

pub(crate) const BREAKPOINT: &[u8] = &[0x40]; // ld b,b
pub(crate) const ENABLE_RAM: &[u8] = &[0x3E, 0x0A, 0xEA, 0x00, 0x00];
/// Starts a transfer on our own clock, and waits for its end.
pub(crate) const TRANSFER: &[u8] = &[0x3E, 0x81, 0xE0, 0x02, 0xF0, 0x02, 0x87, 0x38, 0xFB];
/// Waits for the start of the next VBlank.
pub(crate) const NEXT_FRAME: &[u8] = &[
    0xF0, 0x44, 0xFE, 144, 0x28, 0xFA, 0xF0, 0x44, 0xFE, 144, 0x20, 0xFA,
];

/// A 32 KiB cartridge with a right header, that runs `code` and then stays in place.
pub(crate) fn rom(cartridge_type: u8, code: &[&[u8]]) -> Vec<u8> {
    let mut rom = vec![0; 0x8000];
    let code = [&code.concat()[..], &[0x18, 0xFE]].concat();
    rom[0x100..0x104].copy_from_slice(&[0xF3, 0xC3, 0x50, 0x01]); // di; jp $150
    rom[0x134..0x13B].copy_from_slice(b"TESTING");
    rom[0x147] = cartridge_type;
    rom[0x149] = 2 * u8::from(matches!(cartridge_type, MBC3_CLOCK | MBC5_BATTERY));
    rom[0x150..][..code.len()].copy_from_slice(&code);
    with_checksum(rom)
}

pub(crate) fn with_checksum(mut rom: Vec<u8>) -> Vec<u8> {
    let header = rom[0x134..0x14D].iter();
    rom[0x14D] = header.fold(0_u8, |sum, &byte| sum.wrapping_sub(byte).wrapping_sub(1));
    rom
}

/// `ld a,value; ld [address],a`
pub(crate) fn store(address: u16, value: u8) -> Vec<u8> {
    [&[0x3E, value, 0xEA][..], &address.to_le_bytes()].concat()
}

/// `ld a,[from]; ld [to],a`
pub(crate) fn copy(from: u16, to: u16) -> Vec<u8> {
    [&[0xFA][..], &from.to_le_bytes(), &[0xEA], &to.to_le_bytes()].concat()
}

pub(crate) fn forever(body: &[&[u8]]) -> Vec<u8> {
    let mut code = body.concat();
    code.extend([0x18, (code.len() as u8 + 2).wrapping_neg()]);
    code
}

pub(crate) fn print(text: &str) -> Vec<u8> {
    let send = |byte| [&store(0xFF01, byte)[..], TRANSFER].concat();
    text.bytes().flat_map(send).collect()
}

/// Prints "hi" and reaches a breakpoint.
pub(crate) fn hello() -> Vec<u8> {
    rom(PLAIN, &[&print("hi"), BREAKPOINT])
}

/// Fills the screen with one of the four shades, from light to dark.
pub(crate) fn shade(shade: u8) -> Vec<u8> {
    store(0xFF47, shade * 0x55)
}

/// Ends as mooneye's ROMs do, with these in B, C, D, E, H and L.
pub(crate) fn signal(registers: [u8; 6], opcode: u8) -> Vec<u8> {
    let [b, c, d, e, h, l] = registers;
    rom(PLAIN, &[&[0x01, c, b, 0x11, e, d, 0x21, l, h, opcode]])
}

/// Starts an endless square wave of 512 Hz.
pub(crate) fn beep() -> Vec<u8> {
    let writes = [
        (0x25, 0xFF),
        (0x16, 0x80),
        (0x17, 0xF0),
        (0x18, 0x00),
        (0x19, 0x87),
    ];
    (writes.map(|(register, value)| store(0xFF00 + register, value))).concat()
}

/// Adds one to $A000, once, and prints "!".
pub(crate) fn counter(cartridge_type: u8) -> Vec<u8> {
    let increment = [0x21, 0x00, 0xA0, 0x34]; // ld hl,$A000; inc [hl]
    rom(cartridge_type, &[ENABLE_RAM, &increment, &print("!")])
}

/// Latches an MBC3's clock on every frame, and keeps its seconds, minutes and hours at $C000.
pub(crate) fn clock_reader() -> Vec<u8> {
    let read = |register, to| [store(0x4000, register), copy(0xA000, to)].concat();
    let sleep = [&store(0xFF0F, 0)[..], &[0x76, 0x00]].concat(); // halt; nop
    let latch = [store(0x6000, 0), store(0x6000, 1)].concat();
    let frame = forever(&[
        &sleep,
        &latch,
        &read(8, 0xC000),
        &read(9, 0xC001),
        &read(10, 0xC002),
    ]);
    rom(MBC3_CLOCK, &[ENABLE_RAM, &store(0xFFFF, 1), &frame])
}

/// Never stops saving: it adds one to each byte of cartridge RAM in turn.
pub(crate) fn scribbler() -> Vec<u8> {
    // ld hl,$A000; inc [hl]; inc hl; bit 5,h; jr nz,-6
    let pass = [0x21, 0x00, 0xA0, 0x34, 0x23, 0xCB, 0x6C, 0x20, 0xFA];
    rom(MBC5_BATTERY, &[ENABLE_RAM, &forever(&[&pass])])
}

/// Shows what it reads from the pad. A turns the screen black and B light gray, for good; Right
/// makes it dark gray while held; Start saves the shade to $A000.
///
/// $C000 has every button ever seen, $C001 a hash of their history, and $C002 the frames with any.
pub(crate) fn pad_tester() -> Vec<u8> {
    let read_row = |select| [0x3E, select, 0xE0, 0x00, 0xF0, 0x00, 0x2F, 0xE6, 0x0F];
    let frame = forever(&[
        NEXT_FRAME,
        &read_row(0x20),
        &[0xCB, 0x37, 0x47], // swap a; ld b,a
        &read_row(0x10),
        &[0xB0, 0x47],                                     // or b; ld b,a
        &[0x21, 0x00, 0xC0, 0xB6, 0x22],                   // ld hl,$C000; or [hl]; ld [hl+],a
        &[0x7E, 0x07, 0x80, 0x22],                         // ld a,[hl]; rlca; add b; ld [hl+],a
        &[0x78, 0xB7, 0x28, 0x01, 0x34, 0x23],             // if b != 0: inc [hl]; then inc hl
        &[0xCB, 0x40, 0x28, 0x02, 0x36, 0xEF],             // if A: ld [hl],$EF
        &[0xCB, 0x48, 0x28, 0x02, 0x36, 0x55],             // if B: ld [hl],$55
        &[0x7E, 0xCB, 0x58, 0x28, 0x03, 0xEA, 0x00, 0xA0], // ld a,[hl]; if Start: ld [$A000],a
        &[0xCB, 0x60, 0x28, 0x02, 0x3E, 0xAA],             // if Right: ld a,$AA
        &[0xE0, 0x47],                                     // ldh [BGP],a
    ]);
    let clear = [0xC000, 0xC001, 0xC002, 0xC003].map(|address| store(address, 0));
    rom(MBC5_BATTERY, &[ENABLE_RAM, &clear.concat(), &frame])
}
