//! The window, sound, pads and pacing of Tritboy.
