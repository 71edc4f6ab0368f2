//! Writes STEP, in the schema of AP214: the products, how they are placed in each other, and their colours.

mod excerpt;
mod file;
mod flat;

use std::io::Write;

use cadconv_core::{Color, Output, Result};
use cadconv_text::to_utf8;
use glam::{DAffine3, DVec3};

pub use self::excerpt::Excerpt;
use self::file::{File, Id, List, Text};
use super::options::Options;
use super::parts::{Entities, Geometry, Part};
use super::structure::Structure;
use super::{UNCERTAINTY, real};

/// The kinds of representation: for solids, for open surfaces, and for anything.
const SOLIDS: &str = "ADVANCED_BREP_SHAPE_REPRESENTATION";
const SURFACES: &str = "MANIFOLD_SURFACE_SHAPE_REPRESENTATION";
const SHAPE: &str = "SHAPE_REPRESENTATION";

pub fn write(
    output: &mut Output,
    options: &Options,
    structure: &Structure,
    parts: &[Option<Part>],
) -> Result<()> {
    let name = to_utf8(&options.file_name);
    let print = |name: &str, output: &mut dyn Write| {
        let mut writer = Writer::start(File::start(output, name, &options.date)?)?;
        writer.products(structure, parts)?;
        writer.file.finish()
    };
    if !name.to_ascii_lowercase().ends_with(".stpz") {
        return print(&name, output);
    }
    let mut text = Vec::new();
    let name = &name[..name.len() - 1];
    print(name, &mut text)?;
    cadconv_xml::write_zip(output, text.len() as u64, &[(name, &|entry| Ok(entry.write_all(&text)?))])
}

/// The entities by which a product is placed.
#[derive(Clone, Copy)]
struct Written {
    definition: Id,
    representation: Id,
    origin: Id,
}

struct Writer<'a> {
    file: File<'a>,
    product_context: Id,
    definition_context: Id,
    /// The units and the uncertainty.
    shape_context: Id,
    styled_items: Vec<Id>,
    occurrences: usize,
}

impl<'a> Writer<'a> {
    fn start(mut file: File<'a>) -> Result<Self> {
        let application =
            file.add("APPLICATION_CONTEXT('core data for automotive mechanical design processes')")?;
        file.add(format_args!(
            "APPLICATION_PROTOCOL_DEFINITION('international standard','automotive_design',2000,{application})"
        ))?;
        let product_context = file.add(format_args!("PRODUCT_CONTEXT('',{application},'mechanical')"))?;
        let definition_context =
            file.add(format_args!("PRODUCT_DEFINITION_CONTEXT('part definition',{application},'design')"))?;
        let length = file.add("(LENGTH_UNIT() NAMED_UNIT(*) SI_UNIT(.MILLI.,.METRE.))")?;
        let angle = file.add("(NAMED_UNIT(*) PLANE_ANGLE_UNIT() SI_UNIT($,.RADIAN.))")?;
        let solid_angle = file.add("(NAMED_UNIT(*) SI_UNIT($,.STERADIAN.) SOLID_ANGLE_UNIT())")?;
        let uncertainty = file.add(format_args!(
            "UNCERTAINTY_MEASURE_WITH_UNIT(LENGTH_MEASURE({}),{length},'distance_accuracy_value','')",
            real(UNCERTAINTY)
        ))?;
        let shape_context = file.add(format_args!(
            "(GEOMETRIC_REPRESENTATION_CONTEXT(3) GLOBAL_UNCERTAINTY_ASSIGNED_CONTEXT(({uncertainty}))\n\
             GLOBAL_UNIT_ASSIGNED_CONTEXT(({length},{angle},{solid_angle})) REPRESENTATION_CONTEXT('',''))"
        ))?;
        let (styled_items, occurrences) = Default::default();
        Ok(Self { file, product_context, definition_context, shape_context, styled_items, occurrences })
    }

    fn products(&mut self, structure: &Structure, parts: &[Option<Part>]) -> Result<()> {
        let (names, mut written) = (structure.unique_names(), vec![None; parts.len()]);
        for (number, product) in structure.kept() {
            let origin = self.file.axes(DVec3::ZERO, DVec3::Z, DVec3::X)?;
            let (kind, items) = match &parts[number] {
                Some(part) => self.bodies(part)?,
                None => (SHAPE, self.places(&product.components)?),
            };
            let own = self.product(&names[number], kind, origin, &items)?;
            for (&(component, _), place) in product.components.iter().zip(items) {
                let name = to_utf8(&structure.products[component].name);
                self.occurrence(&name, own, written[component].expect("components come first"), place)?;
            }
            written[number] = Some(own);
        }
        if !self.styled_items.is_empty() {
            let (items, context) = (List(&self.styled_items), self.shape_context);
            self.file.add(format_args!(
                "MECHANICAL_DESIGN_GEOMETRIC_PRESENTATION_REPRESENTATION('',{items},{context})"
            ))?;
        }
        Ok(())
    }

    fn places(&mut self, components: &[(usize, DAffine3)]) -> Result<Vec<Id>> {
        components.iter().map(|(_, at)| self.file.axes(at.translation, at.z_axis, at.x_axis)).collect()
    }

    /// The kind of representation that a part needs, and its items.
    fn bodies(&mut self, part: &Part) -> Result<(&'static str, Vec<Id>)> {
        let (mut kind, mut items) = (SOLIDS, Vec::new());
        match &part.geometry {
            Geometry::Exact(entities) => {
                if let [Entities::Step(excerpt)] = &entities[..] {
                    items = excerpt.write(&mut self.file)?;
                }
            }
            Geometry::Flat(bodies) => {
                if bodies.iter().any(|body| !body.is_closed) {
                    kind = if bodies.len() == 1 { SURFACES } else { SHAPE };
                }
                items = bodies.iter().map(|body| flat::write(&mut self.file, body)).collect::<Result<_>>()?;
            }
        }
        if let Some(color) = part.color {
            let style = self.style(color)?;
            for item in &items {
                self.styled_items.push(self.file.add(format_args!("STYLED_ITEM('color',({style}),{item})"))?);
            }
        }
        Ok((kind, items))
    }

    fn style(&mut self, color: Color) -> Result<Id> {
        let [red, green, blue] = color.fractions().map(real);
        let color = self.file.add(format_args!("COLOUR_RGB('',{red},{green},{blue})"))?;
        let color = self.file.add(format_args!("FILL_AREA_STYLE_COLOUR('',{color})"))?;
        let fill = self.file.add(format_args!("FILL_AREA_STYLE('',({color}))"))?;
        let fill = self.file.add(format_args!("SURFACE_STYLE_FILL_AREA({fill})"))?;
        let side = self.file.add(format_args!("SURFACE_SIDE_STYLE('',({fill}))"))?;
        let usage = self.file.add(format_args!("SURFACE_STYLE_USAGE(.BOTH.,{side})"))?;
        self.file.add(format_args!("PRESENTATION_STYLE_ASSIGNMENT(({usage}))"))
    }

    fn product(&mut self, name: &str, kind: &str, origin: Id, items: &[Id]) -> Result<Written> {
        let Self { file, product_context, definition_context, shape_context, .. } = self;
        let (name, items) = (Text(name), [&[origin], items].concat());
        let product = file.add(format_args!("PRODUCT({name},{name},'',({product_context}))"))?;
        file.add(format_args!("PRODUCT_RELATED_PRODUCT_CATEGORY('part',$,({product}))"))?;
        let version = file.add(format_args!("PRODUCT_DEFINITION_FORMATION('','',{product})"))?;
        let definition =
            file.add(format_args!("PRODUCT_DEFINITION('design','',{version},{definition_context})"))?;
        let shape = file.add(format_args!("PRODUCT_DEFINITION_SHAPE('','',{definition})"))?;
        let representation = file.add(format_args!("{kind}({name},{},{shape_context})", List(&items)))?;
        file.add(format_args!("SHAPE_DEFINITION_REPRESENTATION({shape},{representation})"))?;
        Ok(Written { definition, representation, origin })
    }

    fn occurrence(&mut self, name: &str, group: Written, component: Written, place: Id) -> Result<()> {
        self.occurrences += 1;
        let (file, number, name) = (&mut self.file, self.occurrences, Text(name));
        let usage = file.add(format_args!(
            "NEXT_ASSEMBLY_USAGE_OCCURRENCE('{number}',{name},'',{},{},$)",
            group.definition, component.definition
        ))?;
        let shape = file.add(format_args!("PRODUCT_DEFINITION_SHAPE('','',{usage})"))?;
        let motion =
            file.add(format_args!("ITEM_DEFINED_TRANSFORMATION('','',{},{place})", component.origin))?;
        let relation = file.add(format_args!(
            "(REPRESENTATION_RELATIONSHIP('','',{},{})\n\
             REPRESENTATION_RELATIONSHIP_WITH_TRANSFORMATION({motion}) SHAPE_REPRESENTATION_RELATIONSHIP())",
            component.representation, group.representation
        ))?;
        file.add(format_args!("CONTEXT_DEPENDENT_SHAPE_REPRESENTATION({relation},{shape})")).map(drop)
    }
}
