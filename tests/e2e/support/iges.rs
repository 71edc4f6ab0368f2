//! Writes small IGES files, in inches.

use super::exchange::{SIDES, corner};

/// The range of a patch's parameters.
pub const RANGE: &str = ",0.,1.,0.,1.";

/// The type and the parameters of each entity.
#[derive(Default)]
pub struct Iges(Vec<(u32, Vec<String>)>);

impl Iges {
    /// Adds an entity with some lines of parameters, and returns the number of its directory entry.
    pub fn add(&mut self, kind: u32, lines: &[&str]) -> usize {
        self.0.push((kind, lines.iter().map(|&line| line.to_owned()).collect()));
        2 * self.0.len() - 1
    }

    /// A loose flat patch for one side of a 1 x 2 x 3 box that is moved along x. `range` ends its parameters.
    pub fn side(&mut self, side: usize, x: f64, range: &str) -> usize {
        let [a, b, c, d] = SIDES[side];
        let point = |bits| {
            let [along, y, z] = corner([1., 2., 3.], bits);
            format!("{}.,{y}.,{z}.", along + x)
        };
        let points = format!("{}{range};", [a, b, d, c].map(point).join(","));
        self.add(128, &["128,1,1,1,1,0,0,1,0,0,0.,0.,1.,1.,0.,0.,1.,1.,1.,1.,1.,1.,", &points])
    }

    /// A group of entities, with a name.
    pub fn group(&mut self, name: &str, members: &[usize]) {
        let name = self.add(406, &[&format!("406,1,{}H{name};", name.len())]);
        let list: String = members.iter().map(|member| format!("{member},")).collect();
        self.add(402, &[&format!("402,{},{list}0,1,{name};", members.len())]);
    }

    pub fn text(&self) -> String {
        let (mut directory, mut parameters) = (Vec::new(), Vec::new());
        for (kind, lines) in &self.0 {
            let form = match kind {
                402 => 7,
                406 => 15,
                _ => 0,
            };
            let first = parameters.len() + 1;
            parameters.extend(lines.iter().map(|line| format!("{line:64}{:8}", directory.len() + 1)));
            directory.push(format!("{kind:8}{first:8}{:48}00000000", ""));
            directory.push(format!("{kind:8}{:8}{:8}{:8}{form:8}", 0, 0, lines.len()));
        }
        let global = [
            "1H,,1H;,1Hx,1Hx,1Hx,1Hx,32,38,6,308,15,1Hx,1.,1,4HINCH,1,1.,",
            "15H20260101.000000,1.E-6,10.,1Hx,1Hx,11,0;",
        ]
        .map(String::from);
        let counts = format!("S{:7}G{:7}D{:7}P{:7}", 1, global.len(), directory.len(), parameters.len());
        let sections = [
            ('S', vec![String::new()]),
            ('G', global.into()),
            ('D', directory),
            ('P', parameters),
            ('T', vec![counts]),
        ];
        let records = sections.iter().flat_map(|(letter, lines)| {
            (1..).zip(lines).map(move |(number, line)| format!("{line:72}{letter}{number:7}\n"))
        });
        records.collect()
    }
}

/// Some sides of a box.
pub fn iges(sides: usize) -> String {
    let mut file = Iges::default();
    (0..sides).for_each(|side| _ = file.side(side, 0., RANGE));
    file.text()
}
