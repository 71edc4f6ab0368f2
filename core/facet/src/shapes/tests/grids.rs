//! The solids that are made from an array of samples.

use cadconv_core::IDENTITY;
use cadconv_primitives::{Binunif, Cut, DataSource, Dsp, Ebm, Hf, Vol};

use super::*;

fn array(element: u8, bytes: Vec<u8>) -> (DataSource, [Object; 1]) {
    let object = Object::new("data", Primitive::from(Binunif { element, bytes }));
    (DataSource { name: "data".into(), is_object: true }, [object])
}

fn dsp(heights: &[u16], width: u32, cut: Cut) -> Solid {
    let (source, data) = array(5, heights.iter().flat_map(|height| height.to_be_bytes()).collect());
    let counts = [width, heights.len() as u32 / width];
    solid_among(Dsp { source, counts, matrix: IDENTITY, smooth: 0, cut }, &data)
}

#[test]
fn random_voxels_are_closed_and_exact() {
    let mut random = Random(11);
    for high in [100, 170, 250] {
        let (source, data) =
            array(4, (0..7 * 6 * 5).map(|_| (128.0 + 128.0 * random.next()) as u8).collect());
        let cadconv_core::Body::Primitive(Primitive { bytes, .. }) = &data[0].body else { panic!() };
        let cells = bytes.iter().filter(|&&byte| (20..=high).contains(&u32::from(byte))).count();
        let vol =
            Vol { source, counts: [7, 6, 5], range: [20, high], cell: [1.0, 2.0, 3.0], matrix: IDENTITY };
        check_exact(&solid_among(vol, &data), 6.0 * cells as f64);
    }
}

#[test]
fn the_cells_of_a_bitmap_are_merged() {
    let (source, data) = array(4, vec![9; 40 * 30]);
    let mut matrix = IDENTITY;
    matrix[15] = 0.5;
    let block = solid_among(Ebm { source, counts: [40, 30], depth: 5.0, matrix }, &data);
    check_exact(&block, 8.0 * 6000.0);
    assert_eq!(triangle_count(&block, &Request::default()), 12);
}

#[test]
fn a_cell_of_terrain_is_split_as_its_cut_says() {
    for base in [0, 300] {
        let heights = [6, 0, 0, 0].map(|height| height + base);
        check_exact(&dsp(&heights, 2, Cut::Rising), f64::from(base) + 2.0);
        check_exact(&dsp(&heights, 2, Cut::Falling), f64::from(base) + 1.0);
        check_exact(&dsp(&heights, 2, Cut::Adaptive), f64::from(base) + 1.0);
    }
    check_exact(&dsp(&[0, 0, 0, 0, 0, 0, 9, 0, 5, 0, 0, 0, 0, 0, 0], 5, Cut::Rising), 14.0);
}

#[test]
fn a_height_field_finds_its_file_beside_the_database() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("hill.bin"), [2.5f64.to_be_bytes(); 6].concat()).unwrap();
    let shape = |rows: u32| {
        let text =
            format!("dfile=\"hill.bin\" w=3 n={rows} xlen=10 ylen=20 file2mm=2 x=0,3,0 y=0,0,1").into();
        Shape::of(
            &Object::new("hill", Primitive::from(Hf { text })),
            &Sources {
                find: &|_| None,
                folder: Some(folder.path()),
                admit: &|_| Ok(()),
                threads: 1,
                limits: Default::default(),
            },
        )
    };
    let Ok(Shape::Solid(hill)) = shape(2) else { panic!("not a solid") };
    check_exact(&hill, 1000.0);
    assert_eq!(shape(3).err().unwrap().cause(), "hf: 'hill.bin' has 48 bytes, and its grid needs 72");
    let missing = refusal(Hf { text: "dfile=\"hill.bin\" w=2 n=2".into() });
    assert_eq!(missing, "hf: there is no file 'hill.bin' in the working folder or the database's");
}
