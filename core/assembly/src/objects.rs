//! Makes the groups, regions and meshes of an assembly.
//!
//! In a database a mesh is `NAME.s` in `NAME.r`. For any other target the region keeps the file's own name,
//! and stands for its node if that has nothing else.

use cadconv_core::log::warn;
use cadconv_core::{
    Color, Combination, Key, Limit, Limits, Member, MeshSolid, Mode, Model, Object, Result, Shader, Token,
    Treatment, Winding, bail,
};
use cadconv_geometry::transform;
use glam::DAffine3;

use crate::names::{Names, sanitize};
use crate::target::Target;
use crate::tree::to_matrix;
use crate::{Assembly, Geometry, Instance, Node, NodeMesh, Shell, Up};

/// The objects that were created for a node.
#[derive(Clone, Debug, Default)]
pub struct Created {
    /// The name of the object that stands for the node: its group, or else its only region.
    pub name: String,
    /// The region of each of its meshes, but for the empty and the negative ones.
    pub regions: Vec<String>,
    negatives: Vec<String>,
    is_group: bool,
    /// Whether anything in or below it has no inside.
    has_surface: bool,
}

struct Creator<'a> {
    model: &'a mut dyn Target,
    limits: &'a Limits,
    names: Names,
    unit: f64,
    up: Up,
    warns_of_surfaces: bool,
    has_database_tree: bool,
    renames_whole_nodes: bool,
    keeps_names: bool,
    subtractions: u64,
}

/// `order` has the nodes that the roots reach, each after its contents.
pub(crate) fn add(
    assembly: Assembly,
    order: &[usize],
    model: &mut dyn Target,
    limits: &Limits,
) -> Result<Vec<Option<Created>>> {
    let Assembly { mut nodes, roots, unit, editing_unit, up, title, metadata, layout } = assembly;
    model.set_attribute(Model::UNITS.as_bytes(), editing_unit.unwrap_or(unit).to_string().as_bytes());
    if !title.is_empty() {
        model.set_attribute(Model::TITLE.as_bytes(), title.as_bytes());
    }
    metadata.to_attributes().iter().for_each(|(key, value)| model.set_attribute(key, value));

    let has_database_tree = layout.always_as_database || model.is_for_database();
    let renames_whole_nodes = layout.renames_whole_nodes;
    let mut creator = Creator {
        model,
        limits,
        names: Names::default(),
        unit,
        up,
        warns_of_surfaces: layout.warns_of_surfaces,
        has_database_tree,
        renames_whole_nodes,
        keeps_names: layout.keeps_names,
        subtractions: 0,
    };
    let mut top = layout.top_group.map(|name| creator.reserve_top(name)).transpose()?;
    let top_node = match roots[..] {
        [root] if layout.top_group_is_root && root.matrix == DAffine3::IDENTITY => Some(root.node),
        _ => None,
    };
    let (mut created, mut is_reached) = (vec![Created::default(); nodes.len()], vec![false; nodes.len()]);
    order.iter().for_each(|&at| is_reached[at] = true);
    for (at, node) in nodes.iter_mut().enumerate() {
        if is_reached[at] {
            created[at] = creator.add_meshes(node, top.take_if(|_| top_node == Some(at)))?;
        } else if node.is_spare {
            creator.add_spare(node)?;
        }
    }
    for &at in order {
        let has_surface = |instance: &Instance| created[instance.node].has_surface;
        created[at].has_surface |= nodes[at].instances.iter().any(has_surface);
        if created[at].is_group {
            creator.add_group(&nodes[at], &created[at], &created)?;
        }
    }
    if let Some(top) = top {
        let members: Result<Vec<_>> = roots.iter().map(|root| creator.member(root, &created)).collect();
        creator.model.add(&Object::new(top, Combination::union(members?)), Treatment::NONE)?;
    } else if let Some(root) = roots.iter().find(|root| root.matrix != DAffine3::IDENTITY) {
        bail!("{}: it is moved, but there is no top group to hold its matrix", created[root.node].name);
    }
    Ok(created.into_iter().map(|objects| (!objects.name.is_empty()).then_some(objects)).collect())
}

impl Creator<'_> {
    /// The host merges the top group with its namesake in a database that is being extended.
    fn reserve_top(&mut self, name: String) -> Result<String> {
        Ok(if self.model.has_group(&name)? { name } else { self.names.reserve(&name, &[""], self.model) })
    }

    fn sanitize(&self, name: &str) -> Option<String> {
        sanitize(name, self.keeps_names, self.model)
    }

    fn add_spare(&mut self, node: &mut Node) -> Result<()> {
        for mesh in std::mem::take(&mut node.meshes) {
            let name = self.sanitize(&mesh.name).or_else(|| self.sanitize(&node.name));
            let [_, solid] = self.reserve_region(name.as_ref().unwrap_or(&node.label));
            self.add_solid(&solid, mesh.geometry)?;
        }
        Ok(())
    }

    /// `top` is the name of the top group, if the node is that group.
    fn add_meshes(&mut self, node: &mut Node, top: Option<String>) -> Result<Created> {
        let (negatives, meshes): (Vec<_>, Vec<_>) =
            std::mem::take(&mut node.meshes).into_iter().partition(|mesh| mesh.is_negative);
        let count = meshes.len();
        let mut own = Created {
            name: self.sanitize(&node.name).unwrap_or_else(|| node.label.clone()),
            is_group: (self.has_database_tree && !node.is_bare) || count != 1 || !node.instances.is_empty(),
            ..Created::default()
        };
        let after_node =
            |stem: &str, number| if count == 1 { stem.to_owned() } else { format!("{stem}_{number}") };
        if self.has_database_tree && own.is_group {
            let renames = self.renames_whole_nodes;
            let frees_meshes = |stem: &str, model: &dyn Target| {
                let nameless = (1..).zip(&meshes).filter(|(_, mesh)| renames && mesh.name.is_empty());
                let mut names =
                    nameless.flat_map(|(number, _)| [".r", ".s"].map(|end| after_node(stem, number) + end));
                !names.any(|name| model.is_taken(&name))
            };
            let suffixes: &[_] = if top.is_some() { &[] } else { &[""] };
            own.name = self.names.reserve_if(&own.name, suffixes, self.model, frees_meshes);
        }
        for mesh in negatives {
            let wanted = self.sanitize(&mesh.name).unwrap_or_else(|| format!("{}_negative", own.name));
            if mesh.geometry.is_solid() {
                let name = self.names.reserve(&wanted, &[".s"], self.model) + ".s";
                self.add_solid(&name, mesh.geometry)?;
                own.negatives.push(name);
            } else {
                warn!("{wanted}: leaving out this negative volume, as it is open");
            }
        }
        for (number, mut mesh) in (1..).zip(meshes) {
            if !own.is_group {
                mesh.metadata.inherit(&node.metadata);
            }
            let names = match (self.sanitize(&mesh.name), mesh.labels.take()) {
                (None, Some(labels)) => labels.map(|label| self.names.reserve(&label, &[""], self.model)),
                (name, _) => self.reserve_region(&name.unwrap_or_else(|| after_node(&own.name, number))),
            };
            own.has_surface |= !mesh.geometry.is_solid();
            own.regions.push(self.add_region(names, mesh, &own.negatives)?);
        }
        if let Some(top) = top {
            (own.name, own.is_group) = (top, true);
        } else if !own.is_group {
            own.name = own.regions[0].clone();
        } else if !self.has_database_tree {
            own.name = self.names.reserve(&own.name, &[""], self.model);
        }
        Ok(own)
    }

    fn add_group(&mut self, node: &Node, own: &Created, created: &[Created]) -> Result<()> {
        let regions = own.regions.iter().map(|region| (Token::Union, Member::new(region.as_str())));
        let mut list: Vec<_> = regions.collect();
        for instance in &node.instances {
            let member = self.member(instance, created)?;
            list.extend(self.difference(member, created[instance.node].has_surface, &own.negatives)?);
        }
        let mut group = Object::new(own.name.as_str(), Combination::from_list(list));
        group.attributes = node.metadata.to_attributes();
        node.color.inspect(|&color| group.attributes.set_color(color));
        self.model.add(&group, Treatment::NONE)
    }

    /// Returns the names of a region and its solid.
    fn reserve_region(&mut self, wanted: &str) -> [String; 2] {
        let suffixes = match (self.has_database_tree, self.keeps_names) {
            (true, true) => &[".r", ""],
            (true, false) => &[".r", ".s"],
            (false, _) => &["", ".s"],
        };
        let stem = self.names.reserve(wanted, suffixes, self.model);
        suffixes.map(|suffix| format!("{stem}{suffix}"))
    }

    /// Returns its name.
    fn add_region(
        &mut self,
        [name, solid]: [String; 2],
        mesh: NodeMesh,
        negatives: &[String],
    ) -> Result<String> {
        let tree = self.difference(Member::new(solid.as_str()), !mesh.geometry.is_solid(), negatives)?;
        let mut region = Object::new(name.as_str(), Combination::from_list(tree));
        region.attributes = mesh.metadata.to_attributes();
        let (color, is_uniform) = self.add_solid(&solid, mesh.geometry)?;
        color.into_iter().for_each(|color| region.attributes.set_color(color));
        // Where the faces keep colours that differ, a shader would make them all transparent.
        if let Some(shader) = color.filter(|_| is_uniform).and_then(Shader::for_opacity) {
            region.attributes.set_text(Key::Shader, shader);
        }
        if !mesh.material.is_empty() {
            region.attributes.set_text(Key::MaterialName, mesh.material);
        }
        self.model.add(&region, Treatment::NUMBER).map(|()| name)
    }

    /// Returns the colour for its region, and whether all of it will have that.
    fn add_solid(&mut self, name: &str, geometry: Geometry) -> Result<(Option<Color>, bool)> {
        let frame = DAffine3::from_mat3(self.up.rotation() * self.unit);
        let (mut solid, color) = match geometry {
            Geometry::Shell(shell) => {
                if !shell.is_closed && self.warns_of_surfaces {
                    warn!("{name}: it is open, and is kept as a surface");
                }
                finish(shell, name, self.model.is_for_database())
            }
            Geometry::Primitive { solid, color } => {
                let primitive = solid.to_primitive(frame).map_err(|error| error.about(name))?;
                return self
                    .model
                    .add(&Object::new(name, primitive), Treatment::NONE)
                    .map(|()| (color, true));
            }
            Geometry::Finished { solid, color } => (solid, color),
        };
        transform(&mut solid.mesh, &to_matrix(frame));
        solid.thicknesses.iter_mut().for_each(|thickness| *thickness *= self.unit);
        let mesh = &mut solid.mesh;
        let mut own_colors = mesh.face_colors.iter().chain(&mesh.vertex_colors);
        let is_uniform = self.model.is_for_database() || own_colors.all(|own| own.get() == color);
        let is_plain =
            mesh.face_colors.is_empty() && mesh.vertex_colors.is_empty() && mesh.definitions.is_empty();
        // A region's colour has no alpha, and few writers look at its shader.
        if let Some(clear) =
            color.filter(|color| color.a < u8::MAX && is_plain && !self.model.is_for_database())
        {
            mesh.face_colors = vec![clear; mesh.view().face_count()];
        }
        self.model.add(&Object::new(name, solid), Treatment::NONE).map(|()| (color, is_uniform))
    }

    /// The member list for a member less some negative volumes.
    fn difference(
        &mut self,
        member: Member,
        has_surface: bool,
        negatives: &[String],
    ) -> Result<Vec<(Token, Member)>> {
        if has_surface && !negatives.is_empty() {
            warn!("{}: it is open, so no negative volume is cut out of it", member.name);
            return Ok(vec![(Token::Union, member)]);
        }
        self.subtractions += negatives.len() as u64;
        self.limits.check(Limit::Placements, self.subtractions).map_err(|error| error.about(&member.name))?;
        let subtracted = negatives.iter().map(|name| (Token::Subtract, Member::new(name.as_str())));
        Ok([(Token::Union, member)].into_iter().chain(subtracted).collect())
    }

    fn member(&self, &Instance { node, mut matrix }: &Instance, created: &[Created]) -> Result<Member> {
        let name = created[node].name.as_str();
        matrix = self.up.upright(matrix);
        matrix.translation *= self.unit;
        if !matrix.is_finite() || matrix.matrix3.determinant() == 0.0 {
            bail!("{name}: its transform flattens it, or is too large");
        }
        Ok(Member::placed(name, to_matrix(matrix)))
    }
}

/// The solid for a shell, and the colour for its region.
fn finish(mut shell: Shell, name: &str, is_for_database: bool) -> (MeshSolid, Option<Color>) {
    if shell.turn_outward() {
        warn!("{name}: it is inside out, in whole or in part, and is turned outward");
    }
    let Shell { mut mesh, paint, is_closed, .. } = shell;
    let single = paint.single();
    let mut color = single.unwrap_or_else(|| paint.commonest());
    if is_for_database {
        if single.is_none() {
            warn!("{name}: it has several colours, and its region gets that of most triangles");
        }
    } else if single.is_none_or(|color| (1..255).contains(&color.a)) {
        paint.apply(&mut mesh);
        // What has no colour would take the region's.
        if paint.0.as_flattened().contains(&Color::NONE) {
            color = Color::NONE;
        }
    }
    let mut solid = MeshSolid::new(mesh);
    solid.mode = if is_closed { Mode::Solid } else { Mode::Surface };
    solid.winding = Winding::CounterClockwise;
    (solid, color.get())
}
