//! Writes small STEP and IGES files of boxes.

/// The corners of each side of a box, by the bits of their x, y and z.
const SIDES: [[usize; 4]; 6] =
    [[0, 2, 3, 1], [4, 5, 7, 6], [0, 1, 5, 4], [2, 6, 7, 3], [0, 4, 6, 2], [1, 3, 7, 5]];

fn corner(size: [f64; 3], bits: usize) -> [f64; 3] {
    [0, 1, 2].map(|axis| size[axis] * (bits >> axis & 1) as f64)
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
        let style = [
            "FILL_AREA_STYLE_COLOUR('',@)",
            "FILL_AREA_STYLE('',(@))",
            "SURFACE_STYLE_FILL_AREA(@)",
            "SURFACE_SIDE_STYLE('',(@))",
            "SURFACE_STYLE_USAGE(.BOTH.,@)",
            "PRESENTATION_STYLE_ASSIGNMENT((@))",
            &format!("STYLED_ITEM('',(@),#{solid})"),
            &format!("MECHANICAL_DESIGN_GEOMETRIC_PRESENTATION_REPRESENTATION('',(@),#{context})"),
        ];
        self.chain(&format!("COLOUR_RGB('',{rgb})"), &style);
        solid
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

/// Loose flat patches for some sides of a 1 x 2 x 3 inch box, and a CSG sphere.
pub fn iges(sides: usize) -> String {
    let patch = |&[a, b, c, d]: &[usize; 4]| {
        let points =
            [a, b, d, c].map(|bits| corner([1., 2., 3.], bits).map(|value| format!("{value}.")).join(","));
        (
            128,
            [
                "128,1,1,1,1,0,0,1,0,0,0.,0.,1.,1.,0.,0.,1.,1.,1.,1.,1.,1.,".to_owned(),
                format!("{},0.,1.,0.,1.;", points.join(",")),
            ],
        )
    };
    let entities: Vec<_> = SIDES[..sides]
        .iter()
        .map(patch)
        .chain([(158, ["158,1.,".to_owned(), "0.,0.,0.;".to_owned()])])
        .collect();
    let (mut directory, mut parameters) = (Vec::new(), Vec::new());
    for (kind, lines) in entities {
        parameters.extend(lines.map(|line| format!("{line:64}{:8}", directory.len() + 1)));
        directory.push(format!("{kind:8}{:8}{:48}00000000", parameters.len() - 1, ""));
        directory.push(format!("{kind:8}{:8}{:8}{:8}{:8}", 0, 0, 2, 0));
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
    sections
        .iter()
        .flat_map(|(letter, lines)| {
            (1..).zip(lines).map(move |(number, line)| format!("{line:72}{letter}{number:7}\n"))
        })
        .collect()
}
