//! The engine's records, which `engine/records.h` writes.

use cadconv_core::{BString, Color, Error, IDENTITY, Matrix, Mesh, Result, bail, log};

#[derive(Default)]
pub struct Scene {
    /// Millimetres in the top product's unit; 0 if unknown.
    pub unit: f64,
    /// An assembly comes before the components that it is the first to use.
    pub products: Vec<Product>,
}

pub struct Product {
    pub name: BString,
    /// What the file says its volume is; NaN if it does not.
    pub volume: f64,
    pub bodies: Vec<Body>,
    pub components: Vec<(usize, Matrix)>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    DeclaredSolid,
    SewnSolid,
    OpenSurfaces,
}

pub struct Body {
    pub kind: Kind,
    pub name: BString,
    pub faces_without_facets: u32,
    /// How far the facets may be from the surface; 0 if the file has only facets.
    pub distance: f64,
    /// Whether there are signs that a face takes the wrong side of a sphere or torus.
    pub seems_misread: bool,
    /// Each face has vertices of its own.
    pub mesh: Mesh,
}

struct Reader<'a>(&'a [u8]);

impl Reader<'_> {
    fn bytes<const N: usize>(&mut self) -> Result<[u8; N]> {
        let (bytes, rest) = self
            .0
            .split_first_chunk()
            .ok_or_else(|| Error::new("cadconv-occt stopped before it had finished"))?;
        self.0 = rest;
        Ok(*bytes)
    }

    fn index(&mut self) -> Result<u32> {
        self.bytes().map(u32::from_ne_bytes)
    }

    fn number(&mut self) -> Result<f64> {
        self.bytes().map(f64::from_ne_bytes)
    }

    fn three<T>(&mut self, item: fn(&mut Self) -> Result<T>) -> Result<[T; 3]> {
        Ok([item(self)?, item(self)?, item(self)?])
    }

    fn list<T>(&mut self, item: impl Fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        (0..u64::from_ne_bytes(self.bytes()?)).map(|_| item(self)).collect()
    }

    fn text(&mut self) -> Result<BString> {
        Ok(self.list(Self::bytes::<1>)?.into_flattened().into())
    }

    fn body(&mut self) -> Result<Body> {
        let kind = match self.bytes()? {
            [0] => Kind::DeclaredSolid,
            [1] => Kind::SewnSolid,
            _ => Kind::OpenSurfaces,
        };
        let (name, faces_without_facets, distance) = (self.text()?, self.index()?, self.number()?);
        let seems_misread = self.bytes()? != [0];
        let mut mesh = Mesh::from_triangles(
            self.list(|reader| reader.three(Self::number))?,
            self.list(|reader| reader.three(Self::index))?,
        );
        mesh.face_colors = self.list(|reader| reader.bytes().map(|[r, g, b, a]| Color { r, g, b, a }))?;
        mesh.normals = self.list(|reader| reader.three(Self::number))?;
        mesh.view().check()?;
        Ok(Body { kind, name, faces_without_facets, distance, seems_misread, mesh })
    }
}

pub fn parse(bytes: &[u8]) -> Result<Scene> {
    let (mut reader, mut scene) = (Reader(bytes), Scene::default());
    let mismatch = || Error::new("cadconv-occt is of another release than this plugin");
    loop {
        match u8::from_ne_bytes(reader.bytes()?) {
            b'A' => {}
            b'U' => scene.unit = reader.number()?,
            b'W' => log::warn!("{}", reader.text()?),
            b'P' => scene.products.push(Product {
                name: reader.text()?,
                volume: reader.number()?,
                bodies: Vec::new(),
                components: Vec::new(),
            }),
            b'B' => scene.products.last_mut().ok_or_else(mismatch)?.bodies.push(reader.body()?),
            b'C' => {
                let (assembly, component, mut matrix) =
                    (reader.index()? as usize, reader.index()? as usize, IDENTITY);
                matrix[..12]
                    .iter_mut()
                    .try_for_each(|element| reader.number().map(|number| *element = number))?;
                let is_known = component < scene.products.len();
                scene
                    .products
                    .get_mut(assembly)
                    .filter(|_| is_known)
                    .ok_or_else(mismatch)?
                    .components
                    .push((component, matrix));
            }
            b'E' => bail!("{}", reader.text()?),
            b'Z' => return Ok(scene),
            _ => return Err(mismatch()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn product(name: &str) -> Vec<u8> {
        [b"P", &(name.len() as u64).to_ne_bytes()[..], name.as_bytes(), &f64::NAN.to_ne_bytes()].concat()
    }

    fn component(assembly: u32, used: u32) -> Vec<u8> {
        let rows = (1..=12).flat_map(|element| f64::from(element).to_ne_bytes()).collect::<Vec<_>>();
        [b"C", &assembly.to_ne_bytes()[..], &used.to_ne_bytes(), &rows].concat()
    }

    #[test]
    fn a_component_joins_two_products_and_every_truncation_is_an_error() {
        let bytes = [product("rig"), product("pin"), component(0, 1), b"Z".into()].concat();
        let products = parse(&bytes).unwrap().products;
        let (used, matrix) = products[0].components[0];
        assert_eq!((&products[used].name[..], matrix[3], matrix[15]), (&b"pin"[..], 4.0, 1.0));
        assert!((0..bytes.len()).all(|length| parse(&bytes[..length]).is_err()));
    }

    #[test]
    fn a_component_of_an_unknown_product_is_an_error() {
        assert!(parse(&[product("rig"), component(0, 1), b"Z".into()].concat()).is_err());
    }
}
