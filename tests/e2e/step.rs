//! `step-g` and `iges-g`, on files made here. Those that need OpenCASCADE pass over a machine without it.

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use cadconv_core::{Color, Key};

use crate::support::models::{members, names, object};
use crate::support::{Sandbox, assert_has, assert_near};

/// The corners of each side of a box, by the bits of their x, y and z.
const SIDES: [[usize; 4]; 6] =
    [[0, 2, 3, 1], [4, 5, 7, 6], [0, 1, 5, 4], [2, 6, 7, 3], [0, 4, 6, 2], [1, 3, 7, 5]];

fn corner(size: [f64; 3], bits: usize) -> [f64; 3] {
    [0, 1, 2].map(|axis| size[axis] * (bits >> axis & 1) as f64)
}

/// The entities of a STEP file, numbered from 1.
#[derive(Default)]
struct Step(Vec<String>);

/// The numbers of a product's definition, its shape's definition, its representation and that one's origin.
#[derive(Clone, Copy)]
struct Product([usize; 4]);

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

    fn product(&mut self, name: &str, in_inches: bool, solid: Option<([f64; 3], &str)>) -> Product {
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
    fn place(&mut self, Product(assembly): Product, Product(component): Product, at: [f64; 3], x: [f64; 3]) {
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

    fn record_volume(&mut self, Product(product): Product, volume: f64) {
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

    fn text(&self) -> String {
        let header = "FILE_DESCRIPTION((''),'2;1');\nFILE_NAME('','',(''),(''),'','','');\nFILE_SCHEMA(('AUTOMOTIVE_DESIGN'));";
        let data: String =
            (1..).zip(&self.0).map(|(number, entity)| format!("#{number}={entity};\n")).collect();
        format!("ISO-10303-21;\nHEADER;\n{header}\nENDSEC;\nDATA;\n{data}ENDSEC;\nEND-ISO-10303-21;\n")
    }
}

/// A 10 x 20 x 30 block, for which the file records a volume.
fn block(recorded_volume: f64) -> String {
    let mut step = Step::default();
    let block = step.product("block", false, Some(([10., 20., 30.], "1.,1.,1.")));
    step.record_volume(block, recorded_volume);
    step.text()
}

/// Loose flat patches for some sides of a 1 x 2 x 3 inch box, and a CSG sphere.
fn iges(sides: usize) -> String {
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

fn with_engine() -> Option<Sandbox> {
    Some(Sandbox::new()).filter(|sandbox| sandbox.can_run("cadconv-occt"))
}

/// A sandbox whose engine is a script, and the start of a command line that uses it.
fn with_stand_in(script: &str) -> (Sandbox, &'static str) {
    let sandbox = Sandbox::new();
    sandbox
        .write("in.stp", block(6000.0))
        .write("cadconv-occt", format!("#!/bin/sh\n{script}\n"))
        .ok("chmod +x cadconv-occt");
    (sandbox, "CADCONV_PLUGIN_PATH=$PWD:$CADCONV_PLUGIN_PATH")
}

#[test]
fn an_assembly_keeps_its_placements_names_units_and_colours() {
    let Some(sandbox) = with_engine() else { return };
    let mut step = Step::default();
    let rig = step.product("Bob''s rig", true, None);
    let pin = step.product("Pin \\X2\\00E9\\X0\\", true, Some(([1., 2., 3.], "1.,0.6,0.")));
    let twin = step.product("Pin-\\X\\E9", false, Some(([5., 5., 5.], "0.,0.,1.")));
    let nothing = step.product("datum", false, None);
    for (component, at, x) in [
        (pin, [0.; 3], [1., 0., 0.]),
        (pin, [0., 4., 0.], [0., 1., 0.]),
        (twin, [0., 0., -1.], [1., 0., 0.]),
        (nothing, [0.; 3], [1., 0., 0.]),
    ] {
        step.place(rig, component, at, x);
    }
    sandbox
        .write("rig.stp", step.text())
        .ok("step-g -i 5 -S log rig.stp out.g; gzip -c rig.stp | cadconv - out.obj");
    let model = sandbox.database("out.g");
    assert_eq!(members(&model, "Bobs_rig"), ["Pin_é", "Pin_é", "Pin_é_2"]);
    assert_near(model.editing_unit(), 25.4, 1e-12);
    let looks = ["Pin_é.r", "Pin_é_2.r"]
        .map(|name| &object(&model, name).attributes)
        .map(|own| (own.integer(Key::Ident), own.color()));
    assert_eq!(looks, [(5, Some(Color::rgb(255, 153, 0))), (6, Some(Color::rgb(0, 0, 255)))]);
    assert_has(&sandbox.text("log"), &["Pin_é,12,solid\n"]);

    let mesh = sandbox.mesh("out.obj");
    assert_near(mesh.volume(), 12.0 * 25.4f64.powi(3) + 125.0, 1e-9);
    mesh.bounds()
        .as_flattened()
        .iter()
        .zip([-2., 0., -1., 1., 5., 3.])
        .for_each(|(&found, inches)| assert_near(found, inches * 25.4, 1e-9));
}

#[test]
fn a_volume_that_differs_from_the_recorded_one_draws_a_warning() {
    let Some(sandbox) = with_engine() else { return };
    sandbox.write("right.stp", block(6000.0)).write("wrong.stp", block(5000.0));
    assert_eq!(sandbox.ok("step-g right.stp out.g").stderr, "");
    let mut step = Step::default();
    let in_inches = step.product("block", true, Some(([1., 2., 3.], "1.,1.,1.")));
    step.record_volume(in_inches, 6.0);
    assert_eq!(sandbox.write("inches.stp", step.text()).ok("step-g inches.stp out.g").stderr, "");
    assert_has(&sandbox.ok("step-g wrong.stp out.g").stderr, &["block", "6000.000", "records 5000.000"]);
}

#[test]
fn the_output_flags_are_those_of_brlcad() {
    let Some(sandbox) = with_engine() else { return };
    sandbox
        .write("in.stp", block(6000.0))
        .write("old.g", "old")
        .ok("step-g -D -o dry.g in.stp; step-g -D in.stp; step-g -o new.g - < in.stp");
    assert!(!sandbox.exists("dry.g"));
    sandbox.refuses("step-g -o old.g in.stp", &["old.g", "exists already"]);
    sandbox.refuses("step-g in.stp", &["-O/--output is required"]);
    sandbox.ok("step-g -O old.g in.stp; cmp old.g new.g");
}

#[test]
fn loose_iges_faces_are_sewn_into_a_solid() {
    let Some(sandbox) = with_engine() else { return };
    sandbox.write("box.igs", iges(6)).write("tray.igs", iges(5));
    assert_has(
        &sandbox.ok("iges-g -N hull -o out.g box.igs; g-obj -o out.obj out.g hull").stderr,
        &["CSG entities of type 158"],
    );
    assert_eq!(names(&sandbox.database("out.g")), ["box.r", "box.s", "hull"]);
    assert_near(sandbox.mesh("out.obj").volume(), 6.0 * 25.4f64.powi(3), 1e-9);
    assert_has(&sandbox.ok("cadconv tray.igs tray.obj").stderr, &["tray: its faces enclose no solid"]);
    assert_near(sandbox.mesh("tray.obj").area(), 16.0 * 25.4 * 25.4, 1e-9);
    sandbox.refuses("head -n -1 box.igs | iges-g -o cut.g -", &["truncated"]);
    sandbox.refuses("iges-g -d box.igs cut.g", &["drawings"]);
    sandbox.refuses("step-g box.igs cut.g", &["box.igs", "not a STEP file"]);
}

#[test]
fn a_damaged_file_is_refused() {
    let Some(sandbox) = with_engine() else { return };
    let (good, mut ring, mut empty) = (block(6000.0), Step::default(), Step::default());
    let (a, b) = (ring.product("a", false, None), ring.product("b", false, None));
    [(a, b), (b, a)]
        .into_iter()
        .for_each(|(assembly, component)| ring.place(assembly, component, [0.; 3], [1., 0., 0.]));
    empty.product("empty", false, None);
    for (text, phrase) in [
        (good[..good.len() / 2].to_owned(), "truncated"),
        (good.replacen("PLANE('',#", "PLANE('',#9000", 1), "#9000"),
        (good.replacen("PLANE('',", "PLANE('',,(", 1), "syntax"),
        (ring.text(), "contains itself"),
        (empty.text(), "no surfaces"),
    ] {
        sandbox.write("bad.stp", text).refuses("step-g bad.stp out.g", &["bad.stp", phrase]);
    }
    sandbox.write("good.stp", good).refuses("step-g -a 1e-9 good.stp out.g", &["`facet-triangles`"]);
}

#[test]
fn an_engine_that_crashes_or_hangs_becomes_an_error() {
    let (sandbox, using) = with_stand_in("kill -SEGV $$");
    sandbox.refuses(&format!("ulimit -c 0; {using} step-g in.stp out.g"), &["in.stp", "crashed"]);
    let (sandbox, using) = with_stand_in("exec sleep 60");
    sandbox.write("quick.toml", "limits.helper-seconds = 1");
    sandbox.refuses(
        &format!("{using} step-g --config quick.toml in.stp out.g"),
        &["in.stp", "hangs", "`helper-seconds`"],
    );
}

#[test]
fn without_opencascade_it_says_what_to_install() {
    let (sandbox, using) = with_stand_in("exit 127");
    sandbox.refuses(&format!("{using} step-g in.stp out.g"), &["install libocct-data-exchange-7.6"]);
    assert_has(&sandbox.ok(&format!("{using} cadconv plugins | grep ^step")).stdout, &["unavailable"]);
    let (not_built, using) = with_stand_in("exit 3");
    not_built
        .refuses(&format!("{using} step-g in.stp out.g"), &["apt install g++ libocct-data-exchange-dev"]);
    sandbox.ok("mkdir bin; cp $(command -v cadconv step-g) bin");
    sandbox.refuses("bin/step-g in.stp out.g", &["unavailable", "apt install g++ libocct-data-exchange-dev"]);
    assert_has(&sandbox.ok("bin/cadconv plugins | grep ^step").stdout, &["unavailable"]);
}

#[test]
fn the_engine_ends_with_its_parent() {
    let Some(sandbox) = with_engine() else { return };
    // The engine waits for its input, and holds the only other end of the pipe that is read here.
    let script = "exec 3<&0; cadconv-occt $$ step /none 0 0 0.5 9 <&3 & until grep -q Name:.cadconv /proc/$!/status; do :; done; sleep 0.3; echo started";
    let mut parent = sandbox.command(script).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let input = parent.stdin.take();
    let lines: Vec<_> = BufReader::new(parent.stdout.take().unwrap()).lines().map(Result::unwrap).collect();
    assert_eq!(lines, ["started"]);
    assert!(parent.wait().unwrap().success() && input.is_some());
}
