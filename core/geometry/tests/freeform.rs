//! Free-form curves and surfaces, held against circles, spheres and arithmetic.

use std::f64::consts::{FRAC_1_SQRT_2, PI};
use std::sync::Arc;

use cadconv_core::{Mesh, Point};
use cadconv_geometry::freeform::{Basis, Curve, Fineness, Path, Region, Surface, join};
use cadconv_geometry::{edges, face_normal, measure};
use glam::DVec3;

/// The control points of a unit circle. The first five make its upper half.
const CIRCLE: [[f64; 2]; 9] =
    [[1., 0.], [1., 1.], [0., 1.], [-1., 1.], [-1., 0.], [-1., -1.], [0., -1.], [1., -1.], [1., 0.]];

fn weight(index: usize) -> f64 {
    [1.0, FRAC_1_SQRT_2][index % 2]
}

fn quarters(count: usize) -> Basis {
    Basis::bezier(2, &Vec::from_iter((0..=count).map(|quarter| quarter as f64))).unwrap()
}

fn within(distance: f64) -> Fineness {
    let mut fineness = Fineness::default();
    fineness.absolute = distance;
    fineness
}

fn circle([x, y]: [f64; 2], radius: f64, phase: f64) -> Vec<Path> {
    let (sin, cos) = phase.sin_cos();
    let points =
        CIRCLE.map(|[u, v]| [x + radius * (u * cos - v * sin), y + radius * (u * sin + v * cos), 0.0]);
    let curve = Curve::new(quarters(4), &points, Some(&Vec::from_iter((0..9).map(weight))), Vec::new());
    vec![Path { curve: Arc::new(curve.unwrap()), range: [0.0, 4.0] }]
}

/// A profile of radius, height and weight, turned round the z axis.
fn revolved(basis: Basis, profile: &[Point]) -> Surface {
    let rings =
        || profile.iter().flat_map(|&at| CIRCLE.iter().enumerate().map(move |(index, &on)| (at, index, on)));
    let points = Vec::from_iter(rings().map(|([radius, z, _], _, [x, y])| [radius * x, radius * y, z]));
    let weights = Vec::from_iter(rings().map(|([.., own], index, _)| own * weight(index)));
    Surface::new([quarters(4), basis], &points, Some(&weights)).unwrap()
}

/// The square from -4 to 4 at a height, with x and y for its parameters and a few more lines of grid.
fn square(z: f64, faces_up: bool) -> Surface {
    let steps = [-4.0, -1.0, 0.0, 2.5, 4.0];
    let points = Vec::from_iter(
        steps.iter().flat_map(|&v| steps.map(|u| if faces_up { [u, v, z] } else { [v, u, z] })),
    );
    Surface::new([(); 2].map(|()| Basis::bezier(1, &steps).unwrap()), &points, None).unwrap()
}

fn facets(surface: &Surface, fineness: Fineness) -> Mesh {
    surface.facet(&fineness, &fineness).unwrap().mesh
}

#[test]
fn a_sphere_is_closed_and_within_the_tolerance() {
    let profile = Vec::from_iter((0..5).map(|index| [CIRCLE[index][1], -CIRCLE[index][0], weight(index)]));
    let mut sphere = revolved(quarters(2), &profile);
    sphere.wants_normals = true;
    for distance in [0.05, 0.002] {
        let mesh = facets(&sphere, within(distance));
        assert!(edges(mesh.view()).is_closed());
        assert!((mesh.triangles().len() as f64) < 30.0 / distance, "{}", mesh.triangles().len());
        for (triangle, picks) in mesh.triangles().iter().zip(mesh.corner_normals.chunks(3)) {
            let corners = mesh.view().corners_of(*triangle);
            let depth = 1.0 - DVec3::from(face_normal(corners)).dot(corners[0].into());
            assert!((0.0..=distance).contains(&depth), "{depth}");
            assert!(DVec3::from(mesh.normals[picks[0] as usize]).distance(corners[0].into()) < 1e-3);
        }
    }
}

#[test]
fn the_bases_agree_on_a_cubic() {
    let on_x = |xs: [f64; 4]| xs.map(|x| [x, 0.0, 0.0]);
    let uniform = Basis::bspline(3, Vec::from_iter((-3..=4).map(f64::from)));
    // Each of these is t³ for t from 0 to 1, but the Cardinal spline, which is t².
    for (basis, points, at_half) in [
        (Basis::bezier(3, &[0.0, 1.0]), on_x([0.0, 0.0, 0.0, 1.0]), 0.125),
        (Basis::taylor(3, &[0.0, 1.0]), on_x([0.0, 0.0, 0.0, 1.0]), 0.125),
        (uniform, on_x([0.0, 0.0, 0.0, 6.0]), 0.125),
        (Basis::cardinal(&[0.0, 1.0]), on_x([1.0, 0.0, 1.0, 4.0]), 0.25),
    ] {
        let curve = Curve::new(basis.unwrap(), &points, None, vec![0.5]).unwrap();
        let xs = Vec::from_iter(
            curve.lines([1.0, 0.0], &within(0.1)).unwrap().positions.iter().map(|point| point[0]),
        );
        assert!(
            DVec3::from_slice(&xs).distance([1.0, at_half, 0.0].into()) < 1e-12 && xs.len() == 3,
            "{xs:?}"
        );
    }
}

#[test]
fn loops_may_touch_the_grid_cross_each_other_and_leave_the_range() {
    let lens = 2.0 * PI / 3.0 - 3f64.sqrt() / 2.0;
    for (outer, holes, area) in [
        (circle([0.0; 2], 4.0, 0.0), vec![circle([0.0; 2], 1.0, 0.0)], 15.0 * PI),
        (vec![], vec![circle([4.0, 4.0], 2.0, 0.3)], 64.0 - PI),
        (vec![], vec![circle([0.0; 2], 1.0, 0.1), circle([1.0, 0.0], 1.0, 0.7)], 64.0 - 2.0 * PI + lens),
        (circle([4.0, 0.3], 2.0, 1.0), vec![], 2.0 * PI),
    ] {
        let mut surface = square(0.0, true);
        surface.regions.push(Region { outer, holes });
        let mesh = facets(&surface, within(1e-4));
        assert!((measure(mesh.view()).area - area).abs() < 0.003, "{} for {area}", measure(mesh.view()).area);
        assert!(
            mesh.triangles().iter().all(|&triangle| face_normal(mesh.view().corners_of(triangle))[2] > 0.0)
        );
    }
}

#[test]
fn a_thin_pipe_closes_however_its_faces_are_divided() {
    for round in 0..24 {
        let (phase, bore) = (0.37 * f64::from(round), 2.8);
        let wall = |radius, from, to| {
            revolved(Basis::bezier(1, &[0.0, 1.0]).unwrap(), &[[radius, from, 1.0], [radius, to, 1.0]])
        };
        let mut surfaces = [wall(3.0, 0.0, 0.1), wall(bore, 0.1, 0.0), square(0.1, true), square(0.0, false)];
        for cap in &mut surfaces[2..] {
            cap.regions.push(Region {
                outer: circle([0.0; 2], 3.0, phase),
                holes: vec![circle([0.0; 2], bore, -phase)],
            });
        }
        let fineness = within([0.05, 0.01, 0.001][round as usize % 3]);
        let patches = surfaces.each_ref().map(|surface| surface.facet(&fineness, &fineness).unwrap());
        let (mesh, owners) = join(&patches, [1e-5, 0.001, 0.02, 0.05][round as usize % 4]);
        let facts = edges(mesh.view());
        assert!(facts.is_closed() && facts.branching == 0, "round {round}: {facts:?}");
        assert!(owners.is_sorted() && owners.len() == mesh.triangles().len());
        let ratio = measure(mesh.view()).volume / (PI * (9.0 - bore * bore) * 0.1);
        assert!((ratio - 1.0).abs() < 0.05, "round {round}: {ratio}");
    }
}

#[test]
fn too_fine_a_request_is_refused_at_once() {
    let tube = revolved(Basis::bezier(1, &[0.0, 1.0]).unwrap(), &[[1.0, 0.0, 1.0], [1.0, 1.0, 1.0]]);
    let error = tube.facet(&within(1e-18), &within(1.0)).err().unwrap();
    assert!(error.cause().contains("over the limit"), "{error}");
}

#[test]
fn a_region_and_its_complement_make_the_whole_however_tangled_their_loop() {
    let mut state = 1u64;
    let mut coordinate = || {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        // Thirds make corners meet and sides overlap, but for rounding.
        ((state >> 33) % 28) as f64 / 3.0 - 4.5
    };
    for round in 0..150 {
        let mut corners = Vec::from_iter((0..7).map(|_| [coordinate(), coordinate(), 0.0]));
        corners.push(corners[0]);
        let basis = Basis::bezier(1, &Vec::from_iter((0..8).map(f64::from))).unwrap();
        let curve = Arc::new(Curve::new(basis, &corners, None, Vec::new()).unwrap());
        let path = |range| vec![Path { curve: curve.clone(), range }];
        let mut surface = square(0.0, true);
        surface.regions = vec![Region { outer: vec![], holes: vec![path([7.0, 0.0])] }];
        surface.special_curves = path([0.3, 6.1]);
        let outside = measure(facets(&surface, within(0.01)).view()).area;
        surface.regions = vec![Region { outer: path([0.0, 7.0]), holes: vec![] }];
        let inside = measure(facets(&surface, within(0.01)).view()).area;
        assert!((inside + outside - 64.0).abs() < 1e-3, "round {round}: {inside} and {outside}");
    }
}
