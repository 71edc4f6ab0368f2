//! The vertices and triangles of an object, and the meshes that they make.

use std::ops::Range;

use cadconv_assembly::{NodeMesh, Paint, Shell, Vertices};
use cadconv_core::{Color, Point, Result, bail};
use cadconv_printing::Role;
use cadconv_xml::{Xml, index, number};

use super::colors::{Groups, Property};
use super::model::core_name;
use super::project::Volume;

#[derive(Default)]
pub struct Mesh {
    positions: Vec<Point>,
    triangles: Vec<[u32; 3]>,
    /// The object's property, and those of the triangles up to the last that has its own.
    usual: Option<Property>,
    properties: Vec<Option<Property>>,
    paint: Paint,
    /// How PrusaSlicer divides it.
    pub volumes: Vec<Volume>,
}

impl Mesh {
    /// An empty mesh with the property of an `object` element.
    pub fn of_object(xml: &Xml) -> Result<Self> {
        let optional = |name: &str| {
            let text = xml.attribute(name)?;
            (!text.is_empty()).then(|| index(&text).map_err(|error| error.about(name))).transpose()
        };
        let entries = [optional("pindex")?.unwrap_or(0); 3];
        Ok(Self { usual: optional("pid")?.map(|group| Property { group, entries }), ..Self::default() })
    }

    pub fn read(&mut self, xml: &mut Xml) -> Result<()> {
        xml.children(|xml| match core_name(xml) {
            "vertices" => {
                xml.children(|xml| if core_name(xml) == "vertex" { self.vertex(xml) } else { Ok(()) })
            }
            "triangles" => {
                xml.children(|xml| if core_name(xml) == "triangle" { self.triangle(xml) } else { Ok(()) })
            }
            _ => Ok(()),
        })
    }

    fn vertex(&mut self, xml: &Xml) -> Result<()> {
        let [Some(x), Some(y), Some(z)] = values(xml, ["x", "y", "z"], number)? else {
            bail!("a vertex lacks a coordinate, x, y or z")
        };
        self.positions.push([x, y, z]);
        Ok(())
    }

    fn triangle(&mut self, xml: &Xml) -> Result<()> {
        let names = ["v1", "v2", "v3", "pid", "p1", "p2", "p3"];
        let [Some(a), Some(b), Some(c), group, first, second, third] = values(xml, names, index)? else {
            bail!("a triangle lacks a vertex, v1, v2 or v3")
        };
        if let Some(vertex) = [a, b, c].into_iter().find(|&vertex| vertex as usize >= self.positions.len()) {
            bail!("vertex {vertex} is out of range: there are {}", self.positions.len());
        }
        if let Some(first) = first {
            let group = group.or(self.usual.map(|usual| usual.group)).unwrap_or(0);
            self.properties.resize(self.triangles.len(), None);
            let entries = [first, second.unwrap_or(first), third.unwrap_or(first)];
            self.properties.push(Some(Property { group, entries }));
        }
        self.triangles.push([a, b, c]);
        Ok(())
    }

    /// To be called once all groups of the model have been read.
    pub fn look_up_colors(&mut self, groups: &mut Groups) {
        let properties = std::mem::take(&mut self.properties);
        if self.usual.is_some() || !properties.is_empty() {
            let property = |face: usize| properties.get(face).copied().flatten().or(self.usual);
            let colors = |face| property(face).map_or([Color::NONE; 3], |property| groups.colors(property));
            self.paint = Paint((0..self.triangles.len()).map(colors).collect());
        }
    }

    /// How much there is to copy, in vertices or triangles.
    pub fn size(&self) -> u64 {
        self.triangles.len().max(self.positions.len()) as u64
    }

    /// All of it, with no colour.
    pub fn shell(&self) -> Shell {
        Vertices::new(&self.positions).shell(self.triangles.clone(), Paint::default())
    }

    /// A mesh for each volume that is converted, and one for the triangles that are in none.
    pub fn into_meshes(self, owner: &str) -> Result<Vec<NodeMesh>> {
        let Self { positions, mut triangles, mut paint, volumes, .. } = self;
        let (mut vertices, mut meshes) = (Vertices::new(&positions), Vec::new());
        let mut is_taken = vec![false; triangles.len()];
        for Volume { triangles: Range { start, end }, setting } in volumes {
            let Some(taken) = is_taken.get_mut(start..end).filter(|taken| !taken.contains(&true)) else {
                let last = end - 1;
                bail!(
                    "{owner}: its volume of triangles {start} to {last} is out of range, or overlaps another"
                );
            };
            taken.fill(true);
            if setting.role.is_kept(owner, &setting.name) {
                let paint = Paint(paint.0.get(start..end).unwrap_or_default().to_vec());
                let mut mesh = NodeMesh::new(vertices.shell(triangles[start..end].to_vec(), paint));
                (mesh.name, mesh.is_negative) = (setting.name, setting.role == Role::Negative);
                meshes.push(mesh);
            }
        }
        drop_taken(&mut triangles, &is_taken);
        drop_taken(&mut paint.0, &is_taken);
        meshes.push(NodeMesh::new(vertices.shell(triangles, paint)));
        Ok(meshes)
    }
}

fn drop_taken<T>(values: &mut Vec<T>, is_taken: &[bool]) {
    let mut is_taken = is_taken.iter();
    values.retain(|_| is_taken.next() == Some(&false));
}

/// The values of the attributes that have these names.
#[inline]
fn values<T: Copy, const N: usize>(
    xml: &Xml,
    names: [&str; N],
    parse: impl Fn(&str) -> Result<T>,
) -> Result<[Option<T>; N]> {
    let mut values = [None; N];
    for attribute in xml.attributes() {
        let (name, text) = attribute?;
        if let Some(at) = names.iter().position(|&own| own == name) {
            values[at] = Some(parse(&text)?);
        }
    }
    Ok(values)
}
