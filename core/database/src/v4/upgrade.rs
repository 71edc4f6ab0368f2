//! From the records of version 4 to a model.

use cadconv_core::{
    BStr, BString, Body, ByteSlice, Combination, Error, Key, Model, Object, Primitive, Result, bail,
};
use cadconv_primitives::{Dsp, Shape, kind_name};

use super::*;

/// The keys of [`Group::codes`].
pub(super) const CODE_KEYS: [Key; 4] = [Key::Ident, Key::Air, Key::Material, Key::Los];

/// The minor type of a solid whose type code is long obsolete. It keeps the name, and cannot be faceted.
const OBSOLETE: u8 = 0;

/// The model that some records describe, polysolids and height fields included. Names may repeat in it.
pub fn to_model(records: impl IntoIterator<Item = Record>) -> Result<Model> {
    let (mut model, mut colors) = (Model::default(), Vec::new());
    for record in records {
        match record {
            Record::Identity(..) if !model.attributes.is_empty() => {}
            Record::Identity(unit, title) => {
                model.attributes.set(Model::TITLE, title);
                model.attributes.set(Model::UNITS, UNITS.get(usize::from(unit)).unwrap_or(&1.0).to_string());
            }
            Record::Colors(range) => colors.push(range),
            Record::Object(name, _) if name.is_empty() => log::warn!("an object without a name is left out"),
            Record::Object(name, content) => model.objects.push(content.into_object(name)?),
        }
    }
    crate::add_color_ranges(&mut model, &colors);
    Ok(model)
}

impl Content {
    /// The object of version 5 that it stands for.
    pub fn into_object(self, name: BString) -> Result<Object> {
        let primitive = match self {
            Self::Group(group) => return Ok(combination(name, group)),
            Self::Solid(code, numbers) => solids::to_primitive(code, *numbers).unwrap_or_else(|| {
                log::warn!("{name}: solids of type {code} are long obsolete, and cannot be read");
                Primitive { major: 1, minor: OBSOLETE, bytes: Vec::new() }
            }),
            Self::Ars(mut ars) => {
                solids::shift_by_first(&mut ars.points, 1.0);
                ars.into()
            }
            Self::Text(kind, text) => described(kind.as_bstr(), &text).map_err(|error| error.about(&name))?,
            Self::Stored(primitive) => primitive,
        };
        Ok(Object::new(name, primitive))
    }
}

fn described(kind: &BStr, text: &[u8]) -> Result<Primitive> {
    let minor = match kind.as_bytes() {
        b"dsp" => return Dsp::from_text(text).map(Into::into),
        b"ebm" => 12,
        b"vol" => 13,
        b"hf" => 24,
        b"submodel" => 28,
        _ => bail!("'{kind}' is not a kind of primitive"),
    };
    Shape::decode(&Primitive { major: 1, minor, bytes: text.to_vec() }).map(Into::into)
}

fn combination(name: BString, group: Group) -> Object {
    let mut object = Object::new(name, Combination::from_list(group.members));
    let attributes = &mut object.attributes;
    group.region.into_iter().for_each(|flag| attributes.set_text(Key::Region, [flag]));
    CODE_KEYS.into_iter().zip(group.codes).for_each(|(key, code)| attributes.set_integer(key, code));
    group.color.into_iter().for_each(|color| attributes.set_color(color));
    if !group.shader.trim_ascii().is_empty() {
        attributes.set_text(Key::Shader, shader::to_list(&group.shader, &group.parameters));
    }
    attributes.set_integer(Key::Inherit, group.inherit.into());
    object
}

/// Makes a polysolid a BoT and a height field a dsp. The error says why version 5 has no place for an object.
pub fn replace_obsolete(object: &mut Object) -> Result<()> {
    let Body::Primitive(primitive) = &mut object.body else { return Ok(()) };
    let mut replace = || {
        if (primitive.major, primitive.minor) == (1, OBSOLETE) {
            bail!("its type is long obsolete");
        } else if ["poly", "hf"].contains(&kind_name(primitive)) {
            *primitive = match Shape::decode(primitive)? {
                Shape::Poly(poly) => poly.to_bot().into(),
                Shape::Hf(hf) if hf.control_file()?.is_none() && !hf.has_real_samples()? => {
                    hf.to_dsp()?.into()
                }
                _ => bail!("no dsp can stand for a height field with real samples or a control file"),
            };
        }
        Ok(())
    };
    replace().map_err(|error: Error| error.about(&object.name))
}

/// Renames what `dbupgrade` does: the shader `plastic`, and the default title.
pub fn modernize(model: &mut Model) {
    if model.title() == "Untitled v4 BRL-CAD Database" {
        model.attributes.retain(|key| key != Model::TITLE);
    }
    for attributes in model.objects.iter_mut().map(|object| &mut object.attributes) {
        if let Some(shader) = attributes.text(Key::Shader).filter(|shader| shader.contains_str("plastic")) {
            let is_border = |byte: &u8| b" {}".contains(byte);
            let renamed = |word: &[u8]| match word.strip_prefix(b"plastic") {
                Some(rest) if rest.iter().all(is_border) => [b"phong", rest].concat(),
                _ => word.to_vec(),
            };
            attributes.set_text(
                Key::Shader,
                shader.split_inclusive(is_border).flat_map(renamed).collect::<Vec<u8>>(),
            );
        }
    }
}
