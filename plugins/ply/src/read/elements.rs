//! What the standard elements and properties mean: vertices, faces, strips and edges, with their extras.

use cadconv_core::log::{info, warn};
use cadconv_core::{Color, Error, Input, Mesh, NO_INDEX, Result, bail};
use cadconv_geometry::drop_invalid_attributes;
use cadconv_text::quote;

use super::header::{Header, Scalar};
use super::rows::{Plan, Role, Row, STRIP_END};
use super::values::Values;

/// Where things start in a row's scalars; the position is first.
const NORMAL: usize = 3;
const TEXCOORD: usize = 6;
const COLOR: usize = 8;
const ALPHA: usize = 11;

/// A face has no position, so its picture's number goes there.
const PICTURE: usize = 0;

const INDEX_LISTS: [&str; 2] = ["vertex_indices", "vertex_index"];
const MAX_NAMED: usize = 8;

#[derive(Default)]
struct Reader {
    mesh: Mesh,
    /// The count that the header gives.
    vertices: usize,
    is_point_cloud: bool,
    /// The texture coordinates of faces, which replace those of vertices.
    corner_texcoords: Vec<[f64; 2]>,
    /// How many pictures the header names.
    pictures: usize,
    missed_points: usize,
    short_faces: usize,
    unknown_pictures: usize,
}

/// The mesh, and the elements and properties that it has no place for.
///
/// Its materials have no definitions yet: they are the names of the header's pictures.
pub fn read_elements(
    input: &Input,
    header: &Header,
    values: &mut impl Values,
) -> Result<(Mesh, Vec<String>)> {
    let elements = || header.elements.iter().filter(|element| element.count > 0);
    let Some(vertex) = elements().find(|element| element.name == "vertex") else {
        bail!("no triangles: the file has no vertices");
    };
    let is_point_cloud =
        !elements().any(|element| ["face", "tristrips", "edge"].contains(&element.name.as_str()));
    let mut reader = Reader {
        vertices: vertex.count,
        is_point_cloud,
        pictures: header.pictures.len(),
        ..Reader::default()
    };
    let mut left_out = Vec::new();
    for element in elements() {
        let names =
            Vec::from_iter(element.properties.iter().map(|property| property.name.as_str())).join(" ");
        info!(
            "element {} has {} rows of: {}",
            element.name.escape_debug(),
            element.count,
            names.escape_debug()
        );
        let mut plan = Plan::new(element);
        match element.name.as_str() {
            "vertex" if element.line != vertex.line => Err(Error::new("there is a second vertex element")),
            "vertex" => reader.read_vertices(&mut plan, values),
            "face" => reader.read_faces(&mut plan, Role::Indices, values),
            "tristrips" => reader.read_faces(&mut plan, Role::Strips, values),
            "edge" => reader.read_edges(&mut plan, values),
            _ => plan.read(values, 0, |_| {}),
        }
        .map_err(|error| error.at_line(element.line))?;
        let skipped = element.properties.iter().zip(&plan.roles).filter(|(_, role)| **role == Role::Skip);
        left_out.extend(
            skipped.map(|(property, _)| quote(format!("{} {}", element.name, property.name).as_bytes())),
        );
    }
    if left_out.len() > MAX_NAMED {
        let more = format!("and {} more properties", left_out.len() - MAX_NAMED);
        left_out.splice(MAX_NAMED.., [more]);
    }
    reader.mesh.materials = header.pictures.iter().cloned().map(Into::into).collect();
    Ok((reader.finish(input)?, left_out))
}

impl Reader {
    fn read_vertices(&mut self, plan: &mut Plan, values: &mut impl Values) -> Result<()> {
        for (axis, name) in ["x", "y", "z"].into_iter().enumerate() {
            match plan.find(name, false) {
                Some(property) if self.is_point_cloud => plan.roles[property] = Role::Slot(axis),
                Some(property) => plan.roles[property] = Role::Coordinate(axis),
                None if name == "z" => {}
                None => bail!("the vertex element has no property {name}"),
            }
        }
        let has_normals = plan
            .take_scalars(&[&["nx", "ny", "nz"], &["normal_x", "normal_y", "normal_z"]], NORMAL)
            .is_some();
        let texcoord_names: [&[&str]; 4] =
            [&["s", "t"], &["u", "v"], &["texture_u", "texture_v"], &["texture_s", "texture_t"]];
        let has_texcoords = plan.take_scalars(&texcoord_names, TEXCOORD).is_some();
        let (mesh, mut colors) = (&mut self.mesh, Colors::take(plan));
        mesh.positions.reserve(self.vertices);
        plan.read_bare_points(values, &mut mesh.positions);
        plan.read(values, 0, |row| {
            let [x, y, z, nx, ny, nz, s, t, ..] = row.scalars;
            if self.is_point_cloud && ![x, y, z].iter().all(|value| value.is_finite()) {
                self.missed_points += 1;
                return;
            }
            mesh.positions.push([x, y, z]);
            if has_normals {
                mesh.normals.push([nx, ny, nz]);
            }
            if has_texcoords {
                mesh.texcoords.push([s, t]);
            }
            if let Some(colors) = &mut colors {
                colors.push(row);
            }
        })?;
        mesh.vertex_colors = colors.map(Colors::finish).unwrap_or_default();
        Ok(())
    }

    fn read_faces(&mut self, plan: &mut Plan, role: Role, values: &mut impl Values) -> Result<()> {
        if !plan.take_list(&INDEX_LISTS, role) {
            bail!("the {} element has no list vertex_indices", plan.element.name);
        }
        let has_texcoords = role == Role::Indices && plan.take_list(&["texcoord"], Role::Numbers);
        let is_numbered = self.pictures > 0 && plan.take_scalars(&[&["texnumber"]], PICTURE).is_some();
        let (mesh, mut colors) = (&mut self.mesh, Colors::take(plan));
        let earlier_faces = mesh.view().face_count();
        mesh.corners.reserve(3 * plan.element.count);
        plan.read_bare_triangles(values, self.vertices, mesh);
        plan.read(values, self.vertices, |row| {
            if has_texcoords && row.indices.len() >= 3 && row.numbers.len() == 2 * row.indices.len() {
                mesh.corner_texcoords.resize(mesh.corners.len(), NO_INDEX);
                mesh.corner_texcoords.extend((self.corner_texcoords.len() as u32..).take(row.indices.len()));
                self.corner_texcoords.extend(row.numbers.as_chunks().0);
            }
            let mut add = |corners: &[u32]| {
                match *corners {
                    // With the size known, the copy needs no call.
                    [a, b, c] => mesh.push_face(&[a, b, c]),
                    _ => mesh.push_face(corners),
                }
                if let Some(colors) = &mut colors {
                    colors.push(row);
                }
                if is_numbered {
                    let number = Some(row.scalars[PICTURE])
                        .filter(|number| (0.0..self.pictures as f64).contains(number));
                    self.unknown_pictures += usize::from(row.scalars[PICTURE] >= self.pictures as f64);
                    mesh.face_materials.push(number.map_or(NO_INDEX, |number| number as u32));
                }
            };
            match role {
                Role::Strips => strip_triangles(&row.indices).for_each(|triangle| add(&triangle)),
                _ if row.indices.len() < 3 => self.short_faces += 1,
                _ => add(&row.indices),
            }
        })?;
        if self.pictures > 0 {
            mesh.face_materials.resize(mesh.view().face_count(), 0);
        }
        if let Some(colors) = colors {
            mesh.face_colors.resize(earlier_faces, Color::NONE);
            mesh.face_colors.extend(colors.finish());
        }
        Ok(())
    }

    fn read_edges(&mut self, plan: &mut Plan, values: &mut impl Values) -> Result<()> {
        match [plan.find("vertex1", false), plan.find("vertex2", false)] {
            [Some(from), Some(to)] => [plan.roles[from], plan.roles[to]] = [Role::Indices; 2],
            _ => _ = plan.take_list(&INDEX_LISTS, Role::Indices),
        }
        let is_reversed = plan.find("vertex2", false) < plan.find("vertex1", false);
        plan.read(values, self.vertices, |row| {
            let lines = row
                .indices
                .windows(2)
                .map(|ends| if is_reversed { [ends[1], ends[0]] } else { [ends[0], ends[1]] });
            self.mesh.lines.extend(lines);
        })
    }

    fn finish(self, input: &Input) -> Result<Mesh> {
        let (mut mesh, file) = (self.mesh, input.path().display());
        if self.missed_points > 0 {
            warn!("{file}: skipped {} points whose coordinates are not finite", self.missed_points);
        }
        if self.short_faces > 0 {
            warn!("{file}: skipped {} faces with fewer than three corners", self.short_faces);
        }
        if self.unknown_pictures > 0 {
            warn!(
                "{file}: {} faces have the number of a texture picture that it does not name",
                self.unknown_pictures
            );
        }
        if !mesh.corner_texcoords.is_empty() {
            mesh.corner_texcoords.resize(mesh.corners.len(), NO_INDEX);
            mesh.texcoords = self.corner_texcoords;
        }
        if !mesh.face_colors.is_empty() {
            mesh.face_colors.resize(mesh.view().face_count(), Color::NONE);
        }
        drop_invalid_attributes(&mut mesh);
        Ok(mesh)
    }
}

/// The triangles of strips, all wound like the first of each. Those that only stitch two strips are left out.
fn strip_triangles(indices: &[u32]) -> impl Iterator<Item = [u32; 3]> {
    let triangles = indices.split(|&index| index == STRIP_END).flat_map(|strip| strip.windows(3).enumerate());
    let wound = triangles.map(|(step, three)| [three[step % 2], three[1 - step % 2], three[2]]);
    wound.filter(|[a, b, c]| a != b && b != c && c != a)
}

/// The colours of an element's rows.
///
/// Integers run to 255 and floats to 1, but some files use all of 16 bits, or floats to 255. Only the whole
/// element tells, so both readings are kept until its end.
struct Colors {
    /// The value of a full channel in the usual reading and in the wide one.
    full: [f64; 2],
    readings: [Vec<Color>; 2],
    has_alpha: bool,
    is_wide: bool,
}

impl Colors {
    fn take(plan: &mut Plan) -> Option<Self> {
        let names: [&[&str]; 3] =
            [&["red", "green", "blue"], &["r", "g", "b"], &["diffuse_red", "diffuse_green", "diffuse_blue"]];
        let scalar = plan.take_scalars(&names, COLOR)?;
        let alpha = plan.take_scalars(&[&["alpha"], &["a"], &["diffuse_alpha"]], ALPHA);
        let full = if matches!(scalar, Scalar::F32 | Scalar::F64) { [1.0, 255.0] } else { [255.0, 65535.0] };
        Some(Self { full, readings: Default::default(), has_alpha: alpha == Some(scalar), is_wide: false })
    }

    #[inline]
    fn push(&mut self, row: &Row) {
        let [.., red, green, blue, alpha] = row.scalars;
        let is_finite = (red + green + blue).is_finite();
        self.is_wide |= is_finite && red.max(green).max(blue) > 4.0 * self.full[0];
        for (full, reading) in self.full.into_iter().zip(&mut self.readings) {
            let [r, g, b, a] =
                [red, green, blue, alpha].map(|channel| (channel * (255.0 / full) + 0.5) as u8);
            // Many programs write an alpha of 0 when they mean none.
            let a = if self.has_alpha && a > 0 { a } else { 255 };
            reading.push(if is_finite { Color { r, g, b, a } } else { Color::NONE });
        }
    }

    fn finish(self) -> Vec<Color> {
        let [usual, wide] = self.readings;
        Some(if self.is_wide { wide } else { usual })
            .filter(|colors| colors.iter().any(|color| color.a > 0))
            .unwrap_or_default()
    }
}
