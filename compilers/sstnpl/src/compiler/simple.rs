//! Commands with no blocks or labels: arithmetic, text and devices.

use tritboy_ternary::port::{self, BUFFERS, RANDOM};
use tritboy_ternary::{Opcode, Opcode::*, StackAction, Word, text};

use super::Compiler;
use super::arguments::{count, split};
use crate::piece::Piece;
use crate::report::Parsed;
use crate::unit::Role;
use crate::value;

#[derive(Clone, Copy)]
pub(super) enum Simple {
    /// One instruction. Any argument is ignored.
    Fixed(Opcode, i32),
    /// One instruction on a variable or a literal.
    Get(Opcode),
    /// One instruction on a variable.
    Set(Opcode),
    /// Loads r1, then one instruction.
    Unary(Opcode, i32),
    /// Loads both registers, then one instruction.
    Binary(Opcode),
    /// Reads a port into a variable.
    Input(i32),
    /// Sends text to a port, or to where `f1` points.
    Text {
        port: Option<i32>,
        newline: bool,
    },
    /// Sends packed art.
    Art {
        in_color: bool,
    },
    ArtLine {
        in_color: bool,
    },
    Val,
    Copy,
    Swap,
    Invert,
    Sum,
    RandomRange,
    Wait,
    KeyPrompt,
}

const fn stack(action: StackAction) -> Simple {
    Simple::Fixed(Stack2, action.encode().get())
}

const fn output(port: i32) -> Simple {
    Simple::Unary(IoWrite1, port)
}

const fn text(port: Option<i32>) -> Simple {
    Simple::Text {
        port,
        newline: false,
    }
}

const fn line(port: Option<i32>) -> Simple {
    Simple::Text {
        port,
        newline: true,
    }
}

const COMMANDS: &[(&str, Simple)] = &[
    ("val", Simple::Val),
    ("get", Simple::Get(DataRead1)),
    ("get1", Simple::Get(DataRead1)),
    ("get2", Simple::Get(DataRead2)),
    ("set", Simple::Set(DataWrite1)),
    ("set1", Simple::Set(DataWrite1)),
    ("set2", Simple::Set(DataWrite2)),
    ("copy", Simple::Copy),
    ("swap", Simple::Swap),
    ("add", Simple::Binary(Add)),
    ("sub", Simple::Binary(Sub)),
    ("mul", Simple::Binary(Mul)),
    ("div", Simple::Binary(Div)),
    ("divmod", Simple::Binary(DivMod)),
    ("sum", Simple::Sum),
    ("inv", Simple::Unary(Invert1, 0)),
    ("abs", Simple::Unary(Abs1, 0)),
    ("nabs", Simple::Unary(Nabs1, 0)),
    ("invert", Simple::Invert),
    ("push", stack(StackAction::Push1)),
    ("push1", stack(StackAction::Push1)),
    ("push2", stack(StackAction::Push2)),
    ("pop", stack(StackAction::Pop1)),
    ("pop1", stack(StackAction::Pop1)),
    ("pop2", stack(StackAction::Pop2)),
    ("peek", stack(StackAction::Peek1)),
    ("peek1", stack(StackAction::Peek1)),
    ("peek2", stack(StackAction::Peek2)),
    ("stackrev", stack(StackAction::Reverse)),
    ("rrange", Simple::RandomRange),
    ("waitcy", Simple::Wait),
    ("print", text(None)),
    ("prline", line(None)),
    ("newline", Simple::Fixed(FopWri1, text::NEWLINE.get())),
    ("space", Simple::Fixed(FopWri1, text::SPACE.get())),
    ("chardump", output(port::TTY_WRITE)),
    ("dumpt", output(port::TRIT_DUMP)),
    ("dumpd", output(port::DECIMAL_DUMP)),
    ("tpack", output(port::PACKED_ART)),
    ("textcolor", output(port::TEXT_COLOR)),
    ("packcolor", output(port::PACKED_ART_COLORS)),
    ("cpack", output(port::COLOR_PACKED_ART)),
    ("mulpk", Simple::Art { in_color: false }),
    ("linepk", Simple::ArtLine { in_color: false }),
    ("cmulpk", Simple::Art { in_color: true }),
    ("clinepk", Simple::ArtLine { in_color: true }),
    ("getchar", Simple::Input(port::TTY_READ)),
    ("keyprompt", Simple::KeyPrompt),
    ("clearcharbuff", Simple::Fixed(IoWrite1, port::TTY_READ)),
    ("vdi", line(Some(port::SHELL_IN))),
    ("vdin", text(Some(port::SHELL_IN))),
    ("vdistat", Simple::Input(port::SHELL_STATUS)),
    ("vdimode", output(port::SHELL_STATUS)),
    ("gamode", output(port::DISPLAY_MODE)),
    ("drawx1", output(port::PLOT_X1)),
    ("drawy1", output(port::PLOT_Y1)),
    ("drawx2", output(port::PLOT_X2)),
    ("drawy2", output(port::PLOT_Y2)),
    ("drawx3", output(port::PLOT_X3)),
    ("drawy3", output(port::PLOT_Y3)),
    ("drawcolor", output(port::PLOT_COLOR)),
    ("drawfill", output(port::PLOT_FILL)),
    ("drawwidth", output(port::PLOT_WIDTH)),
    ("drawheight", output(port::PLOT_HEIGHT)),
    ("drawfhalt", output(port::PLOT_END_FRAME)),
    ("drawcopy", output(port::PLOT_COPY)),
    ("drawblit", output(port::PLOT_BLIT)),
    ("drawselect", output(port::PLOT_SELECT)),
    ("drawline", Simple::Fixed(IoWrite1, port::PLOT_LINE)),
    ("drawrect", Simple::Fixed(IoWrite1, port::PLOT_RECT)),
    ("drawtri", Simple::Fixed(IoWrite1, port::PLOT_TRIANGLE)),
    ("drawflush", Simple::Fixed(IoWrite1, port::PLOT_QUEUE)),
    ("drawgetbuff", Simple::Fixed(IoRead1, port::PLOT_QUEUE)),
];

pub(super) fn commands() -> impl Iterator<Item = (String, Simple)> {
    let buffers = (0..4).flat_map(|unit| {
        let number = unit + 1;
        let ends = [("head", 0), ("tail", 1)]
            .into_iter()
            .flat_map(move |(end, register)| {
                let (write, read) = (
                    BUFFERS.port(unit, register),
                    BUFFERS.port(unit, register + 2),
                );
                [
                    (format!("bwr{end}{number}"), output(write)),
                    (format!("brd{end}{number}"), Simple::Fixed(IoRead1, read)),
                    (format!("bprint{end}{number}"), line(Some(write))),
                    (format!("bprint{end}{number}n"), text(Some(write))),
                ]
            });
        ends.chain([(
            format!("breset{number}"),
            Simple::Fixed(IoWrite1, BUFFERS.port(unit, 4)),
        )])
    });
    COMMANDS
        .iter()
        .map(|&(name, command)| (name.to_owned(), command))
        .chain(buffers)
}

impl Compiler<'_, '_> {
    pub(super) fn simple(
        &mut self,
        command: Simple,
        keyword: Piece,
        argument: Piece,
    ) -> Parsed<()> {
        let only = |form| split(keyword, argument, form).map(|[only]| only);
        match command {
            Simple::Fixed(opcode, operand) => {
                self.role = if opcode == FopWri1 {
                    Role::Text
                } else {
                    Role::Code
                };
                self.emit(opcode, operand);
            }
            Simple::Get(opcode) => self.load(opcode, only("VALUE")?),
            Simple::Set(opcode) => self.store(opcode, only("VARIABLE")?),
            Simple::Unary(opcode, operand) => {
                self.load(DataRead1, only("VALUE")?);
                self.emit(opcode, operand);
            }
            Simple::Binary(opcode) => {
                self.load_both(split(keyword, argument, "X,Y")?);
                self.emit(opcode, 0);
            }
            Simple::Input(port) => {
                self.emit(IoRead1, port);
                self.store(DataWrite1, only("VARIABLE")?);
            }
            Simple::Text { port, newline } => {
                let codes = value::codes(argument)?;
                self.send(
                    FopSet1,
                    port.map(|port| (port, port::TTY_WRITE)),
                    |compiler| {
                        let newline = newline.then_some(text::NEWLINE);
                        codes
                            .into_iter()
                            .chain(newline)
                            .for_each(|code| compiler.emit(FopWri1, code));
                    },
                );
            }
            Simple::Art { in_color } | Simple::ArtLine { in_color } => {
                let chunks: Vec<Word> =
                    argument.split(";").map(art_chunk).collect::<Parsed<_>>()?;
                self.send(
                    FopSet2,
                    in_color.then_some((port::COLOR_PACKED_ART, port::PACKED_ART)),
                    |compiler| {
                        chunks
                            .into_iter()
                            .for_each(|chunk| compiler.emit(FopWri2, chunk));
                        if matches!(command, Simple::ArtLine { .. }) {
                            compiler.emit(FopWri1, text::NEWLINE);
                        }
                    },
                );
            }
            Simple::Val => {
                let value = self.nvalue(argument)?;
                self.emit(SetReg1, value);
            }
            Simple::Copy => {
                let [from, to] = split(keyword, argument, "FROM,TO")?;
                let from = self.late_operand(from);
                self.emit(DataRead1, from);
                self.store(DataWrite1, to);
            }
            Simple::Swap => {
                let [a, b] = split(keyword, argument, "A,B")?.map(|piece| self.variable(piece));
                self.emit(DataRead1, a.clone());
                self.emit(DataRead2, b.clone());
                self.emit(DataWrite1, b);
                self.emit(DataWrite2, a);
            }
            Simple::Invert => {
                let variable = self.variable(only("VARIABLE")?);
                self.emit(DataRead1, variable.clone());
                self.emit(Invert1, 0);
                self.emit(DataWrite1, variable);
            }
            Simple::Sum => {
                self.emit(SetReg1, 0);
                for term in argument.split(",") {
                    if term.trim().is_empty() {
                        return Err(term
                            .error("an operand is missing here")
                            .hint("write `sum X,Y,Z`"));
                    }
                    self.load(DataRead2, term);
                    self.emit(Add, 0);
                    if self.session.report.is_stopped() {
                        break;
                    }
                }
            }
            Simple::RandomRange => {
                self.load_both(split(keyword, argument, "LOW,HIGH")?);
                self.emit(IoWrite1, RANDOM.port(0, 0));
                self.emit(IoWrite2, RANDOM.port(0, 1));
                self.emit(IoRead1, RANDOM.port(0, 2));
            }
            Simple::Wait => self.wait(count(argument, 6..=59046)?),
            Simple::KeyPrompt => {
                let [poll] = self.locals();
                self.emit(SetReg2, 0);
                self.emit(IoWrite1, port::TTY_READ);
                self.place(poll);
                self.emit(IoRead1, port::TTY_READ);
                self.emit(GotoIf, poll);
            }
        }
        Ok(())
    }

    pub(super) fn load(&mut self, opcode: Opcode, piece: Piece) {
        let operand = self.operand(piece);
        self.emit(opcode, operand);
    }

    pub(super) fn store(&mut self, opcode: Opcode, piece: Piece) {
        let variable = self.variable(piece);
        self.emit(opcode, variable);
    }

    fn load_both(&mut self, [first, second]: [Piece; 2]) {
        self.load(DataRead1, first);
        self.load(DataRead2, second);
    }

    /// Emits fast output, with its port changed before it and set back after it if need be.
    fn send(&mut self, select: Opcode, ports: Option<(i32, i32)>, output: impl FnOnce(&mut Self)) {
        self.role = Role::Text;
        if let Some((port, _)) = ports {
            self.emit(select, port);
        }
        output(self);
        if let Some((_, usual)) = ports {
            self.emit(select, usual);
        }
    }

    /// A loop of six cycles, which keeps its count in its own first instruction.
    fn wait(&mut self, cycles: i32) {
        self.role = Role::Intact;
        let [count] = self.locals();
        self.emit(SetReg1, 0);
        self.emit(DataWrite1, count);
        self.place(count);
        self.emit(SetReg1, 0);
        self.emit(SetReg2, 1);
        self.emit(Add, 0);
        self.emit(DataWrite1, count);
        self.emit(SetReg2, cycles / 6);
        self.emit(GotoIfLess, count);
    }
}

fn art_chunk(chunk: Piece) -> Parsed<Word> {
    let chunk = chunk.trim();
    Word::from_trit_string(chunk.text)
        .filter(|_| chunk.text.len() == 9)
        .ok_or_else(|| {
            chunk
                .error("a chunk of packed art is exactly nine trits")
                .hint("write chunks such as `+++000---`, with `;` between them")
        })
}
