//! Stored bodies: their bytes against the format, round trips, and every truncation.

use cadconv_core::{IDENTITY, Mesh, MeshSolid, Mode, NO_INDEX, Primitive};
use cadconv_primitives::*;

fn reals(numbers: &[f64]) -> Vec<u8> {
    numbers.iter().flat_map(|number| number.to_be_bytes()).collect()
}

fn stored(minor: u8, bytes: impl Into<Vec<u8>>) -> Primitive {
    Primitive { major: 1, minor, bytes: bytes.into() }
}

/// A square plate with a square hole, and a second shell of three triangles on one edge.
fn nmg() -> Nmg {
    let mut mesh = Mesh::default();
    let square = |low, high| [[low, low, 0.], [high, low, 0.], [high, high, 0.], [low, high, 0.]];
    mesh.positions.extend(square(0., 9.).into_iter().chain(square(3., 6.).into_iter().rev()));
    mesh.positions.extend([[0., 0., 5.], [0., 0., 6.], [1., 0., 5.], [0., 1., 5.], [-1., -1., 5.]]);
    for face in [&[0, 1, 2, 3][..], &[4, 5, 6, 7], &[8, 9, 10], &[9, 8, 11], &[8, 9, 12]] {
        mesh.push_face(face);
    }
    mesh.holes = vec![1];
    Nmg { mesh, shell_starts: vec![2] }
}

fn samples() -> Vec<Shape> {
    let source = DataSource { name: "my \"best\" data.bw".into(), is_object: true };
    let segments = vec![
        Segment::Line([0, 1]),
        Segment::Arc { ends: [1, 2], radius: 4.5, center_is_left: true, clockwise: false },
        Segment::Bezier(vec![2, 1, 0]),
        Segment::Nurb {
            order: 2,
            point_type: 1,
            knots: vec![0., 0., 1., 1.],
            controls: vec![0, 2],
            weights: vec![1., 2.],
        },
    ];
    let vertices = vec![[0., 0.], [1., 0.1], [2., 3.]];
    let normals = CornerValues { values: vec![[0., 0., 1.]].into(), faces: vec![[0; 3]].into() };
    let knots = [vec![0., 0., 1., 1.], vec![0., 1.]];
    let surface =
        BsplineSurface { rational: true, orders: [2, 1], knots, rows: 1, columns: 2, numbers: vec![0.5; 8] };
    vec![
        Shape::Sph(Ell { center: [0.1, -0.0, 1e-300], ..Ell::default() }),
        Shape::Rec(Tgc { d: [1., 2., 3.], ..Tgc::default() }),
        Shape::Arbn(Arbn { planes: vec![[1., 2., 3., 4.]; 2] }),
        Shape::Ars(Ars { points_per_curve: 2, points: vec![[1., 2., 3.]; 6] }),
        Shape::Pipe(Pipe {
            points: vec![PipePoint { outer_diameter: 2., bend_radius: 3., ..PipePoint::default() }],
        }),
        Shape::Metaball(Metaball { method: 2, threshold: 1.5, points: vec![[1., 2., 3., 4., 5.].into()] }),
        Shape::Sketch(Sketch { vertices, segments, reversed: vec![0, 1, 0, 0], ..Sketch::default() }),
        Shape::Extrude(Extrude { v: [0., 2., 0.], sketch: "outline".into(), ..Extrude::default() }),
        Shape::Revolve(Revolve { angle: 1.25, sketch: "outline".into(), ..Revolve::default() }),
        Shape::Ebm(Ebm { source: source.clone(), counts: [3, 4], depth: 0.1 + 0.2, matrix: [1e-200; 16] }),
        Shape::Vol(Vol {
            source: source.clone(),
            counts: [1, 2, 3],
            range: [4, 5],
            cell: [6.; 3],
            matrix: IDENTITY,
        }),
        Shape::Dsp(Dsp { source, counts: [3, 4], matrix: IDENTITY, smooth: 1, cut: Cut::Falling }),
        Shape::Submodel(Submodel { file: "".into(), treetop: "all".into(), method: 1 }),
        Shape::Bspline(Bspline { surfaces: vec![surface] }),
        Shape::Joint(Joint { value: 2., paths: ["a/b".into(), "c".into()], ..Joint::default() }),
        Shape::Datum(Datum { items: vec![vec![1.; 3], vec![2.; 7]] }),
        Shape::Binunif(Binunif { element: 5, bytes: vec![1, 2] }),
        Shape::Nmg(nmg().into()),
        Shape::Other(stored(37, *b"3D Geometry")),
        Shape::Bot(Bot {
            vertices: vec![[0.; 3], [1., 0., 0.], [0., 1., 0.]].into(),
            faces: vec![[0, 1, 2]].into(),
            mode: Mode::Plate,
            thicknesses: vec![0.5].into(),
            face_modes: "01".into(),
            use_floats: true,
            normals: Some(normals.clone()),
            texcoords: Some(normals),
            ..Bot::default()
        }),
    ]
}

#[test]
fn every_kind_comes_back_the_same() {
    for shape in samples() {
        assert_eq!(Shape::decode(&shape.clone().into()), Ok(shape));
    }
}

#[test]
fn damaged_bodies_are_refused_or_read_but_never_panic() {
    let mut refused = 0;
    for whole in samples().into_iter().map(Primitive::from) {
        for at in 0..whole.bytes.len() {
            let (mut cut, mut changed) = (whole.clone(), whole.clone());
            cut.bytes.truncate(at);
            changed.bytes[at] ^= [0xff, 0x01, 0x40][at % 3];
            refused += [cut, changed].iter().filter(|body| Shape::decode(body).is_err()).count();
        }
    }
    assert!(refused > 5000, "{refused}");
}

#[test]
fn a_count_beyond_the_body_is_refused() {
    let error = Shape::decode(&stored(14, [0xff; 36])).unwrap_err();
    assert_eq!(error.cause(), "damaged arbn: it counts 4294967295 items of 32 bytes where 32 bytes are left");
}

#[test]
fn fixed_size_bodies_have_the_stored_order() {
    let rod = Cline { base: [1., 2., 3.], height: [4., 5., 6.], radius: 7., thickness: 8. };
    assert_eq!(Primitive::from(rod), stored(29, reals(&[8., 7., 1., 2., 3., 4., 5., 6.])));
    let layout = Layout::named("hyp").unwrap();
    let keys: Vec<_> = layout.fields.iter().map(|field| (field.key, field.width)).collect();
    assert_eq!(keys, [("V", 3), ("H", 3), ("A", 3), ("b", 1), ("bnr", 1)]);
    assert_eq!(layout.encode(&[]), stored(38, [0; 96]));
    assert_eq!(layout.encode(&[]), Hyp::default().into());
}

#[test]
fn a_parameter_that_lost_its_last_character_keeps_its_default() {
    let text = "file=\"v.bw\" w=2 n=3 d=4 mat=1,0,0,5,0,1,0,0,0,0,1,0,0,0,0,\0";
    let Ok(Shape::Vol(vol)) = Shape::decode(&stored(13, text)) else { panic!("not a vol") };
    assert_eq!((vol.counts, vol.range, vol.matrix[3], vol.matrix[15]), ([2, 3, 4], [0, 255], 5., 1.));
}

#[test]
fn a_plate_keeps_which_faces_are_one_sided() {
    let mut solid = MeshSolid::new(Mesh::from_triangles(vec![[0.; 3]; 3], vec![[0, 1, 2]; 9]));
    (solid.mode, solid.thicknesses, solid.behind) =
        (Mode::Plate, vec![1.; 9], vec![0, 1, 0, 0, 1, 1, 0, 0, 1]);
    let bot = Bot::from_solid(&solid).unwrap();
    assert_eq!(bot.face_modes, "0132");
    assert_eq!(bot.into_solid(), solid);
}

#[test]
fn a_corner_without_a_normal_gets_that_of_its_face() {
    let mut mesh = Mesh::from_triangles(vec![[0.; 3], [0., 2., 0.], [0., 0., 2.]], vec![[0, 1, 2]]);
    (mesh.normals, mesh.corner_normals) = (vec![[0., 1., 0.]], vec![0, NO_INDEX, 0]);
    let solid = MeshSolid::new(mesh);
    let normals = Bot::from_solid(&solid).unwrap().normals.unwrap();
    assert_eq!(
        (&normals.values[..], &normals.faces[..]),
        (&[[0., 1., 0.], [1., 0., 0.]][..], &[[0, 1, 0]][..])
    );
}

#[test]
fn an_nmg_keeps_the_order_of_its_vertices() {
    let mesh = Mesh::from_triangles(vec![[0.; 3], [1., 0., 0.], [0., 1., 0.]], vec![[2, 0, 1]]);
    let nmg = Nmg { mesh, shell_starts: Vec::new() };
    assert_eq!(Shape::decode(&nmg.clone().into()), Ok(Shape::Nmg(nmg.into())));
}

#[test]
fn radial_edge_uses_pair_up_and_run_against_each_other() {
    let bytes = Primitive::from(nmg()).bytes;
    let word = |at: usize| u32::from_be_bytes(bytes[at..at + 4].try_into().unwrap()) as usize;
    let sizes = [16, 28, 52, 48, 52, 40, 24, 44, 52, 40, 12, 52, 52, 12, 60, 36, 24, 28, 28, 16, 28];
    let mut starts = vec![0, 108];
    for (kind, size) in sizes.into_iter().enumerate() {
        (0..word(4 + 4 * kind)).for_each(|_| starts.push(starts[starts.len() - 1] + size));
    }
    assert_eq!(starts.pop(), Some(bytes.len()));
    let field = |record: usize, index: usize| word(starts[record] + 4 + 4 * index);
    let vertex = |edge_use| field(field(edge_use, 10), 3);
    let edge_uses: Vec<_> =
        (1..starts.len()).filter(|&at| bytes[starts[at]..].starts_with(b"Neu ")).collect();
    assert_eq!(edge_uses.len(), 2 * 17);
    for edge_use in edge_uses {
        let (mate, radial) = (field(edge_use, 5), field(edge_use, 6));
        assert_eq!((field(mate, 5), field(radial, 6)), (edge_use, edge_use));
        assert_eq!(vertex(radial), vertex(mate));
    }
}
