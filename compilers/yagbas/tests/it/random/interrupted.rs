//! Makes a program interrupt itself: a timer's handler runs the whole of it again, from the first
//! values of its statics, and then puts the statics back. Both runs must get the usual result.

use super::program::Program;

/// The name of the static in which the handler leaves its own result for `name`.
pub(super) fn inner(name: &str) -> String {
    format!("Inner{name}")
}

/// `seed` decides when the interrupts come.
pub(super) fn source(program: &Program, seed: u64) -> String {
    let plain = program.to_string();
    let mut text = plain.replace("#[no_std]\nfn main()", "#[inline(never)] fn whole()");
    let (mut before, mut after) = (String::new(), String::new());
    for (it, storage, _) in program.statics.iter().filter(|it| it.1 != "rom") {
        let (name, ty, inner) = (&it.name, it.ty, inner(&it.name));
        let start = format!("static {storage} {name}:");
        let first = plain.lines().find_map(|line| line.strip_prefix(&start));
        text += &format!("\nstatic rom First{name}:{}", first.unwrap());
        text += &format!("\nstatic ram Outer{name}: {ty}\nstatic ram {inner}: {ty}");
        before += &format!("*Outer{name} = *{name}; *{name} = *First{name}; ");
        after += &format!("*{inner} = *{name}; *{name} = *Outer{name}; ");
    }
    // The timer counts every 4 cycles, so each interrupt comes after 20 to 1024.
    // It may overflow again while the handler saves a large frame, so the handler clears `IF`.
    let count = seed % 251;
    text + &format!(
        "
#[location($FF05)] static mmio TIMA: u8
#[location($FF07)] static mmio TAC: u8
#[location($FF0F)] static mmio IF: u8
#[location($FFFF)] static mmio IE: u8
static ram Left: u8 = 4
#[irq_fn(timer)] fn again() {{
  *TAC = 0; *IF = 0
  {before}whole(); {after}
  *Left -= 1
  if *Left != 0 {{ *TIMA = {count} / *Left; *TAC = 5 }}
}}
#[no_std] fn main() {{
  *TIMA = {count}; *IE = 4; *TAC = 5
  enable_interrupts!()
  whole()
  while *Left != 0 {{ nop!() }}
}}"
    )
}
