//! The instruction set.
//!
//! An opcode is three octal digits: a group, then two operand fields. It is decoded by those
//! digits, as the hardware does, but as a constant, so that the compiler leaves each opcode with
//! only its own few lines.

use super::{Bus, Cpu, Signal, alu::Flags};

/// The longest jump back that could belong to a loop that only waits.
const LONGEST_WAITING_LOOP: u16 = 48;

/// Calls `$cpu.$method::<OPCODE>($bus)` with the value of `$opcode` as the constant.
macro_rules! dispatch {
    ($opcode:expr => $cpu:ident.$method:ident($bus:ident)) => {
        dispatch!($opcode => $cpu.$method($bus)
            0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24 25 26 27 28 29 30 31
            32 33 34 35 36 37 38 39 40 41 42 43 44 45 46 47 48 49 50 51 52 53 54 55 56 57 58 59
            60 61 62 63 64 65 66 67 68 69 70 71 72 73 74 75 76 77 78 79 80 81 82 83 84 85 86 87
            88 89 90 91 92 93 94 95 96 97 98 99 100 101 102 103 104 105 106 107 108 109 110 111
            112 113 114 115 116 117 118 119 120 121 122 123 124 125 126 127 128 129 130 131 132
            133 134 135 136 137 138 139 140 141 142 143 144 145 146 147 148 149 150 151 152 153
            154 155 156 157 158 159 160 161 162 163 164 165 166 167 168 169 170 171 172 173 174
            175 176 177 178 179 180 181 182 183 184 185 186 187 188 189 190 191 192 193 194 195
            196 197 198 199 200 201 202 203 204 205 206 207 208 209 210 211 212 213 214 215 216
            217 218 219 220 221 222 223 224 225 226 227 228 229 230 231 232 233 234 235 236 237
            238 239 240 241 242 243 244 245 246 247 248 249 250 251 252 253 254 255)
    };
    ($opcode:expr => $cpu:ident.$method:ident($bus:ident) $($value:literal)+) => {
        match $opcode {
            $($value => $cpu.$method::<$value>($bus),)+
        }
    };
}

impl Cpu {
    /// Executes an instruction whose opcode has been fetched.
    #[inline(always)]
    pub(crate) fn execute(&mut self, bus: &mut impl Bus, opcode: u8) {
        dispatch!(opcode => self.instruction(bus));
    }

    #[inline(always)]
    fn instruction<const OPCODE: u8>(&mut self, bus: &mut impl Bus) {
        let (y, z) = ((OPCODE >> 3) & 7, OPCODE & 7);
        match const { OPCODE >> 6 } {
            0 => self.first_quarter::<OPCODE>(bus),
            1 => match OPCODE {
                0x40 => bus.signal(Signal::Breakpoint),
                0x52 => bus.signal(Signal::DebugMessage),
                0x76 => bus.signal(Signal::Halt),
                // ld r,r
                _ => {
                    let value = self.operand(bus, z);
                    self.set_operand(bus, y, value);
                }
            },
            // add, adc, sub, sbc, and, xor, or, cp
            2 => {
                let operand = self.operand(bus, z);
                self.accumulate(y, operand);
            }
            _ => self.last_quarter::<OPCODE>(bus),
        }
    }

    /// Opcodes $00 to $3F.
    #[inline(always)]
    fn first_quarter<const OPCODE: u8>(&mut self, bus: &mut impl Bus) {
        let (y, pair) = ((OPCODE >> 3) & 7, OPCODE >> 4);
        match const { OPCODE & 0xF } {
            0x0 | 0x8 => match OPCODE {
                0x00 => {}
                0x08 => {
                    let address = self.fetch_word(bus);
                    bus.write(address, self.sp as u8);
                    bus.write(address.wrapping_add(1), (self.sp >> 8) as u8);
                }
                0x10 => bus.signal(Signal::Stop),
                0x18 => self.jump_relative(bus, true),
                _ => self.jump_relative(bus, self.condition(y)),
            },
            // ld rr,nn
            0x1 => *self.pair(pair) = self.fetch_word(bus),
            // ld [rr],a
            0x2 => bus.write(self.pointer(pair), self.a),
            // ld a,[rr]
            0xA => self.a = bus.read(self.pointer(pair)),
            // inc rr, dec rr
            0x3 | 0xB => {
                let register = self.pair(pair);
                bus.idle_showing(*register);
                *register = register.wrapping_add_signed(if OPCODE & 8 == 0 { 1 } else { -1 });
            }
            // add hl,rr
            0x9 => {
                let operand = *self.pair(pair);
                self.add_to_hl(operand);
                bus.idle();
            }
            // inc r
            0x4 | 0xC => {
                let value = self.operand(bus, y);
                let result = self.increment(value);
                self.set_operand(bus, y, result);
            }
            // dec r
            0x5 | 0xD => {
                let value = self.operand(bus, y);
                let result = self.decrement(value);
                self.set_operand(bus, y, result);
            }
            // ld r,n
            0x6 | 0xE => {
                let value = self.fetch(bus);
                self.set_operand(bus, y, value);
            }
            _ => match OPCODE {
                0x27 => self.decimal_adjust(),
                0x2F => self.complement(),
                0x37 => self.set_carry(true),
                0x3F => self.set_carry(!self.flags.carry),
                // rlca, rrca, rla, rra: unlike their prefixed twins, they always clear Z.
                _ => {
                    self.a = self.shift(y, self.a);
                    self.flags.result = 1;
                }
            },
        }
    }

    /// Opcodes $C0 to $FF.
    #[inline(always)]
    fn last_quarter<const OPCODE: u8>(&mut self, bus: &mut impl Bus) {
        let (y, pair) = ((OPCODE >> 3) & 7, (OPCODE >> 4) & 3);
        match OPCODE {
            // ret cc
            0xC0 | 0xC8 | 0xD0 | 0xD8 => {
                bus.idle();
                if self.condition(y) {
                    self.ret(bus);
                }
            }
            0xC9 => self.ret(bus),
            0xD9 => {
                self.ret(bus);
                bus.signal(Signal::EnableInterrupts);
            }
            0xC2 | 0xCA | 0xD2 | 0xDA => self.jump(bus, self.condition(y)),
            0xC3 => self.jump(bus, true),
            0xE9 => self.pc = self.hl,
            0xC4 | 0xCC | 0xD4 | 0xDC => self.call(bus, self.condition(y)),
            0xCD => self.call(bus, true),
            // rst
            0xC7 | 0xCF | 0xD7 | 0xDF | 0xE7 | 0xEF | 0xF7 | 0xFF => {
                self.push(bus, self.pc);
                self.pc = u16::from(y) * 8;
            }
            0xC1 | 0xD1 | 0xE1 => *self.pair(pair) = self.pop(bus),
            0xF1 => {
                let [a, f] = self.pop(bus).to_be_bytes();
                (self.a, self.flags) = (a, Flags::from_byte(f));
            }
            0xC5 | 0xD5 | 0xE5 => {
                let value = *self.pair(pair);
                self.push(bus, value);
            }
            0xF5 => self.push(bus, u16::from_be_bytes([self.a, self.flags.to_byte()])),
            // add, adc, sub, sbc, and, xor, or and cp, with a constant
            0xC6 | 0xCE | 0xD6 | 0xDE | 0xE6 | 0xEE | 0xF6 | 0xFE => {
                let operand = self.fetch(bus);
                self.accumulate(y, operand);
            }
            // ldh [n],a   ldh a,[n]   ldh [c],a   ldh a,[c]
            0xE0 | 0xF0 | 0xE2 | 0xF2 => {
                let offset = if OPCODE & 2 == 0 {
                    self.fetch(bus)
                } else {
                    self.bc as u8
                };
                match OPCODE {
                    0xE0 | 0xE2 => bus.write_high(offset, self.a),
                    _ => self.a = bus.read_high(offset),
                }
            }
            // ld [nn],a
            0xEA => {
                let address = self.fetch_word(bus);
                bus.write(address, self.a);
            }
            // ld a,[nn]
            0xFA => {
                let address = self.fetch_word(bus);
                self.a = bus.read(address);
            }
            // add sp,e
            0xE8 => {
                let offset = self.fetch(bus);
                self.sp = self.offset_sp(offset);
                bus.idle();
                bus.idle();
            }
            // ld hl,sp+e
            0xF8 => {
                let offset = self.fetch(bus);
                self.hl = self.offset_sp(offset);
                bus.idle();
            }
            // ld sp,hl
            0xF9 => {
                self.sp = self.hl;
                bus.idle_showing(self.hl);
            }
            0xF3 => bus.signal(Signal::DisableInterrupts),
            0xFB => bus.signal(Signal::EnableInterruptsSoon),
            0xCB => dispatch!(self.fetch(bus) => self.prefixed(bus)),
            _ => bus.signal(Signal::IllegalOpcode(OPCODE)),
        }
    }

    /// The instructions that follow $CB: shifts, then `bit`, `res` and `set`.
    #[inline(always)]
    fn prefixed<const OPCODE: u8>(&mut self, bus: &mut impl Bus) {
        let (y, z) = ((OPCODE >> 3) & 7, OPCODE & 7);
        let value = self.operand(bus, z);
        let result = match const { OPCODE >> 6 } {
            0 => self.shift(y, value),
            1 => return self.test_bit(y, value),
            2 => value & !(1 << y),
            _ => value | (1 << y),
        };
        self.set_operand(bus, z, result);
    }

    /// `b c d e h l [hl] a`, in that order.
    #[inline(always)]
    fn operand(&mut self, bus: &mut impl Bus, number: u8) -> u8 {
        match number {
            6 => bus.read(self.hl),
            7 => self.a,
            0 | 2 | 4 => (*self.pair(number / 2) >> 8) as u8,
            _ => *self.pair(number / 2) as u8,
        }
    }

    #[inline(always)]
    fn set_operand(&mut self, bus: &mut impl Bus, number: u8, value: u8) {
        match number {
            6 => bus.write(self.hl, value),
            7 => self.a = value,
            _ => {
                let pair = self.pair(number / 2);
                let [high, low] = pair.to_be_bytes();
                let halves = if number & 1 == 0 {
                    [value, low]
                } else {
                    [high, value]
                };
                *pair = u16::from_be_bytes(halves);
            }
        }
    }

    #[inline(always)]
    fn pair(&mut self, number: u8) -> &mut u16 {
        match number {
            0 => &mut self.bc,
            1 => &mut self.de,
            2 => &mut self.hl,
            _ => &mut self.sp,
        }
    }

    /// `[bc] [de] [hl+] [hl-]`, in that order.
    #[inline(always)]
    fn pointer(&mut self, number: u8) -> u16 {
        let address = *self.pair(number.min(2));
        match number {
            2 => self.hl = address.wrapping_add(1),
            3 => self.hl = address.wrapping_sub(1),
            _ => {}
        }
        address
    }

    /// `nz z nc c`, by the low two bits.
    #[inline(always)]
    fn condition(&self, number: u8) -> bool {
        match number & 3 {
            0 => self.flags.result != 0,
            1 => self.flags.result == 0,
            2 => !self.flags.carry,
            _ => self.flags.carry,
        }
    }

    #[inline(always)]
    fn fetch_word(&mut self, bus: &mut impl Bus) -> u16 {
        u16::from_le_bytes([self.fetch(bus), self.fetch(bus)])
    }

    #[inline(always)]
    fn push(&mut self, bus: &mut impl Bus, value: u16) {
        bus.idle_showing(self.sp);
        self.push_byte(bus, (value >> 8) as u8);
        self.push_byte(bus, value as u8);
    }

    #[inline(always)]
    fn pop(&mut self, bus: &mut impl Bus) -> u16 {
        let bytes = [bus.read(self.sp), bus.read(self.sp.wrapping_add(1))];
        self.sp = self.sp.wrapping_add(2);
        u16::from_le_bytes(bytes)
    }

    #[inline(always)]
    fn jump_relative(&mut self, bus: &mut impl Bus, taken: bool) {
        let offset = i16::from(self.fetch(bus) as i8);
        if taken {
            bus.idle_showing(self.pc);
            self.go_to(bus, self.pc.wrapping_add_signed(offset));
        }
    }

    #[inline(always)]
    fn jump(&mut self, bus: &mut impl Bus, taken: bool) {
        let target = self.fetch_word(bus);
        if taken {
            bus.idle();
            self.go_to(bus, target);
        }
    }

    #[inline(always)]
    fn go_to(&mut self, bus: &mut impl Bus, target: u16) {
        if self.pc.wrapping_sub(target) <= LONGEST_WAITING_LOOP {
            bus.looped(target);
        }
        self.pc = target;
    }

    #[inline(always)]
    fn call(&mut self, bus: &mut impl Bus, taken: bool) {
        let target = self.fetch_word(bus);
        if taken {
            self.push(bus, self.pc);
            self.pc = target;
        }
    }

    #[inline(always)]
    fn ret(&mut self, bus: &mut impl Bus) {
        self.pc = self.pop(bus);
        bus.idle();
    }
}
