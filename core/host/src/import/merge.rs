//! `--merge`: what several files hold, as one model with a group for each.

use std::collections::{HashMap, HashSet};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use cadconv_core::{
    BString, Body, ByteSlice, Clash, Combination, Key, Member, Mesh, MeshSolid, Model, Object, Properties,
    Result, paths,
};

use super::{Names, TOP};
use crate::content::Content;
use crate::selection;
use crate::settings::Idents;

const DENSITIES: &str = "_DENSITIES";

/// `base` is the database that the result is to be added to, whose names and idents are taken.
pub(crate) fn merge(inputs: Vec<(&Path, Content)>, base: Option<&Model>, idents: Idents) -> Result<Content> {
    let old = base.map_or(&[][..], |base| &base.objects);
    let mut names = Names::of(old.iter().map(|object| &object.name));
    names.reserve(TOP.as_bytes());
    // The files' own names come first, as they are what the user will look for.
    let stem =
        |path: &Path| Some(paths::stem(path)).filter(|stem| !stem.is_empty()).unwrap_or(b"input").to_vec();
    let groups: Vec<BString> =
        inputs.iter().map(|(path, _)| names.take(&stem(path), Clash::Underscore)).collect();

    let (mut all, mut unnumbered) = (Content::default(), HashSet::new());
    for ((path, mut content), group) in inputs.into_iter().zip(&groups) {
        add_parts_as_regions(&mut content);
        anchor_files(&mut content, path).map_err(|error| error.in_file(path))?;
        all.pictures.take_over(&mut content);
        drop_same_densities(&mut content.model, old.iter().chain(&all.model.objects), path);
        let renamed = put_under(&mut content.model, group, &mut names);
        unnumbered.extend(content.numbered.iter().map(|name| renamed.get(name).unwrap_or(name).clone()));
        merge_attributes(&mut all.model, &content.model, path);
        all.model.objects.append(&mut content.model.objects);
        all.access = if group == &groups[0] { content.access } else { all.access.joined(content.access) };
    }
    number(&mut all.model, &unnumbered, old, idents);
    all.model.objects.push(Object::new(TOP, Combination::union(groups.into_iter().map(Member::new))));
    Ok(all)
}

/// Makes objects of the meshes that a reader gave without any.
fn add_parts_as_regions(content: &mut Content) {
    let mut names = Names::of(content.model.objects.iter().map(|object| &object.name));
    let mut add = |(part, mesh): (Properties, Mesh)| {
        let stem = part.path.replace(b"/", b"_");
        let [name, solid] =
            [b".r", b".s"].map(|end| names.take(&[&stem[..], end].concat(), Clash::Underscore));
        let mut region = Object::new(name.clone(), Combination::union([Member::new(solid.clone())]));
        region.attributes = part.attributes;
        part.color.into_iter().for_each(|color| region.attributes.set_color(color));
        if !part.shader.is_empty() {
            region.attributes.set_text(Key::Shader, part.shader);
        }
        content.model.objects.extend([Object::new(solid, MeshSolid::new(mesh)), region]);
        content.numbered.push(name);
    };
    std::mem::take(&mut content.parts).into_iter().for_each(&mut add);
}

/// Has each solid that names a file beside its input name it from the working folder, as no other is searched later.
fn anchor_files(content: &mut Content, input: &Path) -> Result<()> {
    for object in &mut content.model.objects {
        selection::relink_file(object, |file| {
            let own = file.to_path_lossy();
            let is_here = own.is_file() && content.access.admit(&own).is_ok();
            let place = if is_here { own.into_owned() } else { input.with_file_name(own.as_os_str()) };
            content.access.admit(&place)?;
            Ok(place.is_file().then(|| place.as_os_str().as_bytes().into()))
        })?;
    }
    Ok(())
}

fn drop_same_densities<'a>(model: &mut Model, mut earlier: impl Iterator<Item = &'a Object>, input: &Path) {
    let Some(first) = earlier.find(|object| object.name == DENSITIES) else { return };
    model.objects.retain(|object| object.name != DENSITIES || object.body != first.body);
    if model.objects.iter().any(|object| object.name == DENSITIES) {
        log::warn!(
            "{}: its {DENSITIES} differ from an earlier file's, which are the ones in force",
            input.display()
        );
    }
}

/// Puts a model's tops into a group, and gives its objects names that are free. Returns the new names by the old.
fn put_under(model: &mut Model, group: &BString, names: &mut Names) -> HashMap<BString, BString> {
    let tops = selection::tops(model);
    // A lone top group that stands for the whole file needs no second one above it.
    let is_whole = |object: &&Object| {
        tops == [object.name.clone()]
            && (object.name == TOP || object.name == *group)
            && matches!(object.body, Body::Combination(_))
            && !object.is_region()
    };
    let whole = model.objects.iter().find(is_whole).map(|object| object.name.clone());
    // A name that is only referred to counts too, or another file's object would take the missing one's place.
    let used = model
        .objects
        .iter()
        .flat_map(|object| [object.name.clone()].into_iter().chain(selection::references(object)));
    let used: indexmap::IndexSet<BString> = used.filter(|name| Some(name) != whole.as_ref()).collect();
    let taken: Vec<&BString> = used.iter().filter(|name| names.is_taken(name)).collect();
    used.iter().for_each(|name| names.reserve(name));
    let mut renamed: HashMap<BString, BString> =
        taken.into_iter().map(|name| (name.clone(), names.take(name, Clash::Underscore))).collect();
    if !renamed.is_empty() {
        log::info!("{group}: {} names are taken, and get a suffix", renamed.len());
    }
    renamed.extend(whole.clone().map(|whole| (whole, group.clone())));
    model.objects.iter_mut().for_each(|object| selection::rename(object, &renamed));
    if whole.is_none() {
        let members = tops.iter().map(|top| Member::new(renamed.get(top).unwrap_or(top).clone()));
        model.objects.push(Object::new(group.clone(), Combination::union(members)));
    }
    renamed
}

/// The first title and unit stand, and the colour tables are joined.
fn merge_attributes(all: &mut Model, more: &Model, input: &Path) {
    for (key, value) in more.attributes.iter() {
        match all.attributes.get(key) {
            None => all.attributes.set(key, value),
            Some(own) if own == value || key == Model::TITLE || key == Model::UNITS => {}
            // The last row wins.
            Some(own) if key == Model::COLOR_TABLE => {
                all.attributes.set(key, [value, &b" "[..], own].concat())
            }
            Some(_) => log::warn!(
                "{}: an earlier file has the attribute {key}, so this one is left out",
                input.display()
            ),
        }
    }
}

/// Numbers the regions whose files state no ident, from above the highest that any does.
fn number(model: &mut Model, unnumbered: &HashSet<BString>, old: &[Object], rule: Idents) {
    let needs_one = |object: &Object| {
        let is_stated = object.attributes.text(Key::Ident).is_some() && !unnumbered.contains(&object.name);
        object.is_region() && !is_stated && object.attributes.integer(Key::Air) == 0
    };
    let ident = |object: &Object| object.attributes.integer(Key::Ident);
    let stated = model.objects.iter().filter(|object| object.is_region() && !needs_one(object)).map(ident);
    let highest = stated.chain(old.iter().filter(|object| object.is_region()).map(ident)).max();
    let first = highest.map_or(rule.first, |highest| rule.first.max(highest.saturating_add(1)));
    for (object, ident) in model.objects.iter_mut().filter(|object| needs_one(object)).zip(first..i64::MAX) {
        object.attributes.set_integer(Key::Ident, rule.constant.unwrap_or(ident));
    }
}
