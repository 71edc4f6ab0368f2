//! Adding each BoT as a part, with nothing done to it but to make it run counter-clockwise.

use std::collections::HashSet;

use cadconv_core::log::warn;
use cadconv_core::{
    BStr, Body, Builder, Host, Input, Limit, Mesh, Object, Primitive, Properties, Result, Winding, bail,
    paths,
};
use cadconv_geometry::{face_normal, reverse};
use cadconv_primitives::{Shape, kind_name};

use crate::walk::Tree;

pub fn read(host: &Host, input: &Input, model: &mut Builder) -> Result<()> {
    let (database, limits) = (cadconv_database::read(input.bytes())?, host.limits());
    let (names, wants_normals) = (host.list("names"), host.is_set("vertex-normals"));
    let has_paths = !names.is_empty() && is_one_obj_file(host);
    let (mut skipped, mut triangles, mut count) = (HashSet::new(), 0, 0);
    let mut add = |path: &BStr, object: &Object| {
        let Some(stored) = as_bot(object) else {
            if skipped.insert(object.name.clone()) {
                warn!("leaving out {}, which is no BoT", object.name);
            }
            return Ok(());
        };
        let mesh = mesh_of(stored, wants_normals).map_err(|error| error.about(&object.name))?;
        triangles += mesh.triangles().len() as u64;
        limits.check(Limit::Triangles, triangles)?;
        let name = if has_paths { path } else { object.name.as_ref() };
        model.add_part(&Properties::new(name), &mesh).map(|is_added| count += usize::from(is_added))
    };
    if names.is_empty() {
        let mut bots: Vec<&Object> =
            database.objects.iter().filter(|object| as_bot(object).is_some()).collect();
        bots.sort_by_key(|object| &object.name);
        bots.into_iter().try_for_each(|object| add(object.name.as_ref(), object))?;
    }
    let tree = Tree::of(&database);
    names.iter().try_for_each(|name| tree.for_each_leaf(name, &limits, &mut add))?;
    if count == 0 {
        bail!("nothing to write: there is no BoT with triangles");
    }
    Ok(())
}

fn is_one_obj_file(host: &Host) -> bool {
    let is_named_so = |path| paths::name(path).to_ascii_lowercase().ends_with(b".obj");
    let is_obj = match host.text("to").filter(|_| host.was_given("to")) {
        Some(format) => format.eq_ignore_ascii_case(b"obj"),
        None => host.path("output").is_some_and(is_named_so),
    };
    is_obj && !host.is_set("file-per-part")
}

fn as_bot(object: &Object) -> Option<&Primitive> {
    if let Body::Primitive(stored) = &object.body {
        Some(stored).filter(|it| kind_name(it) == "bot")
    } else {
        None
    }
}

fn mesh_of(stored: &Primitive, wants_normals: bool) -> Result<Mesh> {
    let Shape::Bot(bot) = Shape::decode(stored)? else { bail!("it is no BoT") };
    let solid = bot.into_solid();
    let mut mesh = solid.mesh;
    mesh.view().check()?;
    if solid.winding == Winding::Clockwise {
        // Stored normals point outward whatever the winding.
        let normals = std::mem::take(&mut mesh.normals);
        reverse(&mut mesh);
        mesh.normals = normals;
    }
    if !wants_normals || mesh.corners.is_empty() {
        (mesh.normals, mesh.corner_normals) = Default::default();
    } else if mesh.normals.is_empty() {
        mesh.normals =
            mesh.triangles().iter().map(|&face| face_normal(mesh.view().corners_of(face))).collect();
        mesh.corner_normals = (0..mesh.normals.len() as u32).flat_map(|face| [face; 3]).collect();
    }
    Ok(mesh)
}
