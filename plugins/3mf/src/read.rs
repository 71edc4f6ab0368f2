//! Follows the build of a package to its meshes, and makes an assembly of them.

mod colors;
mod mesh;
mod model;
mod package;
mod project;

use std::collections::BTreeMap;

use cadconv_assembly::{Assembly, Instance, Node, NodeMesh};
use cadconv_core::log::warn;
use cadconv_core::{Builder, Host, Input, Limit, Limits, Result, bail};
use cadconv_printing::Role;
use glam::DAffine3;

use self::model::Reference;
use self::package::{Package, Place};
use self::project::{Parts, Project, Setting};

/// An item or a component that is converted.
struct Link {
    target: Place,
    matrix: DAffine3,
    setting: Setting,
}

pub fn recognize(input: &Input) -> bool {
    Package::open(input, &Limits::default()).and_then(|mut package| package.root()).is_ok()
}

pub fn read(host: &Host, input: &Input, model: &mut Builder) -> Result<()> {
    let limits = host.limits();
    assemble(Package::open(input, &limits)?, &limits)?.add_to(model, &limits).map(drop)
}

fn assemble(mut package: Package, limits: &Limits) -> Result<Assembly> {
    let entry = package.root()?;
    let root = package.load(entry)?;
    let build = std::mem::take(&mut package.models[root].build);
    if build.is_empty() {
        bail!("nothing to convert: its build is empty");
    }
    let mut project = Project::read(&mut package)?;
    let roots = follow(&mut package, root, "the build", build, |_| Setting::default())?;

    // The links of each object that is built, and the name that a slicer gave it as a part of another.
    let mut reached = BTreeMap::<Place, (Vec<Link>, String)>::new();
    let mut pending: Vec<_> = roots.iter().rev().map(|link| (link.target, String::new())).collect();
    while let Some((place, name)) = pending.pop() {
        if reached.contains_key(&place) {
            continue;
        }
        let object = package.object(place);
        let mut parts = if place.model == root { project.apply(object) } else { Parts::default() };
        let (owner, components) = (object.node.display_name(), std::mem::take(&mut object.components));
        let links = follow(&mut package, place.model, &owner, components, |id| parts.next_with(id))?;
        let solids = links.iter().rev().filter(|link| link.setting.role == Role::Solid);
        pending.extend(solids.map(|link| (link.target, link.setting.name.clone())));
        reached.insert(place, (links, name));
    }

    let places: Vec<Place> = reached.keys().copied().collect();
    let instance = |link: &Link| Instance {
        node: places.partition_point(|&own| own < link.target),
        matrix: link.matrix,
    };
    let (mut nodes, mut copied) = (Vec::new(), 0);
    for (&place, (links, name)) in &reached {
        let mut node = std::mem::take(&mut package.object(place).node);
        if node.name.is_empty() {
            node.name.clone_from(name);
        }
        for link in links {
            if link.setting.role == Role::Solid {
                node.instances.push(instance(link));
            } else {
                node.meshes.push(negative(&mut package, link, &mut copied, limits)?);
            }
        }
        nodes.push(node);
    }
    // Only now may the meshes go, as a negative part is a copy of one.
    for (&place, Node { meshes, label, .. }) in places.iter().zip(&mut nodes) {
        let mesh = std::mem::take(&mut package.object(place).mesh);
        meshes.extend(mesh.into_meshes(label)?);
    }
    let (mut assembly, root) =
        (Assembly::new(nodes, roots.iter().map(instance).collect()), &mut package.models[root]);
    (assembly.unit, assembly.title) = (root.unit, root.metadata.take("title"));
    assembly.metadata = std::mem::take(&mut root.metadata);
    Ok(assembly)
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
