//! `--stored-meshes`: a model of which only the BoTs are left, as they are stored.

use cadconv_core::{Body, Combination, Mode, Model, Result};
use cadconv_primitives::{Shape, kind_name};

/// Makes every operator a union, every BoT a surface, and every other primitive nothing.
pub(super) fn keep_only_meshes(model: &mut Model) -> Result<()> {
    for object in &mut model.objects {
        if let Body::Primitive(primitive) = &object.body {
            let bot = (kind_name(primitive) == "bot").then(|| Shape::decode(primitive));
            object.body = match bot.transpose().map_err(|error| error.about(&object.name))? {
                Some(Shape::Bot(bot)) => bot.into_solid().into(),
                _ => Combination::default().into(),
            };
        }
        match &mut object.body {
            Body::Combination(tree) => tree.tokens.clear(),
            Body::Mesh(solid) => {
                (solid.mode, solid.thicknesses, solid.behind) = (Mode::Surface, Vec::new(), Vec::new())
            }
            Body::Primitive(_) => {}
        }
    }
    Ok(())
}
