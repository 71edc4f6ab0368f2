//! Donuts: what lies between an outer and an inner cone, or the plates that bound it.

use cadconv_core::Token;
use cadconv_primitives::Cone;
use glam::DVec3;

use crate::rows::Row;
use crate::shapes::{Form, NO_ROOM, Outcome, Solid, View};

/// The cones that a donut may need, in the order in which they are numbered.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Role {
    Outer,
    Inner,
    /// From the inner base to the outer, if they differ.
    Base,
    Top,
    OuterCavity,
    InnerCavity,
    /// The cavity of `Top`; if there is no `Top`, the outer cone less a lid.
    TopCavity,
    BaseCavity,
}

use Role::*;

/// A cone, then those that are subtracted from it.
type Term = Vec<Role>;

pub fn donut(rows: &[Row], view: View, tolerance: f64) -> Outcome {
    let radii = |row: &Row| [row.point().x.max(tolerance), row.point().y.max(tolerance)];
    let (outer_radii, inner_radii) = (radii(&rows[2]), radii(&rows[5]));
    if inner_radii[0] > outer_radii[0] || inner_radii[1] > outer_radii[1] {
        return Err("an inner radius exceeds the outer");
    }
    let (mut outer_ends, inner_ends) = (view.ends(rows), view.ends(&rows[3..]));
    let steps = [0, 1].map(|end| DVec3::from(outer_ends[end]) - DVec3::from(inner_ends[end]));
    (0..2).filter(|&end| steps[end].length() <= tolerance).for_each(|end| outer_ends[end] = inner_ends[end]);
    let outer = Cone::new(outer_ends, outer_radii).ok_or("it has no length")?;
    let ends =
        [0, 1].map(|end| Cone::new([inner_ends[end], outer_ends[end]], [inner_radii[end], outer_radii[end]]));
    // An inner cone of no radius is only possible with a tolerance of 0.
    let inner = Cone::new(inner_ends, inner_radii.map(|radius| radius.max(f64::MIN_POSITIVE)))
        .ok_or("it has no length")?;

    let terms = if rows[0].is_plate {
        plate_terms(rows[5].end_code(), ends.map(|end| end.is_some()))?
    } else {
        let axis = DVec3::from(outer_ends[1]) - DVec3::from(outer_ends[0]);
        let sticks_out = [steps[0].dot(axis) > 0.0, steps[1].dot(axis) < 0.0];
        volume_terms([0, 1].map(|end| ends[end].map(|_| sticks_out[end])))
    };
    let thickness = rows[0].thickness();
    let cavity = |cone: Cone| cone.cavity(thickness, [false; 2]);
    let lidless = |cuts| outer.shortened(cuts).filter(|_| thickness > 0.0);
    Ok(assemble(&terms, |role| match role {
        Outer => Some(outer),
        Inner => Some(inner),
        Base => ends[0],
        Top => ends[1],
        OuterCavity => cavity(outer),
        InnerCavity => cavity(inner),
        TopCavity => ends[1].map_or_else(|| lidless([0.0, thickness]), cavity),
        BaseCavity => ends[0].map_or_else(|| lidless([thickness, 0.0]), cavity),
    }))
}

/// For the base and the top: whether the inner cone sticks out, unless both cones end there together.
fn volume_terms(sticks_out: [Option<bool>; 2]) -> Vec<Term> {
    let mut terms = vec![vec![Outer, Inner]];
    for (role, sticks_out) in [Base, Top].into_iter().zip(sticks_out) {
        match sticks_out {
            Some(true) => terms.push(vec![role, Inner]),
            Some(false) => terms[0].push(role),
            None => {}
        }
    }
    terms
}

fn plate_terms(end_code: i64, [has_base, has_top]: [bool; 2]) -> Result<Vec<Term>, &'static str> {
    let mut terms = match end_code {
        0..=3 => vec![vec![Outer, OuterCavity], vec![Inner, InnerCavity]],
        4..=6 => Vec::new(),
        _ => return Err("its end code is not 0 to 6"),
    };
    if matches!(end_code, 1 | 3 | 5 | 6) {
        terms.push(if has_top { vec![Top, TopCavity] } else { vec![Outer, TopCavity, Inner] });
    }
    if matches!(end_code, 2 | 3 | 4 | 6) {
        terms.push(if has_base { vec![Base, BaseCavity] } else { vec![Outer, BaseCavity, Inner] });
    }
    Ok(terms)
}

/// Only a cavity can be missing. Its term then stays whole.
fn assemble(terms: &[Term], cone: impl Fn(Role) -> Option<Cone>) -> Solid {
    let mut roles = terms.concat();
    roles.sort_unstable();
    roles.dedup();
    let (made, cones): (Vec<Role>, Vec<Cone>) =
        roles.iter().filter_map(|&role| Some((role, cone(role)?))).unzip();
    let members = terms.iter().flat_map(|term| term.iter().enumerate()).filter_map(|(at, role)| {
        Some((if at == 0 { Token::Union } else { Token::Subtract }, made.binary_search(role).ok()?))
    });
    let flaw = (made.len() < roles.len()).then_some(NO_ROOM);
    Solid { form: Form::Cones(cones, members.collect()), cavity: None, flaw }
}
