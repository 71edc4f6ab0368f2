//! Writes IGES: each placement of a part where it stands, with its name and its colour.

mod excerpt;
mod file;
mod flat;

use std::collections::{BTreeMap, HashMap};
use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;

use cadconv_core::{ByteSlice, Color, Error, Host, Output, Result};
use cadconv_text::one_line;
use glam::DAffine3;

pub use self::excerpt::Excerpt;
use self::file::{Entity, File, Pointer, Status, text};
use super::options::{Format, Options};
use super::parts::{Entities, Geometry, Part};
use super::real;
use super::structure::Structure;

/// One placement of a part.
struct Placed<'a> {
    name: &'a [u8],
    part: &'a Part,
    /// Which of the part's placements it is.
    number: usize,
    matrix: DAffine3,
}

pub fn write(
    host: &Host,
    output: &mut Output,
    options: &Options,
    structure: &Structure,
    parts: &[Option<Part>],
) -> Result<()> {
    let mut counts = vec![0; parts.len()];
    let placed = structure.placements().filter_map(|(product, matrix)| {
        counts[product] += 1;
        // A part that was asked for by its path has that for a name.
        let (name, part) =
            (structure.products[product].name.rsplit_str("/").next()?, parts[product].as_ref()?);
        Some(Placed { name, part, number: counts[product] - 1, matrix })
    });
    if !host.is_set("file-per-region") {
        return file_of(placed, options.format)?.write(output, &options.file_name, &options.date);
    }
    let folder = host.path("output").ok_or_else(|| Error::bug("the host gave no folder"))?;
    let mut files: BTreeMap<Vec<u8>, Vec<Placed>> = BTreeMap::new();
    for placed in placed {
        files.entry([&one_line(placed.name)[..], b".igs"].concat()).or_default().push(placed);
    }
    files.into_iter().try_for_each(|(name, placed)| {
        let file = file_of(placed, options.format)?;
        host.create(&folder.join(OsStr::from_bytes(&name)), |output| file.write(output, &name, &options.date))
    })
}

fn file_of<'a>(all: impl IntoIterator<Item = Placed<'a>>, format: Format) -> Result<File> {
    let (mut file, mut colors) = (File::default(), HashMap::new());
    for Placed { name, part, number, matrix } in all {
        let mut add_color = |color: Color| {
            let percents = color.fractions().map(|fraction| real(100.0 * fraction));
            file.add(Entity { status: Status::DEFINITION, ..Entity::new(314, 0, percents) })
        };
        let color =
            part.color.map(|own| *colors.entry([own.r, own.g, own.b]).or_insert_with(|| add_color(own)));
        let roots = match &part.geometry {
            Geometry::Exact(entities) => match entities.get(number) {
                Some(Entities::Iges(excerpt)) => excerpt.write(&mut file),
                _ => return Err(Error::bug("the engine left out a placement").about(name.as_bstr())),
            },
            Geometry::Flat(bodies) => {
                bodies.iter().flat_map(|body| flat::write(&mut file, body, &matrix, format)).collect()
            }
        };
        add_roots(&mut file, roots, name, color);
    }
    Ok(file)
}

/// Adds a part's solids, each with its name, and its trimmed surfaces, in a group with that name.
fn add_roots(file: &mut File, roots: Vec<Entity>, name: &[u8], color: Option<Pointer>) {
    let property = file.add(Entity::new(406, 15, ["1".to_owned(), text(name)]));
    let named = |mut entity: Entity| {
        // No associativity, and one property.
        entity.parameters.extend([0, 1, property].map(|number| number.to_string()));
        Entity { status: Status::INDEPENDENT, color, ..entity }
    };
    let (solids, surfaces): (Vec<_>, Vec<_>) = roots.into_iter().partition(|root| root.kind == 186);
    solids.into_iter().for_each(|solid| _ = file.add(named(solid)));
    if !surfaces.is_empty() {
        let mut members = vec![surfaces.len()];
        members.extend(
            surfaces.into_iter().map(|own| file.add(Entity { status: Status::GROUPED, color, ..own })),
        );
        file.add(named(Entity::new(402, 7, members)));
    }
}
