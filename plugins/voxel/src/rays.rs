//! Where the rays of one layer of cells are inside the parts.
//!
//! Each triangle is scanned like a picture, seen along X, with the rays for pixels. An edge is always evaluated from
//! its lower end, and a span holds its start but not its end. So a ray on an edge hits exactly one of the triangles
//! there, and enters a closed mesh as often as it leaves it.

use std::ops::Range;

use glam::DVec3;

/// A triangle of a part, in the coordinates of [`Grid::locate`](crate::grid::Grid::locate).
pub struct Triangle {
    pub part: u32,
    pub corners: [DVec3; 3],
}

/// Where a ray goes through a triangle.
pub struct Hit {
    /// The part, and the ray's numbers along Y and Z.
    pub ray: (u32, i64, i64),
    pub x: f64,
    /// 1 or -1, by which side of the triangle it comes from.
    pub sense: i32,
}

impl Triangle {
    /// The rows of rays, along Z, that it may reach.
    pub fn rows(&self) -> Range<i64> {
        let [a, b, c] = self.corners.map(|corner| corner.z);
        a.min(b).min(c).ceil() as i64..a.max(b).max(c).ceil() as i64
    }

    /// Adds its hits within some rows.
    pub fn scan(&self, rows: &Range<i64>, hits: &mut Vec<Hit>) {
        let own = self.rows();
        for row in own.start.max(rows.start)..own.end.min(rows.end) {
            let z = row as f64;
            let crossing = |rises: bool| {
                let edges = (0..3).map(|at| (self.corners[at], self.corners[(at + 1) % 3]));
                let mut upward = edges.map(|(from, to)| if rises { (from, to) } else { (to, from) });
                let (low, high) = upward.find(|(low, high)| low.z <= z && z < high.z)?;
                Some(low + (high - low) * ((z - low.z) / (high.z - low.z)))
            };
            let (Some(up), Some(down)) = (crossing(true), crossing(false)) else { continue };
            let (start, end, sense) = if up.y < down.y { (up, down, 1) } else { (down, up, -1) };
            hits.extend((start.y.ceil() as i64..end.y.ceil() as i64).map(|column| {
                let x = start.x + (end.x - start.x) * (column as f64 - start.y) / (end.y - start.y);
                Hit { ray: (self.part, column, row), x, sense }
            }));
        }
    }
}

/// The stretches of one ray that are inside, from its hits in order; none if it does not leave as often as it enters.
pub fn stretches(hits: &[Hit]) -> Option<impl Iterator<Item = [f64; 2]>> {
    let windings = hits.iter().scan(0, |winding, hit| {
        *winding += hit.sense;
        Some(*winding)
    });
    let inside = hits.windows(2).zip(windings).filter(|&(_, winding)| winding != 0);
    (hits.iter().map(|hit| hit.sense).sum::<i32>() == 0)
        .then(|| inside.map(|(pair, _)| [pair[0].x, pair[1].x]))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rays_on_the_edges_of_a_square_hit_it_once() {
        let corner = |y: f64, z: f64| DVec3::new(y + z, y, z);
        let [a, b, c, d] = [corner(0.0, 0.0), corner(2.0, 0.0), corner(2.0, 2.0), corner(0.0, 2.0)];
        let mut hits = Vec::new();
        [[a, b, c], [a, c, d]]
            .into_iter()
            .for_each(|corners| Triangle { part: 0, corners }.scan(&(0..9), &mut hits));
        hits.sort_by_key(|hit| hit.ray);
        let found: Vec<_> = hits.iter().map(|hit| (hit.ray.1, hit.ray.2, hit.x, hit.sense)).collect();
        assert_eq!(found, [(0, 0, 0.0, -1), (0, 1, 1.0, -1), (1, 0, 1.0, -1), (1, 1, 2.0, -1)]);
    }
}
