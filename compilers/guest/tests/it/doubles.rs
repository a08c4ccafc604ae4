//! The guests' doubles against Rust's, to the last bit.

use fastrand::Rng;
use tritboy_guest::Language;

use crate::machines::{Outcome, check};
use crate::{pick, rounds};

/// The line that `PRINT` gives.
pub(crate) fn printed(value: f64) -> String {
    let fixed = format!("{value:.8}").to_lowercase();
    format!("{}\n", fixed.trim_end_matches('0').trim_end_matches('.'))
}

/// An expression with no variable whose value is exactly `value`.
fn literal(value: f64) -> String {
    const CHUNK: i64 = 30;
    if value.is_nan() {
        return format!("({0}-{0})", literal(f64::INFINITY));
    }
    let bits = value.abs().to_bits();
    let field = (bits >> 52) as i64;
    let mantissa = bits & ((1 << 52) - 1) | u64::from(field != 0) << 52;
    let exponent = field.max(1) - 1075;
    let operator = if exponent < 0 { '/' } else { '*' };
    let whole_chunks =
        format!("{operator}{}", 1 << CHUNK).repeat((exponent.abs() / CHUNK) as usize);
    let sign = if value.is_sign_negative() { "-" } else { "" };
    let (high, low, rest) = (
        mantissa >> CHUNK,
        mantissa % (1 << CHUNK),
        1 << (exponent.abs() % CHUNK),
    );
    format!(
        "({sign}(({high}/1*{}+{low}){whole_chunks}{operator}{rest}))",
        1 << CHUNK
    )
}

const EDGES: [f64; 22] = [
    0.0,
    1.0,
    0.5,
    3.0,
    0.1,
    1.0 + f64::EPSILON,
    1.0 - f64::EPSILON / 2.0,
    f64::EPSILON / 2.0,
    5e-324,
    1.5e-323,
    f64::MIN_POSITIVE,
    f64::MIN_POSITIVE - 5e-324,
    f64::MAX,
    f64::MAX / 2.0,
    9_007_199_254_740_991.0,
    9_007_199_254_740_992.0,
    9_007_199_254_740_994.0,
    2_147_483_648.5,
    0.999_999_995,
    1.0 / 512.0,
    f64::INFINITY,
    f64::NAN,
];

fn double(rng: &mut Rng) -> f64 {
    let size = match rng.u8(..8) {
        0..3 => pick(rng, &EDGES),
        3 => f64::from_bits(rng.u64(..) >> 1),
        4 => (rng.u64(..) >> rng.u32(..64)) as f64,
        // Nine binary places make a tie at the eighth decimal one.
        5 => f64::from(rng.u32(..5000)) / 512.0,
        _ => rng.f64() * 2f64.powi(rng.i32(-40..70)),
    };
    if rng.bool() { size } else { -size }
}

/// Each result is printed, and compared by the guest with the right bits.
fn check_pairs(pairs: &[(f64, f64)]) {
    let (mut text, mut output) = (String::new(), String::new());
    for &(a, b) in pairs {
        text += &format!("MOV A,{}\nMOV B,{}\n", literal(a), literal(b));
        let results = [('+', a + b), ('-', a - b), ('*', a * b), ('/', a / b)];
        for (operator, result) in results
            .into_iter()
            .filter(|result| result.0 != '/' || b != 0.0)
        {
            text += &format!(
                "MOV C,A{operator}B\nPRINT C\nMOV C,C=={}\nPRINT C\n",
                literal(result)
            );
            output += &(printed(result) + &printed((!result.is_nan()).into()));
        }
        text += "MOV C,(A<B)+2*(A<=B)+4*(A==B)+8*!A\nPRINT C\nMOV C,A>>0\nPRINT C\n";
        let order =
            u8::from(a < b) + 2 * u8::from(a <= b) + 4 * u8::from(a == b) + 8 * u8::from(a == 0.0);
        output += &format!("{order}\n{}\n", a as i32);
    }
    check(Language::Snail, &text, &Outcome::prints(&output));
}

#[test]
fn every_pair_of_edge_values_is_exact() {
    for (index, a) in EDGES.into_iter().enumerate() {
        let sign = |flip: usize| if flip.is_multiple_of(3) { -1.0 } else { 1.0 };
        let pairs = EDGES
            .iter()
            .enumerate()
            .map(|(other, b)| (a * sign(other), b * sign(index)));
        check_pairs(&pairs.collect::<Vec<_>>());
    }
}

#[test]
fn random_values_are_exact() {
    for mut rng in rounds(15) {
        check_pairs(
            &(0..20)
                .map(|_| (double(&mut rng), double(&mut rng)))
                .collect::<Vec<_>>(),
        );
    }
}
