//! The vertices and triangles of an object, and the meshes that they make.

use std::ops::Range;

use cadconv_assembly::{NodeMesh, Paint, Shell, Vertices};
use cadconv_core::log::warn;
use cadconv_core::{Color, Limits, Point, Result, bail};
use cadconv_geometry::{VertexIndex, edges};
use cadconv_printing::{Filaments, Role};
use cadconv_xml::{Xml, index, number};

use super::model::core_name;
use super::painting::{Dialect, Painted, Painting};
use super::project::Volume;
use super::properties::{Groups, Property};

#[derive(Clone, Default)]
pub struct Mesh {
    positions: Vec<Point>,
    triangles: Vec<[u32; 3]>,
    /// The object's property, and those of the triangles up to the last that has its own.
    default_property: Option<Property>,
    properties: Vec<Option<Property>>,
    paint: Paint,
    painting: Painting,
    /// How PrusaSlicer divides it.
    pub volumes: Vec<Volume>,
}

/// What it takes to colour a mesh as a slicer shows it.
pub struct Coloring<'a> {
    pub groups: &'a Groups,
    pub filaments: &'a mut Filaments,
    /// That of the object's filament.
    pub color: Color,
    /// A region has one colour, so triangles are not subdivided for it.
    pub is_for_database: bool,
    pub limits: &'a Limits,
}

impl Mesh {
    /// An empty mesh with the property of an `object` element.
    pub fn of_object(xml: &Xml) -> Result<Self> {
        let optional = |name: &str| {
            let text = xml.attribute(name)?;
            (!text.is_empty()).then(|| index(&text).map_err(|error| error.about(name))).transpose()
        };
        let entries = [optional("pindex")?.unwrap_or(0); 3];
        Ok(Self {
            default_property: optional("pid")?.map(|group| Property { group, entries }),
            ..Self::default()
        })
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
        let [Some(x), Some(y), Some(z)] = values(xml, ["x", "y", "z"], number, |_, _| {})? else {
            bail!("a vertex lacks a coordinate, x, y or z")
        };
        self.positions.push([x, y, z]);
        Ok(())
    }

    fn triangle(&mut self, xml: &Xml) -> Result<()> {
        let names = ["v1", "v2", "v3", "pid", "p1", "p2", "p3"];
        // Some programs write the same painting for both families of slicers.
        let mut is_painted = false;
        let painting = |name: &str, code: &str| {
            let dialect = match name.split_once(':') {
                None if name == "paint_color" => Dialect::Bambu,
                Some((_, "mmu_segmentation")) => Dialect::Prusa,
                _ => return,
            };
            if !code.is_empty() && !std::mem::replace(&mut is_painted, true) {
                self.painting.push(self.triangles.len(), code.trim(), dialect);
            }
        };
        let [Some(a), Some(b), Some(c), group, first, second, third] = values(xml, names, index, painting)?
        else {
            bail!("a triangle lacks a vertex, v1, v2 or v3")
        };
        if let Some(vertex) = [a, b, c].into_iter().find(|&vertex| vertex as usize >= self.positions.len()) {
            bail!("vertex {vertex} is out of range: there are {}", self.positions.len());
        }
        if let Some(first) = first {
            let group = group.or(self.default_property.map(|property| property.group)).unwrap_or(0);
            self.properties.resize(self.triangles.len(), None);
            let entries = [first, second.unwrap_or(first), third.unwrap_or(first)];
            self.properties.push(Some(Property { group, entries }));
        }
        self.triangles.push([a, b, c]);
        Ok(())
    }

    /// To be called once all groups of the model have been read.
    pub fn look_up_colors(&mut self, groups: &mut Groups) {
        if self.default_property.is_some() || !self.properties.is_empty() {
            self.properties.resize(self.triangles.len(), None);
            self.properties.iter_mut().for_each(|property| *property = property.or(self.default_property));
            let colors =
                |own: &Option<Property>| own.map_or([Color::NONE; 3], |property| groups.colors(property));
            self.paint = Paint(self.properties.iter().map(colors).collect());
        }
    }

    /// How much there is to copy, in vertices or triangles.
    pub fn size(&self) -> u64 {
        self.triangles.len().max(self.positions.len()).max(self.painting.size()) as u64
    }

    /// All of it, with no colour.
    pub fn shell(&self) -> Shell {
        Vertices::new(&self.positions).shell(self.triangles.clone(), Paint::default())
    }

    /// A mesh for each volume that is converted, and one for the triangles that are in none.
    pub fn into_meshes(mut self, owner: &str, mut coloring: Coloring) -> Result<Vec<NodeMesh>> {
        self.check_volumes(owner)?;
        let Painted { mut triangles, filaments, starts } = self.painted(owner, &coloring)?;
        let mut paint = std::mem::take(&mut self.paint);
        if paint.0.is_empty() && !coloring.filaments.is_empty() {
            paint = self.filament_paint(&filaments, &starts, &mut coloring);
        }
        let (mut vertices, mut meshes) = (Vertices::new(&self.positions), Vec::new());
        // Triangles that have properties are never subdivided, so the two lists are still in step.
        let mut properties = if coloring.is_for_database { Vec::new() } else { self.properties };
        let mut shell = |triangles, properties: &[Option<Property>], paint| {
            vertices
                .shell_of(coloring.groups.materials(properties.iter().copied()).into_faces(triangles), paint)
        };
        let mut is_taken = vec![false; triangles.len()];
        for Volume { triangles: Range { start, end }, setting } in self.volumes {
            let range = starts[start]..starts[end];
            is_taken[range.clone()].fill(true);
            if setting.role.is_kept(owner, &setting.name) {
                let is_negative = setting.role == Role::Negative;
                let own = paint.0.get(range.clone()).filter(|_| !is_negative).unwrap_or_default();
                let properties = properties.get(range.clone()).filter(|_| !is_negative).unwrap_or_default();
                let mut mesh =
                    NodeMesh::new(shell(triangles[range].to_vec(), properties, Paint(own.to_vec())));
                (mesh.name, mesh.is_negative) = (setting.name, is_negative);
                meshes.push(mesh);
            }
        }
        drop_taken(&mut triangles, &is_taken);
        drop_taken(&mut paint.0, &is_taken);
        drop_taken(&mut properties, &is_taken);
        meshes.push(NodeMesh::new(shell(triangles, &properties, paint)));
        Ok(meshes)
    }

    fn check_volumes(&self, owner: &str) -> Result<()> {
        let mut is_taken = vec![false; self.triangles.len()];
        for &Volume { triangles: Range { start, end }, .. } in &self.volumes {
            let Some(taken) = is_taken.get_mut(start..end).filter(|taken| !taken.contains(&true)) else {
                let last = end - 1;
                bail!(
                    "{owner}: its volume of triangles {start} to {last} is out of range, or overlaps another"
                );
            };
            taken.fill(true);
        }
        Ok(())
    }

    /// Takes the triangles, with the filament that each is painted with. The standard's own colours come first.
    fn painted(&mut self, owner: &str, coloring: &Coloring) -> Result<Painted> {
        let (painting, triangles) = (std::mem::take(&mut self.painting), std::mem::take(&mut self.triangles));
        if painting.malformed > 0 {
            warn!(
                "{owner}: leaving out the painting of {} triangles, which is malformed",
                painting.malformed
            );
        }
        if self.paint.0.is_empty() && !painting.is_empty() {
            match (coloring.filaments.is_empty(), painting.has_splits(), coloring.is_for_database) {
                (true, _, _) => {
                    warn!("{owner}: leaving out its painting, as the file gives no filament a colour")
                }
                (_, false, _) => {}
                (_, _, true) => {
                    warn!("{owner}: leaving out the painting within triangles, as a region has one colour")
                }
                _ => {
                    return self
                        .subdivided(&painting, triangles, coloring.limits)
                        .map_err(|error| error.about(owner));
                }
            }
        }
        Ok(painting.by_majority(triangles))
    }

    fn subdivided(
        &mut self,
        painting: &Painting,
        mut triangles: Vec<[u32; 3]>,
        limits: &Limits,
    ) -> Result<Painted> {
        // Neighbours share the midpoint of an edge only if they share its ends.
        let whole = cadconv_core::Mesh::from_triangles(self.positions.clone(), triangles.clone());
        if !edges(whole.view()).open.is_empty() {
            let mut index = VertexIndex::with_capacity(self.positions.len());
            let numbers = index.insert_all(&self.positions);
            triangles.as_flattened_mut().iter_mut().for_each(|vertex| *vertex = numbers[*vertex as usize]);
            self.positions = index.positions().to_vec();
        }
        painting.subdivide(&triangles, &mut self.positions, limits)
    }

    /// A triangle has the filament that it is painted with, else that of its volume, else that of its object.
    fn filament_paint(&self, painted: &[u8], starts: &[usize], coloring: &mut Coloring) -> Paint {
        let mut colors = vec![[coloring.color; 3]; painted.len()];
        for Volume { triangles, setting } in self.volumes.iter().filter(|it| it.setting.role == Role::Solid) {
            let color = coloring.filaments.color(setting.filament, coloring.color);
            colors[starts[triangles.start]..starts[triangles.end]].fill([color; 3]);
        }
        for (corners, &filament) in colors.iter_mut().zip(painted) {
            *corners = [coloring.filaments.color(filament.into(), corners[0]); 3];
        }
        Paint(colors)
    }
}

fn drop_taken<T>(values: &mut Vec<T>, is_taken: &[bool]) {
    let mut is_taken = is_taken.iter();
    values.retain(|_| is_taken.next() == Some(&false));
}

/// The values of the attributes that have these names. `other` is shown the rest.
#[inline]
fn values<T: Copy, const N: usize>(
    xml: &Xml,
    names: [&str; N],
    parse: impl Fn(&str) -> Result<T>,
    mut other: impl FnMut(&str, &str),
) -> Result<[Option<T>; N]> {
    let mut values = [None; N];
    for attribute in xml.attributes() {
        let (name, text) = attribute?;
        if let Some(at) = names.iter().position(|&own| own == name) {
            values[at] = Some(parse(&text)?);
        } else {
            other(name, &text);
        }
    }
    Ok(values)
}
