//! The primitives of boxes, wedges, spheres, cylinders and rods, and their cavities in plate mode.

use cadconv_core::{Point, Primitive, Token};
use cadconv_primitives::{Arb8, Cone, Ell};
use glam::{DMat3, DVec3};

use crate::rows::Row;

pub const NO_ROOM: &str = "its wall has no thickness or leaves no cavity";

pub enum Form {
    Primitive(Primitive),
    /// Some cones, and a list of members that picks from them.
    Cones(Vec<Cone>, Vec<(Token, usize)>),
}

pub struct Solid {
    pub form: Form,
    pub cavity: Option<Primitive>,
    /// Why it lacks a cavity that it ought to have.
    pub flaw: Option<&'static str>,
}

/// A solid, or why there is none.
pub type Outcome = Result<Solid, &'static str>;

/// Whether lines are read as they are, or for the copy that has y negated.
#[derive(Clone, Copy)]
pub struct View {
    pub is_mirrored: bool,
}

impl View {
    pub fn point(self, row: &Row) -> DVec3 {
        row.point() * DVec3::new(1.0, if self.is_mirrored { -1.0 } else { 1.0 }, 1.0)
    }

    /// The points of the first two lines.
    pub fn ends(self, rows: &[Row]) -> [Point; 2] {
        [0, 1].map(|at| self.point(&rows[at]).into())
    }

    /// The first of four points, and the edges from it to the others, unless they lie in a plane.
    fn frame(self, rows: &[Row]) -> Result<(DVec3, [DVec3; 3]), &'static str> {
        let corner = self.point(&rows[0]);
        let [a, b, c] = [1, 2, 3].map(|at| self.point(&rows[at]) - corner);
        let has_volume = a.cross(b).dot(c).abs() > 1e-9 * a.length() * b.length() * c.length();
        has_volume.then_some((corner, [a, b, c])).ok_or("its corners lie in one plane")
    }
}

/// A solid in the mode of its first line. `inside` makes its cavity for a thickness, if there is room.
fn solid<T: Into<Primitive>>(first: &Row, outside: T, inside: impl FnOnce(f64) -> Option<T>) -> Solid {
    let cavity = (first.is_plate && first.hundredths > 0).then(|| inside(first.thickness())).flatten();
    let flaw = (first.is_plate && cavity.is_none()).then_some(NO_ROOM);
    Solid { form: Form::Primitive(outside.into()), cavity: cavity.map(T::into), flaw }
}

pub fn block(rows: &[Row], view: View) -> Outcome {
    let arb = |corner: DVec3, [a, up, b]: [DVec3; 3]| Arb8 {
        points: [DVec3::ZERO, a, a + b, b, up, a + up, a + b + up, b + up].map(|step| (corner + step).into()),
    };
    let (corner, edges) = view.frame(rows)?;
    Ok(solid(&rows[0], arb(corner, edges), |thickness| {
        let walls = edges.map(|edge| edge.normalize() * thickness);
        let inner = [0, 1, 2].map(|at| edges[at] - 2.0 * walls[at]);
        edges
            .iter()
            .all(|edge| edge.length() > 2.0 * thickness + 1e-6)
            .then(|| arb(corner + walls.iter().sum::<DVec3>(), inner))
    }))
}

pub fn wedge(rows: &[Row], view: View) -> Outcome {
    let arb = |corner: DVec3, [sweep, a, b]: [DVec3; 3]| Arb8 {
        points: [DVec3::ZERO, a, a + sweep, sweep, b, b, b + sweep, b + sweep]
            .map(|step| (corner + step).into()),
    };
    let (corner, [sweep, a, b]) = view.frame(rows)?;
    Ok(solid(&rows[0], arb(corner, [sweep, a, b]), |thickness| {
        // Each row of the inverse is the normal of a face, as long as one over the height above that face.
        let normals = DMat3::from_cols(sweep, a, b).inverse();
        let [end, along_a, along_b, slope] =
            [normals.row(0), normals.row(1), normals.row(2), normals.row(1) + normals.row(2)]
                .map(|normal| thickness * normal.length());
        let (length, size) = (1.0 - 2.0 * end, 1.0 - along_a - along_b - slope);
        let corner = corner + end * sweep + along_a * a + along_b * b;
        (length.min(size) > 1e-9).then(|| arb(corner, [length * sweep, size * a, size * b]))
    }))
}

pub fn sphere(rows: &[Row], view: View) -> Outcome {
    let (center, radius) = (view.point(&rows[0]).into(), rows[1].point().x);
    if radius <= 0.0 {
        return Err("its radius is not above 0");
    }
    let inside = |thickness: f64| (thickness < radius).then(|| Ell::sphere(center, radius - thickness));
    Ok(solid(&rows[0], Ell::sphere(center, radius), inside))
}

/// The outside of a cylinder.
pub fn cone(rows: &[Row], view: View) -> Option<Cone> {
    Cone::new(view.ends(rows), rows[2].point().truncate().abs().into())
}

pub fn cylinder(rows: &[Row], view: View) -> Outcome {
    let (outside, code) = (cone(rows, view).ok_or("it has no length or no radius")?, rows[2].end_code());
    let solid =
        solid(&rows[0], outside, |thickness| outside.cavity(thickness, [code & 1 != 0, code & 2 != 0]));
    match code {
        ..0 | 4.. if rows[0].is_plate => {
            Ok(Solid { cavity: None, flaw: Some("its end code is not 0 to 3"), ..solid })
        }
        _ => Ok(solid),
    }
}

/// The neighbours in a rod's sequence that a cone joins. A doubled point closes a chain, unless it opens one.
pub fn links(sequence: &[&Row], tolerance: f64) -> Vec<[Row; 2]> {
    let (mut links, mut is_open, mut has_closed) = (Vec::new(), false, false);
    for pair in sequence.windows(2) {
        if std::mem::take(&mut has_closed) {
            continue;
        } else if pair[0].point().distance(pair[1].point()) <= tolerance {
            has_closed = std::mem::take(&mut is_open);
        } else {
            links.push([*pair[0], *pair[1]]);
            is_open = true;
        }
    }
    links
}

pub fn rod(link: &[Row], view: View) -> Outcome {
    let radii = [link[0].thickness(), link[1].thickness()];
    let cone = Cone::new(view.ends(link), radii).filter(|_| !radii.contains(&0.0)).ok_or("a radius is 0")?;
    Ok(Solid { form: Form::Primitive(cone.into()), cavity: None, flaw: None })
}
