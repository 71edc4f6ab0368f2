//! The cards of a solid, and the primitive that they describe.

use cadconv_core::{Error, Point, Primitive, Result, bail};
use cadconv_primitives::{Arb8, Ars, Cone, Ell, Half, Tgc, Tor};
use cadconv_text::formats::cards::{Card, Field};
use cadconv_text::quote;
use glam::DVec3;

use crate::deck::{Deck, Version};

const FIELDS_ON_A_CARD: usize = 6;

/// The numbers of one solid, which run on from card to card.
struct Numbers<'a, 'deck> {
    deck: &'a mut Deck<'deck>,
    /// None for a blank one.
    card: Option<Card<'deck>>,
    taken: usize,
    /// Millimetres in the deck's unit.
    unit: f64,
}

/// Reads the next solid, in millimetres.
pub fn read(deck: &mut Deck, unit: f64) -> Result<Primitive> {
    let first = deck.expect("its last solid")?;
    let kind = kind_of(&first, deck.version).text().to_ascii_lowercase();
    Numbers { deck, card: Some(first.clone()), taken: 0, unit }
        .solid(&kind)
        .map_err(|error| first.locate(error))
}

fn kind_of<'a>(card: &'a Card, version: Version) -> Field<'a> {
    card.columns(if version == Version::Five { 6..=10 } else { 4..=7 })
}

impl<'deck> Numbers<'_, 'deck> {
    fn solid(&mut self, kind: &[u8]) -> Result<Primitive> {
        match kind {
            b"rpp" => {
                let [[x0, x1, y0], [y1, z0, z1]] = self.vectors()?.map(|three| three.to_array());
                Ok(parallelepiped(
                    [[x0, y0, z0], [x1 - x0, 0., 0.], [0., y1 - y0, 0.], [0., 0., z1 - z0]].map(DVec3::from),
                ))
            }
            b"box" => self.vectors().map(parallelepiped),
            b"raw" | b"wed" => {
                let [v, a, b, c] = self.vectors()?;
                Ok(arb(&[v, v + a, v + a + c, v + c, v + b, v + b + c], b"12345566"))
            }
            b"arb4" => Ok(arb(&self.vectors::<4>()?, b"12334444")),
            b"arb5" => Ok(arb(&self.vectors::<5>()?, b"12345555")),
            b"arb6" => Ok(arb(&self.vectors::<6>()?, b"12345566")),
            b"arb7" => Ok(arb(&self.vectors::<7>()?, b"12345675")),
            b"arb8" => Ok(arb(&self.vectors::<8>()?, b"12345678")),
            b"sph" => Ok(Ell::sphere(self.vector()?.into(), self.size()?).into()),
            b"ellg" => {
                let [center, a, b, c] = self.vectors()?.map(Point::from);
                Ok(Ell { center, a, b, c }.into())
            }
            b"ell" if self.deck.version == Version::Four => self.ellipsoid_by_foci(),
            b"ell" | b"ell1" => spheroid(self.vector()?, self.vector()?, self.size()?),
            b"rcc" | b"trc" => {
                let ([base, height], radius) = (self.vectors()?, self.length()?);
                let radii = [radius, if kind == b"rcc" { radius } else { self.length()? }];
                let cone = Cone::new([base, base + height].map(Point::from), radii);
                cone.map(Primitive::from).ok_or_else(|| Error::new("it has no height, or no radius above 0"))
            }
            b"rec" | b"tec" | b"tgc" => self.general_cone(kind),
            b"tor" => {
                let (center, axis) = (self.vector()?.into(), direction(self.vector()?)?.into());
                Ok(Tor { center, axis, ring_radius: self.size()?, tube_radius: self.size()? }.into())
            }
            b"haf" => {
                let normal = self.vector()? / self.unit;
                Ok(Half { normal: direction(normal)?.into(), offset: 0.0 - self.length()? / normal.length() }
                    .into())
            }
            b"ars" => self.curves(),
            _ => bail!("solids of the type {} cannot be read", quote(kind)),
        }
    }

    fn ellipsoid_by_foci(&mut self) -> Result<Primitive> {
        let ([first, second], half) = (self.vectors()?, self.size()? / 2.0);
        let radius = (half * half - first.distance_squared(second) / 4.0).sqrt();
        if radius.is_nan() || radius == 0.0 {
            bail!("its foci are further apart than it is long");
        }
        spheroid(first.midpoint(second), (second - first).normalize_or(DVec3::X) * half, radius)
    }

    fn general_cone(&mut self, kind: &[u8]) -> Result<Primitive> {
        let [base, height, a, b] = self.vectors()?;
        let [c, d] = match kind {
            b"rec" => [a, b],
            b"tec" => {
                let ratio = self.size()? / self.unit;
                [a / ratio, b / ratio]
            }
            _ => [direction(a)? * self.length()?, direction(b)? * self.length()?],
        };
        let [base, height, a, b, c, d] = [base, height, a, b, c, d].map(Point::from);
        Ok(Tgc { base, height, a, b, c, d }.into())
    }

    fn curves(&mut self) -> Result<Primitive> {
        let (curves, each) = (self.number()?, self.number()?);
        if [curves, each].iter().any(|count| *count < 2.0 || count.fract() != 0.0) {
            bail!("it cannot have {curves} curves of {each} points");
        }
        let mut points = Vec::new();
        for _ in 0..curves as u64 {
            self.taken = FIELDS_ON_A_CARD;
            (0..each as u64).try_for_each(|_| self.vector().map(|point| points.push(point.into())))?;
        }
        Ok(Ars { points_per_curve: each as usize, points }.into())
    }

    fn number(&mut self) -> Result<f64> {
        if self.taken == FIELDS_ON_A_CARD {
            (self.card, self.taken) = (self.further_card()?, 0);
        }
        self.taken += 1;
        let columns = 10 * self.taken + 1..=10 * self.taken + 10;
        self.card
            .as_ref()
            .map_or(Ok(0.0), |card| card.columns(columns).real().map_err(|error| card.locate(error)))
    }

    fn length(&mut self) -> Result<f64> {
        Ok(self.number()? * self.unit)
    }

    /// A length that must be above 0.
    fn size(&mut self) -> Result<f64> {
        Some(self.length()?)
            .filter(|&size| size > 0.0)
            .ok_or_else(|| Error::new("a radius or a ratio is not above 0"))
    }

    fn vector(&mut self) -> Result<DVec3> {
        Ok(DVec3::new(self.length()?, self.length()?, self.length()?))
    }

    fn vectors<const N: usize>(&mut self) -> Result<[DVec3; N]> {
        let mut vectors = [DVec3::ZERO; N];
        vectors.iter_mut().try_for_each(|place| self.vector().map(|vector| *place = vector)).map(|()| vectors)
    }

    /// A blank line is a card of zeros only if the next solid would otherwise come too soon.
    fn further_card(&mut self) -> Result<Option<Card<'deck>>> {
        let version = self.deck.version;
        let starts_solid =
            |card: &Card| kind_of(card, version).text().first().is_some_and(u8::is_ascii_alphabetic);
        if self.deck.after_blank().is_some_and(starts_solid) {
            self.deck.take_blank();
            return Ok(None);
        }
        let card = self.deck.expect("the last card of a solid")?;
        if starts_solid(&card) {
            bail!("it lacks a card: line {} starts the next solid", card.line());
        }
        Ok(Some(card))
    }
}

/// The arb8 of some points, which the digits of `order` pick from 1.
fn arb(points: &[DVec3], order: &[u8; 8]) -> Primitive {
    Arb8 { points: order.map(|digit| points[usize::from(digit - b'1')].into()) }.into()
}

fn parallelepiped([v, a, b, c]: [DVec3; 4]) -> Primitive {
    arb(
        [DVec3::ZERO, c].map(|up| [v, v + a, v + a + b, v + b].map(|corner| corner + up)).as_flattened(),
        b"12345678",
    )
}

fn spheroid(center: DVec3, axis: DVec3, radius: f64) -> Result<Primitive> {
    let (b, c) = direction(axis)?.any_orthonormal_pair();
    let [center, a, b, c] = [center, axis, b * radius, c * radius].map(Point::from);
    Ok(Ell { center, a, b, c }.into())
}

fn direction(vector: DVec3) -> Result<DVec3> {
    vector.try_normalize().ok_or_else(|| Error::new("an axis has no length"))
}
