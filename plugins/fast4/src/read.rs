//! Going through the sections of a deck, and adding the objects of their elements.

use std::io::Write;

use cadconv_core::log::debug;
use cadconv_core::{Body, Builder, Combination, Host, Member, Object, Result, Treatment, bail};
use cadconv_text::{one_line, to_utf8};
use rustc_hash::FxHashMap;

use crate::elements::{self, Element};
use crate::facets::Sheet;
use crate::grids::Grids;
use crate::plan::Plan;
use crate::records::{self, Ident, Kind, Record, Solid};
use crate::side_files;

/// What the sections with one ident add up to.
pub struct Component {
    pub ident: Ident,
    /// The mode of its first section.
    pub is_plate: bool,
    /// The text of the first `$NAME` inside one of its sections.
    pub name: Option<Vec<u8>>,
    pub elements: Vec<Member>,
}

#[derive(Default)]
pub struct Components {
    /// In the order of their first sections.
    pub list: Vec<Component>,
    /// The text of each ident's first `$NAME`, wherever it stands.
    pub labels: FxHashMap<Ident, Vec<u8>>,
}

#[derive(Clone, Copy)]
struct Section {
    /// Its place among the components.
    component: usize,
    is_plate: bool,
    is_needed: bool,
}

struct Reader<'a, 'b> {
    text: &'a [u8],
    plan: &'a Plan,
    model: &'a mut Builder<'b>,
    grids: Grids,
    section: Option<Section>,
    sheet: Sheet,
    components: Components,
    places: FxHashMap<Ident, usize>,
    /// How many elements have had each ident, number and letter.
    namesakes: FxHashMap<(Ident, i64, char), u32>,
    muves: Vec<u8>,
    plot: Option<Vec<u8>>,
}

/// Adds every element that is needed to the model, and writes the side files.
pub fn read(host: &Host, text: &[u8], plan: &Plan, model: &mut Builder) -> Result<Components> {
    let mut reader = Reader {
        text,
        plan,
        model,
        grids: Grids::default(),
        section: None,
        sheet: Sheet::default(),
        components: Components::default(),
        places: FxHashMap::default(),
        namesakes: FxHashMap::default(),
        muves: Vec::new(),
        plot: host.is_set("plot").then(Vec::new),
    };
    records::for_each(text, |record| reader.take(record))?;
    reader.end_section()?;
    for (flag, content) in [("muves", reader.muves), ("plot", reader.plot.unwrap_or_default())] {
        if let Some(path) = host.path(flag) {
            host.create(path, |output| Ok(output.write_all(&content)?))?;
        }
    }
    Ok(reader.components)
}

impl Reader<'_, '_> {
    fn take(&mut self, record: &Record) -> Result<()> {
        debug!("line {}: {}", record.first.line(), to_utf8(record.first.text()));
        record.check_tags();
        match (record.kind, self.section) {
            (Kind::Vehicle, _) if !record.first.columns(9..=24).is_blank() => {
                self.model.set_title(record.first.columns(9..=24).text())
            }
            (Kind::Section, _) => self.start_section(record)?,
            (Kind::Name, _) => self.take_name(record)?,
            (Kind::Grid, _) => self.grids.define(record)?,
            (Kind::Unknown, _) => record.skip("its keyword is unknown"),
            (_, Some(Section { is_needed: false, .. })) => {}
            (Kind::Facets(kind), Some(section)) => self.sheet.take(kind, record, section.is_plate)?,
            (Kind::Solid(kind), Some(section)) => self.take_solid(kind, record, section)?,
            (Kind::Facets(_) | Kind::Solid(_), None) => bail!("an element comes before any SECTION"),
            (Kind::Backing | Kind::Change, _) => self.muves.extend(side_files::muves_line(record)?),
            _ => {}
        }
        Ok(())
    }

    fn start_section(&mut self, record: &Record) -> Result<()> {
        self.end_section()?;
        let (ident, mode) = (record.ident(2)?, record.integer(4)?);
        if !matches!(mode, 1 | 2) {
            record.first.warn(format_args!("mode {mode} is neither plate (1) nor volume (2); taking volume"));
        }
        let (list, is_plate) = (&mut self.components.list, mode == 1);
        let component = *self.places.entry(ident).or_insert_with(|| {
            list.push(Component { ident, is_plate, name: None, elements: Vec::new() });
            list.len() - 1
        });
        self.section = Some(Section { component, is_plate, is_needed: self.plan.needs(ident) });
        Ok(())
    }

    fn end_section(&mut self) -> Result<()> {
        let sheet = std::mem::take(&mut self.sheet);
        let (Some(section), Some(number)) = (self.section, sheet.first_element) else { return Ok(()) };
        let Some(solid) = sheet.finish(self.text, &self.grids, section.is_plate, self.plot.as_mut())? else {
            return Ok(());
        };
        let name = self.namer(section, number, 't')(0);
        // A database leaves it to its reader to find the outside, but a mesh format must have it.
        let is_kept_as_is = section.is_plate || self.model.is_for_database();
        let treatment = if is_kept_as_is { Treatment::NONE } else { Treatment::REPAIR };
        if self.model.add_treated(&Object::new(name.as_str(), solid), treatment)? {
            self.components.list[section.component].elements.push(Member::new(name));
        }
        Ok(())
    }

    fn take_name(&mut self, record: &Record) -> Result<()> {
        let (ident, text) = (record.ident(2)?, one_line(record.first.columns(57..=usize::MAX).text()));
        if !record.first.columns(25..=56).is_blank() {
            record.first.warn("a name starts in column 57; the text before that is left out");
        }
        if text.is_empty() {
            return Ok(());
        }
        let current = self.section.map(|section| &mut self.components.list[section.component]);
        if let Some(component) = current.filter(|component| component.ident == ident) {
            component.name.get_or_insert_with(|| text.clone());
        }
        self.components.labels.entry(ident).or_insert(text);
        Ok(())
    }

    fn take_solid(&mut self, kind: Solid, record: &Record, section: Section) -> Result<()> {
        let number = record.integer(2)?;
        let Some(element) = elements::read(kind, record, &self.grids, section.is_plate)? else {
            return Ok(());
        };
        let name = self.namer(section, number, elements::letter(kind));
        let body: Body = match element {
            Element::Whole(primitive) => primitive.into(),
            Element::Parts(parts) => {
                let mut list = Vec::new();
                for (operator, part, primitive) in parts {
                    self.model.add(&Object::new(name(part), primitive))?;
                    list.push((operator, Member::new(name(part))));
                }
                Combination::from_list(list).into()
            }
        };
        self.components.list[section.component].elements.push(Member::new(name(0)));
        self.model.add(&Object::new(name(0), body))
    }

    /// What names the parts of a new element; 0 is the whole.
    fn namer(&mut self, section: Section, number: i64, letter: char) -> impl Fn(usize) -> String + use<> {
        let ident = self.components.list[section.component].ident;
        let earlier =
            *self.namesakes.entry((ident, number, letter)).and_modify(|count| *count += 1).or_insert(0);
        move |part| match earlier {
            0 => format!("{ident}.{number}.{letter}{part}"),
            _ => format!("{ident}.{number}.{letter}{part}_{earlier}"),
        }
    }
}
