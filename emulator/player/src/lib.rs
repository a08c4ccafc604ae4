//! One loop that plays any [`Machine`]: in a window, in the terminal or headless.

mod machine;
mod storage;

pub use machine::{
    Buttons, ConsoleNeed, Flush, Input, Machine, MouseButton, Picture, Profile, Sample, Stop,
};
pub use storage::write_atomically;
