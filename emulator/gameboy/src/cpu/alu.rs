//! Arithmetic, logic and the flags that they set.

use super::Cpu;

/// The F register, unpacked. Most flags are overwritten unread, so each is kept in whatever form
/// an operation has at hand.
#[derive(Clone, Copy, Debug)]
pub(super) struct Flags {
    /// Z is set when this is 0.
    pub(super) result: u8,
    /// H is bit 4 and N is bit 8.
    decimal: u16,
    pub(super) carry: bool,
}

const HALF_CARRY: u16 = 0x10;
const SUBTRACT: u16 = 0x100;

impl Flags {
    #[inline(always)]
    pub(super) fn from_byte(f: u8) -> Self {
        Self {
            result: !f & 0x80,
            decimal: (u16::from(f & 0x40) << 2) | (u16::from(f & 0x20) >> 1),
            carry: f & 0x10 != 0,
        }
    }

    #[inline(always)]
    pub(super) fn to_byte(self) -> u8 {
        (u8::from(self.result == 0) << 7)
            | ((self.decimal & SUBTRACT) >> 2) as u8
            | ((self.decimal & HALF_CARRY) << 1) as u8
            | (u8::from(self.carry) << 4)
    }
}

impl Cpu {
    /// The operation on A numbered by bits 3 to 5 of its opcode.
    #[inline(always)]
    pub(super) fn accumulate(&mut self, operation: u8, operand: u8) {
        match operation {
            0 => self.a = self.add(operand, false),
            1 => self.a = self.add(operand, self.flags.carry),
            2 => self.a = self.subtract(operand, false),
            3 => self.a = self.subtract(operand, self.flags.carry),
            4 => self.a = self.logic(self.a & operand, HALF_CARRY),
            5 => self.a = self.logic(self.a ^ operand, 0),
            6 => self.a = self.logic(self.a | operand, 0),
            _ => _ = self.subtract(operand, false),
        }
    }

    #[inline(always)]
    fn add(&mut self, operand: u8, carry: bool) -> u8 {
        let sum = u16::from(self.a) + u16::from(operand) + u16::from(carry);
        let result = sum as u8;
        // Each bit of `a ^ b ^ sum` is the carry into that bit.
        let decimal = u16::from(self.a ^ operand ^ result);
        self.flags = Flags {
            result,
            decimal,
            carry: sum > 0xFF,
        };
        result
    }

    #[inline(always)]
    fn subtract(&mut self, operand: u8, borrow: bool) -> u8 {
        let difference = i16::from(self.a) - i16::from(operand) - i16::from(borrow);
        let result = difference as u8;
        let decimal = u16::from(self.a ^ operand ^ result) | SUBTRACT;
        self.flags = Flags {
            result,
            decimal,
            carry: difference < 0,
        };
        result
    }

    #[inline(always)]
    fn logic(&mut self, result: u8, decimal: u16) -> u8 {
        self.flags = Flags {
            result,
            decimal,
            carry: false,
        };
        result
    }

    #[inline(always)]
    pub(super) fn increment(&mut self, value: u8) -> u8 {
        self.flags.result = value.wrapping_add(1);
        self.flags.decimal = u16::from(value ^ self.flags.result);
        self.flags.result
    }

    #[inline(always)]
    pub(super) fn decrement(&mut self, value: u8) -> u8 {
        self.flags.result = value.wrapping_sub(1);
        self.flags.decimal = u16::from(value ^ self.flags.result) | SUBTRACT;
        self.flags.result
    }

    /// `rlc rrc rl rr sla sra swap srl`, in that order.
    #[inline(always)]
    pub(super) fn shift(&mut self, operation: u8, value: u8) -> u8 {
        let carry_in = u8::from(self.flags.carry);
        let (top, bottom) = (value & 0x80 != 0, value & 1 != 0);
        let (result, carry) = match operation {
            0 => (value.rotate_left(1), top),
            1 => (value.rotate_right(1), bottom),
            2 => ((value << 1) | carry_in, top),
            3 => ((value >> 1) | (carry_in << 7), bottom),
            4 => (value << 1, top),
            5 => ((value >> 1) | (value & 0x80), bottom),
            6 => (value.rotate_left(4), false),
            _ => (value >> 1, bottom),
        };
        self.flags = Flags {
            result,
            decimal: 0,
            carry,
        };
        result
    }

    #[inline(always)]
    pub(super) fn test_bit(&mut self, bit: u8, value: u8) {
        self.flags.result = value & (1 << bit);
        self.flags.decimal = HALF_CARRY;
    }

    #[inline(always)]
    pub(super) fn add_to_hl(&mut self, operand: u16) {
        let (sum, carry) = self.hl.overflowing_add(operand);
        self.flags.decimal = (self.hl ^ operand ^ sum) >> 8;
        self.flags.carry = carry;
        self.hl = sum;
    }

    /// SP plus a signed byte. The flags are those of adding the low bytes, unsigned.
    #[inline(always)]
    pub(super) fn offset_sp(&mut self, offset: u8) -> u16 {
        let (low, carry) = (self.sp as u8).overflowing_add(offset);
        let decimal = u16::from(self.sp as u8 ^ offset ^ low);
        self.flags = Flags {
            result: 1,
            decimal,
            carry,
        };
        self.sp.wrapping_add_signed(i16::from(offset as i8))
    }

    #[inline(always)]
    pub(super) fn decimal_adjust(&mut self) {
        let subtracted = self.flags.decimal & SUBTRACT != 0;
        let low = self.flags.decimal & HALF_CARRY != 0 || (!subtracted && self.a & 0xF > 9);
        let high = self.flags.carry || (!subtracted && self.a > 0x99);
        let correction = 0x06 * u8::from(low) + 0x60 * u8::from(high);
        self.a = if subtracted {
            self.a.wrapping_sub(correction)
        } else {
            self.a.wrapping_add(correction)
        };
        self.flags = Flags {
            result: self.a,
            decimal: self.flags.decimal & SUBTRACT,
            carry: high,
        };
    }

    #[inline(always)]
    pub(super) fn complement(&mut self) {
        self.a = !self.a;
        self.flags.decimal = SUBTRACT | HALF_CARRY;
    }

    #[inline(always)]
    pub(super) fn set_carry(&mut self, carry: bool) {
        self.flags.decimal = 0;
        self.flags.carry = carry;
    }
}
