//! The instruction set: numbers, names, and a disassembler.

use crate::{Cell, Word, port, text};

/// Declares the opcodes: variant, number, and names with the usual one first.
macro_rules! opcodes {
    ($($variant:ident = $number:literal, $name:literal $(| $alias:literal)*;)*) => {
        /// What a cell does when it is executed. Each takes one cycle.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Opcode {
            $(#[doc = concat!("`", $name, "`")] $variant,)*
        }

        impl Opcode {
            /// The opcode of an inst half. A number that means nothing acts as `null`.
            pub const fn decode(inst: Word) -> Self {
                match inst.get() {
                    $($number => Self::$variant,)*
                    _ => Self::Null,
                }
            }

            /// The inst half that holds this opcode.
            pub const fn encode(self) -> Word {
                Word::wrapping(match self {
                    $(Self::$variant => $number,)*
                })
            }

            /// The usual name in assembly.
            pub const fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }
        }

        const NAMES: &[(&str, Opcode)] =
            &[$(($name, Opcode::$variant), $(($alias, Opcode::$variant),)*)*];
    };
}

opcodes! {
    Null = 0, "null";
    SetReg1 = -9841, "setreg1";
    SetReg2 = -9840, "setreg2";
    Copy2To1 = -9839, "copy2to1";
    Copy1To2 = -9838, "copy1to2";
    RegSwap = -9837, "regswap";
    Invert1 = -9836, "invert1";
    Invert2 = -9835, "invert2";
    Abs1 = -9834, "abs1";
    Abs2 = -9833, "abs2";
    Nabs1 = -9832, "nabs1";
    Nabs2 = -9831, "nabs2";
    Add = -9800, "add";
    Add2 = -9799, "add2";
    AddData1 = -9798, "adddata1";
    AddData2 = -9797, "adddata2";
    Sub = -9796, "sub";
    Sub2 = -9795, "sub2";
    SubData1 = -9794, "subdata1";
    SubData2 = -9793, "subdata2";
    Mul = -9792, "mul";
    Mul2 = -9791, "mul2";
    MulData1 = -9790, "muldata1";
    MulData2 = -9789, "muldata2";
    Div = -9788, "div";
    Div2 = -9787, "div2";
    DivData1 = -9786, "divdata1";
    DivData2 = -9785, "divdata2";
    DivMod = -9784, "divmod";
    Goto = -9600, "goto" | "gotodata";
    GotoIf = -9599, "gotoif" | "gotodataif";
    GotoIfLess = -9598, "gotoifless";
    GotoIfMore = -9597, "gotoifmore" | "gotoifgreater";
    GotoReg1 = -9596, "gotoreg1";
    GotoReg2 = -9595, "gotoreg2";
    DataRead1 = -9500, "dataread1" | "romread1";
    DataRead2 = -9499, "dataread2" | "romread2";
    InstRead1 = -9498, "instread1";
    InstRead2 = -9497, "instread2";
    DataWrite1 = -9496, "datawrite1" | "setdata";
    DataWrite2 = -9495, "datawrite2";
    InstWrite1 = -9494, "instwrite1" | "setinst";
    InstWrite2 = -9493, "instwrite2";
    IoWrite1 = -9492, "iowrite1" | "IOwrite1";
    IoWrite2 = -9491, "iowrite2" | "IOwrite2";
    IoRead1 = -9490, "ioread1" | "IOread1";
    IoRead2 = -9489, "ioread2" | "IOread2";
    FopWri1 = -9460, "fopwri1";
    FopSet1 = -9459, "fopset1";
    FopWri2 = -9458, "fopwri2";
    FopSet2 = -9457, "fopset2";
    FopWri3 = -9456, "fopwri3";
    FopSet3 = -9455, "fopset3";
    Stack1 = -9100, "stack1";
    Stack2 = -9101, "stack2";
    Stack3 = -9102, "stack3";
    Stack4 = -9103, "stack4";
    Stack5 = -9104, "stack5";
    Stack6 = -9105, "stack6";
    Stop = -9000, "stop";
    ExCatch = 100, "excatch";
    ExPass = 101, "expass";
    ExReturn = 102, "exreturn";
    ExClear = 103, "exclear";
    ExceptCode = 104, "exceptcode";
}

impl Opcode {
    /// For a stack opcode, its stack, from 0.
    #[inline]
    pub fn stack(self) -> Option<usize> {
        let stack = (self as usize).wrapping_sub(Self::Stack1 as usize);
        (stack < 6).then_some(stack)
    }
}

/// What a stack opcode does, as its operand says. The digit is the register.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StackAction {
    /// `sNpop1`
    Pop1,
    /// `sNpop2`
    Pop2,
    /// `sNpush1`
    Push1,
    /// `sNpush2`
    Push2,
    /// `sNpeek1`
    Peek1,
    /// `sNpeek2`
    Peek2,
    /// `sNreverse`
    Reverse,
}

impl StackAction {
    /// In the order of the variants, and then the aliases.
    const NAMES: [(&str, Self); 10] = [
        ("pop1", Self::Pop1),
        ("pop2", Self::Pop2),
        ("push1", Self::Push1),
        ("push2", Self::Push2),
        ("peek1", Self::Peek1),
        ("peek2", Self::Peek2),
        ("reverse", Self::Reverse),
        ("pop", Self::Pop1),
        ("push", Self::Push1),
        ("peek", Self::Peek1),
    ];

    /// The action of an operand. Any other operand does nothing.
    #[inline]
    pub const fn decode(data: Word) -> Option<Self> {
        Some(match data.get() {
            0 => Self::Pop1,
            1 => Self::Pop2,
            2 => Self::Push1,
            3 => Self::Push2,
            4 => Self::Peek1,
            5 => Self::Peek2,
            6 => Self::Reverse,
            _ => return None,
        })
    }

    /// The operand that selects this action.
    pub const fn encode(self) -> Word {
        Word::wrapping(self as i32)
    }
}

/// Every instruction name in assembly, with its opcode and, if the name fixes it, its operand.
pub fn mnemonics() -> impl Iterator<Item = (String, Opcode, Option<Word>)> {
    NAMES.iter().flat_map(|&(name, opcode)| {
        let actions = opcode.stack().into_iter().flat_map(move |stack| {
            StackAction::NAMES.map(|(name, action)| {
                (
                    format!("s{}{name}", stack + 1),
                    opcode,
                    Some(action.encode()),
                )
            })
        });
        // A stack's opcode has no name of its own in assembly.
        actions.chain(
            opcode
                .stack()
                .is_none()
                .then(|| (name.to_owned(), opcode, None)),
        )
    })
}

/// A cell as a line of assembly. `label` names an address, where it can.
pub fn disassemble(cell: Cell, label: impl Fn(Word) -> Option<String>) -> String {
    use Opcode::*;
    let Cell { inst, data } = cell;
    let opcode = Opcode::decode(inst);
    if let (Some(stack), Some(action)) = (opcode.stack(), StackAction::decode(data)) {
        return format!("s{}{}", stack + 1, StackAction::NAMES[action as usize].0);
    }
    if opcode.encode() != inst || opcode.stack().is_some() {
        return format!("raw;10x{inst},10x{data}");
    }
    let symbol = match opcode {
        Goto | GotoIf | GotoIfLess | GotoIfMore | ExCatch | DataRead1 | DataRead2 | InstRead1
        | InstRead2 | DataWrite1 | DataWrite2 | InstWrite1 | InstWrite2 => label(data),
        IoWrite1 | IoWrite2 | IoRead1 | IoRead2 | FopSet1 | FopSet2 | FopSet3 => port::names()
            .find(|(_, port)| *port == data.get())
            .map(|(name, _)| name),
        SetReg1 | SetReg2 | AddData1 | AddData2 | SubData1 | SubData2 | MulData1 | MulData2
        | DivData1 | DivData2 | FopWri1 | FopWri2 | FopWri3 => None,
        _ if data == Word::ZERO => return opcode.name().to_owned(),
        _ => None,
    };
    let character =
        text::decode(data).filter(|&c| opcode == FopWri1 && text::encode(c) == Some(data));
    let operand = match (symbol, character) {
        (Some(name), _) => format!(">{name}"),
        (_, Some(character)) => match text::ESCAPES.iter().find(|(_, c)| *c == character) {
            Some((letter, _)) => format!(":\\{letter}"),
            None => format!(":{character}"),
        },
        _ => format!("10x{data}"),
    };
    format!("{};{operand}", opcode.name())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn cells_disassemble_with_names() {
        let line = |inst, data| {
            let cell = Cell {
                inst: Word::wrapping(inst),
                data: Word::wrapping(data),
            };
            disassemble(cell, |address| {
                (address == Word::MIN).then(|| "start".into())
            })
        };
        assert_eq!(line(-9600, -9841), "goto;>start");
        assert_eq!(line(-9600, 7), "goto;10x7");
        assert_eq!(line(-9492, 713), "iowrite1;>buffer.2.read.tail");
        assert_eq!(line(-9460, -95), "fopwri1;:\\s");
        assert_eq!(line(-9101, 3), "s2push2");
        assert_eq!(line(-9800, 0), "add");
        assert_eq!(line(5, 6), "raw;10x5,10x6");
    }
}
