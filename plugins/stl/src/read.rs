//! Telling the two encodings apart, and joining facets into meshes.

pub mod binary;
mod text;

use cadconv_core::{Builder, Host, Input, Mesh, Point, Result, bail};
use cadconv_geometry::VertexIndex;
use cadconv_text::is_space;

pub fn recognize(input: &Input) -> bool {
    binary::has_exact_size(input.bytes())
        || input.text().is_ok_and(|text| is_plain(text) && starts_as_stl(text))
}

pub fn read(host: &Host, input: &Input, model: &mut Builder) -> Result<()> {
    model.set_title("Conversion from Stereolithography format");
    match if host.is_set("binary-input") { None } else { text_of(input)? } {
        Some(text) => text::read(host, input, text, model),
        None => binary::read(host, input, model),
    }
}

/// The text of a text file; none for a binary one.
pub fn text_of<'a>(input: &Input<'a>) -> Result<Option<&'a [u8]>> {
    // The size decides first, because many binary headers start with `solid` too.
    if binary::has_exact_size(input.bytes()) {
        return Ok(None);
    }
    match input.text()? {
        text if !is_plain(text) => Ok(None),
        text if starts_as_stl(text) => Ok(Some(text)),
        text if text.trim_ascii().is_empty() => bail!("the file is empty"),
        _ => bail!("not an STL file: it is text, but does not start with `solid` or `facet`"),
    }
}

fn is_plain(text: &[u8]) -> bool {
    text.iter().take(1024).all(|&byte| !byte.is_ascii_control() || is_space(byte))
}

fn starts_as_stl(text: &[u8]) -> bool {
    ["solid", "facet"].iter().any(|keyword| after_keyword(text.trim_ascii_start(), keyword).is_some())
}

fn after_keyword<'a>(text: &'a [u8], keyword: &str) -> Option<&'a [u8]> {
    let (start, rest) = text.split_at_checked(keyword.len())?;
    start.eq_ignore_ascii_case(keyword.as_bytes()).then_some(rest)
}

/// Facets whose equal corners share a vertex.
///
/// Each thread fills small ones, which fit its cache, and only their distinct vertices are looked up again.
#[derive(Default)]
struct Facets {
    vertices: VertexIndex,
    mesh: Mesh,
}

impl Facets {
    /// With room for so many facets, in an index so sparse that a search seldom takes a second step.
    fn with_room(facets: usize) -> Self {
        let mut mesh = Mesh::default();
        mesh.corners.reserve(3 * facets);
        Self { vertices: VertexIndex::with_capacity(2 * facets), mesh }
    }

    #[inline]
    fn push(&mut self, corners: &[Point]) {
        match *corners {
            [a, b, c] => {
                let vertices = &mut self.vertices;
                self.mesh.push_face(&[vertices.insert(a), vertices.insert(b), vertices.insert(c)]);
            }
            _ => self
                .mesh
                .push_face(&Vec::from_iter(corners.iter().map(|&corner| self.vertices.insert(corner)))),
        }
    }

    fn is_empty(&self) -> bool {
        self.mesh.corners.is_empty()
    }

    fn append(&mut self, later: Self) {
        if self.is_empty() {
            *self = later;
            return;
        }
        let numbers = self.vertices.insert_all(later.vertices.positions());
        if !self.mesh.face_sizes.is_empty() || !later.mesh.face_sizes.is_empty() {
            self.mesh.face_sizes.resize(self.mesh.view().face_count(), 3);
            self.mesh.face_sizes.extend(later.mesh.view().faces().map(|face| face.len() as u32));
        }
        self.mesh.corners.extend(later.mesh.corners.iter().map(|&vertex| numbers[vertex as usize]));
        self.mesh.face_colors.extend(later.mesh.face_colors);
    }

    fn into_mesh(mut self) -> Mesh {
        self.mesh.positions = self.vertices.into_positions();
        self.mesh
    }
}
