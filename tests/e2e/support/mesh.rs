//! Plain readers of STL and OBJ and plain measures, which share no code with the product.

use std::collections::HashMap;

use super::Sandbox;

pub type Triangle = [[f64; 3]; 3];

/// Triangles under a name.
#[derive(Clone, Debug, Default)]
pub struct Shape {
    pub name: String,
    pub triangles: Vec<Triangle>,
}

impl Shape {
    pub fn volume(&self) -> f64 {
        let cone = |&[a, b, c]: &Triangle| (0..3).map(|i| a[i] * cross(b, c)[i]).sum::<f64>() / 6.0;
        self.triangles.iter().map(cone).sum()
    }

    pub fn area(&self) -> f64 {
        let from = |a: [f64; 3], b: [f64; 3]| [0, 1, 2].map(|i| b[i] - a[i]);
        let area = |&[a, b, c]: &Triangle| {
            cross(from(a, b), from(a, c)).iter().map(|x| x * x).sum::<f64>().sqrt() / 2.0
        };
        self.triangles.iter().map(area).sum()
    }

    /// The least corner, then the greatest.
    pub fn bounds(&self) -> [[f64; 3]; 2] {
        let extreme = |pick: fn(f64, f64) -> f64| {
            [0, 1, 2].map(|i| self.triangles.iter().flatten().map(|point| point[i]).reduce(pick).unwrap())
        };
        [extreme(f64::min), extreme(f64::max)]
    }

    /// Whether every edge, by position, is walked as often one way as the other.
    pub fn is_closed(&self) -> bool {
        let mut balance: HashMap<_, i32> = HashMap::new();
        for triangle in &self.triangles {
            let corners = triangle.map(|point| point.map(|value| (value + 0.0).to_bits()));
            for (from, to) in (0..3).map(|i| (corners[i], corners[(i + 1) % 3])) {
                *balance.entry((from.min(to), from.max(to))).or_default() += if from < to { 1 } else { -1 };
            }
        }
        !balance.is_empty() && balance.values().all(|&sum| sum == 0)
    }

    /// The shape as a `solid` of a text STL.
    pub fn to_stl(&self) -> String {
        let facet = |triangle: &Triangle| {
            let vertices: String = triangle.iter().map(|[x, y, z]| format!("vertex {x} {y} {z}\n")).collect();
            format!("facet normal 0 0 0\nouter loop\n{vertices}endloop\nendfacet\n")
        };
        format!(
            "solid {0}\n{1}endsolid {0}\n",
            self.name,
            self.triangles.iter().map(facet).collect::<String>()
        )
    }

    /// An outward box of twelve triangles between two corners.
    pub fn cuboid(name: &str, min: [f64; 3], max: [f64; 3]) -> Self {
        let corner = |bits: usize| [0, 1, 2].map(|i| if bits >> i & 1 == 0 { min[i] } else { max[i] });
        let sides = [[0, 2, 3, 1], [4, 5, 7, 6], [0, 1, 5, 4], [2, 6, 7, 3], [0, 4, 6, 2], [1, 3, 7, 5]];
        let triangles =
            sides.iter().flat_map(|&[a, b, c, d]| [[a, b, c], [a, c, d]]).map(|corners| corners.map(corner));
        Self { name: name.to_owned(), triangles: triangles.collect() }
    }
}

fn cross(a: [f64; 3], b: [f64; 3]) -> [f64; 3] {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

impl Sandbox {
    /// The solids or groups of an STL or OBJ file. A binary STL is one shape with no name.
    #[track_caller]
    pub fn parts(&self, name: &str) -> Vec<Shape> {
        let bytes = self.read(name);
        let count = bytes.get(80..84).map(|count| u32::from_le_bytes(count.try_into().unwrap()) as usize);
        if count.is_some_and(|count| bytes.len() == 84 + 50 * count) {
            let number = |record: &[u8], at: usize| {
                f64::from(f32::from_le_bytes(record[at..at + 4].try_into().unwrap()))
            };
            let triangle =
                |record| [12, 24, 36].map(|corner| [0, 4, 8].map(|axis| number(record, corner + axis)));
            return vec![Shape {
                name: String::new(),
                triangles: bytes[84..].chunks(50).map(triangle).collect(),
            }];
        }
        read_text(&String::from_utf8_lossy(&bytes))
    }

    /// All the triangles of an STL or OBJ file.
    #[track_caller]
    pub fn mesh(&self, name: &str) -> Shape {
        Shape {
            name: name.to_owned(),
            triangles: self.parts(name).into_iter().flat_map(|part| part.triangles).collect(),
        }
    }

    /// The names of the solids or groups of a text STL or an OBJ file.
    #[track_caller]
    pub fn part_names(&self, name: &str) -> Vec<String> {
        self.parts(name).into_iter().map(|part| part.name).collect()
    }
}

fn read_text(text: &str) -> Vec<Shape> {
    let (mut shapes, mut points) = (vec![Shape::default()], Vec::<[f64; 3]>::new());
    for line in text.lines() {
        let (keyword, rest) = line.trim().split_once(' ').unwrap_or((line.trim(), ""));
        let words: Vec<&str> = rest.split_whitespace().collect();
        let point =
            |corner: usize| points[words[corner].split('/').next().unwrap().parse::<usize>().unwrap() - 1];
        match keyword {
            "solid" | "g" => shapes.push(Shape { name: rest.to_owned(), triangles: Vec::new() }),
            "vertex" | "v" => points.push([0, 1, 2].map(|axis| words[axis].parse().unwrap())),
            "endloop" => shapes.last_mut().unwrap().triangles.push(*points.last_chunk().unwrap()),
            "f" => shapes
                .last_mut()
                .unwrap()
                .triangles
                .extend((2..words.len()).map(|i| [0, i - 1, i].map(point))),
            _ => {}
        }
    }
    shapes.retain(|shape| !shape.triangles.is_empty());
    shapes
}
