//! One try at a part, as the numbers that the files in `engine/solids` read.

mod brep;

use cadconv_facet::exact::{Area, Operator, Segment, Shape, Solid, Step};
use glam::{DAffine3, DVec2, DVec3};

use super::options::Format;
use super::polyhedron::{self, Shell};

/// One way to go about the booleans. None suits all parts.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Method {
    /// Faces that are closer than this many millimetres count as one.
    fuzz: f64,
    takes_one_tool_at_a_time: bool,
}

impl Method {
    /// Those that differ for a formula, in the order in which to try them.
    pub fn all(distance: f64, steps: &[Step]) -> Vec<Self> {
        let at_once = |fuzz| Self { fuzz, takes_one_tool_at_a_time: false };
        let mut methods = vec![at_once(distance)];
        if steps.len() > 1 && distance > 0.0 {
            methods.extend([0.0, 10.0 * distance].map(at_once));
        }
        if steps.iter().any(|step| matches!(step, Step::Chain(_, 3..))) {
            methods.push(Self { fuzz: distance, takes_one_tool_at_a_time: true });
        }
        methods
    }
}

/// All of a request that stays the same from try to try.
pub struct Request(Vec<f64>);

impl Request {
    pub fn new(
        format: Format,
        volume: [f64; 2],
        places: &[DAffine3],
        solids: &[Solid],
        steps: &[Step],
    ) -> Self {
        let mut request = Self(vec![f64::from(format as u8), volume[0], volume[1]]);
        request.list(places, Self::matrix);
        request.list(steps, |request, step| match *step {
            Step::Operand(solid) => request.integer(0).solid(&solids[solid]),
            Step::Chain(Operator::Union, count) => request.integer(1).integer(count),
            Step::Chain(Operator::Intersect, count) => request.integer(2).integer(count),
            Step::Chain(Operator::Subtract, count) => request.integer(3).integer(count),
            Step::Chain(Operator::ExclusiveOr, count) => request.integer(4).integer(count),
        });
        request
    }

    /// The whole, for a try that may take so many seconds of processor.
    pub fn bytes(&self, seconds: f64, method: Method) -> Vec<u8> {
        let head = [seconds, method.fuzz, method.takes_one_tool_at_a_time.into()];
        let count = (head.len() + self.0.len()) as u64;
        let numbers = head.iter().chain(&self.0).flat_map(|number| number.to_ne_bytes());
        count.to_ne_bytes().into_iter().chain(numbers).collect()
    }

    fn number(&mut self, number: &f64) -> &mut Self {
        self.0.push(*number);
        self
    }

    fn integer(&mut self, integer: usize) -> &mut Self {
        self.number(&(integer as f64))
    }

    fn xyz(&mut self, vector: &DVec3) -> &mut Self {
        self.0.extend(vector.to_array());
        self
    }

    fn xy(&mut self, vector: &DVec2) -> &mut Self {
        self.xyz(&vector.extend(0.0))
    }

    fn matrix(&mut self, matrix: &DAffine3) -> &mut Self {
        self.0.extend(matrix.to_cols_array());
        self
    }

    fn list<T>(&mut self, items: &[T], item: impl for<'a> Fn(&'a mut Self, &T) -> &'a mut Self) -> &mut Self {
        items.iter().fold(self.integer(items.len()), item)
    }

    fn solid(&mut self, solid: &Solid) -> &mut Self {
        match &solid.shape {
            Shape::Polyhedron(mesh) => {
                let bodies = polyhedron::bodies((**mesh).clone());
                self.integer(0).list(&bodies, |request, body| request.list(&body.shells, Self::shell))
            }
            Shape::Prism(area, height) => self.integer(1).area(area).xyz(height),
            Shape::Revolution(area, angle) => self.integer(2).area(area).number(angle),
            Shape::Ruled(ends) => ends.as_flattened().iter().fold(self.integer(3), Self::xyz),
            Shape::Tube(walls) => self.integer(4).list(walls, |request, wall| {
                request.segment(&wall.profile).number(&wall.angle).matrix(&wall.matrix)
            }),
            Shape::Brep(brep) => self.integer(5).brep(brep),
        };
        self.matrix(&solid.matrix).integer(solid.is_stretched.into())
    }

    fn shell(&mut self, shell: &Shell) -> &mut Self {
        self.list(&shell.points, Self::xyz);
        self.list(&shell.edges, |request, &[from, to]| request.integer(from as usize).integer(to as usize));
        self.list(&shell.faces, |request, face| {
            request.xyz(&face.origin).xyz(&face.normal).list(&face.loops, |request, sides| {
                request.list(sides, |request, side| {
                    request.integer(side.edge as usize).integer(side.is_forward.into())
                })
            })
        })
    }

    fn area(&mut self, area: &Area) -> &mut Self {
        self.list(area, |request, segments| request.list(segments, Self::segment))
    }

    fn segment(&mut self, segment: &Segment) -> &mut Self {
        match segment {
            Segment::Line([from, to]) => self.integer(0).xy(from).xy(to),
            Segment::Arc { center, axes: [major, minor], range: [from, to] } => {
                self.integer(1).xy(center).xy(major).xy(minor).number(from).number(to)
            }
            Segment::Spline { degree, knots, points, weights } => {
                self.integer(2).integer(*degree).list(knots, Self::number);
                self.list(points, Self::xy).list(weights, Self::number);
                self.number(&knots[*degree]).number(&knots[points.len()])
            }
        }
    }
}
