//! The surface as a part for a mesh format, or as the objects of a database.

use cadconv_core::{
    Body, Builder, Combination, Host, Key, Member, Mesh, MeshSolid, Mode, Model, Object, Properties, Result,
    Treatment, Winding, bail,
};
use cadconv_geometry::{Bounds, Fit, append, edges, turn_outward, weld};
use cadconv_primitives::Shape;

use crate::grid::{SAME_POINT, surface};

const SOLID: &str = "surface.s";
const REGION: &str = "surface.r";
const GROUP: &str = "all";

pub fn read(host: &Host, model: &mut Builder) -> Result<()> {
    let new = surface(host)?;
    if !model.is_for_database() {
        return model.add_part(&Properties::new("surface"), &new).map(drop);
    }
    let existing = model.so_far()?;
    let mut mesh = old_surface(&existing)?;
    append(&mut mesh, new.view());
    let diagonal = Bounds::of(&mesh.positions).diagonal();
    weld(&mut mesh, SAME_POINT * diagonal);
    if let Some((target, keeps_shape)) = host.output_box() {
        Fit::new(Bounds::of(&mesh.positions), target, keeps_shape).apply_to_mesh(&mut mesh);
    }
    let is_closed = edges(mesh.view()).open.is_empty();
    if is_closed {
        turn_outward(&mut mesh);
    }
    let mut solid = MeshSolid::new(mesh);
    (solid.mode, solid.winding) =
        (if is_closed { Mode::Solid } else { Mode::Surface }, Winding::CounterClockwise);
    model.set_title("Parametric surface");
    model.set_editing_unit(host.required("units")?);
    model.add(&Object::new(SOLID, solid))?;
    if !model.is_taken(REGION) {
        model
            .add_treated(&Object::new(REGION, Combination::union([Member::new(SOLID)])), Treatment::NUMBER)?;
        let mut group = find(&existing, GROUP).cloned().unwrap_or(Object::new(GROUP, Combination::default()));
        let (Body::Combination(tree), false) = (&mut group.body, group.attributes.flag(Key::Region)) else {
            bail!("the database's '{GROUP}' is not a group, so the surface cannot join it");
        };
        tree.unite(Member::new(REGION));
        model.add(&group)?;
    }
    Ok(())
}

fn find<'a>(model: &'a Model, name: &str) -> Option<&'a Object> {
    model.objects.iter().find(|object| object.name == name)
}

/// The triangles that `--append` adds to.
fn old_surface(model: &Model) -> Result<Mesh> {
    let Some(object) = find(model, SOLID) else { return Ok(Mesh::default()) };
    match &object.body {
        Body::Primitive(stored) => match Shape::decode(stored)? {
            Shape::Bot(bot) => Some(bot.into_solid().mesh),
            _ => None,
        },
        _ => None,
    }
    .map_or_else(|| bail!("the database's '{SOLID}' is not a BoT, so nothing can be added to it"), Ok)
}
