//! The faces of a flat entity that has a thickness.

use glam::DVec3;

use super::meshes::split_polygon;

/// The walls that a chain sweeps out. Those of a closed chain face outward.
pub fn walls(points: &[DVec3], height: DVec3) -> Vec<[DVec3; 3]> {
    raise(&counter_clockwise(points, height), height)
}

/// The walls of a closed chain, with a top and a bottom.
pub fn prism(points: &[DVec3], height: DVec3) -> Vec<[DVec3; 3]> {
    let outline = counter_clockwise(points, height);
    let mut triangles = raise(&outline, height);
    for [a, b, c] in split_polygon(outline.get(1..).unwrap_or_default()) {
        triangles.extend([[a, c, b], [a + height, b + height, c + height]]);
    }
    triangles
}

/// A chain without repeated points that, if it is closed, runs counter-clockwise seen from the top.
fn counter_clockwise(points: &[DVec3], height: DVec3) -> Vec<DVec3> {
    let mut points = points.to_vec();
    points.dedup();
    let area: DVec3 = points.windows(2).map(|ends| (ends[0] - points[0]).cross(ends[1] - points[0])).sum();
    if points.first() == points.last() && area.dot(height) < 0.0 {
        points.reverse();
    }
    points
}

fn raise(points: &[DVec3], height: DVec3) -> Vec<[DVec3; 3]> {
    let wall = |a: DVec3, b: DVec3| [[a, b, b + height], [b + height, a + height, a]];
    points.windows(2).flat_map(|ends| wall(ends[0], ends[1])).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_prism_faces_outward_whichever_way_it_is_drawn() {
        let [a, b, c] = [DVec3::ONE, DVec3::new(5.0, 1.0, 1.0), DVec3::new(1.0, 4.0, 1.0)];
        for (outline, height) in [([a, b, c, c, a], 2.0), ([a, c, c, b, a], 2.0), ([a, b, c, c, a], -2.0)] {
            let triangles = prism(&outline, DVec3::Z * height);
            assert_eq!(triangles.len(), 8);
            assert_eq!(triangles.iter().map(|[a, b, c]| a.dot(b.cross(*c))).sum::<f64>() / 6.0, 12.0);
        }
    }
}
