//! NASBT, shift and @yBASIC as guest programs.
