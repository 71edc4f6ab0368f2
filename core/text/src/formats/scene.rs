//! What VRML and X3D share: the material or light that a part becomes, and the names of their nodes.

use cadconv_core::{Color, MeshView, Part, Point, Shader};

use crate::{Digits, Print};

/// The digits of a coordinate.
pub const COORDINATE: Digits = Digits::Significant(11);
const FRACTION: Digits = Digits::Significant(6);
const GREY: [f64; 3] = [0.5; 3];

/// The colours of the materials that parts with none of their own share, by the thousands of their idents.
const SHARED_COLORS: [[f64; 3]; 10] = [
    [0.78, 0.78, 0.78],
    [0.88, 0.29, 0.29],
    [0.82, 0.53, 0.54],
    [0.39, 0.89, 0.0],
    [1.0, 0.0, 0.0],
    [0.82, 0.0, 0.82],
    [0.62, 0.62, 0.62],
    [0.49, 0.49, 0.49],
    [0.18, 0.31, 0.31],
    [0.0, 0.41, 0.82],
];

/// The fields of a node: each name, and its numbers as text.
pub type Fields = Vec<(&'static str, Vec<u8>)>;

/// What a part becomes in a scene.
#[derive(Clone, Debug, PartialEq)]
pub enum Appearance {
    /// A `PointLight` with these fields, and no shape.
    Light(Fields),
    /// A shape with a `Material` of these fields.
    Own(Fields),
    /// A shape with a material that others share.
    Shared(SharedMaterial),
}

#[doc(hidden)]
pub use Appearance as Look;

/// One of the ten materials for parts that have no colour.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct SharedMaterial(usize);

impl SharedMaterial {
    /// The one for an ident.
    pub fn of(ident: i64) -> Self {
        Self((ident / 1000).clamp(0, 9) as usize)
    }

    /// All ten.
    pub fn all() -> impl Iterator<Item = Self> {
        (0..SHARED_COLORS.len()).map(Self)
    }

    /// The name that it is defined under.
    pub fn name(self) -> String {
        format!("Material_{}", self.0 * 1000 + 999)
    }

    /// Its fields.
    pub fn fields(self) -> Fields {
        vec![field("diffuseColor", &SHARED_COLORS[self.0], FRACTION)]
    }
}

impl Appearance {
    /// The appearance that a part's shader, colour and ident give it.
    pub fn of(part: &Part) -> Self {
        let (shader, color) =
            (Shader::parse(&part.properties.shader), part.properties.color.map(Color::fractions));
        let diffuse = field("diffuseColor", &color.unwrap_or(GREY), FRACTION);
        if shader.name == "light" {
            let color = field("color", &color.unwrap_or(GREY), FRACTION);
            return Self::Light(vec![color, field("location", &mean(part.mesh()), COORDINATE)]);
        }
        let (shine, transparency) = match shader.shine_and_transparency() {
            Some(numbers) => numbers,
            None if color.is_some() => return Self::Own(vec![diffuse]),
            None => return Self::Shared(SharedMaterial::of(part.properties.ident())),
        };
        let shininess = 1.0 - (-shine / 20.0).exp();
        Self::Own(vec![
            diffuse,
            field("shininess", &[shininess.clamp(0.0, 1.0)], FRACTION),
            field("transparency", &[transparency], FRACTION),
            field("specularColor", &[1.0; 3], FRACTION),
        ])
    }
}

fn field(name: &'static str, numbers: &[f64], digits: Digits) -> (&'static str, Vec<u8>) {
    (name, Vec::new().numbers(numbers, digits).split_off(1))
}

fn mean(mesh: MeshView) -> Point {
    let count = mesh.positions.len() as f64;
    [0, 1, 2].map(|axis| mesh.positions.iter().map(|point| point[axis] / count).sum())
}

/// The colour of each face, or else of each vertex, and whether it is of the vertices; none if the mesh has neither.
pub fn colors(part: &Part) -> Option<(Vec<[f64; 3]>, bool)> {
    let mesh = part.mesh();
    let is_per_vertex = mesh.face_colors.is_empty();
    let colors = if is_per_vertex { mesh.vertex_colors } else { mesh.face_colors };
    let fractions = |color: &Color| color.get().or(part.properties.color).map_or(GREY, Color::fractions);
    (!colors.is_empty()).then(|| (colors.iter().map(fractions).collect(), is_per_vertex))
}

/// Prints one colour as a row of a `Color` node.
pub fn print_color(text: &mut Vec<u8>, color: &[f64; 3]) {
    text.numbers(color, FRACTION).put("\n");
}

/// Prints one triangle as a row of `coordIndex`.
pub fn print_triangle(text: &mut Vec<u8>, [a, b, c]: [u32; 3]) {
    text.put(" ").integer(a).put(" ").integer(b).put(" ").integer(c).put(" -1\n");
}

/// What stands for a character that a VRML name cannot hold.
pub fn name_part(character: char) -> Option<&'static str> {
    Some(match character {
        '\0'..=' ' => "_CTRL_",
        '"' => "_QUOT_",
        '#' => "_NUM_",
        '\'' => "_APOS_",
        '+' => "_PLUS_",
        ',' => "_COMMA_",
        '-' => "_MINUS_",
        '.' => "_DOT_",
        '[' => "_LBRK_",
        '\\' => "_BACK_",
        ']' => "_RBRK_",
        '{' => "_LBRC_",
        '}' => "_RBRC_",
        '\x7f' => "_DEL_",
        _ => return None,
    })
}

/// A part's path with a leading `/`, and with what `replace` gives in place of each character.
pub fn node_name(part: &Part, replace: impl Fn(char) -> Option<&'static str>) -> String {
    crate::to_utf8(&part.properties.path).chars().fold(String::from("/"), |mut name, character| {
        name.push_str(replace(character).unwrap_or(character.encode_utf8(&mut [0; 4])));
        name
    })
}
