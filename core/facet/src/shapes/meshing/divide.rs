//! Cuts a range of a parameter into the fewest steps that are each good enough.

use cadconv_core::Result;

use super::whole;

/// A step passes at this cost, which leaves room for rounding.
const PASS: f64 = 1.0 + 1e-7;
/// How often a step that still fails is halved. Only a crease or a cusp lasts that long.
const HALVINGS: usize = 14;

/// So many equal steps, as their ends.
fn evenly([start, end]: [f64; 2], steps: usize) -> Vec<f64> {
    (0..steps).map(|step| start + (end - start) * step as f64 / steps as f64).chain([end]).collect()
}

/// The ends of at least `least` steps that each cost 1 or less; even ones, if that many will do.
///
/// `cost` should grow about as a step's length does. `allow` may refuse a count before it is allocated.
pub fn divide(
    range: [f64; 2],
    least: f64,
    cost: impl Fn([f64; 2]) -> f64,
    allow: impl Fn(f64) -> Result<()>,
) -> Result<Vec<f64>> {
    allow(least)?;
    let mut cuts = evenly(range, least as usize);
    let mut passed: Option<Vec<f64>> = None;
    // De Boor's way: move the cuts until all steps cost the same. Each round leaves more to spare.
    for spare in [1.0, 1.0, 1.02, 1.05, 1.1, 1.15, 1.25] {
        let costs: Vec<f64> = cuts.windows(2).map(|step| cost([step[0], step[1]]).max(0.0)).collect();
        let mut wanted = whole(spare * costs.iter().sum::<f64>()).max(least);
        if costs.iter().all(|&cost| cost <= PASS) {
            if wanted >= 0.9 * costs.len() as f64 {
                return Ok(cuts);
            }
            passed = Some(cuts.clone());
        } else if spare > 1.03 {
            wanted = wanted.max(cuts.len() as f64);
        }
        if let Some(passed) = passed.take_if(|passed| wanted + 1.0 >= passed.len() as f64) {
            return Ok(passed);
        }
        allow(wanted)?;
        cuts = equalize(&cuts, &costs, wanted as usize);
    }
    passed.map_or_else(|| halve_failures(&cuts, cost, allow), Ok)
}

fn equalize(cuts: &[f64], costs: &[f64], steps: usize) -> Vec<f64> {
    // The floor keeps a cut or two in stretches that seem to cost nothing.
    let floor = 0.02 * costs.iter().sum::<f64>() / costs.len() as f64 + f64::MIN_POSITIVE;
    let total: f64 = costs.iter().map(|cost| cost.max(floor)).sum();
    let (mut result, mut before) = (vec![cuts[0]], 0.0);
    for (step, cost) in cuts.windows(2).zip(costs) {
        let cost = cost.max(floor);
        while result.len() < steps {
            let fraction = (total * result.len() as f64 / steps as f64 - before) / cost;
            if fraction >= 1.0 {
                break;
            }
            result.push(step[0] + (step[1] - step[0]) * fraction);
        }
        before += cost;
    }
    result.extend(cuts.last());
    result
}

fn halve_failures(
    cuts: &[f64],
    cost: impl Fn([f64; 2]) -> f64,
    allow: impl Fn(f64) -> Result<()>,
) -> Result<Vec<f64>> {
    let mut result = vec![cuts[0]];
    let mut pending: Vec<_> = cuts.windows(2).rev().map(|step| ([step[0], step[1]], 0)).collect();
    while let Some(([start, end], depth)) = pending.pop() {
        if depth < HALVINGS && cost([start, end]) > PASS {
            allow((result.len() + pending.len()) as f64)?;
            let middle = start.midpoint(end);
            pending.extend([([middle, end], depth + 1), ([start, middle], depth + 1)]);
        } else {
            result.push(end);
        }
    }
    Ok(result)
}
