//! Naming the materials of parts and faces, and writing the library that defines them.

use std::collections::HashMap;
use std::io::Write;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use cadconv_core::log::warn;
use cadconv_core::{BStr, Color, Host, Key, Material, Part, Properties, Result, Texture, Wrap, paths};
use cadconv_text::{Digits, Print, one_line};
use indexmap::IndexMap;

use super::{Dialect, as_name};

/// The material that ends the one before, for faces that have none.
const DEFAULT: &[u8] = b"default";

pub struct Materials {
    dialect: Dialect,
    /// Whether a region's codes go into the name of its material.
    with_codes: bool,
    /// The library to write; none if colours have nowhere to go.
    library: Option<PathBuf>,
    is_library_named: bool,
    has_lost_colors: bool,
    /// The materials used so far. Faces refer to them by index.
    used: IndexMap<Vec<u8>, Material>,
    /// The number that sets a material apart from another of the same name and colour.
    numbers: HashMap<Material, usize>,
}

impl Materials {
    pub fn new(host: &Host, dialect: Dialect) -> Self {
        Self {
            dialect,
            with_codes: host.is_set("usemtl"),
            library: host.path("output").filter(|_| dialect != Dialect::GWave).and_then(library_beside),
            is_library_named: false,
            has_lost_colors: false,
            used: IndexMap::new(),
            numbers: HashMap::new(),
        }
    }

    /// Prints `mtllib`, if there is a library and it has not been named yet.
    pub fn name_library(&mut self, text: &mut Vec<u8>) {
        if let Some(name) =
            self.library.as_deref().and_then(Path::file_name).filter(|_| !self.is_library_named)
        {
            text.put("mtllib ").put(one_line(name.as_bytes())).put("\n");
            self.is_library_named = true;
        }
    }

    /// Prints what must stand before a part, and returns the material of each face unless all have the first.
    pub fn start_part(&mut self, part: &Part, text: &mut Vec<u8>) -> Vec<usize> {
        let (mesh, properties) = (part.mesh(), &part.properties);
        let table_color = properties.table_color.filter(|_| self.dialect != Dialect::Cadconv);
        let whole = Material::of_color(table_color.or(properties.color).unwrap_or_default());
        let is_as_before = |face: usize| {
            face > 0
                && mesh.face_colors.get(face) == mesh.face_colors.get(face - 1)
                && mesh.face_materials.get(face) == mesh.face_materials.get(face - 1)
        };
        let faces = mesh.face_colors.len().max(mesh.face_materials.len());
        let is_uniform = (1..faces).all(is_as_before);
        let mut materials: Vec<usize> = Vec::new();
        for face in 0..if is_uniform { 1 } else { faces } {
            let known = materials.last().copied().filter(|_| is_as_before(face));
            materials
                .push(known.unwrap_or_else(|| self.find_or_add(mesh.material_of(face, &whole), properties)));
        }
        if self.used.keys().all(|name| name == DEFAULT) && self.used[0] == Material::default() {
            self.used.clear();
            return Vec::new();
        }
        self.name_library(text);
        self.print_use(materials[0], text);
        materials
    }

    pub fn print_use(&self, material: usize, text: &mut Vec<u8>) {
        if let Some((name, _)) = self.used.get_index(material) {
            text.put("usemtl ").put(name).put("\n");
        }
    }

    /// Writes the library, if the file names one.
    pub fn finish(self, host: &Host) -> Result<()> {
        if self.has_lost_colors && self.dialect != Dialect::GWave {
            warn!(
                "colours are left out, and any texture pictures, as they need a library beside an output file"
            );
        }
        let Some(path) = self.library.filter(|_| self.is_library_named) else { return Ok(()) };
        let mut text =
            format!("# {} generated Wavefront material file\n", self.dialect.author()).into_bytes();
        for (name, material) in &self.used {
            text.put("newmtl ").put(name).put("\n");
            let grey = (self.dialect != Dialect::Cadconv).then_some([0.8; 3]);
            let white = material.texture.map(|_| [1.0; 3]);
            print_numbers(material, material.color.map(Color::fractions).or(white).or(grey), &mut text);
            material.texture.into_iter().try_for_each(|texture| print_map(host, texture, &mut text))?;
            text.put("\n");
        }
        let textures = || self.used.values().filter_map(|material| material.texture);
        if textures().any(|texture| texture.wrap != [Wrap::Repeat; 2] && texture.wrap != [Wrap::Clamp; 2]) {
            warn!("OBJ cannot mirror a texture picture, or clamp it along one axis only, so it repeats");
        }
        host.create(&path, |output| Ok(output.write_all(&text)?))
    }

    fn find_or_add(&mut self, (own_name, material): (&BStr, Material), part: &Properties) -> usize {
        self.has_lost_colors |= material != Material::default() && self.library.is_none();
        let material = if self.library.is_some() { material } else { Material::default() };
        let base = if self.with_codes { self.codes(part) } else { as_name(own_name, self.dialect) };
        let suffix = match (material.texture, material.color) {
            (Some(texture), _) => Some(format!("picture_{}", texture.picture.0)),
            (_, color) => color.map(|color| format!("color_{}_{}_{}", color.r, color.g, color.b)),
        };
        let mut name = match (Some(base).filter(|base| !base.is_empty()), suffix.map(String::into_bytes)) {
            (Some(base), Some(suffix)) if self.with_codes || self.is_taken(&base, &material) => {
                [base, suffix].join(&b"__"[..])
            }
            (base, suffix) => base.or(suffix).unwrap_or(DEFAULT.to_vec()),
        };
        if self.is_taken(&name, &material) {
            let number = self.numbers.entry(material).or_insert(self.used.len());
            name.put("_").integer(*number);
        }
        while self.is_taken(&name, &material) {
            name.push(b'_');
        }
        self.used.insert_full(name, material).0
    }

    /// Whether another material has this name.
    fn is_taken(&self, name: &[u8], material: &Material) -> bool {
        self.used.get(name).is_some_and(|other| other != material)
    }

    fn codes(&self, part: &Properties) -> Vec<u8> {
        let [air, los, material] =
            [Key::Air, Key::Los, Key::Material].map(|key| part.attributes.integer(key));
        match self.dialect {
            Dialect::GObj => format!("mat_{material}_{los}_{air}").into_bytes(),
            _ => format!("{air}_{los}_{material}").into_bytes(),
        }
    }
}

fn print_numbers(material: &Material, color: Option<[f64; 3]>, text: &mut Vec<u8>) {
    if let Some(color) = color {
        text.put("Ka").numbers(&color, Digits::Single).put("\nKd").numbers(&color, Digits::Single).put("\n");
    }
    text.put("Ks 0 0 0\nd ").number(material.opacity, Digits::Significant(3)).put("\nillum 1\n");
    for (keyword, value) in [("Pm ", material.metalness), ("Pr ", material.roughness)] {
        value.into_iter().for_each(|value| _ = text.put(keyword).number(value, Digits::Single).put("\n"));
    }
}

fn print_map(host: &Host, texture: Texture, text: &mut Vec<u8>) -> Result<()> {
    if let Some(name) = host.write_picture(texture.picture)? {
        let option = if texture.wrap == [Wrap::Clamp; 2] { "-clamp on " } else { "" };
        text.put("map_Kd ").put(option).put(name).put("\n");
    }
    Ok(())
}

/// `car.mtl` for `car.obj` or `car.obj.gz`; none for a pipe or a device.
fn library_beside(output: &Path) -> Option<PathBuf> {
    if !paths::can_have_neighbours(output) {
        return None;
    }
    let beside = |stem: &[u8]| output.with_file_name(std::ffi::OsStr::from_bytes(&[stem, b".mtl"].concat()));
    let library = beside(paths::stem(output));
    Some(if library == output { beside(paths::name(output)) } else { library })
}
