//! The solids of a STEP file that the engine wrote, to be copied into ours.

use std::fmt::{self, Display, Formatter};

use cadconv_core::Result;
use rustc_hash::FxHashMap;

use super::file::{File, Id};

/// Some solids and all that they refer to. No string in them holds a `#` or a `;`.
pub struct Excerpt {
    /// Each is followed by `;`, and they refer to each other by their places, from 0. The solids come first.
    entities: String,
    solids: u64,
}

impl Excerpt {
    /// None if the text has no solid, or a reference that leads nowhere.
    pub fn of(text: &str) -> Option<Self> {
        let (mut bodies, mut wanted) = (FxHashMap::default(), Vec::new());
        for (id, body) in text.split_once("DATA;")?.1.split(';').filter_map(|entity| entity.split_once('=')) {
            let (id, body) = (id.trim().strip_prefix('#')?.parse::<u64>().ok()?, body.trim());
            bodies.insert(id, body);
            if body.starts_with("MANIFOLD_SOLID_BREP") || body.starts_with("BREP_WITH_VOIDS") {
                wanted.push(id);
            }
        }
        let mut places: FxHashMap<u64, u64> = wanted.iter().copied().zip(0..).collect();
        let (mut excerpt, mut next) = (Self { entities: String::new(), solids: wanted.len() as u64 }, 0);
        while let Some(&id) = wanted.get(next) {
            next += 1;
            let place = |id| {
                *places.entry(id).or_insert_with(|| {
                    wanted.push(id);
                    wanted.len() as u64 - 1
                })
            };
            let lines: Vec<&str> = bodies.get(&id)?.lines().map(str::trim).collect();
            renumber(&mut excerpt.entities, &lines.join("\n"), place).ok()?;
            excerpt.entities.push(';');
        }
        (excerpt.solids > 0).then_some(excerpt)
    }

    /// Returns the solids.
    pub fn write(&self, file: &mut File) -> Result<Vec<Id>> {
        let Id(first) = file.next_id();
        self.entities
            .split_terminator(';')
            .try_for_each(|entity| file.add(Shifted(entity, first)).map(drop))?;
        Ok((first..first + self.solids).map(Id).collect())
    }
}

/// An entity with a number added to its references.
struct Shifted<'a>(&'a str, u64);

impl Display for Shifted<'_> {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        renumber(f, self.0, |place| self.1 + place)
    }
}

fn renumber(output: &mut impl fmt::Write, entity: &str, mut new: impl FnMut(u64) -> u64) -> fmt::Result {
    let mut pieces = entity.split('#');
    output.write_str(pieces.next().unwrap_or_default())?;
    pieces.try_for_each(|piece| {
        let (digits, rest) = piece.split_at(piece.bytes().take_while(u8::is_ascii_digit).count());
        write!(output, "#{}{rest}", new(digits.parse().map_err(|_| fmt::Error)?))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_the_solids_need_is_copied() {
        let text = "DATA;\n#1 = PRODUCT('x',#9);\n#7 = SHELL('',(#9,\n  #9));\n#8 = MANIFOLD_SOLID_BREP('',#7);\n#9 = FACE('');";
        let mut output = Vec::new();
        let mut file = File::start(&mut output, "", "").unwrap();
        file.add("FIRST()").unwrap();
        assert_eq!(Excerpt::of(text).unwrap().write(&mut file).unwrap(), [Id(2)]);
        assert!(output.ends_with(b"#2=MANIFOLD_SOLID_BREP('',#3);\n#3=SHELL('',(#4,\n#4));\n#4=FACE('');\n"));
        assert!(Excerpt::of(&text.replace("#9 =", "#10 =")).is_none());
    }
}
