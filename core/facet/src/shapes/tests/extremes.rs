//! Whatever numbers a primitive holds, it gives closed meshes or an error.

use cadconv_core::Limit;
use cadconv_primitives::{Arbn, Ars, Extrude, Layout, Metaball, Pipe, PipePoint, Revolve, Segment, Sketch};

use super::*;

impl Random {
    /// Mostly a small whole number, so that points coincide and vectors are perpendicular.
    fn awkward(&mut self) -> f64 {
        let extremes = [1e-300, 1e-9, 1e-4, 1e9, 1e150, 1e300, f64::NAN, f64::INFINITY];
        match (50.0 * (self.next() + 1.0)) as usize {
            choice @ 0..8 if self.next() > 0.4 => extremes[choice],
            0..60 => 0.0,
            60..95 => (3.0 * self.next() + 1.5).round(),
            _ => 10.0 * self.next(),
        }
    }

    fn awkwards<const N: usize>(&mut self) -> [f64; N] {
        [(); N].map(|()| self.awkward())
    }

    fn size(&mut self) -> f64 {
        match self.awkward() {
            0.0 => 2.0 + self.next(),
            size => size.abs(),
        }
    }

    /// A fixed-size primitive whose vectors lie along the axes as often as not.
    fn fixed(&mut self, kind: &str) -> Primitive {
        let (layout, is_upright) = (Layout::named(kind).unwrap(), self.next() > 0.0 && kind != "arb8");
        let mut numbers = Vec::new();
        for field in layout.fields {
            let axis = match field.key {
                "A" | "X" => DVec3::X,
                "C" if kind != "ell" => DVec3::X,
                "B" | "D" | "Y" => DVec3::Y,
                _ => DVec3::Z,
            };
            match field.width {
                1 => numbers.push(self.size()),
                _ if is_upright => numbers.extend((axis * self.size()).to_array()),
                _ => numbers.extend(self.awkwards::<3>()),
            }
        }
        layout.encode(&numbers)
    }

    fn sketch(&mut self) -> Sketch {
        let segment = |from: u32, random: &mut Self| match (from, (from + 1) % 6, random.next()) {
            (from, to, ..0.2) => Segment::Line([from, to]),
            (from, to, ..0.6) => Segment::Bezier(vec![from, (from + 3) % 6, (from + 4) % 6, to]),
            (from, to, side) => Segment::Arc {
                ends: [from, to],
                radius: 3.0 * random.size(),
                center_is_left: side > 0.8,
                clockwise: from > 2,
            },
        };
        let segments = (0..6).map(|from| segment(from, self)).collect();
        Sketch { vertices: [(); 6].map(|()| self.awkwards()).into(), segments, ..Sketch::default() }
    }

    fn lists(&mut self) -> [Primitive; 6] {
        let pipe_point = |random: &mut Self| PipePoint {
            position: random.awkwards().map(|value| 30.0 * value),
            inner_diameter: random.awkward().max(0.0) / 9.0,
            outer_diameter: random.size(),
            bend_radius: random.size(),
        };
        let ball = |random: &mut Self| {
            let [x, y, z] = random.awkwards();
            [x, y, z, random.size(), random.size()].into()
        };
        let ([u, v, height], sketch) =
            (DVec3::AXES.map(|axis| (axis * self.size()).into()), || "outline".into());
        [
            Arbn {
                planes: [(); 12].map(|()| (2.0 * self.vector()).round().extend(self.size()).into()).into(),
            }
            .into(),
            Ars { points_per_curve: 4, points: [(); 12].map(|()| self.awkwards()).into() }.into(),
            Pipe { points: [(); 4].map(|()| pipe_point(self)).into() }.into(),
            Metaball {
                method: 1 + u32::from(self.next() > 0.0),
                threshold: self.size(),
                points: [(); 2].map(|()| ball(self)).into(),
            }
            .into(),
            Extrude { u, v, height, sketch: sketch(), ..Extrude::default() }.into(),
            Revolve { base: [0.0; 3], axis: height, start: u, angle: 2.0 * self.size(), sketch: sketch() }
                .into(),
        ]
    }
}

#[test]
fn awkward_numbers_give_closed_meshes_or_an_error() {
    const ROUNDS: usize = 60;
    let (mut random, mut faceted) = (Random(5), 0);
    for round in 0..ROUNDS {
        let outline = [Object::new("outline", Primitive::from(random.sketch()))];
        let kinds = "arb8 ell tgc tor part rpc rhc epa ehy hyp eto superell hrt cline".split(' ');
        let mut primitives: Vec<Primitive> = kinds.map(|kind| random.fixed(kind)).collect();
        primitives.extend(random.lists());
        let mut request =
            [request(0.0, 0.05, 0.0), request(0.2, 0.0, 0.0), request(0.0, 0.0, 0.6)][round % 3];
        request.limits.set(Limit::FacetTriangles, 20_000);
        for primitive in primitives {
            let Ok(Shape::Solid(solid)) = shape_among(primitive.clone(), &outline) else { continue };
            for mesh in solid.facet(&DAffine3::IDENTITY, &request).unwrap_or_default() {
                let is_sound =
                    mesh.view().check().is_ok() && (solid.is_open() || edges(mesh.view()).is_closed());
                assert!(is_sound, "round {round}: {:?}", cadconv_primitives::Shape::decode(&primitive));
                faceted += 1;
            }
        }
    }
    assert!(faceted > 7 * ROUNDS, "only {faceted} were faceted");
}
