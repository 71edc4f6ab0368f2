//! The package: the model, its pictures, and the parts that list them.

mod model;
mod properties;

use std::io::Write;

use cadconv_core::{Host, Output, Parts, Picture, PictureId, Result, Texture};
use cadconv_printing::write_archive;
use cadconv_xml::{Entry, XML_DECLARATION};
use indexmap::{IndexMap, IndexSet};

use crate::{RELATIONSHIPS, ROOT_MODEL};

const MODEL: &str = "3D/3dmodel.model";
const MODEL_RELATIONSHIPS: &str = "3D/_rels/3dmodel.model.rels";
const PACKAGE: &str = "http://schemas.openxmlformats.org/package/2006";
const TEXTURE: &str = "http://schemas.microsoft.com/3dmanufacturing/2013/01/3dtexture";

/// Each picture, and the name of its entry.
type Pictures<'a> = IndexMap<PictureId, (String, Picture<'a>)>;

pub fn write(host: &Host, parts: &mut Parts, output: &mut Output) -> Result<()> {
    let parts = parts.all()?;
    let textures: IndexSet<Texture> = parts.iter().flat_map(|part| part.mesh().textures()).collect();
    let mut pictures = Pictures::new();
    for id in textures.iter().map(|texture| texture.picture) {
        let picture = host.picture(id)?;
        pictures.insert(id, (format!("3D/Textures/picture{}.{}", id.0, picture.kind.extension()), picture));
    }

    let types = |output: &mut dyn Write| write_types(&pictures, output);
    let root = |output: &mut dyn Write| write_relationships([MODEL], ROOT_MODEL, output);
    let model = |output: &mut dyn Write| model::write(&parts, &textures, &pictures, host.threads(), output);
    let links =
        |output: &mut dyn Write| write_relationships(pictures.values().map(|it| &*it.0), TEXTURE, output);
    let copy = |bytes| move |output: &mut dyn Write| -> Result<()> { Ok(output.write_all(bytes)?) };
    let copies: Vec<_> = pictures.values().map(|(name, picture)| (name, copy(picture.bytes))).collect();

    let mut entries: Vec<Entry> =
        vec![("[Content_Types].xml", &types), (RELATIONSHIPS, &root), (MODEL, &model)];
    entries.extend((!pictures.is_empty()).then_some((MODEL_RELATIONSHIPS, &links as _)));
    entries.extend(copies.iter().map(|(name, copy)| (name.as_str(), copy as _)));
    write_archive(output, &parts, &entries)
}

fn write_types(pictures: &Pictures, output: &mut dyn Write) -> Result<()> {
    let mut types = IndexSet::from([
        ("rels", "application/vnd.openxmlformats-package.relationships+xml"),
        ("model", "application/vnd.ms-package.3dmanufacturing-3dmodel+xml"),
    ]);
    types.extend(pictures.values().map(|(_, picture)| (picture.kind.extension(), picture.kind.media_type())));
    writeln!(output, "{XML_DECLARATION}<Types xmlns=\"{PACKAGE}/content-types\">")?;
    for (extension, kind) in types {
        writeln!(output, "<Default Extension=\"{extension}\" ContentType=\"{kind}\"/>")?;
    }
    Ok(output.write_all(b"</Types>\n")?)
}

fn write_relationships<'a>(
    targets: impl IntoIterator<Item = &'a str>,
    kind: &str,
    output: &mut dyn Write,
) -> Result<()> {
    writeln!(output, "{XML_DECLARATION}<Relationships xmlns=\"{PACKAGE}/relationships\">")?;
    for (number, target) in targets.into_iter().enumerate() {
        writeln!(output, "<Relationship Id=\"rel{number}\" Target=\"/{target}\" Type=\"{kind}\"/>")?;
    }
    Ok(output.write_all(b"</Relationships>\n")?)
}
