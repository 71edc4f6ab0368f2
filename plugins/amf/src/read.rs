//! Finds the document in a file, and makes an assembly of its objects and constellations.

mod color;
mod constellation;
mod curves;
mod document;
mod material;
mod mesh;
mod patch;
mod texture;
mod volumes;

use std::collections::HashMap;

use cadconv_assembly::{Assembly, Instance};
use cadconv_core::{Builder, Error, Host, Input, Limits, Result, bail, paths};
use cadconv_text::{quote, to_utf8};
use cadconv_xml::{Archive, Xml};

use self::curves::Curves;
use self::document::{Document, Element};

pub fn recognize(input: &Input) -> bool {
    let (limits, mut is_amf) = (Limits::default(), false);
    if let Ok(Some(archive)) = Archive::open(input, &limits) {
        return archive.names().iter().any(|name| has_extension(name));
    }
    // The error stops the reading at the root.
    let check_root = |xml: &mut Xml| {
        is_amf = xml.name() == "amf";
        Err::<(), _>(Error::new(""))
    };
    Xml::read(input, &limits, check_root).ok();
    is_amf
}

pub fn read(host: &Host, input: &Input, model: &mut Builder) -> Result<()> {
    let limits = host.limits();
    let parse = |xml: &mut Xml| Document::read(xml, &limits);
    let document = match Archive::open(input, &limits)? {
        Some(mut archive) => archive.read(entry(&archive.names(), input)?, parse)?,
        None => Xml::read(input, &limits, parse)?,
    };
    assemble(document, &limits)?.add_to(model, &limits).map(drop)
}

fn has_extension(name: &str) -> bool {
    name.to_ascii_lowercase().ends_with(".amf")
}

/// The entry that is named like the archive; but files get renamed.
fn entry(names: &[String], input: &Input) -> Result<usize> {
    let own = to_utf8(paths::name(input.path()));
    let is_file = |name: &str| !name.ends_with('/') && !name.split('/').any(|folder| folder == "__MACOSX");
    let files: Vec<usize> = (0..names.len()).filter(|&at| is_file(&names[at])).collect();
    let found = files.iter().find(|&&at| names[at] == own);
    match (found.or_else(|| files.iter().find(|&&at| has_extension(&names[at]))), &files[..]) {
        (Some(&entry), _) | (None, &[entry]) => Ok(entry),
        _ => bail!("none of the {} files in the zip archive ends in .amf", files.len()),
    }
}

fn assemble(document: Document, limits: &Limits) -> Result<Assembly> {
    let Document { unit, mut metadata, elements, materials, textures, mut filaments } = document;
    let is_in_radians = metadata.get("cad").to_ascii_lowercase().starts_with("slic3r");
    let palette = materials.into_palette(textures)?;
    let ids = ids(&elements)?;
    let curves: Vec<Curves> = elements.iter().map(|element| Curves::of(&element.mesh)).collect();
    let levels = curves::levels(&curves, limits);

    let (mut nodes, mut is_placed) = (Vec::new(), vec![false; elements.len()]);
    for (element, curves) in elements.into_iter().zip(curves) {
        let Element { mut node, mesh, appearance, placements, .. } = element;
        for placement in placements {
            let Some(&at) = ids.get(&placement.id) else {
                let cause =
                    format!("no object or constellation has the id {}", quote(placement.id.as_bytes()));
                return Err(Error::new(cause).at_line(placement.line));
            };
            is_placed[at] = true;
            node.instances.push(Instance { node: at, matrix: placement.matrix(is_in_radians) });
        }
        node.meshes = volumes::into_meshes(mesh, &appearance, &curves, levels, &palette, &mut filaments)?;
        nodes.push(node);
    }
    let roots = (0..nodes.len()).filter(|&at| !is_placed[at]).map(Instance::in_place).collect();
    let mut assembly = Assembly::new(nodes, roots);
    (assembly.unit, assembly.title) = (unit, metadata.take("name"));
    assembly.metadata = metadata;
    Ok(assembly)
}

/// What each id names. FreeCAD gives its constellation the id of an object, and means the object by it.
fn ids(elements: &[Element]) -> Result<HashMap<String, usize>> {
    let [mut constellations, mut objects] = [HashMap::new(), HashMap::new()];
    for (at, Element { id, is_object, line, .. }) in elements.iter().enumerate() {
        let (kind, ids) =
            if *is_object { ("objects", &mut objects) } else { ("constellations", &mut constellations) };
        if !id.is_empty() && ids.insert(id.clone(), at).is_some() {
            return Err(Error::new(format!("two {kind} have the id {}", quote(id.as_bytes()))).at_line(*line));
        }
    }
    constellations.extend(objects);
    Ok(constellations)
}
