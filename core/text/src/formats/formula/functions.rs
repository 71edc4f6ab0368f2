//! The functions that a formula can call.

use super::Step;

/// `rand` steps its generator once for each unit of its last argument, which must therefore be bounded.
const MAX_SKIPPED: f64 = 1000.0;

/// The step for a function, and the fewest arguments that it takes. Those left out are 0.
pub(super) fn named(name: &str) -> Option<(Step, usize)> {
    let unary: fn(f64) -> f64 = match name {
        "min" => return Some((Step::Binary(f64::min), 2)),
        "max" => return Some((Step::Binary(f64::max), 2)),
        "mod" => return Some((Step::Binary(|a, b| a % b), 2)),
        "atan2" => return Some((Step::Binary(f64::atan2), 2)),
        "tex" => return Some((Step::Texture, 3)),
        "rand" => return Some((Step::Random, 2)),
        "sin" => f64::sin,
        "cos" => f64::cos,
        "tan" => f64::tan,
        "asin" | "arcsin" => f64::asin,
        "acos" | "arccos" => f64::acos,
        "atan" | "arctan" => f64::atan,
        "sinh" => f64::sinh,
        "cosh" => f64::cosh,
        "tanh" => f64::tanh,
        "sqrt" => f64::sqrt,
        "exp" => f64::exp,
        "ln" | "log" => f64::ln,
        "log10" => f64::log10,
        "abs" => f64::abs,
        "floor" => f64::floor,
        "ceil" => f64::ceil,
        "sign" => |value| if value == 0.0 { 0.0 } else { value.signum() },
        _ => return None,
    };
    Some((Step::Unary(unary), 1))
}

/// AMF's fixed pseudo-random function of a point, from 0 to 1: L'Ecuyer's taus88, seeded by the coordinates' bits.
pub(super) fn random(point: [f64; 3], skipped: f64) -> f64 {
    if !(0.0..=MAX_SKIPPED).contains(&skipped) {
        return f64::NAN;
    }
    let scramble = |seed: u32| seed.wrapping_mul(1_664_525).wrapping_add(1_013_904_223) & 0x7fff_ffff;
    let mut state = point.map(|value| scramble((value as f32).to_bits()));
    for which in [0, 1, 2, 0, 1, 2] {
        state[which] = scramble(state[which] ^ state[(which + 2) % 3]);
    }
    for _ in 0..skipped as u32 + 10 {
        for (seed, (mask, [shift, mix, drop])) in
            state.iter_mut().zip([(!1, [12, 13, 19]), (!7, [4, 2, 25]), (!15, [17, 3, 11])])
        {
            *seed = (*seed & mask) << shift ^ (*seed << mix ^ *seed) >> drop;
        }
    }
    f64::from(state[0] ^ state[1] ^ state[2]) / f64::from(u32::MAX)
}
