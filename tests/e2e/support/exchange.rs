//! Writes small STEP files.

/// The corners of each side of a box, by the bits of their x, y and z.
pub(super) const SIDES: [[usize; 4]; 6] =
    [[0, 2, 3, 1], [4, 5, 7, 6], [0, 1, 5, 4], [2, 6, 7, 3], [0, 4, 6, 2], [1, 3, 7, 5]];

pub(super) fn corner(size: [f64; 3], bits: usize) -> [f64; 3] {
    [0, 1, 2].map(|axis| size[axis] * (bits >> axis & 1) as f64)
}

fn references(numbers: &[usize]) -> String {
    numbers.iter().map(|number| format!("#{number}")).collect::<Vec<_>>().join(",")
}

/// The entities of a STEP file, numbered from 1.
#[derive(Default)]
pub struct Step(Vec<String>);

/// The numbers of a product's definition, its shape's definition, its representation and that one's origin.
#[derive(Clone, Copy)]
pub struct Product([usize; 4]);

impl Step {
    fn add(&mut self, entity: impl Into<String>) -> usize {
        self.0.push(entity.into());
        self.0.len()
    }

    fn vector(&mut self, kind: &str, [x, y, z]: [f64; 3]) -> usize {
        self.add(format!("{kind}('',({x:?},{y:?},{z:?}))"))
    }

    fn frame(&mut self, origin: [f64; 3], z: [f64; 3], x: [f64; 3]) -> usize {
        let [origin, z, x] = [("CARTESIAN_POINT", origin), ("DIRECTION", z), ("DIRECTION", x)]
            .map(|(kind, xyz)| self.vector(kind, xyz));
        self.add(format!("AXIS2_PLACEMENT_3D('',#{origin},#{z},#{x})"))
    }

    fn context(&mut self, in_inches: bool) -> usize {
        let mut unit = self.add("(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT(.MILLI.,.METRE.))");
        if in_inches {
            let measure = self.add(format!("LENGTH_MEASURE_WITH_UNIT(LENGTH_MEASURE(25.4),#{unit})"));
            let dimensions = self.add("DIMENSIONAL_EXPONENTS(1.,0.,0.,0.,0.,0.,0.)");
            unit = self.add(format!(
                "(CONVERSION_BASED_UNIT('INCH',#{measure})LENGTH_UNIT()NAMED_UNIT(#{dimensions}))"
            ));
        }
        let angle = self.add("(NAMED_UNIT(*)PLANE_ANGLE_UNIT()SI_UNIT($,.RADIAN.))");
        self.add(format!("(GEOMETRIC_REPRESENTATION_CONTEXT(3)GLOBAL_UNIT_ASSIGNED_CONTEXT((#{unit},#{angle}))REPRESENTATION_CONTEXT('',''))"))
    }

    /// A box from the origin, in one colour.
    fn solid(&mut self, size: [f64; 3], rgb: &str, context: usize) -> usize {
        let points: Vec<usize> =
            (0..8).map(|bits| self.vector("CARTESIAN_POINT", corner(size, bits))).collect();
        let faces = SIDES.map(|side| {
            let along = |to: usize| {
                [0, 1, 2].map(|axis| corner([1.; 3], side[to])[axis] - corner([1.; 3], side[0])[axis])
            };
            let (u, v) = (along(1), along(3));
            let normal = [0, 1, 2].map(|i| u[(i + 1) % 3] * v[(i + 2) % 3] - u[(i + 2) % 3] * v[(i + 1) % 3]);
            let frame = self.frame(corner(size, side[0]), normal, u);
            let plane = self.add(format!("PLANE('',#{frame})"));
            let outline = self
                .add(format!("POLY_LOOP('',({}))", side.map(|bits| format!("#{}", points[bits])).join(",")));
            let bound = self.add(format!("FACE_OUTER_BOUND('',#{outline},.T.)"));
            format!("#{}", self.add(format!("FACE_SURFACE('',(#{bound}),#{plane},.T.)")))
        });
        let shell = self.add(format!("CLOSED_SHELL('',({}))", faces.join(",")));
        let solid = self.add(format!("FACETED_BREP('',#{shell})"));
        self.paint(solid, rgb, context);
        solid
    }

    /// The style of a surface in one colour, which a blank and a transparency may follow.
    fn fill(&mut self, color: &str) -> usize {
        let (rgb, transparency) = color.split_once(' ').unzip();
        let color = self.add(format!("COLOUR_RGB('',{})", rgb.unwrap_or(color)));
        let area = ["FILL_AREA_STYLE('',(@))", "SURFACE_STYLE_FILL_AREA(@)"];
        let mut sides = vec![self.chain(&format!("FILL_AREA_STYLE_COLOUR('',#{color})"), &area)];
        if let Some(transparency) = transparency {
            let rendering = format!("SURFACE_STYLE_RENDERING_WITH_PROPERTIES(.NORMAL_SHADING.,#{color},(@))");
            sides.push(self.chain(&format!("SURFACE_STYLE_TRANSPARENT({transparency})"), &[&rendering]));
        }
        self.chain(
            &format!("SURFACE_SIDE_STYLE('',({}))", references(&sides)),
            &["SURFACE_STYLE_USAGE(.BOTH.,@)"],
        )
    }

    /// Adds a styled item, in which `@` stands for the assignment of a style.
    fn present(&mut self, assignment: &str, styled_item: &str, context: usize) {
        let shown = format!("MECHANICAL_DESIGN_GEOMETRIC_PRESENTATION_REPRESENTATION('',(@),#{context})");
        self.chain(assignment, &[styled_item, &shown]);
    }

    fn paint(&mut self, item: usize, rgb: &str, context: usize) {
        let assignment = format!("PRESENTATION_STYLE_ASSIGNMENT((#{}))", self.fill(rgb));
        self.present(&assignment, &format!("STYLED_ITEM('',(@),#{item})"), context);
    }

    /// The number of the last entity that starts with a keyword.
    pub fn last(&self, keyword: &str) -> usize {
        1 + self.0.iter().rposition(|entity| entity.starts_with(keyword)).unwrap()
    }

    /// Colours an item within the instance that `place` made last, by a style with a context.
    pub fn paint_last_instance(&mut self, item: usize, rgb: &str) {
        let (usage, context, fill) =
            (self.last("PRODUCT_DEFINITION_SHAPE"), self.context(false), self.fill(rgb));
        let origin = self.last("AXIS2_PLACEMENT_3D");
        let shape = self.add(format!("SHAPE_REPRESENTATION('',(#{origin}),#{context})"));
        self.add(format!("SHAPE_DEFINITION_REPRESENTATION(#{usage},#{shape})"));
        let assignment = format!("PRESENTATION_STYLE_BY_CONTEXT((#{fill}),#{shape})");
        self.present(&assignment, &format!("STYLED_ITEM('',(@),#{item})"), context);
    }

    /// Colours an item within the instance that some placements lead to, by an overriding style.
    pub fn paint_within(&mut self, placements: &[usize], item: usize, rgb: &str) {
        let (old, context) = (self.last("STYLED_ITEM"), self.context(false));
        let assignment = format!("PRESENTATION_STYLE_ASSIGNMENT((#{}))", self.fill(rgb));
        let path = references(placements);
        let styled = format!("CONTEXT_DEPENDENT_OVER_RIDING_STYLED_ITEM('',(@),#{item},#{old},({path}))");
        self.present(&assignment, &styled, context);
    }

    /// A tessellated box from the origin with a strip for each side, of which the last is red.
    fn tessellated_solid(&mut self, name: &str, size: [f64; 3], context: usize) -> usize {
        let point = |bits| format!("({})", corner(size, bits).map(|value| format!("{value:?}")).join(","));
        let points =
            self.add(format!("COORDINATES_LIST('',8,({}))", Vec::from_iter((0..8).map(point)).join(",")));
        let faces = SIDES.map(|side| {
            let [a, b, c, d] = side.map(|bits| bits + 1);
            self.add(format!(
                "COMPLEX_TRIANGULATED_FACE('',#{points},4,(),$,({a},{b},{c},{d}),((1,2,4,3)),())"
            ))
        });
        self.paint(faces[5], "1.,0.,0.", context);
        self.add(format!("TESSELLATED_SOLID('{name}',({}),$)", references(&faces)))
    }

    /// Gives a product a further representation, of tessellated boxes with names.
    pub fn add_tessellation(
        &mut self,
        Product(product): Product,
        in_inches: bool,
        boxes: &[(&str, [f64; 3])],
    ) {
        let context = self.context(in_inches);
        let solids: Vec<_> =
            boxes.iter().map(|&(name, size)| self.tessellated_solid(name, size, context)).collect();
        let shape = format!("TESSELLATED_SHAPE_REPRESENTATION('',({}),#{context})", references(&solids));
        self.chain(&shape, &[&format!("SHAPE_REPRESENTATION_RELATIONSHIP('','',#{},@)", product[2])]);
    }

    /// A face that is bounded by circular edges, each with whether it runs anticlockwise.
    fn round_face(&mut self, surface: &str, same_sense: bool, circles: &[(usize, bool)]) -> usize {
        let logical = |value| if value { ".T." } else { ".F." };
        let mut bound = |&(edge, is_forward): &(usize, bool)| {
            let oriented = format!("ORIENTED_EDGE('',*,*,#{edge},{})", logical(is_forward));
            self.chain(&oriented, &["EDGE_LOOP('',(@))", "FACE_BOUND('',@,.T.)"])
        };
        let bounds = references(&circles.iter().map(&mut bound).collect::<Vec<_>>());
        self.chain(surface, &[&format!("ADVANCED_FACE('',({bounds}),@,{})", logical(same_sense))])
    }

    fn upright(&mut self, origin: [f64; 3]) -> usize {
        self.frame(origin, [0., 0., 1.], [1., 0., 0.])
    }

    fn circle(&mut self, [x, y, z]: [f64; 3], radius: f64) -> usize {
        let (frame, point) = (self.upright([x, y, z]), self.vector("CARTESIAN_POINT", [x + radius, y, z]));
        let vertex = self.add(format!("VERTEX_POINT('',#{point})"));
        self.chain(
            &format!("CIRCLE('',#{frame},{radius:?})"),
            &[&format!("EDGE_CURVE('',#{vertex},#{vertex},@,.T.)")],
        )
    }

    /// An upright cylinder from `-half` to `half`, and its lower and upper edges.
    fn wall(&mut self, [x, y]: [f64; 2], radius: f64, half: f64, is_outer: bool) -> [usize; 3] {
        let [lower, upper] = [-half, half].map(|z| self.circle([x, y, z], radius));
        let surface = format!("CYLINDRICAL_SURFACE('',#{},{radius:?})", self.upright([x, y, 0.]));
        [self.round_face(&surface, is_outer, &[(lower, is_outer), (upper, !is_outer)]), lower, upper]
    }

    /// The text of a file whose only product is the solid within some faces.
    fn enclose(mut self, faces: &[usize]) -> String {
        let (Product(part), context) = (self.product("part", false, None), self.context(false));
        let links = [
            "MANIFOLD_SOLID_BREP('',@)",
            &format!("ADVANCED_BREP_SHAPE_REPRESENTATION('',(@),#{context})"),
            &format!("SHAPE_REPRESENTATION_RELATIONSHIP('','',#{},@)", part[2]),
        ];
        self.chain(&format!("CLOSED_SHELL('',({}))", references(faces)), &links);
        self.text()
    }

    /// Adds entities in each of which `@` stands for the one before.
    fn chain(&mut self, first: &str, rest: &[&str]) -> usize {
        let first = self.add(first);
        rest.iter().fold(first, |before, entity| self.add(entity.replace('@', &format!("#{before}"))))
    }

    pub fn product(&mut self, name: &str, in_inches: bool, solid: Option<([f64; 3], &str)>) -> Product {
        let (context, origin) = (self.context(in_inches), self.frame([0.; 3], [0., 0., 1.], [1., 0., 0.]));
        let representation = match solid.map(|(size, rgb)| self.solid(size, rgb, context)) {
            Some(solid) => {
                self.add(format!("FACETED_BREP_SHAPE_REPRESENTATION('',(#{origin},#{solid}),#{context})"))
            }
            None => self.add(format!("SHAPE_REPRESENTATION('',(#{origin}),#{context})")),
        };
        let stage = self
            .chain("APPLICATION_CONTEXT('')", &["PRODUCT_DEFINITION_CONTEXT('part definition',@,'design')"]);
        let links = [
            "PRODUCT_CONTEXT('',@,'')",
            &format!("PRODUCT('id','{name}','',(@))"),
            "PRODUCT_DEFINITION_FORMATION('','',@)",
        ];
        let formation = self.chain("APPLICATION_CONTEXT('')", &links);
        let definition = self.add(format!("PRODUCT_DEFINITION('','',#{formation},#{stage})"));
        let shape = self.add(format!("PRODUCT_DEFINITION_SHAPE('','',#{definition})"));
        self.add(format!("SHAPE_DEFINITION_REPRESENTATION(#{shape},#{representation})"));
        Product([definition, shape, representation, origin])
    }

    /// Places a component at a point, with its x axis along `x`.
    pub fn place(
        &mut self,
        Product(assembly): Product,
        Product(component): Product,
        at: [f64; 3],
        x: [f64; 3],
    ) {
        let usage = format!("NEXT_ASSEMBLY_USAGE_OCCURRENCE('','','',#{},#{},$)", assembly[0], component[0]);
        let (shape, frame) =
            (self.chain(&usage, &["PRODUCT_DEFINITION_SHAPE('','',@)"]), self.frame(at, [0., 0., 1.], x));
        let relation = format!(
            "(REPRESENTATION_RELATIONSHIP('','',#{},#{})REPRESENTATION_RELATIONSHIP_WITH_TRANSFORMATION(@)SHAPE_REPRESENTATION_RELATIONSHIP())",
            component[2], assembly[2]
        );
        let placed = format!("CONTEXT_DEPENDENT_SHAPE_REPRESENTATION(@,#{shape})");
        self.chain(
            &format!("ITEM_DEFINED_TRANSFORMATION('','',#{},#{frame})", component[3]),
            &[&relation, &placed],
        );
    }

    /// Says that a product's shape is in another file.
    pub fn refer(&mut self, Product(product): Product, file: &str) {
        let document = self.chain("DOCUMENT_TYPE('')", &[&format!("DOCUMENT_FILE('{file}','','',@,'',$)")]);
        self.add(format!("DOCUMENT_REPRESENTATION_TYPE('digital',#{document})"));
        self.add(format!("APPLIED_DOCUMENT_REFERENCE(#{document},'',(#{}))", product[0]));
    }

    pub fn record_volume(&mut self, Product(product): Product, volume: f64) {
        let property = self
            .add(format!("PROPERTY_DEFINITION('geometric validation property','volume',#{})", product[1]));
        let context = self.context(false);
        let links = [
            "DERIVED_UNIT_ELEMENT(@,3.)",
            "DERIVED_UNIT((@))",
            &format!("MEASURE_REPRESENTATION_ITEM('volume measure',VOLUME_MEASURE({volume:?}),@)"),
            &format!("REPRESENTATION('volume',(@),#{context})"),
            &format!("PROPERTY_DEFINITION_REPRESENTATION(#{property},@)"),
        ];
        self.chain("(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT(.MILLI.,.METRE.))", &links);
    }

    pub fn text(&self) -> String {
        let header = "FILE_DESCRIPTION((''),'2;1');\nFILE_NAME('','',(''),(''),'','','');\nFILE_SCHEMA(('AUTOMOTIVE_DESIGN'));";
        let data: String =
            (1..).zip(&self.0).map(|(number, entity)| format!("#{number}={entity};\n")).collect();
        format!("ISO-10303-21;\nHEADER;\n{header}\nENDSEC;\nDATA;\n{data}ENDSEC;\nEND-ISO-10303-21;\n")
    }
}

/// A 10 x 20 x 30 block, for which the file records a volume.
pub fn block(recorded_volume: f64) -> String {
    let mut step = Step::default();
    let block = step.product("block", false, Some(([10., 20., 30.], "1.,1.,1.")));
    step.record_volume(block, recorded_volume);
    step.text()
}

/// A ball of radius 5 with a bore of radius 1.4, and so 9.6 high.
pub fn bead() -> String {
    let mut step = Step::default();
    let [bore, lower, upper] = step.wall([0., 0.], 1.4, 4.8, false);
    let sphere = format!("SPHERICAL_SURFACE('',#{},5.)", step.upright([0.; 3]));
    let ball = step.round_face(&sphere, true, &[(lower, true), (upper, false)]);
    step.enclose(&[ball, bore])
}

/// A disc of radius 30 and height 4, with a bore of radius 5 that is 0.004 from its rim.
pub fn cam() -> String {
    let mut step = Step::default();
    let rim = step.wall([0., 0.], 30., 2., true);
    let bore = step.wall([0.6, 0.8].map(|part| part * 24.996), 5., 2., false);
    let [bottom, top] = [(1, -2., false), (2, 2., true)].map(|(end, z, is_up)| {
        let plane = format!("PLANE('',#{})", step.upright([0., 0., z]));
        step.round_face(&plane, is_up, &[(rim[end], is_up), (bore[end], !is_up)])
    });
    step.enclose(&[rim[0], bore[0], bottom, top])
}
