//! The syntax of a STEP file, as ISO 10303-21 has it.

use std::fmt::{self, Display, Formatter};
use std::io::Write;

use cadconv_core::Result;
use glam::DVec3;

use crate::write::real;

const IDS_IN_A_LINE: usize = 10;

/// The number of an entity.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Id(pub u64);

/// Some entities, in brackets.
pub struct List<'a>(pub &'a [Id]);

/// A string, in quotes and in ASCII.
pub struct Text<'a>(pub &'a str);

/// A file whose entities are being written.
pub struct File<'a> {
    output: &'a mut dyn Write,
    last: u64,
}

impl<'a> File<'a> {
    pub fn start(output: &'a mut dyn Write, name: &str, date: &str) -> Result<Self> {
        let program = concat!("cadconv ", env!("CARGO_PKG_VERSION"));
        writeln!(output, "ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION((''),'2;1');")?;
        writeln!(output, "FILE_NAME({},'{date}',(''),(''),'{program}','{program}','');", Text(name))?;
        writeln!(output, "FILE_SCHEMA(('AUTOMOTIVE_DESIGN {{ 1 0 10303 214 1 1 1 1 }}'));\nENDSEC;\nDATA;")?;
        Ok(Self { output, last: 0 })
    }

    pub fn finish(self) -> Result<()> {
        Ok(writeln!(self.output, "ENDSEC;\nEND-ISO-10303-21;")?)
    }

    /// The number that the next entity will get.
    pub fn next_id(&self) -> Id {
        Id(self.last + 1)
    }

    pub fn add(&mut self, entity: impl Display) -> Result<Id> {
        self.last += 1;
        writeln!(self.output, "#{}={entity};", self.last)?;
        Ok(Id(self.last))
    }

    pub fn point(&mut self, point: DVec3) -> Result<Id> {
        let [x, y, z] = point.to_array().map(real);
        self.add(format_args!("CARTESIAN_POINT('',({x},{y},{z}))"))
    }

    pub fn direction(&mut self, unit: DVec3) -> Result<Id> {
        let [x, y, z] = unit.to_array().map(real);
        self.add(format_args!("DIRECTION('',({x},{y},{z}))"))
    }

    /// A right-handed frame.
    pub fn axes(&mut self, origin: DVec3, z: DVec3, x: DVec3) -> Result<Id> {
        let (origin, z, x) = (self.point(origin)?, self.direction(z)?, self.direction(x)?);
        self.add(format_args!("AXIS2_PLACEMENT_3D('',{origin},{z},{x})"))
    }
}

impl Display for Id {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        write!(f, "#{}", self.0)
    }
}

impl Display for List<'_> {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        f.write_str("(")?;
        for (at, id) in self.0.iter().enumerate() {
            let separator = if at % IDS_IN_A_LINE == 0 { ",\n" } else { "," };
            write!(f, "{}{id}", if at == 0 { "" } else { separator })?;
        }
        f.write_str(")")
    }
}

impl Display for Text<'_> {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        // The bytes of each character's code, or 0 if it stands for itself.
        let width = |character: &char| match character {
            ' '..='~' => 0,
            ..='\u{ffff}' => 2,
            _ => 4,
        };
        f.write_str("'")?;
        for run in Vec::from_iter(self.0.chars()).chunk_by(|a, b| width(a) == width(b)) {
            match width(&run[0]) {
                0 => f.write_str(&String::from_iter(run).replace('\\', "\\\\").replace('\'', "''"))?,
                bytes => {
                    write!(f, "\\X{bytes}\\")?;
                    run.iter()
                        .try_for_each(|&character| write!(f, "{:01$X}", u32::from(character), 2 * bytes))?;
                    f.write_str("\\X0\\")?;
                }
            }
        }
        f.write_str("'")
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_name_cannot_end_its_string_or_its_line() {
        let text = super::Text("it's a\\b\n部品\u{1f529});").to_string();
        assert_eq!(text, r"'it''s a\\b\X2\000A90E854C1\X0\\X4\0001F529\X0\);'");
    }
}
