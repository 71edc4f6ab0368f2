//! Reading a file as one mesh, which becomes a part or, for `ply-g`, a BoT in a region.

mod elements;
mod header;
mod rows;
mod values;

use cadconv_core::log::{info, warn};
use cadconv_core::{
    Builder, Color, Combination, Host, Input, Key, Material, Member, Mesh, MeshSolid, Object, Properties,
    Result, Texture, bail,
};
use cadconv_text::{chunks, in_order};

use crate::Encoding;
use elements::read_elements;
use header::{Header, after_magic};
use values::{Binary, Numbers, Text};

pub fn recognize(input: &Input) -> bool {
    after_magic(input.bytes()).is_some() || input.text().is_ok_and(|text| after_magic(text).is_some())
}

pub fn read(host: &Host, input: &Input, model: &mut Builder) -> Result<()> {
    model.set_title("Conversion from PLY format");
    let (mut mesh, left_out) = read_mesh(host, input)?;
    if host.dialect() == "ply-g" {
        return add_region(input, mesh, host.required("scale")?, model);
    }
    if !left_out.is_empty() {
        warn!("{}: left out {}", input.path().display(), left_out.join(", "));
    }
    add_pictures(&mut mesh, input, model)?;
    model.add_part(&Properties::default(), &mesh).map(drop)
}

/// Makes a material of each picture that the header names. Where a face has one, it replaces the colours.
fn add_pictures(mesh: &mut Mesh, input: &Input, model: &Builder) -> Result<()> {
    for name in std::mem::take(&mut mesh.materials) {
        let (picture, mut material) = (model.add_picture_file(name, input.path())?, Material::default());
        material.texture = picture.map(|picture| Texture { picture, wrap: Default::default() });
        mesh.push_material("", material);
    }
    let (view, mut end) = (mesh.view(), 0);
    let has_picture = view.faces().zip(view.face_materials).map(|(corners, &number)| {
        end += corners.len();
        view.definitions.get(number as usize).is_some_and(|material| material.texture.is_some())
            && view.texcoord_at(end - 1).is_some()
    });
    let has_picture: Vec<bool> = has_picture.collect();
    if !has_picture.contains(&true) {
        return Ok(());
    } else if !has_picture.contains(&false) {
        (mesh.face_colors, mesh.vertex_colors) = Default::default();
    } else if !(mesh.face_colors.is_empty() && mesh.vertex_colors.is_empty()) {
        mesh.face_colors.resize(has_picture.len(), Color::NONE);
        mesh.face_colors
            .iter_mut()
            .zip(has_picture)
            .filter(|face| face.1)
            .for_each(|face| *face.0 = Color::WHITE);
    }
    Ok(())
}

/// The mesh, and the elements and properties that it has no place for.
fn read_mesh(host: &Host, input: &Input) -> Result<(Mesh, Vec<String>)> {
    // Binary data must not be taken for text, whose line ends and padding the host would tidy.
    if after_magic(input.bytes()).is_some() {
        let header = Header::parse(input.bytes())?;
        if header.encoding != Encoding::Text {
            header.check_size(input.bytes())?;
            return read_elements(input, &header, &mut Binary::new(*input, &header));
        }
    }
    let text = input.text()?;
    let header = Header::parse(text)?;
    if header.encoding != Encoding::Text {
        bail!("the header promises binary data, but the file has been saved as text");
    }
    header.check_size(text)?;
    let parse = |range| Numbers::parse(input, text, range);
    in_order(host.threads(), chunks(text, header.length, |_, _| true), parse, |chunks| {
        read_elements(input, &header, &mut Text::new(text, chunks))
    })
}

/// Adds the bare faces as `NAME.bot` in the region `NAME.bot.r`.
fn add_region(input: &Input, mesh: Mesh, scale: f64, model: &mut Builder) -> Result<()> {
    if mesh.corners.is_empty() {
        bail!("no triangles: the file has no faces");
    }
    if !mesh.materials.is_empty() {
        warn!("{}: dropping texture pictures, which a database cannot hold", input.path().display());
    }
    let first_color = mesh.face_colors.first().copied();
    let color = first_color.filter(|first| mesh.face_colors.iter().all(|color| color == first));
    if color != first_color {
        warn!("{}: the faces differ in colour, so the region has none", input.path().display());
    }
    let mut bare = Mesh::default();
    (bare.positions, bare.corners, bare.face_sizes) = (mesh.positions, mesh.corners, mesh.face_sizes);
    bare.positions.as_flattened_mut().iter_mut().for_each(|value| *value *= scale);

    let (bot_name, region_name) =
        free_names(if input.stem().is_empty() { b"ply" } else { input.stem() }, model);
    let bot = Object::new(bot_name, MeshSolid::new(bare));
    let mut region = Object::region(region_name, Combination::union([Member::new(bot.name.clone())]));
    for (key, value) in [(Key::Ident, 1000), (Key::Material, 1), (Key::Los, 100)] {
        region.attributes.set_integer(key, value);
    }
    if let Some(color) = color.and_then(Color::get) {
        region.attributes.set_color(color);
    }
    info!("made {} in the region {}", bot.name, region.name);
    model.add(&bot)?;
    model.add(&region)
}

/// The names of the BoT and the region, behind the first of nothing, `A_`, `B_` ... `AA_` that frees both.
fn free_names(stem: &[u8], model: &Builder) -> (Vec<u8>, Vec<u8>) {
    let names = |attempt: usize| {
        let (mut bot, mut rest) =
            ([if attempt > 0 { &b"_"[..] } else { b"" }, stem, b".bot"].concat(), attempt);
        while rest > 0 {
            bot.insert(0, b'A' + ((rest - 1) % 26) as u8);
            rest = (rest - 1) / 26;
        }
        let region = [&bot[..], b".r"].concat();
        (bot, region)
    };
    (0..).map(names).find(|(bot, region)| !model.is_taken(bot) && !model.is_taken(region)).unwrap_or_default()
}
