//! Makes a model ready for a writer that walks and evaluates the trees by itself.

use std::collections::{HashMap, HashSet};

use cadconv_core::{BString, Body, Combination, Member, MeshSolid, Model, Object, Properties};

use crate::capabilities::Capabilities;
use crate::content::Content;
use crate::materials;

/// Adds a reader's loose meshes to a model, each as a region under its own name or a numbered one.
pub(crate) fn add_regions(content: &mut Content) {
    let (model, parts) = (&mut content.model, std::mem::take(&mut content.parts));
    let mut taken: HashSet<BString> = model.objects.iter().map(|object| object.name.clone()).collect();
    let mut free_name = |wanted: &[u8], number: usize| {
        let numbered = (number..).map(|number| [wanted, format!("_{number}").as_bytes()].concat());
        let mut names = [wanted.to_vec()].into_iter().chain(numbered).map(BString::from);
        names.find(|name| taken.insert(name.clone())).expect("the numbers do not end")
    };
    let names: Vec<BString> =
        (1..).zip(&parts).map(|(number, part)| free_name(&part.0.path, number)).collect();
    for (name, (properties, mesh)) in names.into_iter().zip(parts) {
        let solid = Object::new(free_name(&[&name[..], b".s"].concat(), 2), MeshSolid::new(mesh));
        let mut region = Object::region(name, Combination::union([Member::new(solid.name.clone())]));
        properties.attributes.iter().for_each(|(key, value)| region.attributes.set(key, value));
        properties.color.into_iter().for_each(|color| region.attributes.set_color(color));
        model.objects.extend([solid, region]);
    }
}

/// Drops from a reader's meshes what the writer does not hold. One colour of all faces becomes that of their region.
pub(super) fn drop_extras(model: &mut Model, capabilities: &Capabilities) {
    let mut colors = HashMap::new();
    for object in &mut model.objects {
        let Body::Mesh(solid) = &mut object.body else { continue };
        let mut looks = Properties::default();
        materials::fill_colors(&mut looks, &mut solid.mesh);
        if solid.mesh.face_colors.windows(2).all(|pair| pair[0] == pair[1]) {
            let own = std::mem::take(&mut solid.mesh.face_colors).first().and_then(|color| color.get());
            colors.extend(own.or(looks.color).map(|color| (object.name.clone(), color)));
        }
        capabilities.drop_the_rest(&mut solid.mesh);
    }
    for object in &mut model.objects {
        if let Some([only]) = object.as_combination().map(|tree| &tree.members[..])
            && let Some(&color) = colors.get(&only.name)
        {
            object.attributes.set_color(color);
        }
    }
}
