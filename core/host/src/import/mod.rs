//! Builds the model from what a reader adds: units, welding, names and idents are done here, once.

mod extension;
mod idents;
mod merge;
mod meshes;
mod names;
mod pattern;

use std::collections::HashMap;

use cadconv_core::{
    BString, Body, ByteSlice, Clash, Combination, Key, Limits, Member, Mesh, MeshSolid, Model, Object,
    Properties, Result, Treatment, bail,
};

use self::extension::Extension;
pub(crate) use self::extension::TOP;
use self::idents::Idents;
pub(crate) use self::merge::merge;
pub(crate) use self::names::Names;
use crate::capabilities::Capabilities;
use crate::content::Content;
use crate::pictures::Pictures;
use crate::settings::Settings;
use crate::{materials, selection};

pub(crate) struct Importer<'a> {
    settings: &'a Settings,
    format: &'a str,
    /// The name of a part that has none.
    stem: BString,
    content: Content,
    /// Where each object is in the model.
    index: HashMap<BString, usize>,
    extension: Option<Extension>,
    /// The database that is being extended, if the reader is to add back what it keeps of it.
    edited: Option<Model>,
    has_added: bool,
    dropped_faces: usize,
    has_dropped_pictures: bool,
    /// How many faces have a picture and no texture coordinates.
    unmapped_faces: usize,
    names: Names,
    idents: Idents,
    /// What a database keeps of a mesh; none if the model is not bound for one.
    database: Option<Capabilities>,
    /// The regions that `add_part` made.
    all: Vec<Member>,
}

impl<'a> Importer<'a> {
    pub fn new(settings: &'a Settings, format: &'a str, stem: &[u8]) -> Result<Self> {
        Ok(Self {
            settings,
            format,
            stem: if stem.is_empty() { format.into() } else { stem.into() },
            index: HashMap::new(),
            content: Content::default(),
            extension: None,
            edited: None,
            has_added: false,
            dropped_faces: 0,
            has_dropped_pictures: false,
            unmapped_faces: 0,
            names: Names::new(settings.import.strip.as_ref())?,
            idents: Idents::new(settings.import.idents),
            database: settings.import.is_for_database.then(Capabilities::of_database),
            all: Vec::new(),
        })
    }

    /// Starts from an existing database, which a reader that `edits` is only shown.
    pub fn extend(&mut self, existing: Model, edits: bool) {
        existing.objects.iter().for_each(|object| self.names.reserve(&object.name));
        self.extension = Some(Extension::of(&existing));
        if edits {
            self.edited = Some(existing);
        } else {
            self.index = index_of(&existing);
            self.content.model = existing;
        }
    }

    pub fn model(&self) -> &Model {
        self.edited.as_ref().unwrap_or(&self.content.model)
    }

    /// The pictures of the model; none, after one warning, if they have no place in the output.
    pub fn pictures(&mut self) -> Option<&mut Pictures> {
        let carries_pictures = self.settings.export.carries_pictures;
        if !carries_pictures && !std::mem::replace(&mut self.has_dropped_pictures, true) {
            log::warn!("dropping texture pictures, as the output has no place for them");
        }
        carries_pictures.then_some(&mut self.content.pictures)
    }

    pub fn filter_name(&self, name: &[u8]) -> BString {
        self.names.filtered(name)
    }

    pub fn free_name(&mut self, name: &[u8], clash: Clash) -> BString {
        self.names.free(name, clash)
    }

    pub fn reserve_name(&mut self, name: &[u8]) {
        self.names.reserve(name);
    }

    /// A database that is being extended keeps its own. That needs no word for the title and units, which every
    /// input has.
    pub fn set_attribute(&mut self, key: &[u8], value: &[u8]) {
        let attributes = &mut self.content.model.attributes;
        match attributes.get(key).filter(|_| self.extension.is_some() && self.edited.is_none()) {
            None => attributes.set(key, value.replace(b"\0", b" ")),
            Some(own) if own == value || [Model::TITLE, Model::UNITS].map(str::as_bytes).contains(&key) => {}
            Some(_) => log::warn!("the output keeps its own {}, so this one is left out", key.as_bstr()),
        }
    }

    /// Returns false if the object is a mesh of which nothing is left.
    pub fn add_object(&mut self, mut object: Object, treatment: Treatment) -> Result<bool> {
        if object.name.is_empty() || object.name.contains(&0) {
            bail!("the name of an object is empty or holds a NUL: {:?}", object.name);
        }
        let kept = match &mut object.body {
            Body::Mesh(solid) => self.treat(solid, treatment),
            Body::Combination(tree) => tree.check().map(|()| true),
            Body::Primitive(_) => Ok(true),
        };
        if !kept.map_err(|error| error.about(&object.name))? {
            return Ok(false);
        }
        if treatment.has(Treatment::NUMBER) {
            self.idents.number(&mut object.attributes);
            self.content.numbered.push(object.name.clone());
        }
        self.has_added = true;
        self.names.reserve(&object.name);
        let objects = &mut self.content.model.objects;
        match *self.index.entry(object.name.clone()).or_insert(objects.len()) {
            at if at < objects.len() => {
                let old = std::mem::replace(&mut objects[at], object);
                if let Some(extension) = &mut self.extension {
                    extension.displace(old);
                }
            }
            _ => objects.push(object),
        }
        Ok(true)
    }

    fn treat(&mut self, solid: &mut MeshSolid, treatment: Treatment) -> Result<bool> {
        meshes::check(solid)?;
        self.content.pictures.check(&solid.mesh.definitions)?;
        self.unmapped_faces += materials::drop_unmapped_pictures(&mut solid.mesh);
        if let Some(database) = &self.database {
            database.drop_the_rest(&mut solid.mesh);
        }
        let (is_kept, dropped) = meshes::treat(solid, treatment, &self.settings.import)?;
        self.dropped_faces += dropped;
        Ok(is_kept)
    }

    /// Returns false if nothing is left of the mesh.
    pub fn add_part(&mut self, mut properties: Properties, mut mesh: Mesh) -> Result<bool> {
        materials::fill_colors(&mut properties, &mut mesh);
        // A reader may name a part that has no name after its format, which would not tell several files apart.
        let is_placeholder = |name: &[u8]| self.settings.import.is_merged && name == self.format.as_bytes();
        let own = Some(properties.path.as_slice()).filter(|name| !name.is_empty() && !is_placeholder(name));
        let name = self
            .names
            .stripped(self.settings.import.name.as_ref().map(|name| &name[..]).or(own).unwrap_or(&self.stem));
        if self.database.is_some() {
            return self.add_region(&name, properties, mesh);
        }
        let welding = if self.settings.import.always_welds { Treatment::WELD } else { Treatment::NONE };
        let mut solid = MeshSolid::new(mesh);
        let kept = self.treat(&mut solid, Treatment::SCALE | welding)?;
        if kept {
            properties.path = if name.is_empty() { self.stem.clone() } else { name };
            self.idents.number(&mut properties.attributes);
            self.content.parts.push((properties, solid.mesh));
            self.has_added = true;
        }
        Ok(kept)
    }

    /// The objects that BRL-CAD's `stl-g` makes of a solid, which suit any mesh format.
    fn add_region(&mut self, name: &[u8], properties: Properties, mut mesh: Mesh) -> Result<bool> {
        let base = [name, &self.stem, self.format.as_bytes()]
            .map(names::clean)
            .into_iter()
            .find(|base| !base.is_empty());
        let region_name =
            self.names.free(&[&base.unwrap_or_default()[..], b".r"].concat(), Clash::RaiseDigits);
        let up_to_dot = &region_name[..region_name.rfind_byte(b'.').unwrap_or(0)];
        let solid_name = self.names.free(&[up_to_dot, b".s"].concat(), Clash::RaiseDigits);

        let is_uniform = mesh.face_colors.windows(2).all(|pair| pair[0] == pair[1]);
        let face_color = is_uniform.then(|| std::mem::take(&mut mesh.face_colors).first()?.get()).flatten();
        let mut solid = Object::new(solid_name.clone(), MeshSolid::new(mesh));
        solid.attributes.set("importer", format!("{}-g", self.format));
        if !self.add_object(solid, Treatment::SCALE | Treatment::WELD)? {
            return Ok(false);
        }
        let mut region = Object::new(region_name.clone(), Combination::union([Member::new(solid_name)]));
        region.attributes = properties.attributes;
        if let Some(color) = face_color.or(properties.color) {
            region.attributes.set_color(color);
        }
        if !properties.shader.is_empty() {
            region.attributes.set_text(Key::Shader, properties.shader);
        }
        self.all.push(Member::new(region_name));
        self.add_object(region, Treatment::NUMBER)
    }

    /// Rewrites what BRL-CAD could not trace among the objects that were added, if they are bound for a database.
    pub fn make_traceable(&mut self, limits: &Limits) -> Result<()> {
        if self.database.is_some() {
            let (model, extension) = (&mut self.content.model, &self.extension);
            let is_new =
                |object: &Object| extension.as_ref().is_none_or(|extension| !extension.is_old(object));
            cadconv_database::make_traceable(model, is_new, limits)?;
            self.index = index_of(model);
        }
        Ok(())
    }

    /// Whether the database that is being extended has a top group for the parts to join.
    fn has_old_top(&self) -> bool {
        let place = self.extension.as_ref().zip(self.index.get(TOP.as_bytes()));
        place.is_some_and(|(extension, &at)| extension.is_old_group(&self.content.model.objects[at]))
    }

    /// Groups the parts, and refuses an input that gave nothing.
    pub fn finish(mut self, may_be_empty: bool) -> Result<Content> {
        if self.dropped_faces > 0 {
            log::warn!(
                "dropping {} faces that have no area within the welding tolerance",
                self.dropped_faces
            );
        }
        if self.unmapped_faces > 0 {
            log::warn!(
                "dropping the picture of {} faces that have no texture coordinates",
                self.unmapped_faces
            );
        }
        if !self.has_added && !may_be_empty {
            bail!("nothing to convert: it is empty, or has no triangles");
        }
        if !self.all.is_empty() {
            let members = Combination::union(std::mem::take(&mut self.all));
            let name = if self.has_old_top() {
                TOP.into()
            } else {
                self.names.free(TOP.as_bytes(), Clash::RaiseDigits)
            };
            self.add_object(Object::new(name, members), Treatment::NONE)?;
        }
        if let Some(name) = &self.settings.import.top_group {
            self.group_tops(name)?;
        }
        if let Some(extension) = self.extension {
            extension.finish(&mut self.content.model, &self.settings.objects, self.settings.appends)?;
        }
        Ok(self.content)
    }

    /// Makes the top objects that were read the members of a group, which may be there already.
    fn group_tops(&mut self, name: &BString) -> Result<()> {
        let model = &mut self.content.model;
        let is_new = |top: &BString| {
            self.extension.as_ref().is_none_or(|extension| !extension.is_old(&model.objects[self.index[top]]))
        };
        let tops: Vec<_> =
            selection::tops(model).into_iter().filter(|top| top != name && is_new(top)).collect();
        let members = tops.into_iter().map(Member::new);
        let Some(object) = self.index.get(name).map(|&at| &mut model.objects[at]) else {
            return self
                .add_object(Object::new(name.clone(), Combination::union(members)), Treatment::NONE)
                .map(drop);
        };
        match (object.is_region(), &mut object.body) {
            (false, Body::Combination(tree)) => members.for_each(|member| tree.unite(member)),
            _ => bail!("--top-group: '{name}' is the name of an object that is no group"),
        }
        Ok(())
    }
}

fn index_of(model: &Model) -> HashMap<BString, usize> {
    model.objects.iter().enumerate().map(|(at, object)| (object.name.clone(), at)).collect()
}
