//! The vertices, curved edges and volumes of an object, as the file has them.

use cadconv_assembly::Metadata;
use cadconv_core::{Error, Limits, Point, Result, bail};
use cadconv_printing::{Role, drop_slicer_settings};
use cadconv_xml::{Xml, index, number};
use glam::DVec3;
use rustc_hash::FxHashMap;

use super::color::{Appearance, ColorSpec};
use super::document::{filament, id, note};
use super::texture::TextureMap;

#[derive(Default)]
pub struct Mesh {
    pub positions: Vec<Point>,
    /// By vertex. These two end at the last vertex that has one; no normal is zero.
    pub normals: Vec<DVec3>,
    pub color_specs: Vec<Option<Box<ColorSpec>>>,
    /// The tangents at the start and the end of an edge, by its vertices; zero where there is none.
    pub edges: FxHashMap<[u32; 2], [DVec3; 2]>,
    pub volumes: Vec<Volume>,
}

#[derive(Default)]
pub struct Volume {
    pub name: String,
    pub metadata: Metadata,
    pub role: Role,
    pub appearance: Appearance,
    pub triangles: Vec<[u32; 3]>,
    /// By triangle, up to the last that has any.
    pub face_colors: Vec<Option<Box<FaceColor>>>,
}

/// The colours of one triangle.
#[derive(Default)]
pub struct FaceColor {
    pub color_spec: Option<ColorSpec>,
    pub map: Option<TextureMap>,
}

/// Reads one `mesh` element.
struct Reader<'a> {
    mesh: &'a mut Mesh,
    limits: &'a Limits,
    /// How many vertices the object's earlier meshes have.
    first: u32,
    /// The highest number of a vertex that had not been read when it was named, and its line.
    awaited: Option<(u32, usize)>,
}

impl Mesh {
    pub fn read(&mut self, xml: &mut Xml, limits: &Limits) -> Result<()> {
        let mut reader = Reader { first: self.positions.len() as u32, mesh: self, limits, awaited: None };
        xml.children(|xml| match xml.name() {
            "vertices" | "edges" => reader.vertices(xml),
            "edge" => reader.edge(xml),
            "volume" => reader.volume(xml),
            _ => Ok(()),
        })?;
        match (reader.awaited, reader.count()) {
            (Some((vertex, line)), count) if vertex >= count => {
                Err(Error::new(format!("vertex {vertex} is out of range: there are {count}")).at_line(line))
            }
            _ => Ok(()),
        }
    }
}

impl Reader<'_> {
    fn count(&self) -> u32 {
        self.mesh.positions.len() as u32 - self.first
    }

    fn vertices(&mut self, xml: &mut Xml) -> Result<()> {
        xml.children(|xml| match xml.name() {
            "vertex" => self.vertex(xml),
            "edge" => self.edge(xml),
            "edges" => xml.children(|xml| if xml.name() == "edge" { self.edge(xml) } else { Ok(()) }),
            _ => Ok(()),
        })
    }

    fn vertex(&mut self, xml: &mut Xml) -> Result<()> {
        let (at, mut position) = (self.mesh.positions.len(), [None; 3]);
        xml.children(|xml| {
            match xml.name() {
                "coordinates" => position = numbers(xml, ["x", "y", "z"])?,
                "normal" => put(&mut self.mesh.normals, at, direction(numbers(xml, ["nx", "ny", "nz"])?)),
                "color" | "colour" => {
                    put(&mut self.mesh.color_specs, at, Some(ColorSpec::read(xml, self.limits)?.into()))
                }
                _ => {}
            }
            Ok(())
        })?;
        let [Some(x), Some(y), Some(z)] = position else { bail!("a vertex lacks a coordinate, x, y or z") };
        self.mesh.positions.push([x, y, z]);
        Ok(())
    }

    fn edge(&mut self, xml: &mut Xml) -> Result<()> {
        const TANGENTS: [&str; 6] = ["dx1", "dy1", "dz1", "dx2", "dy2", "dz2"];
        let (mut ends, mut values) = ([None; 2], [None; 6]);
        xml.children(|xml| {
            if let Some(at) = place(xml, &["v1", "v2"]) {
                ends[at] = Some(self.vertex_number(xml)?);
            } else if let Some(at) = place(xml, &TANGENTS) {
                values[at] = Some(number(xml.text()?)?);
            }
            Ok(())
        })?;
        let [Some(from), Some(to)] = ends else { bail!("an edge lacks a vertex, v1 or v2") };
        self.mesh.edges.insert([from, to], [0, 1].map(|end| direction(values.as_chunks().0[end])));
        Ok(())
    }

    fn volume(&mut self, xml: &mut Xml) -> Result<()> {
        let is_support = xml.attribute("type")?.eq_ignore_ascii_case("support");
        let mut volume = Volume::default();
        volume.appearance.material = id(xml, "materialid")?;
        xml.children(|xml| {
            match xml.name() {
                "triangle" => self.triangle(xml, &mut volume)?,
                "metadata" => note(xml, &mut volume.metadata)?,
                "color" | "colour" => {
                    volume.appearance.color_spec = Some(ColorSpec::read(xml, self.limits)?.into())
                }
                _ => {}
            }
            Ok(())
        })?;
        volume.role = match volume.metadata.get("slic3r.volume_type") {
            _ if is_support => Role::Aid("a support"),
            "" if volume.metadata.get("slic3r.modifier") == "1" => Role::Aid("a modifier"),
            word => Role::named(word),
        };
        volume.name = volume.metadata.take("name");
        volume.appearance.filament = filament(&volume.metadata);
        drop_slicer_settings(&mut volume.metadata);
        self.mesh.volumes.push(volume);
        Ok(())
    }

    fn triangle(&mut self, xml: &mut Xml, volume: &mut Volume) -> Result<()> {
        let (mut corners, mut face_color) = ([None; 3], None::<Box<FaceColor>>);
        xml.children(|xml| {
            match xml.name() {
                "v1" => corners[0] = Some(self.vertex_number(xml)?),
                "v2" => corners[1] = Some(self.vertex_number(xml)?),
                "v3" => corners[2] = Some(self.vertex_number(xml)?),
                "color" | "colour" => {
                    face_color.get_or_insert_default().color_spec = Some(ColorSpec::read(xml, self.limits)?)
                }
                "texmap" | "map" => face_color.get_or_insert_default().map = Some(TextureMap::read(xml)?),
                _ => {}
            }
            Ok(())
        })?;
        let [Some(a), Some(b), Some(c)] = corners else { bail!("a triangle lacks a vertex, v1, v2 or v3") };
        if face_color.is_some() {
            put(&mut volume.face_colors, volume.triangles.len(), face_color);
        }
        volume.triangles.push([a, b, c]);
        Ok(())
    }

    fn vertex_number(&mut self, xml: &mut Xml) -> Result<u32> {
        let vertex = index(xml.text()?)?;
        if vertex >= self.count() && self.awaited.is_none_or(|(highest, _)| vertex > highest) {
            self.awaited = Some((vertex, xml.line()));
        }
        Ok(vertex.saturating_add(self.first))
    }
}

/// Which of some names the element has.
#[inline]
pub fn place(xml: &Xml, names: &[&str]) -> Option<usize> {
    names.iter().position(|&name| name == xml.name())
}

/// The numbers in the children that have these names.
#[inline]
fn numbers(xml: &mut Xml, names: [&str; 3]) -> Result<[Option<f64>; 3]> {
    let mut values = [None; 3];
    xml.children(|xml| {
        if let Some(at) = place(xml, &names) {
            values[at] = Some(number(xml.text()?)?);
        }
        Ok(())
    })?;
    Ok(values)
}

/// The unit vector, or zero.
fn direction(values: [Option<f64>; 3]) -> DVec3 {
    let vector = DVec3::from(values.map(Option::unwrap_or_default));
    (vector / vector.abs().max_element()).normalize_or_zero()
}

fn put<T: Default>(values: &mut Vec<T>, at: usize, value: T) {
    values.resize_with(at, T::default);
    values.push(value);
}
