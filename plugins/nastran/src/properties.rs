//! What property cards say of shape: the area of a line element's section, or the thickness of a shell.

use std::f64::consts::PI;

use cadconv_core::{Result, bail};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::entries::{Entry, define};
use crate::files::Place;

/// The elements that a property card is meant for. Each family may have ids of its own.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Family {
    Bar,
    Beam,
    Rod,
    Tube,
    Shell,
    Shear,
    Solid,
}

impl Family {
    pub fn is_shell(self) -> bool {
        matches!(self, Self::Shell | Self::Shear)
    }

    /// The families whose cards will do for its elements.
    fn compatible(self) -> &'static [Self] {
        match self {
            Self::Bar | Self::Beam | Self::Rod | Self::Tube => {
                &[Self::Bar, Self::Beam, Self::Rod, Self::Tube]
            }
            Self::Shell | Self::Shear => &[Self::Shell, Self::Shear],
            Self::Solid => &[],
        }
    }
}

/// How far a shell lies in front of its grids.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Offset {
    Distance(f64),
    /// The grids are on its front.
    Top,
    /// The grids are on its back.
    Bottom,
}

impl Offset {
    pub const NONE: Self = Self::Distance(0.0);

    /// Reads a number, or one of OptiStruct's words.
    pub fn read(entry: &Entry, number: usize) -> Result<Self> {
        match entry.field(number) {
            field if field.is("TOP") => Ok(Self::Top),
            field if field.is("BOTTOM") => Ok(Self::Bottom),
            _ => entry.real(number).map(Self::Distance),
        }
    }

    /// The distance from the grids to the mid-surface.
    pub fn distance(self, thickness: f64) -> f64 {
        match self {
            Self::Distance(distance) => distance,
            Self::Top => -thickness / 2.0,
            Self::Bottom => thickness / 2.0,
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Size {
    /// An area or a thickness; 0 if the card gives none.
    pub value: f64,
    /// How far a laminate's mid-surface is in front of its element.
    pub offset: f64,
}

impl Size {
    pub fn centered(value: f64) -> Self {
        Self { value, offset: 0.0 }
    }
}

/// A size, and whether the card also has a taper.
pub type Reading = (Size, bool);
type Reader = fn(&Entry) -> Result<Reading>;

/// The family of a property card, and how it is read.
pub fn card(keyword: &str) -> Option<(Family, Reader)> {
    let third: Reader = |entry| Ok((Size::centered(entry.real(3)?), false));
    Some(match keyword {
        "PBAR" => (Family::Bar, third),
        "PBARL" => (Family::Bar, |entry| Ok((section(entry)?.0, false))),
        "PBEAM" => (Family::Beam, beam),
        "PBCOMP" => (Family::Beam, third),
        "PBEAML" => (Family::Beam, section),
        "PROD" => (Family::Rod, third),
        "PTUBE" => (Family::Tube, tube),
        "PSHELL" => (Family::Shell, third),
        "PSHEAR" => (Family::Shear, third),
        "PCOMP" => (Family::Shell, |entry| laminate(entry, 4, 1)),
        "PCOMPG" => (Family::Shell, |entry| laminate(entry, 8, 2)),
        _ => return None,
    })
}

#[derive(Default)]
pub struct Properties {
    sizes: FxHashMap<(i64, Family), (Size, Place)>,
    families: FxHashSet<Family>,
    /// The ids of property cards that give no size, such as PLPLANE.
    unread: FxHashSet<i64>,
}

impl Properties {
    /// Returns whether the card has a taper.
    pub fn take(&mut self, entry: &Entry, family: Family, read: Reader) -> Result<bool> {
        let (size, is_tapered) = read(entry)?;
        if size.value < 0.0 {
            bail!("its area or thickness is negative");
        }
        self.families.insert(family);
        define(&mut self.sizes, (entry.id(1)?, family), size, entry).map(|()| is_tapered)
    }

    /// Notes the id of a card that is skipped, if it looks like a property.
    pub fn note_unread(&mut self, entry: &Entry) {
        let is_other =
            ["PLOAD", "PLOTEL", "PRES", "POINT"].iter().any(|other| entry.keyword.starts_with(other));
        self.unread.extend(entry.integer(1).ok().filter(|_| entry.keyword.starts_with('P') && !is_other));
    }

    /// The area or thickness for an element of some family.
    pub fn size(&self, id: i64, family: Family) -> Option<Size> {
        [family]
            .iter()
            .chain(family.compatible())
            .find_map(|&family| self.sizes.get(&(id, family)))
            .map(|&(size, _)| size)
    }

    /// Whether the lack of a size is a mistake, as opposed to a bare mesh or a card that is not read.
    pub fn is_missing(&self, id: i64, family: Family) -> bool {
        !self.unread.contains(&id) && family.compatible().iter().any(|family| self.families.contains(family))
    }
}

/// Whether a field is given and differs from a value.
fn differs(entry: &Entry, number: usize, value: f64) -> bool {
    !entry.field(number).is_blank()
        && entry.real(number).is_ok_and(|own| (own - value).abs() > 1e-4 * value.abs())
}

fn beam(entry: &Entry) -> Result<Reading> {
    let area = entry.real(3)?;
    let is_station = |&first: &usize| ["YES", "YESA", "NO"].iter().any(|word| entry.field(first).is(word));
    let mut stations = (9..entry.field_count()).step_by(8).filter(is_station);
    Ok((Size::centered(area), stations.any(|first| differs(entry, first + 2, area))))
}

fn tube(entry: &Entry) -> Result<Reading> {
    let (diameter, wall) = (entry.real(3)?, entry.real(4)?);
    let bore = if wall == 0.0 { 0.0 } else { (diameter - 2.0 * wall).max(0.0) };
    let area = PI / 4.0 * (diameter * diameter - bore * bore);
    Ok((Size::centered(area), entry.has_any([6]) && differs(entry, 6, diameter)))
}

/// The plies start at field 9 and have `width` fields each, the thickness being `offset` after the first.
fn laminate(entry: &Entry, width: usize, offset: usize) -> Result<Reading> {
    let (mut total, mut last) = (0.0, 0.0);
    for first in (9..=entry.field_count()).step_by(width) {
        if !entry.field(first + offset).is_blank() {
            last = entry.real(first + offset)?;
        }
        if (first..first + width).any(|number| !entry.field(number).is_blank()) {
            total += last;
        }
    }
    let total = if entry.field(8).is("SYM") { 2.0 * total } else { total };
    // Z0 is the distance to the back of the laminate. Programs that write it for a centred one round it.
    let offset = match Offset::read(entry, 2)? {
        Offset::Distance(_) if !differs(entry, 2, -total / 2.0) => 0.0,
        Offset::Distance(back) => back + total / 2.0,
        word => word.distance(total),
    };
    Ok((Size { value: total, offset }, false))
}

/// A section from NASTRAN's library. One of an unknown type has the area 0.
fn section(entry: &Entry) -> Result<Reading> {
    type Area = fn([f64; 6]) -> f64;
    let (count, area): (usize, Area) = match entry.field(4).text().to_ascii_uppercase().as_slice() {
        b"ROD" => (1, |[a, ..]| PI * a * a),
        b"TUBE" => (2, |[a, b, ..]| PI * (a * a - b * b)),
        b"TUBE2" => (2, |[a, b, ..]| PI * (a * a - (a - b) * (a - b))),
        b"BAR" => (2, |[a, b, ..]| a * b),
        b"HEXA" => (3, |[a, b, c, ..]| c * (b - a)),
        b"BOX" => (4, |[a, b, c, d, ..]| a * b - (a - 2.0 * d) * (b - 2.0 * c)),
        b"L" | b"T" | b"T2" => (4, |[a, b, c, d, ..]| a * c + (b - c) * d),
        b"T1" => (4, |[a, b, c, d, ..]| a * c + b * d),
        b"CHAN" => (4, |[a, b, c, d, ..]| 2.0 * a * d + (b - 2.0 * d) * c),
        b"CHAN1" | b"I1" | b"Z" => (4, |[a, b, c, d, ..]| b * d + a * (d - c)),
        b"CHAN2" => (4, |[a, b, c, d, ..]| 2.0 * a * (c - b) + b * d),
        b"H" | b"CROSS" => (4, |[a, b, c, d, ..]| b * c + a * d),
        b"HAT" => (4, |[a, b, c, d, ..]| b * (2.0 * a + c + 2.0 * d - 2.0 * b)),
        b"BOX1" => (6, |[a, b, c, d, e, f]| a * b - (a - e - f) * (b - c - d)),
        b"I" => (6, |[a, b, c, d, e, f]| b * e + c * f + (a - e - f) * d),
        _ => return Ok((Size::default(), false)),
    };
    let mut dimensions = [0.0; 6];
    for (dimension, number) in dimensions.iter_mut().zip(9..9 + count) {
        *dimension = entry.real(number)?;
    }
    // On a PBEAML a mass, a word and a position come between one station's dimensions and the next.
    let mut stations = (9..entry.field_count()).step_by(count + 3).skip(1);
    let is_tapered = stations.any(|first| (0..count).any(|at| differs(entry, first + at, dimensions[at])));
    Ok((Size::centered(area(dimensions)), is_tapered))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> Reading {
        let entry = Entry::from_text(text);
        card(&entry.keyword).unwrap().1(&entry).unwrap()
    }

    #[test]
    fn a_laminate_adds_its_plies_and_starts_at_z0() {
        for (head, value, offset) in [
            ("PCOMP,1", 3.0, 0.0),
            ("PCOMP,1,,,,,,,SYM", 6.0, 0.0),
            ("PCOMP,1,0.", 3.0, 1.5),
            ("PCOMP,1,-1.50001", 3.0, 0.0),
            ("PCOMP,1,TOP", 3.0, -1.5),
        ] {
            assert_eq!(read(&format!("{head}\n,1,.5,,,1\n,1,2.")).0, Size { value, offset }, "{head}");
        }
    }

    #[test]
    fn sections_have_their_areas_and_tapers_are_noticed() {
        assert_eq!(read("PBARL,1,1,,I\n,10.,6.,4.,1.,2.,3."), (Size::centered(12.0 + 12.0 + 5.0), false));
        assert_eq!(read("PBEAML,1,1,,BAR\n,2.,3.,,YES,1.,2.,4."), (Size::centered(6.0), true));
        assert_eq!(read("PTUBE,1,1,4.,1."), (Size::centered(3.0 * PI), false));
    }
}
