//! BRL-CAD moves the vertices of a BoT but keeps its winding, so under a mirror an oriented one is inside out.

use cadconv_core::{Body, Matrix, Object, Result, Storage, Winding};
use cadconv_primitives::{Bot, Shape, kind_name};

use super::distortion::linear_part;

/// Makes every BoT below a mirror unoriented. Even two mirrors count, as the lower one can be traced alone.
pub fn forget_windings(objects: &mut [Object], chosen: &[bool]) -> Result<()> {
    let mut targets = super::targets(objects, chosen);
    let mut pending = Vec::new();
    for (object, targets) in objects.iter().zip(&targets) {
        let members = object.as_combination().into_iter().flat_map(|tree| &tree.members).zip(targets);
        let mirrored = members.filter(|(member, _)| member.matrix.as_deref().is_some_and(mirrors));
        pending.extend(mirrored.filter_map(|(_, target)| *target));
    }
    let mut is_done = vec![false; objects.len()];
    while let Some(at) = pending.pop() {
        if !std::mem::replace(&mut is_done[at], true) {
            pending.extend(targets[at].drain(..).flatten());
            forget_winding(&mut objects[at].body).map_err(|error| error.about(&objects[at].name))?;
        }
    }
    Ok(())
}

fn mirrors(matrix: &Matrix) -> bool {
    linear_part(matrix).determinant() * matrix[15] < 0.0
}

/// Clockwise faces are turned first, as an open surface has nothing else to tell its front by.
fn forget_winding(body: &mut Body) -> Result<()> {
    match body {
        Body::Mesh(solid) if solid.storage == Storage::Bot => {
            if solid.winding == Winding::Clockwise {
                let normals = std::mem::take(&mut solid.mesh.normals);
                cadconv_geometry::reverse(&mut solid.mesh);
                solid.mesh.normals = normals;
            }
            solid.winding = Winding::Unknown;
        }
        Body::Primitive(stored) if kind_name(stored) == "bot" => {
            let Shape::Bot(mut bot) = Shape::decode(stored)? else { return Ok(()) };
            if bot.winding == Winding::Clockwise {
                let extras = bot.normals.iter_mut().chain(&mut bot.texcoords).map(|extra| &mut extra.faces);
                extras.chain([&mut bot.faces]).flat_map(|faces| faces.to_mut()).for_each(|it| it.swap(1, 2));
            }
            *stored = Bot { winding: Winding::Unknown, ..bot }.into();
        }
        _ => {}
    }
    Ok(())
}
