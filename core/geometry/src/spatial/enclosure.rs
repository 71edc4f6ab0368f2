//! Whether a point lies inside a closed set of triangles.

use cadconv_core::Point;

use crate::{Bounds, BoxTree};

/// Triangles that have an even number at every edge. Which way they run does not matter.
pub(crate) struct Enclosure {
    triangles: Vec<[Point; 3]>,
    tree: BoxTree,
}

impl Enclosure {
    pub fn new(triangles: Vec<[Point; 3]>) -> Self {
        Self { tree: BoxTree::new(triangles.iter().map(Bounds::of)), triangles }
    }

    /// Whether a ray from the point along x crosses an odd number of triangles.
    pub fn contains(&self, point: Point) -> bool {
        let mut inside = false;
        let ray = Bounds { min: point, max: [f64::INFINITY, point[1], point[2]] };
        self.tree.overlapping(ray, |triangle| inside ^= is_ahead(self.triangles[triangle], point));
        inside
    }
}

fn is_ahead(triangle: [Point; 3], point: Point) -> bool {
    let [a, b, c] = triangle.map(|corner| [0, 1, 2].map(|axis| corner[axis] - point[axis]));
    let turn = |p: Point, q: Point| p[1] * q[2] - p[2] * q[1];
    // A ray through an edge counts as passing on one side of it, the same for both its triangles.
    let is_left =
        |p: Point, q: Point| if turn(p, q) == 0.0 { (p[2], q[1]) > (q[2], p[1]) } else { turn(p, q) > 0.0 };
    let side = is_left(a, b);
    let depth = a[0] * turn(b, c) + b[0] * turn(c, a) + c[0] * turn(a, b);
    side == is_left(b, c) && side == is_left(c, a) && depth != 0.0 && (depth > 0.0) == side
}
