//! A writer of openNURBS archives, which shares no code with the product.

use std::f64::consts::{FRAC_PI_2, TAU};

use cadconv_core::{Matrix, Object, Point, Primitive};

const ANONYMOUS: u32 = 0x4000_8000;
pub const X: Point = [1., 0., 0.];
pub const Y: Point = [0., 1., 0.];
pub const Z: Point = [0., 0., 1.];
pub const ORIGIN: Point = [0.; 3];

/// Part of an archive. Lengths and checksums are added last, so a test can alter any number and keep them right.
#[derive(Clone)]
pub enum Item {
    Int(i32),
    Real(f64),
    Bytes(Vec<u8>),
    Run(Vec<Item>),
    Chunk(u32, Box<Item>),
}

macro_rules! run {
    ($($item:expr),* $(,)?) => { Item::Run(vec![$(Item::from($item)),*]) };
}

macro_rules! conversions {
    ($($source:ty => $make:expr),*) => {$(
        impl From<$source> for Item {
            fn from(value: $source) -> Self {
                $make(value)
            }
        }
    )*};
}

conversions!(
    i32 => Item::Int,
    f64 => Item::Real,
    u8 => |byte| Item::Bytes(vec![byte]),
    &str => |text: &str| list(text.encode_utf16().chain([0]).map(|unit| Item::Bytes(unit.to_le_bytes().into())))
);

impl<T: Into<Item>, const N: usize> From<[T; N]> for Item {
    fn from(items: [T; N]) -> Self {
        Self::Run(items.map(Into::into).into())
    }
}

impl Item {
    /// The whole archive, if this is its tables.
    pub fn to_file(&self, version: u32) -> Vec<u8> {
        let mut bytes = format!("3D Geometry File Format {version:>8}").into_bytes();
        self.write(if version < 50 { 4 } else { 8 }, &mut bytes, &mut Vec::new());
        bytes
    }

    /// `own` gets the bytes that count toward the checksum of the chunk around.
    fn write(&self, width: usize, all: &mut Vec<u8>, own: &mut Vec<u8>) {
        let plain = match self {
            Self::Int(number) => number.to_le_bytes().into(),
            Self::Real(number) => number.to_le_bytes().into(),
            Self::Bytes(bytes) => bytes.clone(),
            Self::Run(items) => return items.iter().for_each(|item| item.write(width, all, own)),
            Self::Chunk(code, contents) => {
                let (mut inner, mut summed) = (Vec::new(), Vec::new());
                contents.write(width, &mut inner, &mut summed);
                inner.extend((code & 0x8000 != 0).then(|| crc(&summed).to_le_bytes()).iter().flatten());
                return all
                    .extend([&code.to_le_bytes(), &inner.len().to_le_bytes()[..width], &inner].concat());
            }
        };
        all.extend(&plain);
        own.extend(plain);
    }

    /// Every integer and real number in it.
    pub fn numbers(&mut self) -> Vec<&mut Item> {
        match self {
            Self::Run(items) => items.iter_mut().flat_map(Self::numbers).collect(),
            Self::Chunk(_, contents) => contents.numbers(),
            Self::Bytes(_) => Vec::new(),
            number => vec![number],
        }
    }
}

fn crc(bytes: &[u8]) -> u32 {
    let shift = |crc: u32, _| crc >> 1 ^ if crc & 1 == 1 { 0xEDB8_8320 } else { 0 };
    !bytes.iter().fold(!0, |crc, &byte| (0..8).fold(crc ^ u32::from(byte), shift))
}

fn zeros(count: usize) -> Item {
    Item::Bytes(vec![0; count])
}

fn list<T: Into<Item>>(items: impl IntoIterator<Item = T>) -> Item {
    let items: Vec<Item> = items.into_iter().map(Into::into).collect();
    run![items.len() as i32, Item::Run(items)]
}

fn chunk(code: u32, contents: Item) -> Item {
    Item::Chunk(code, Box::new(contents))
}

fn uuid(number: u32) -> Item {
    run![number as i32, zeros(12)]
}

pub fn object(class: u32, data: Item) -> Item {
    chunk(0x2_7FFA, run![chunk(0x2_FFFB, uuid(class)), chunk(0x2_FFFC, data)])
}

fn frame(origin: Point, x: Point, y: Point) -> Item {
    run![origin, x, y, zeros(24 + 32)]
}

pub fn line(from: Point, to: Point) -> Item {
    object(0x4ED7_D4DB, run![0x10u8, from, to, [0., 1.]])
}

/// Its parameter is its angle.
pub fn arc(center: Point, [x, y]: [Point; 2], radius: f64, angles: [f64; 2]) -> Item {
    object(0xCF33_BE2A, run![0x10u8, frame(center, x, y), radius, zeros(72), angles, angles])
}

pub fn circle([x, y]: [f64; 2], radius: f64) -> Item {
    arc([x, y, 0.], [X, Y], radius, [0., TAU])
}

/// In the plane of x and y.
pub fn polyline(points: &[[f64; 2]]) -> Item {
    let parameters = (0..points.len()).map(|index| index as f64);
    object(0x4ED7_D4E6, run![0x10u8, list(points.iter().map(|&[x, y]| [x, y, 0.])), list(parameters)])
}

pub fn rectangle(x: f64, y: f64) -> Item {
    polyline(&[[0., 0.], [x, 0.], [x, y], [0., y], [0., 0.]])
}

pub fn polycurve(segments: Vec<Item>) -> Item {
    let breaks = list((0..=segments.len()).map(|index| index as f64));
    object(0xEF63_8317, run![0x10u8, segments.len() as i32, zeros(56), breaks, Item::Run(segments)])
}

/// A quarter of a circle about the origin, as a rational curve in two dimensions.
pub fn quadrant(radius: f64) -> Item {
    let weight = 0.5f64.sqrt();
    let points = [[radius, 0., 1.], [radius * weight, radius * weight, weight], [0., radius, 1.]];
    object(0x5EAF_1119, run![0x10u8, [2, 1, 3, 3], zeros(56), list([0., 0., 1., 1.]), list(points)])
}

/// A spline surface of degree 1 both ways, through rows of three points along v.
pub fn folded(rows: [[Point; 3]; 2]) -> Item {
    let (u, v) = (list([0., 1.]), list([0., 1., 2.]));
    object(0x4760_C817, run![0x10u8, [3, 0, 2, 2, 2, 3], zeros(56), u, v, list(rows.concat())])
}

/// Level, with parameters from 0 to 1 over some extents.
pub fn plane(height: f64, extents: [[f64; 2]; 2]) -> Item {
    object(0x4ED7_D4DF, run![0x11u8, frame([0., 0., height], X, Y), [[0., 1.]; 2], extents])
}

/// All the way round the z axis, as u goes from 0 to 1, or v if it is transposed.
pub fn revolution(profile: Item, is_transposed: bool) -> Item {
    let is_transposed = i32::from(is_transposed);
    object(0xA162_20D3, run![0x20u8, ORIGIN, Z, [0., TAU], [0., 1.], zeros(48), is_transposed, 1u8, profile])
}

pub fn sum(first: Item, second: Item) -> Item {
    object(0xC4CD_5359, run![0x10u8, ORIGIN, zeros(48), first, second])
}

/// Along the z axis. `mitre` is the normal of its top.
pub fn extrusion(mut profiles: Vec<Item>, height: f64, mitre: Option<Point>, is_capped: bool) -> Item {
    let count = profiles.len() as i32;
    let profile = if count == 1 { profiles.remove(0) } else { polycurve(profiles) };
    let (path, mitres) = (run![ORIGIN, [0., 0., height], [0., 1.], Y], [ORIGIN, mitre.unwrap_or(ORIGIN)]);
    let ends = run![[0, u8::from(mitre.is_some())], mitres, [0., 1.], 0u8, count, [u8::from(is_capped); 2]];
    object(0x36F5_3175, chunk(ANONYMOUS, run![1, 2, profile, path, ends]))
}

/// A box with a corner at the origin.
pub fn cuboid([x, y, z]: Point) -> Item {
    extrusion(vec![rectangle(x, y)], z, None, true)
}

/// A trim is its curve, over the parameters from 0 to 1, its edge or -1, and whether it runs against that.
pub type Trim = (Item, i32, bool);

/// An edge is its curve, its range on that, and its vertices. A face is its surface, whether it is reversed, and its loop.
pub fn brep(
    vertices: &[Point],
    edges: Vec<(Item, [f64; 2], [i32; 2])>,
    faces: Vec<(Item, bool, Vec<Trim>)>,
) -> Item {
    let mut arrays: [Vec<Item>; 8] = Default::default();
    arrays[3].extend((0..).zip(vertices).map(|(index, &point): (i32, _)| run![index, point, 0, 0.]));
    for (index, (curve, range, ends)) in (0i32..).zip(edges) {
        arrays[1].push(run![1, curve]);
        arrays[4].push(run![index, index, 0, range, ends, 0, zeros(24)]);
    }
    for (index, (surface, is_reversed, trims)) in (0i32..).zip(faces) {
        let first = arrays[5].len() as i32;
        for (number, (curve, edge, is_against)) in (first..).zip(trims) {
            // Only a singular trim needs its vertex, and takes the one that its flag names.
            let flag = i32::from(is_against);
            arrays[0].push(run![1, curve]);
            arrays[5].push(run![number, number, [0., 1.], edge, [flag; 3], zeros(12 + 32 + 48)]);
        }
        arrays[6].push(run![index, list(first..arrays[5].len() as i32), 1, index]);
        arrays[2].push(run![1, surface]);
        arrays[7].push(run![index, list([index]), index, i32::from(is_reversed), 0]);
    }
    object(0x60B5_DBC5, run![0x30u8, arrays.map(|items| chunk(ANONYMOUS, run![0x10u8, list(items)]))])
}

/// The trims round the rectangle of u from 0 to 1 and a range of v, given their edges and flags.
pub fn frame_trims([low, high]: [f64; 2], sides: [(i32, bool); 4]) -> Vec<Trim> {
    let corner = |index: usize| [[0., low, 0.], [1., low, 0.], [1., high, 0.], [0., high, 0.]][index % 4];
    (0..4).map(|index| (line(corner(index), corner(index + 1)), sides[index].0, sides[index].1)).collect()
}

/// One face about the origin, with a seam and two poles.
pub fn ball(radius: f64) -> Item {
    let angles = [-FRAC_PI_2, FRAC_PI_2];
    let meridian = || arc(ORIGIN, [X, Z], radius, angles);
    let trims = frame_trims(angles, [(-1, false), (0, false), (-1, true), (0, true)]);
    let poles = [[0., 0., -radius], [0., 0., radius]];
    brep(&poles, vec![(meridian(), angles, [0, 1])], vec![(revolution(meridian(), false), false, trims)])
}

/// A cylinder on the origin. `alter` is given its faces: the wall, the bottom and the top.
pub fn drum_with(radius: f64, height: f64, alter: impl FnOnce(&mut Vec<(Item, bool, Vec<Trim>)>)) -> Item {
    let ends = [[radius, 0., 0.], [radius, 0., height]];
    let rim = |z: f64, vertex: i32| (arc([0., 0., z], [X, Y], radius, [0., TAU]), [0., TAU], [vertex; 2]);
    let edges = vec![rim(0., 0), rim(height, 1), (line(ends[0], ends[1]), [0., 1.], [0, 1])];
    let cap = |z: f64, edge: i32| {
        let trim = polycurve(vec![circle([0.5; 2], 0.5)]);
        (plane(z, [[-radius, radius]; 2]), edge == 0, vec![(trim, edge, false)])
    };
    let wall = frame_trims([0., 1.], [(0, false), (2, false), (1, true), (2, true)]);
    let mut faces =
        vec![(revolution(line(ends[0], ends[1]), false), false, wall), cap(0., 0), cap(height, 1)];
    alter(&mut faces);
    brep(&ends, edges, faces)
}

pub fn drum(radius: f64, height: f64) -> Item {
    drum_with(radius, height, |_| {})
}

/// Quadrilaterals over vertices that are stored in both precisions, in zlib's stored blocks.
pub fn mesh(vertices: &[Point], faces: &[[u8; 4]]) -> Item {
    let buffer = |bytes: Vec<u8>| {
        let add = |(a, b): (u32, u32), &byte: &u8| {
            ((a + u32::from(byte)) % 65521, (b + a + u32::from(byte)) % 65521)
        };
        let ((a, b), length) = (bytes.iter().fold((1, 0), add), bytes.len() as u16);
        let packed = [
            &[0x78, 1, 1],
            &length.to_le_bytes()[..],
            &(!length).to_le_bytes(),
            &bytes,
            &(b << 16 | a).to_be_bytes(),
        ];
        run![bytes.len() as i32, crc(&bytes) as i32, 1u8, chunk(ANONYMOUS, Item::Bytes(packed.concat()))]
    };
    let (count, numbers) = (vertices.len() as i32, vertices.as_flattened());
    let singles = buffer(numbers.iter().flat_map(|&number| (number as f32).to_le_bytes()).collect());
    let doubles = buffer(numbers.iter().flat_map(|number| number.to_le_bytes()).collect());
    let start =
        run![0x37u8, count, faces.len() as i32, zeros(148 + 5), 1, Item::Bytes(faces.concat()), singles];
    let rest = run![
        zeros(16 + 24),
        chunk(ANONYMOUS, zeros(8)),
        zeros(4),
        1u8,
        chunk(ANONYMOUS, run![1, 0, count, doubles])
    ];
    object(0x4ED7_D4E4, run![start, rest])
}

pub fn instance(block: u32, matrix: Matrix) -> Item {
    object(0xF9CF_B638, run![0x10u8, uuid(block), matrix, zeros(48)])
}

/// An object and its attributes.
#[derive(Clone, Default)]
pub struct Entry {
    pub shape: Option<Item>,
    pub name: &'static str,
    pub layer: i32,
    /// The id of its block; 0 for none.
    pub block: u32,
    /// 0 for its layer's colour, 1 for its own and 3 for its parent's.
    pub color_source: u8,
    pub color: [u8; 3],
}

impl Entry {
    pub fn new(name: &'static str, shape: Item) -> Self {
        Self { shape: Some(shape), name, ..Self::default() }
    }
}

/// What a file holds.
#[derive(Clone, Default)]
pub struct Document {
    /// With the metres in a custom one.
    pub unit: (i32, f64),
    /// Each has a name, a colour, and the index of its parent or -1.
    pub layers: Vec<(&'static str, [u8; 3], i32)>,
    /// Their ids count from 1.
    pub blocks: Vec<&'static str>,
    pub entries: Vec<Entry>,
}

impl Document {
    /// Some objects, in millimetres and with no layers.
    pub fn of(entries: impl IntoIterator<Item = Entry>) -> Self {
        Self { unit: (2, 0.), entries: entries.into_iter().collect(), ..Self::default() }
    }

    pub fn to_file(&self, version: u32) -> Vec<u8> {
        self.tables(version).to_file(version)
    }

    pub fn tables(&self, version: u32) -> Item {
        let table = |code, record, items: Vec<Item>| {
            chunk(code, Item::Run(items.into_iter().map(|it| chunk(record, it)).collect()))
        };
        let layer = |(index, &(name, color, parent)): (i32, &(&str, [u8; 3], i32))| {
            let ids = [index, parent].map(|index| uuid((index + 1) as u32));
            object(0x9580_9813, run![0x16u8, 0, index, zeros(12), color, zeros(21), name, zeros(18), ids])
        };
        run![
            table(0x1000_0015, 0x2000_8031, vec![run![102, self.unit.0, zeros(32), self.unit.1]]),
            table(0x1000_0011, 0x2000_8050, (0..).zip(&self.layers).map(layer).collect()),
            table(
                0x1000_0021,
                0x2000_8076,
                (1..).zip(&self.blocks).map(|(id, name)| self.block(id, name, version)).collect()
            ),
            table(
                0x1000_0013,
                0x2000_8070,
                (1..).zip(&self.entries).map(|(id, entry)| record(id, entry, version)).collect()
            ),
            chunk(0x7FFF, zeros(4)),
        ]
    }

    fn block(&self, id: u32, name: &str, version: u32) -> Item {
        let members =
            list((1..).zip(&self.entries).filter(|(_, entry)| entry.block == id).map(|(id, _)| uuid(id)));
        let data = if version < 60 {
            run![0x10u8, uuid(id), members, name]
        } else {
            let nameplate = chunk(0x4000_8002, run![1, 0, 0u8, 1u8, uuid(id), 0u8, 1u8, 7, 1u8, name]);
            chunk(
                ANONYMOUS,
                run![1, 0, nameplate, 0, chunk(ANONYMOUS, zeros(8)), ["a", "", ""], zeros(48), 1u8, members],
            )
        };
        object(0x26F8_BFF6, data)
    }
}

fn record(id: u32, entry: &Entry, version: u32) -> Item {
    let (&Entry { name, layer, color_source, color, .. }, mode) =
        (entry, if entry.block == 0 { 0u8 } else { 3 });
    let attributes = if version < 50 {
        run![0x10u8, uuid(id), layer, 0, color, zeros(25), mode, color_source, zeros(2), name]
    } else {
        let fields =
            run![1u8, name, 5u8, chunk(ANONYMOUS, zeros(9)), 6u8, color, 0u8, 12u8, mode, 13u8, color_source];
        run![0x20u8, uuid(id), layer, fields, 16u8, 1u8, 0u8]
    };
    run![entry.shape.clone().unwrap(), chunk(0x0200_8072, attributes)]
}

/// A `brep` primitive.
pub fn primitive(name: &str, shape: Item) -> Object {
    let bytes = Document::of([Entry::new("", shape)]).to_file(4);
    Object::new(name, Primitive { major: 1, minor: 37, bytes })
}
