//! Grids and coordinate systems, which may depend on each other to any depth.

use std::cell::RefCell;

use cadconv_core::{Error, Result};
use glam::{DAffine3, DVec3};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::entries::{Entry, define};
use crate::files::{Files, Place};

const BASIC: i64 = 0;

#[derive(Clone, Copy, PartialEq)]
pub enum Coordinates {
    Rectangular,
    Cylindrical,
    Spherical,
}

/// Three coordinates and the system that they are in. For a grid, none means that of GRDSET.
#[derive(Clone, Copy, PartialEq)]
struct Location(Option<i64>, DVec3);

/// The origin, a point on the z axis, and one in the xz plane.
#[derive(Clone, Copy, PartialEq)]
enum Anchors {
    Grids([i64; 3]),
    Locations([Location; 3]),
}

#[derive(Default)]
pub struct Points {
    grids: FxHashMap<i64, (Location, Place)>,
    /// POINT cards, which serve to place superelements.
    points: FxHashMap<i64, (Location, Place)>,
    systems: FxHashMap<i64, ((Coordinates, Anchors), Place)>,
    default_system: i64,
    /// The systems that have been worked out.
    frames: RefCell<FxHashMap<i64, (Coordinates, DAffine3)>>,
}

impl Points {
    pub fn take_grid(&mut self, entry: &Entry) -> Result<()> {
        define(&mut self.grids, entry.id(1)?, Location(entry.optional(2)?, vector(entry, 3)?), entry)
    }

    pub fn take_point(&mut self, entry: &Entry) -> Result<()> {
        define(&mut self.points, entry.id(1)?, Location(Some(entry.integer(2)?), vector(entry, 3)?), entry)
    }

    pub fn take_defaults(&mut self, entry: &Entry) -> Result<()> {
        self.default_system = entry.integer(2)?;
        Ok(())
    }

    /// A CORD1 card, which has one system or two.
    pub fn take_system_of_grids(&mut self, entry: &Entry, coordinates: Coordinates) -> Result<()> {
        for first in [1, 5].into_iter().filter(|&first| first == 1 || !entry.field(first).is_blank()) {
            let grids = [entry.id(first + 1)?, entry.id(first + 2)?, entry.id(first + 3)?];
            define(&mut self.systems, entry.id(first)?, (coordinates, Anchors::Grids(grids)), entry)?;
        }
        Ok(())
    }

    /// A CORD2 card.
    pub fn take_system(&mut self, entry: &Entry, coordinates: Coordinates) -> Result<()> {
        let location = |first| Ok::<_, Error>(Location(Some(entry.integer(2)?), vector(entry, first)?));
        let anchors = Anchors::Locations([location(3)?, location(6)?, location(9)?]);
        define(&mut self.systems, entry.id(1)?, (coordinates, anchors), entry)
    }

    /// Where a grid is in the basic system. `user` is the card that names it.
    pub fn position(&self, id: i64, user: Place, files: &Files) -> Result<DVec3> {
        self.locate(self.grid(id, user, files)?, files)
    }

    /// Where a grid or a POINT is in the basic system.
    pub fn anchor(&self, id: i64, user: Place, files: &Files) -> Result<DVec3> {
        self.locate(
            self.grid(id, user, files).or_else(|error| self.points.get(&id).copied().ok_or(error))?,
            files,
        )
    }

    fn locate(&self, (location, place): (Location, Place), files: &Files) -> Result<DVec3> {
        if let Some(system) = self.unresolved(location) {
            self.resolve(system, place, files)?;
        }
        Ok(self.in_basic(location))
    }

    fn grid(&self, id: i64, user: Place, files: &Files) -> Result<(Location, Place)> {
        let missing = || files.locate(user, Error::new(format_args!("grid {id} is not defined")));
        self.grids.get(&id).copied().ok_or_else(missing)
    }

    /// The system of a location, if it has yet to be worked out.
    fn unresolved(&self, Location(system, _): Location) -> Option<i64> {
        Some(system.unwrap_or(self.default_system))
            .filter(|system| *system != BASIC && !self.frames.borrow().contains_key(system))
    }

    /// Works out a system and those that it rests on, with a stack of its own.
    fn resolve(&self, system: i64, user: Place, files: &Files) -> Result<()> {
        let (mut stack, mut started) = (vec![(system, user)], FxHashSet::from_iter([system]));
        while let Some(&(id, user)) = stack.last() {
            let fault = |place, cause| {
                files.locate(place, Error::new(format_args!("coordinate system {id} {cause}")))
            };
            let &((coordinates, anchors), place) =
                self.systems.get(&id).ok_or_else(|| fault(user, "is not defined"))?;
            let anchors = match anchors {
                Anchors::Locations(locations) => locations.map(|location| (location, place)),
                Anchors::Grids([a, b, c]) => {
                    [self.grid(a, place, files)?, self.grid(b, place, files)?, self.grid(c, place, files)?]
                }
            };
            match anchors.iter().find_map(|&(location, place)| Some((self.unresolved(location)?, place))) {
                Some((needed, _)) if !started.insert(needed) => {
                    return Err(fault(place, "is defined in a circle"));
                }
                Some(needed) => stack.push(needed),
                None => {
                    let frame = frame(anchors.map(|(location, _)| self.in_basic(location)));
                    let frame = frame.ok_or_else(|| fault(place, "is defined by three points in a line"))?;
                    self.frames.borrow_mut().insert(id, (coordinates, frame));
                    stack.pop();
                }
            }
        }
        Ok(())
    }

    fn in_basic(&self, Location(system, values): Location) -> DVec3 {
        let frames = self.frames.borrow();
        let Some((coordinates, frame)) = frames.get(&system.unwrap_or(self.default_system)) else {
            return values;
        };
        let [(sine, cosine), (sine_around, cosine_around)] =
            [values.y, values.z].map(|degrees| degrees.to_radians().sin_cos());
        frame.transform_point3(match coordinates {
            Coordinates::Rectangular => values,
            Coordinates::Cylindrical => DVec3::new(values.x * cosine, values.x * sine, values.z),
            Coordinates::Spherical => values.x * DVec3::new(sine * cosine_around, sine * sine_around, cosine),
        })
    }
}

fn vector(entry: &Entry, first: usize) -> Result<DVec3> {
    Ok(DVec3::new(entry.real(first)?, entry.real(first + 1)?, entry.real(first + 2)?))
}

/// The axes that three points give; none if they are in a line.
pub fn frame([origin, on_z, in_xz]: [DVec3; 3]) -> Option<DAffine3> {
    let z = (on_z - origin).try_normalize()?;
    let (y, sine) = z.cross((in_xz - origin).try_normalize()?).normalize_and_length();
    (sine > 1e-9).then(|| DAffine3::from_cols(y.cross(z), y, z, origin))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_frame_has_z_towards_the_second_point_and_x_on_the_side_of_the_third() {
        let found = frame([DVec3::ONE, DVec3::new(4.0, 1.0, 1.0), DVec3::new(9.0, 3.0, 1.0)]);
        assert_eq!(found, Some(DAffine3::from_cols(DVec3::Y, DVec3::Z, DVec3::X, DVec3::ONE)));
        assert_eq!(frame([DVec3::ZERO, DVec3::ONE, DVec3::splat(2.0)]), None);
    }

    #[test]
    fn cylindrical_and_spherical_angles_are_in_degrees() {
        let points = Points::default();
        for (id, coordinates) in [(1, Coordinates::Cylindrical), (2, Coordinates::Spherical)] {
            points.frames.borrow_mut().insert(id, (coordinates, DAffine3::IDENTITY));
        }
        let at = |system| points.in_basic(Location(Some(system), DVec3::new(2.0, 90.0, 180.0)));
        assert!(at(1).abs_diff_eq(DVec3::new(0.0, 2.0, 180.0), 1e-12));
        assert!(at(2).abs_diff_eq(DVec3::new(-2.0, 0.0, 0.0), 1e-12));
    }
}
