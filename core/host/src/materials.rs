//! Materials, and the colours and shaders that stand for them with writers that know no others.

use cadconv_core::{Color, Material, Mesh, NO_INDEX, Properties, Shader};

/// What a part's colour, or else that of its ident, and its shader come to.
pub(crate) fn of_part(properties: &Properties) -> Material {
    let mut material = Material::default();
    if let Some((shine, transparency)) = Shader::parse(&properties.shader).shine_and_transparency() {
        material.opacity = 1.0 - transparency;
        // A Phong exponent n is like a microfacet slope of the root of 2 / (n + 2), and roughness is the root of that.
        material.roughness = Some(((2.0 / (shine.max(0.0) + 2.0)).powf(0.25) * 100.0).round() / 100.0);
    }
    material.in_color(properties.color.or(properties.table_color).unwrap_or_default())
}

/// Gives the faces the colours of their materials, unless the mesh has colours. One that all have goes to the part.
pub(crate) fn fill_colors(properties: &mut Properties, mesh: &mut Mesh) {
    if mesh.definitions.is_empty() || !mesh.face_colors.is_empty() {
        return;
    }
    let palette: Vec<Color> = mesh.definitions.iter().map(Material::rgba).collect();
    let mut colors =
        mesh.face_materials.iter().map(|&number| palette.get(number as usize).copied().unwrap_or_default());
    let (all, first) = (colors.clone(), colors.next().unwrap_or_default());
    if colors.any(|color| color != first) {
        mesh.face_colors = all.collect();
        return;
    }
    properties.color = properties.color.or(first.get());
    if let Some(shader) = Shader::for_opacity(first).filter(|_| properties.shader.is_empty()) {
        properties.shader = shader.into();
    }
}

/// Gives each face that has a picture but lacks texture coordinates its material without the picture.
///
/// Returns the number of those faces.
pub(crate) fn drop_unmapped_pictures(mesh: &mut Mesh) -> usize {
    if mesh.definitions.iter().all(|material| material.texture.is_none()) {
        return 0;
    }
    let (view, mut end) = (mesh.view(), 0);
    let unmapped = view.faces().zip(view.face_materials).enumerate().filter(|(_, (corners, number))| {
        end += corners.len();
        view.definitions.get(**number as usize).is_some_and(|material| material.texture.is_some())
            && (end - corners.len()..end).any(|corner| view.texcoord_at(corner).is_none())
    });
    let unmapped: Vec<usize> = unmapped.map(|(face, _)| face).collect();
    let mut plain = vec![NO_INDEX; mesh.materials.len()];
    for &face in &unmapped {
        let number = mesh.face_materials[face] as usize;
        if plain[number] == NO_INDEX {
            let mut material = mesh.definitions[number];
            material.texture = None;
            plain[number] = mesh.push_material(mesh.materials[number].clone(), material);
        }
        mesh.face_materials[face] = plain[number];
    }
    unmapped.len()
}

#[cfg(test)]
mod tests {
    use cadconv_core::{PictureId, Texture};

    use super::*;

    fn two_triangles(materials: [Material; 2]) -> Mesh {
        let mut mesh = Mesh::from_triangles(vec![[0.0; 3]; 3], vec![[0, 1, 2]; 2]);
        mesh.face_materials = materials.map(|material| mesh.push_material("paint", material)).into();
        mesh
    }

    #[test]
    fn glass_is_mostly_clear_and_the_table_has_the_last_word_on_colour() {
        let mut properties = Properties::default();
        (properties.shader, properties.table_color) = ("glass".into(), Some(Color::rgb(1, 2, 3)));
        assert_eq!(of_part(&properties).rgba(), Color { r: 1, g: 2, b: 3, a: 51 });
        properties.color = Some(Color::WHITE);
        assert_eq!(of_part(&properties).color, Some(Color::WHITE));
    }

    #[test]
    fn a_colour_that_all_faces_have_goes_to_the_part() {
        let (clear, mut properties) = (Color { a: 102, ..Color::WHITE }, Properties::default());
        let mut mesh = two_triangles([Material::of_color(clear), Material::default()]);
        fill_colors(&mut properties, &mut mesh);
        assert_eq!((mesh.face_colors, properties.color), (vec![clear, Color::NONE], None));
        fill_colors(&mut properties, &mut two_triangles([Material::of_color(clear); 2]));
        assert_eq!((properties.color, properties.shader), (Some(clear), "plastic {tr 0.600}".into()));
    }

    #[test]
    fn a_face_without_coordinates_has_no_picture() {
        let mut label = Material::default();
        label.texture = Some(Texture { picture: PictureId(1.try_into().unwrap()), wrap: Default::default() });
        let mut mesh = two_triangles([label; 2]);
        (mesh.texcoords, mesh.corner_texcoords) = (vec![[0.0; 2]], vec![0, 0, 0, 0, NO_INDEX, 0]);
        assert_eq!(drop_unmapped_pictures(&mut mesh), 1);
        let looks = [0, 1].map(|face| mesh.view().material_of(face, &Material::default()));
        assert_eq!(looks, [("paint".into(), label), ("paint".into(), Material::default())]);
    }
}
