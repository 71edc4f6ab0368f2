//! Follows the build of a package to its meshes, and makes an assembly of them.

use std::collections::BTreeMap;

use cadconv_assembly::{Assembly, Instance, NodeMesh};
use cadconv_core::log::warn;
use cadconv_core::{Builder, Color, Limit, Limits, Result, bail};
use cadconv_printing::{Filaments, Role};
use glam::DAffine3;

use super::mesh::Coloring;
use super::model::Reference;
use super::package::{Package, Place};
use super::project::{self, Parts, Project, Setting};

/// An item or a component that is converted.
struct Link {
    target: Place,
    matrix: DAffine3,
    setting: Setting,
}

/// An object in the colour of a filament. Parts that share a mesh but not a filament each need a node.
type Variant = (Place, Color);

type Placement = (Variant, DAffine3);

/// A variant that the build reaches.
struct Reached {
    /// What a slicer calls it as a part of another.
    name: String,
    children: Vec<Placement>,
}

pub fn assemble(mut package: Package, builder: &Builder, limits: &Limits) -> Result<Assembly> {
    let entry = package.root()?;
    let root = package.load(entry)?;
    let build = std::mem::take(&mut package.models[root].build);
    if build.is_empty() {
        bail!("nothing to convert: its build is empty");
    }
    let mut project = Project::read(&mut package)?;
    let items = follow(&mut package, root, "the build", build, |_| Setting::default())?;
    let links = follow_components(&mut package, &mut project, root, &items)?;
    package.load_pictures(builder)?;
    let mut filaments = project::filaments(&mut package);
    let (roots, reached) = variants(&mut package, &items, &links, &mut filaments, limits)?;

    let variants: Vec<Variant> = reached.keys().copied().collect();
    let instance = |&(variant, matrix): &Placement| Instance {
        node: variants.partition_point(|&own| own < variant),
        matrix,
    };
    let (mut nodes, mut copied) = (Vec::new(), 0);
    for (&(place, _), Reached { name, children }) in &reached {
        let mut node = package.object(place).node.clone();
        if node.name.is_empty() {
            node.name.clone_from(name);
        }
        node.instances = children.iter().map(instance).collect();
        for link in links[&place].iter().filter(|link| link.setting.role == Role::Negative) {
            node.meshes.push(negative(&mut package, link, &mut copied, limits)?);
        }
        nodes.push(node);
    }
    // Only now may the meshes go, as a negative part is a copy of one.
    for (at, (&(place, color), node)) in variants.iter().zip(&mut nodes).enumerate() {
        let mesh = &mut package.object(place).mesh;
        let mesh = if variants.get(at + 1).is_some_and(|next| next.0 == place) {
            copied += mesh.size();
            limits.check(Limit::Triangles, copied)?;
            mesh.clone()
        } else {
            std::mem::take(mesh)
        };
        let (groups, is_for_database) = (&package.models[place.model].groups, builder.is_for_database());
        let coloring = Coloring { groups, filaments: &mut filaments, color, is_for_database, limits };
        node.meshes.extend(mesh.into_meshes(&node.label, coloring)?);
    }
    let mut assembly = Assembly::new(nodes, roots.iter().map(instance).collect());
    let root = &mut package.models[root];
    (assembly.unit, assembly.title) = (root.unit, root.metadata.take("title"));
    assembly.metadata = std::mem::take(&mut root.metadata);
    Ok(assembly)
}

/// The links of each object that the items reach.
fn follow_components(
    package: &mut Package,
    project: &mut Project,
    root: usize,
    items: &[Link],
) -> Result<BTreeMap<Place, Vec<Link>>> {
    let mut reached = BTreeMap::new();
    let mut pending: Vec<_> = items.iter().rev().map(|link| link.target).collect();
    while let Some(place) = pending.pop() {
        if reached.contains_key(&place) {
            continue;
        }
        let object = package.object(place);
        let mut parts = if place.model == root { project.apply(object) } else { Parts::default() };
        let (owner, components) = (object.node.display_name(), std::mem::take(&mut object.components));
        let links = follow(package, place.model, &owner, components, |id| parts.next_with(id))?;
        pending.extend(solids(&links).rev().map(|link| link.target));
        reached.insert(place, links);
    }
    Ok(reached)
}

/// Hands the filaments down the tree. Returns the placements of the items, and all the variants below them.
fn variants(
    package: &mut Package,
    items: &[Link],
    links: &BTreeMap<Place, Vec<Link>>,
    filaments: &mut Filaments,
    limits: &Limits,
) -> Result<(Vec<Placement>, BTreeMap<Variant, Reached>)> {
    let default_color = filaments.default_color();
    let mut place = |link: &Link, inherited: Color| {
        let inherited = filaments.color(link.setting.filament, inherited);
        ((link.target, filaments.color(package.object(link.target).filament, inherited)), link.matrix)
    };
    let roots: Vec<_> = items.iter().map(|item| place(item, default_color)).collect();
    let (mut reached, mut placements) = (BTreeMap::new(), 0);
    let mut pending: Vec<_> = roots.iter().rev().map(|root| (root.0, "")).collect();
    while let Some((variant @ (object, color), name)) = pending.pop() {
        if reached.contains_key(&variant) {
            continue;
        }
        let children: Vec<_> = solids(&links[&object]).map(|link| place(link, color)).collect();
        placements += children.len() as u64;
        limits.check(Limit::Placements, placements)?;
        let names = solids(&links[&object]).rev().map(|link| link.setting.name.as_str());
        pending.extend(children.iter().rev().map(|child| child.0).zip(names));
        reached.insert(variant, Reached { name: name.to_owned(), children });
    }
    Ok((roots, reached))
}

fn solids(links: &[Link]) -> impl DoubleEndedIterator<Item = &Link> {
    links.iter().filter(|link| link.setting.role == Role::Solid)
}

/// The links for some references in a model, less those that are left out.
fn follow(
    package: &mut Package,
    model: usize,
    owner: &str,
    references: Vec<Reference>,
    mut setting_of: impl FnMut(u32) -> Setting,
) -> Result<Vec<Link>> {
    let mut links = Vec::new();
    for reference in references {
        let (target, mut setting) = (package.resolve(model, &reference)?, setting_of(reference.id));
        let object = package.object(target);
        if setting.role == Role::Solid {
            setting.role = object.role;
        }
        if !object.node.name.is_empty() {
            setting.name.clone_from(&object.node.name);
        }
        if setting
            .role
            .is_kept(owner, if setting.name.is_empty() { &object.node.label } else { &setting.name })
        {
            links.push(Link { target, matrix: reference.matrix, setting });
        }
    }
    Ok(links)
}

/// A negative part, in the coordinates of the object that it is cut out of.
fn negative(package: &mut Package, link: &Link, copied: &mut u64, limits: &Limits) -> Result<NodeMesh> {
    let (mesh, name) = (&package.object(link.target).mesh, link.setting.name.clone());
    *copied += mesh.size();
    limits.check(Limit::Triangles, *copied)?;
    let mut shell = mesh.shell();
    if shell.size() == 0 {
        warn!("leaving out a negative part that has no mesh of its own");
    }
    shell.transform(link.matrix);
    let mut mesh = NodeMesh::new(shell);
    (mesh.name, mesh.is_negative) = (name, true);
    Ok(mesh)
}
