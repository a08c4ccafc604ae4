//! The colour TTY: 81 by 25 cells, written at the bottom row, and a record of what was printed.

use tritboy_ternary::{Word, port, text};

use crate::archive::{Reader, StateError, Writer};
use crate::font::{CELL_HEIGHT, CELL_WIDTH, glyph};

pub(crate) const COLUMNS: usize = 81;
pub(crate) const ROWS: usize = 25;
pub(crate) const SIZE: (usize, usize) = (COLUMNS * CELL_WIDTH, ROWS * CELL_HEIGHT);

/// One of the TTY's 27 colours: a triad of red, green and blue trits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Color(i8);

impl Color {
    /// The first text colour.
    pub const WHITE: Self = Self(13);
    /// The first background.
    pub const BLACK: Self = Self(-13);
    const GREY: Self = Self(0);

    /// The colour as `0x00RRGGBB`.
    pub fn rgb(self) -> u32 {
        let level = |trit: i8| [0, 127, 255][(trit + 1) as usize];
        let [.., red, green, blue] = Word::from(self.0).trits().map(level);
        red << 16 | green << 8 | blue
    }

    fn load(input: &mut Reader) -> Result<Self, StateError> {
        Ok(Self(input.choice(27)? as i8 - 13))
    }

    fn save(self, out: &mut Writer) {
        out.u8((self.0 + 13) as u8);
    }
}

/// Something that a program sent to the TTY.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Printed {
    /// A character.
    Character {
        /// Printable ASCII.
        ascii: u8,
        /// The glyph's colour.
        foreground: Color,
        /// The cell's colour.
        background: Color,
    },
    /// A solid cell of packed art.
    Block {
        /// What stands for it in plain text, if anything does.
        ascii: Option<u8>,
        /// The cell's colour.
        color: Color,
    },
    /// A line break that the program asked for.
    Newline,
    /// The last cell is erased.
    Backspace,
    /// A code other than null that has no character, and so shows nothing.
    Unassigned(Word),
}

impl Printed {
    /// What this adds to the TTY's plain text.
    pub fn as_text(self) -> Option<char> {
        match self {
            Self::Character { ascii, .. } => Some(ascii.into()),
            Self::Block { ascii, .. } => ascii.map(char::from),
            Self::Newline => Some('\n'),
            Self::Backspace | Self::Unassigned(_) => None,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
struct ScreenCell {
    ascii: u8,
    foreground: Color,
    background: Color,
}

impl ScreenCell {
    fn solid(color: Color) -> Self {
        Self {
            ascii: b' ',
            foreground: color,
            background: color,
        }
    }
}

#[derive(Clone)]
pub(crate) struct Tty {
    screen: Box<[[ScreenCell; COLUMNS]; ROWS]>,
    /// Up to [`COLUMNS`]: a full line breaks only when another cell comes.
    column: usize,
    foreground: Color,
    background: Color,
    /// For packed art's `+`, `0` and `-`.
    art_colors: [Color; 3],
    /// Text that is written while the plotter has the display is never drawn.
    hidden: bool,
    pub(crate) printed: Vec<Printed>,
}

impl Tty {
    pub(crate) fn new() -> Self {
        Self {
            screen: Box::new([[ScreenCell::solid(Color::BLACK); COLUMNS]; ROWS]),
            column: 0,
            foreground: Color::WHITE,
            background: Color::BLACK,
            art_colors: [Color::WHITE, Color::GREY, Color::BLACK],
            hidden: false,
            printed: Vec::new(),
        }
    }

    pub(crate) fn write(&mut self, port: i32, value: Word) {
        match port {
            port::TTY_WRITE => match text::decode(value) {
                Some('\n') => self.print(Printed::Newline),
                Some(character) => self.print_character(character as u8),
                None if value == text::BACKSPACE => self.print(Printed::Backspace),
                None if value != Word::ZERO => self.print(Printed::Unassigned(value)),
                None => {}
            },
            port::TRIT_DUMP => value
                .to_trit_string()
                .bytes()
                .for_each(|b| self.print_character(b)),
            port::DECIMAL_DUMP => format!("{value:6}")
                .bytes()
                .for_each(|b| self.print_character(b)),
            port::PACKED_ART => {
                for index in value.trits().map(|trit| (1 - trit) as usize) {
                    let (ascii, color) = (Some(b"#- "[index]), self.art_colors[index]);
                    self.print(Printed::Block { ascii, color });
                }
            }
            port::TEXT_COLOR => [_, self.foreground, self.background] = value.triads().map(Color),
            port::PACKED_ART_COLORS => self.art_colors = value.triads().map(Color),
            port::COLOR_PACKED_ART => {
                for color in value.triads().map(Color) {
                    self.print(Printed::Block { ascii: None, color });
                }
            }
            _ => {}
        }
    }

    /// Shows a character that is no part of the program's output.
    pub(crate) fn echo(&mut self, code: Word) {
        let printed = self.printed.len();
        self.write(port::TTY_WRITE, code);
        self.printed.truncate(printed);
    }

    fn print_character(&mut self, ascii: u8) {
        let Self {
            foreground,
            background,
            ..
        } = *self;
        self.print(Printed::Character {
            ascii,
            foreground,
            background,
        });
    }

    fn print(&mut self, printed: Printed) {
        self.printed.push(printed);
        match printed {
            _ if self.hidden => {}
            Printed::Character {
                ascii,
                foreground,
                background,
            } => {
                self.put(ScreenCell {
                    ascii,
                    foreground,
                    background,
                });
            }
            Printed::Block { color, .. } => self.put(ScreenCell::solid(color)),
            Printed::Newline => self.break_line(),
            Printed::Unassigned(_) => {}
            Printed::Backspace if self.column == 0 => {}
            Printed::Backspace => {
                self.column -= 1;
                self.screen[ROWS - 1][self.column] = ScreenCell::solid(self.background);
            }
        }
    }

    fn put(&mut self, cell: ScreenCell) {
        if self.column == COLUMNS {
            self.break_line();
        }
        self.screen[ROWS - 1][self.column] = cell;
        self.column += 1;
    }

    /// The rest of the finished line takes the background colour, and so does the new one.
    fn break_line(&mut self) {
        let blank = ScreenCell::solid(self.background);
        self.screen[ROWS - 1][self.column..].fill(blank);
        self.screen.copy_within(1.., 0);
        self.screen[ROWS - 1].fill(blank);
        self.column = 0;
    }

    /// Takes the display back, cleared. The column stays where it was.
    pub(crate) fn show(&mut self) {
        self.screen
            .fill([ScreenCell::solid(self.background); COLUMNS]);
        self.hidden = false;
    }

    pub(crate) fn hide(&mut self) {
        self.hidden = true;
    }

    /// Draws the screen, and a bar where the next character will go.
    pub(crate) fn draw(&self, pixels: &mut [u32]) {
        let bands = pixels.chunks_exact_mut(SIZE.0 * CELL_HEIGHT);
        for (row, (cells, band)) in self.screen.iter().zip(bands).enumerate() {
            for (column, cell) in cells.iter().enumerate() {
                let is_cursor = (row, column) == (ROWS - 1, self.column);
                let (shape, ink) = match is_cursor {
                    true => (&[1; CELL_HEIGHT], self.foreground),
                    false => (glyph(cell.ascii), cell.foreground),
                };
                let colors = [cell.background.rgb(), ink.rgb()];
                for (line, bits) in band.chunks_exact_mut(SIZE.0).zip(shape) {
                    for (x, pixel) in line[column * CELL_WIDTH..][..CELL_WIDTH]
                        .iter_mut()
                        .enumerate()
                    {
                        *pixel = colors[usize::from(bits >> x & 1)];
                    }
                }
            }
        }
    }

    pub(crate) fn save(&self, out: &mut Writer) {
        out.u8(self.column as u8);
        out.flag(self.hidden);
        [self.foreground, self.background]
            .iter()
            .chain(&self.art_colors)
            .for_each(|c| c.save(out));
        for cell in self.screen.as_flattened() {
            out.u8(cell.ascii);
            cell.foreground.save(out);
            cell.background.save(out);
        }
    }

    pub(crate) fn load(input: &mut Reader) -> Result<Self, StateError> {
        let mut tty = Self::new();
        tty.column = input.choice(COLUMNS + 1)?;
        tty.hidden = input.flag()?;
        for color in [&mut tty.foreground, &mut tty.background]
            .into_iter()
            .chain(&mut tty.art_colors)
        {
            *color = Color::load(input)?;
        }
        for cell in tty.screen.as_flattened_mut() {
            cell.ascii = input.u8()?;
            cell.foreground = Color::load(input)?;
            cell.background = Color::load(input)?;
        }
        Ok(tty)
    }
}
