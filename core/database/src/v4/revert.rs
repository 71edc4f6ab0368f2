//! From a model to the records of version 4.

use cadconv_core::{Attributes, BStr, Body, Combination, Key, Model, Object, Primitive, Result};
use cadconv_primitives::{Bot, Cut, Shape, kind_name};

use super::upgrade::CODE_KEYS;
use super::*;

/// The records of a model. What version 4 has no place for is left out with a warning, but a tree is an error.
pub fn from_model(model: &Model) -> Result<Vec<Record>> {
    let unit = (1..UNITS.len()).find(|&code| (UNITS[code] / model.editing_unit() - 1.0).abs() < 1e-9);
    if unit.is_none() {
        log::warn!("version 4 has no code for the editing unit; it becomes millimetres");
    }
    let is_held =
        |key: &BStr| [Model::TITLE, Model::UNITS, Model::COLOR_TABLE].iter().any(|held| key == held);
    warn_of_attributes("the database".into(), &model.attributes, is_held);
    let mut records = vec![Record::Identity(unit.unwrap_or(1) as u8, model.title().into())];
    records.extend(model.color_table().into_iter().map(Record::Colors));
    for object in &model.objects {
        let content = content(object).map_err(|error| error.about(&object.name))?;
        records.extend(content.map(|content| Record::Object(object.name.clone(), content)));
    }
    Ok(records)
}

fn warn_of_attributes(owner: &BStr, attributes: &Attributes, is_held: impl Fn(&BStr) -> bool) {
    let lost: Vec<String> =
        attributes.iter().filter(|(key, _)| !is_held(key)).map(|(key, _)| key.to_string()).collect();
    if !lost.is_empty() {
        log::warn!("{owner}: version 4 has no attributes; left out: {}", lost.join(", "));
    }
}

fn content(object: &Object) -> Result<Option<Content>> {
    let name = object.name.as_ref();
    let is_field = |key: &BStr| {
        object.as_combination().is_some() && Key::of(key).is_some_and(|key| key != Key::MaterialName)
    };
    warn_of_attributes(name, &object.attributes, is_field);
    if object.hidden {
        log::warn!("{name}: version 4 cannot hide an object");
    }
    match &object.body {
        Body::Combination(tree) => Ok(Some(Content::Group(group(tree, &object.attributes)?))),
        Body::Primitive(stored) => primitive(name, stored),
        Body::Mesh(solid) => primitive(name, &crate::encode_mesh(solid)?),
    }
}

fn group(tree: &Combination, attributes: &Attributes) -> Result<Group> {
    let (shader, parameters) = shader::from_list(attributes.text(Key::Shader).unwrap_or_default());
    let flag = match attributes.text(Key::Region).map(AsRef::<[u8]>::as_ref) {
        Some(&[flag @ (b'P' | b'V')]) => flag,
        _ => b'R',
    };
    Ok(Group {
        region: attributes.flag(Key::Region).then_some(flag),
        codes: CODE_KEYS.map(|key| attributes.integer(key)),
        color: attributes.color(),
        shader,
        parameters,
        inherit: attributes.flag(Key::Inherit),
        members: members::to_list(tree)?,
    })
}

fn primitive(name: &BStr, primitive: &Primitive) -> Result<Option<Content>> {
    let kind = kind_name(primitive);
    if let Some((code, numbers)) = solids::from_primitive(primitive)? {
        if ["hyp", "superell"].contains(&kind) {
            log::warn!("{name}: BRL-CAD cannot read a {kind} from version 4, although cadconv can");
        }
        return Ok(Some(Content::Solid(code, Box::new(numbers))));
    } else if ["arbn", "pipe", "part", "cline", "sketch", "extrude", "nmg", "bspline", "poly"].contains(&kind)
    {
        return Ok(Some(Content::Stored(primitive.clone())));
    }
    let text = |body: &[u8]| Content::Text(kind.into(), body.strip_suffix(b"\0").unwrap_or(body).into());
    Ok(Some(match Shape::decode(primitive)? {
        Shape::Ars(mut ars) => {
            solids::shift_by_first(&mut ars.points, -1.0);
            Content::Ars(ars)
        }
        Shape::Bot(bot) => {
            if bot.normals.is_some() || bot.texcoords.is_some() {
                log::warn!("{name}: version 4 has no place for its normals or texture coordinates");
            }
            Content::Stored(Bot { normals: None, texcoords: None, ..bot }.into())
        }
        Shape::Dsp(dsp) if !dsp.source.is_object => {
            if dsp.cut != Cut::Adaptive {
                log::warn!("{name}: version 4 has no place for its cut, which becomes adaptive");
            }
            text(&dsp.to_text())
        }
        Shape::Ebm(ebm) if !ebm.source.is_object => text(&primitive.bytes),
        Shape::Vol(vol) if !vol.source.is_object => text(&primitive.bytes),
        Shape::Hf(_) | Shape::Submodel(_) => text(&primitive.bytes),
        _ => {
            log::warn!("{name}: version 4 has no record for this {kind}, which is left out");
            return Ok(None);
        }
    }))
}
