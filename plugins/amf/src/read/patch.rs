//! Cuts a curved triangle into flat ones.
//!
//! An edge's points depend on that edge alone, and come out the same to the last bit from either end. So
//! neighbours share their vertices with no table of them.

use glam::DVec3;

/// Tangents that are nearer to parallel than this say nothing of the normal between them.
const MIN_SINE: f64 = 0.001;

/// A point of a triangle.
#[derive(Clone, Copy)]
pub struct SurfacePoint {
    pub point: DVec3,
    /// Its barycentric coordinates in the whole triangle.
    pub weights: DVec3,
}

/// A cubic Hermite curve.
#[derive(Clone, Copy)]
pub struct CurvedEdge {
    pub ends: [SurfacePoint; 2],
    /// Of unit length, and both pointing from the start to the end.
    pub tangents: [DVec3; 2],
}

/// The direction of a chord, bent to lie across a normal of unit length or none.
pub fn tangent(chord: DVec3, normal: DVec3) -> DVec3 {
    let straight = chord.normalize_or_zero();
    let across = straight - straight.dot(normal) * normal;
    if across.length() < 1e-12 { straight } else { across.normalize() }
}

impl CurvedEdge {
    fn chord(&self) -> DVec3 {
        self.ends[1].point - self.ends[0].point
    }

    fn reversed(self) -> Self {
        Self { ends: [self.ends[1], self.ends[0]], tangents: [-self.tangents[1], -self.tangents[0]] }
    }

    fn halves(&self) -> [Self; 2] {
        let ([start, end], [leaving, arriving], chord) = (self.ends, self.tangents, self.chord());
        let length = chord.length();
        let middle = SurfacePoint {
            point: (start.point + end.point) / 2.0 + length * (leaving - arriving) / 8.0,
            weights: (start.weights + end.weights) / 2.0,
        };
        let tangent = (1.5 * chord - length * (leaving + arriving) / 4.0).normalize_or_zero();
        [
            Self { ends: [start, middle], tangents: [leaving, tangent] },
            Self { ends: [middle, end], tangents: [tangent, arriving] },
        ]
    }

    /// Appends the start of each segment that so many halvings make.
    pub fn trace(&self, levels: u32, samples: &mut Vec<SurfacePoint>) {
        match levels {
            0 => samples.push(self.ends[0]),
            _ => self.halves().iter().for_each(|half| half.trace(levels - 1, samples)),
        }
    }
}

/// Cuts a triangle in four, so many times over. Each edge starts where the one before ends.
pub fn subdivide(edges: [CurvedEdge; 3], levels: u32, emit: &mut impl FnMut([SurfacePoint; 3])) {
    if levels == 0 {
        return emit(edges.map(|edge| edge.ends[0]));
    }
    let corner_normals = [0, 1, 2].map(|at| {
        let normal = edges[(at + 2) % 3].tangents[1].cross(edges[at].tangents[0]);
        let is_clear = normal.length() >= MIN_SINE;
        if is_clear { normal } else { edges[0].chord().cross(edges[1].chord()) }.normalize_or_zero()
    });
    let halves = edges.map(|edge| edge.halves());
    let middles = [0, 1, 2].map(|at| {
        let (sum, along) = (corner_normals[at] + corner_normals[(at + 1) % 3], halves[at][0].tangents[1]);
        (halves[at][0].ends[1], (sum - sum.dot(along) * along).normalize_or_zero())
    });
    let inner = [0, 1, 2].map(|at| {
        let pair = [middles[at], middles[(at + 1) % 3]];
        let chord = pair[1].0.point - pair[0].0.point;
        CurvedEdge {
            ends: pair.map(|(sample, _)| sample),
            tangents: pair.map(|(_, normal)| tangent(chord, normal)),
        }
    });
    for at in 0..3 {
        subdivide([halves[at][1], halves[(at + 1) % 3][0], inner[at].reversed()], levels - 1, emit);
    }
    subdivide(inner, levels - 1, emit);
}
