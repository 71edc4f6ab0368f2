//! Naming the materials of parts and faces, and writing the library that defines them.

use std::io::Write;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use cadconv_core::log::warn;
use cadconv_core::{Color, Host, Key, Part, Properties, Result, paths};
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
    colors: IndexMap<Vec<u8>, Option<Color>>,
}

impl Materials {
    pub fn new(host: &Host, dialect: Dialect) -> Self {
        Self {
            dialect,
            with_codes: host.is_set("usemtl"),
            library: host.path("output").filter(|_| dialect != Dialect::GWave).and_then(library_beside),
            is_library_named: false,
            has_lost_colors: false,
            colors: IndexMap::new(),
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
        let look = |face: usize| {
            let name = mesh.face_materials.get(face).and_then(|&index| mesh.materials.get(index as usize));
            let color = mesh.face_colors.get(face).and_then(|color| color.get());
            (name.map(|name| name.as_slice()), color.or(table_color).or(properties.color))
        };
        let faces = mesh.face_colors.len().max(mesh.face_materials.len());
        let is_uniform = (1..faces).all(|face| look(face) == look(0));
        if is_uniform && look(0) == (None, None) && !self.with_codes && self.colors.is_empty() {
            return Vec::new();
        }
        let mut materials: Vec<usize> = Vec::new();
        for face in 0..if is_uniform { 1 } else { faces } {
            let same_as_before = materials.last().copied().filter(|_| look(face) == look(face - 1));
            materials.push(same_as_before.unwrap_or_else(|| self.find_or_add(look(face), properties)));
        }
        if self.colors.keys().all(|name| name == DEFAULT) && self.colors[0].is_none() {
            self.colors.clear();
            return Vec::new();
        }
        self.name_library(text);
        self.print_use(materials[0], text);
        materials
    }

    pub fn print_use(&self, material: usize, text: &mut Vec<u8>) {
        if let Some((name, _)) = self.colors.get_index(material) {
            text.put("usemtl ").put(name).put("\n");
        }
    }

    /// Writes the library, if the file names one.
    pub fn finish(self, host: &Host) -> Result<()> {
        if self.has_lost_colors && self.dialect != Dialect::GWave {
            warn!("colours are left out, as they need a material library beside an output file");
        }
        let Some(path) = self.library.filter(|_| self.is_library_named) else { return Ok(()) };
        let mut text =
            format!("# {} generated Wavefront material file\n", self.dialect.author()).into_bytes();
        for (name, color) in &self.colors {
            text.put("newmtl ").put(name).put("\n");
            let grey = (self.dialect != Dialect::Cadconv).then_some([0.8; 3]);
            if let Some(fractions) = color.map(Color::fractions).or(grey) {
                text.put("Ka")
                    .numbers(&fractions, Digits::Single)
                    .put("\nKd")
                    .numbers(&fractions, Digits::Single);
                text.put("\n");
            }
            let opacity = color.map_or(1.0, |color| f64::from(color.a) / 255.0);
            text.put("Ks 0 0 0\nd ").number(opacity, Digits::Significant(3)).put("\nillum 1\n\n");
        }
        host.create(&path, |output| Ok(output.write_all(&text)?))
    }

    fn find_or_add(&mut self, (own_name, color): (Option<&[u8]>, Option<Color>), part: &Properties) -> usize {
        self.has_lost_colors |= color.is_some() && self.library.is_none();
        let color = color.filter(|_| self.library.is_some());
        let base = if self.with_codes {
            Some(self.codes(part))
        } else {
            own_name.map(|name| as_name(name, self.dialect))
        };
        let suffix = color.map(|color| format!("color_{}_{}_{}", color.r, color.g, color.b).into_bytes());
        let mut name = match (base.filter(|base| !base.is_empty()), suffix) {
            (Some(base), Some(suffix)) if self.with_codes || self.is_taken(&base, color) => {
                [base, suffix].join(&b"__"[..])
            }
            (base, suffix) => base.or(suffix).unwrap_or(DEFAULT.to_vec()),
        };
        while self.is_taken(&name, color) {
            name.push(b'_');
        }
        self.colors.insert_full(name, color).0
    }

    /// Whether a material of another colour has this name.
    fn is_taken(&self, name: &[u8], color: Option<Color>) -> bool {
        self.colors.get(name).is_some_and(|&other| other != color)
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

/// `car.mtl` for `car.obj` or `car.obj.gz`; none for a pipe or a device.
fn library_beside(output: &Path) -> Option<PathBuf> {
    let is_device = ["/dev", "/dev/fd"].iter().any(|folder| output.parent() == Some(Path::new(folder)));
    if is_device || output.metadata().is_ok_and(|file| !file.is_file()) {
        return None;
    }
    let beside = |stem: &[u8]| output.with_file_name(std::ffi::OsStr::from_bytes(&[stem, b".mtl"].concat()));
    let library = beside(paths::stem(output));
    Some(if library == output { beside(paths::name(output)) } else { library })
}
