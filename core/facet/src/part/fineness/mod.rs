//! Finds how fine a part's facets must be for the part to be right in itself.
//!
//! A relative tolerance is a share of each primitive's size, which says little of a part that is small beside its
//! cutters, or thin. So the part is made with a first guess at a distance that suits it, and measured against its
//! true surfaces ([`survey`]). It is made again with a smaller distance until
//!
//! - its volume is within [`VOLUME_ERROR`],
//! - its facets follow the surfaces as closely as those of a primitive of its own width would, and
//! - the facets of no thin wall pass through each other.
//!
//! One distance serves all primitives of a part. It refines the largest first, where the error is, and gives
//! equal surfaces equal facets.

mod sag;
mod survey;

use cadconv_core::{Limit, Result};
use cadconv_geometry::Bounds;

use self::survey::{Survey, greatest_sag};
use super::Part;
use super::attempt::Attempt;
use crate::shapes::{Request, Target};

/// The share of its volume by which a part may be out, by an estimate that errs on the high side.
const VOLUME_ERROR: f64 = 0.0095;
/// The share of half its width by which a part's facets may stray.
const SHAPE_ERROR: f64 = 0.01;
/// A new attempt aims this far below what it needs, so that one more is seldom needed.
const MARGIN: f64 = 0.85;
/// An estimate from a very wrong part is not worth much, so the distance shrinks by this factor at most.
const LONGEST_STEP: f64 = 16.0;
const ATTEMPTS: usize = 8;
/// The triangles that the primitives of a part may have for the sake of refinement.
const BUDGET: u64 = 2_000_000;

/// Why an attempt will not do.
#[derive(Clone, Copy, PartialEq)]
enum Fault {
    /// Its volume is out by this share.
    Volume(f64),
    /// Nearly all of it lies between facets whose true surfaces coincide, or bound a very thin wall.
    Slivers,
    Holes,
    /// Its facets are coarse for its size, or may have missed it altogether.
    Shape,
}

/// The first attempt that is fine enough, or else the finest that could be made and a warning.
///
/// There is no attempt if the part turns out to be nothing but slivers.
pub(super) fn refine(part: &Part, request: &Request) -> Result<(Option<Attempt>, Option<String>)> {
    let whole = part.pruned.bounds;
    let mut target = Target { bounds: whole, distance: first_guess(part, request) };
    let mut request = Request { target: (target.distance > 0.0).then_some(target), ..*request };
    let mut best = Attempt::new(part, &request)?;
    let budget = BUDGET.max(2 * best.operands.iter().map(|mesh| mesh.triangles().len() as u64).sum::<u64>());
    request.limits.set(Limit::FacetTriangles, budget.min(request.limits.get(Limit::FacetTriangles)));
    let mut may_narrow = true;
    for count in 1.. {
        let found = Bounds::of(&best.mesh().positions);
        let has_escaped = target.bounds != whole && !target.bounds.contains(found);
        let escape = has_escaped.then_some((target.distance, Fault::Shape));
        let Some((needed, fault)) = escape.or_else(|| shortfall(&best, whole, count == 1)) else { break };
        // Where the part is much smaller than its box, large solids need be refined only around it.
        may_narrow &= !has_escaped;
        let around = found.grown(found.diagonal() / 4.0);
        let narrows = may_narrow && !found.is_empty() && around.diagonal() < whole.diagonal() / 2.0;
        if fault == Fault::Slivers && count > 2 {
            return Ok((None, Some("lies between surfaces that coincide, and is left out".to_owned())));
        }
        target = Target {
            bounds: if narrows { around } else { whole },
            distance: needed.min(MARGIN * target.distance),
        };
        request.target = Some(target);
        match (count < ATTEMPTS).then(|| Attempt::new(part, &request)) {
            Some(Ok(finer)) => best = finer,
            _ => return Ok((Some(best), fault.warning())),
        }
    }
    Ok((Some(best), None))
}

/// A distance that is likely to do: what the primitive that seems to make up most of the part would need alone.
fn first_guess(Part { placed, pruned, .. }: &Part, request: &Request) -> f64 {
    let is_cutter = pruned.formula.cutters(placed.len());
    let bulk = |operand: usize| {
        let volume = |bounds: Bounds| bounds.size().iter().product::<f64>();
        // Of two solids that are intersected, the smaller one tells more.
        volume(pruned.scopes[operand]).powi(2) / volume(placed[operand].bounds)
    };
    let adding = (0..placed.len()).filter(|&operand| !is_cutter[operand] && bulk(operand) > 0.0);
    let main = adding.max_by(|&a, &b| bulk(a).total_cmp(&bulk(b))).map(|operand| &placed[operand]);
    let alone = main.and_then(|main| main.curved()?.distance_alone(&main.matrix, request));
    alone.unwrap_or(f64::INFINITY).min(SHAPE_ERROR * width(pruned.bounds) / 2.0)
}

/// The distance to try next and the reason, if an attempt at a part within `bounds` is too coarse.
fn shortfall(attempt: &Attempt, bounds: Bounds, is_first: bool) -> Option<(f64, Fault)> {
    if attempt.mesh().corners.is_empty() {
        let sag = greatest_sag(&attempt.operands, bounds);
        return (is_first && sag > 0.0).then_some((sag / LONGEST_STEP, Fault::Shape));
    }
    let survey = Survey::of(attempt.mesh(), attempt.sources(), &attempt.operands);
    let (error, allowed) = (survey.error(), SHAPE_ERROR * width(survey.bounds) / 2.0);
    let share = (error / (survey.volume + error)).abs();
    let mut needs = Vec::new();
    if share > VOLUME_ERROR {
        let fault = if share > 10.0 && error < 0.0 { Fault::Slivers } else { Fault::Volume(share) };
        needs.push((MARGIN * survey.sag_for(VOLUME_ERROR / share), fault));
    }
    needs.extend(survey.sag_for_walls(attempt.distance()).map(|sag| (sag, Fault::Holes)));
    // The box may have been far too large, as where two large solids share a little.
    if width(bounds) > 2.0 * width(survey.bounds)
        && greatest_sag(&attempt.operands, survey.bounds) > 2.0 * allowed
    {
        needs.push((allowed, Fault::Shape));
    }
    let needed = needs.iter().map(|need| need.0).reduce(f64::min)?;
    let coarsest = survey.shares.iter().map(|share| share.sag).fold(0.0, f64::max);
    Some((needed.max(coarsest / LONGEST_STEP), needs[0].1))
}

impl Fault {
    fn warning(self) -> Option<String> {
        let what = match self {
            Self::Volume(share) if share < 1.0 => {
                format!("its volume may be {:.0} % out", (100.0 * share).ceil())
            }
            Self::Volume(_) | Self::Slivers => "its volume may be far out".to_owned(),
            Self::Holes => "a thin wall of it may have holes".to_owned(),
            Self::Shape => return None,
        };
        Some(format!("needs finer facets than it gets unasked, so {what}; ask for them with -a"))
    }
}

/// The middle one of a box's three lengths: the diameter of a rod, and of a disc.
pub(super) fn width(bounds: Bounds) -> f64 {
    let [x, y, z] = bounds.size();
    x.min(y).max(x.max(y).min(z))
}
