//! `g2asc` and then `asc2g` lose nothing: seeded random databases, and what text cannot hold.

use cadconv_core::{BString, Combination, Key, Member, Mesh, Mode, Model, Object, Primitive, Token, Winding};
use cadconv_primitives::*;

use crate::support::models::{ball, model, names};
use crate::support::{Random, Sandbox, assert_has};

impl Random {
    fn real(&mut self) -> f64 {
        let any = Some(f64::from_bits(self.bits())).filter(|real| !real.is_nan()).unwrap_or(f64::INFINITY);
        let plain = f64::from(self.below(2000)) / 10.0 - 100.0;
        self.pick(&[any, any, plain, plain, -0.0, 5e-324, 1e21])
    }

    fn reals<const N: usize>(&mut self) -> [f64; N] {
        [(); N].map(|()| self.real())
    }

    fn list<T>(&mut self, count: u32, mut item: impl FnMut(&mut Self) -> T) -> Vec<T> {
        (0..count).map(|_| item(self)).collect()
    }

    fn some<T>(&mut self, item: impl FnMut(&mut Self) -> T) -> Vec<T> {
        let count = self.below(5);
        self.list(count, item)
    }

    /// Mostly the bytes that mean something to Tcl.
    fn text(&mut self) -> BString {
        let count = self.below(8);
        self.list(count, |random| random.pick(b"{}{}\\\\[]$\"; \t\n\r#an1\x1a\xff\xc3")).into()
    }

    fn name(&mut self, number: usize) -> BString {
        [self.text(), number.to_string().into(), "_".into(), self.text()].concat().into()
    }

    fn tree(&mut self) -> Combination {
        let (mut tree, mut pending) = (Combination::default(), 0);
        for _ in 0..self.below(12) {
            let matrix = self.flag().then(|| Box::new(self.reals()));
            tree.members.push(Member { name: self.text(), matrix });
            tree.tokens.push(Token::Leaf);
            pending += 1;
            while pending > 1 && self.flag() {
                let operator =
                    self.pick(&[Token::Union, Token::Subtract, Token::Intersect, Token::ExclusiveOr]);
                tree.tokens.extend(
                    [Some(operator), (self.below(6) == 0).then_some(Token::Complement)].into_iter().flatten(),
                );
                pending -= 1;
            }
        }
        tree.tokens.extend(vec![Token::Union; pending.max(1) - 1]);
        tree
    }

    fn segment(&mut self) -> Segment {
        let (ends, controls, point_type) =
            ([self.below(3), self.below(3)], self.list(3, |it| it.below(3)), self.below(4));
        let weights = self.list(3 * (point_type % 2), Self::real);
        match self.below(4) {
            0 => Segment::Line(ends),
            1 => Segment::Arc {
                ends,
                radius: self.real(),
                center_is_left: self.flag(),
                clockwise: self.flag(),
            },
            2 => Segment::Bezier(controls),
            _ => Segment::Nurb {
                order: self.below(5),
                point_type,
                knots: self.some(Self::real),
                controls,
                weights,
            },
        }
    }

    fn bot(&mut self) -> Bot<'static> {
        let face = |it: &mut Self| [(); 3].map(|()| it.below(4));
        let normals =
            CornerValues { values: self.some(Self::reals).into(), faces: vec![[0, u32::MAX, 1]; 2].into() };
        Bot {
            vertices: self.list(4, Self::reals).into(),
            faces: self.list(2, face).into(),
            mode: self.pick(&[Mode::Surface, Mode::Solid, Mode::Plate, Mode::PlateNoCosine]),
            winding: self.pick(&[Winding::Unknown, Winding::CounterClockwise, Winding::Clockwise]),
            use_normals: self.flag(),
            use_floats: self.flag(),
            thicknesses: self.list(2, Self::real).into(),
            face_modes: format!("0{}", self.below(4)).into(),
            normals: self.flag().then_some(normals),
            texcoords: None,
        }
    }

    /// One of every kind that has a text form.
    fn primitives(&mut self) -> Vec<Primitive> {
        let fixed =
            "tor tgc rec ell sph arb8 half part rpc rhc epa ehy eto hyp superell hrt grip cline".split(' ');
        let mut all: Vec<_> =
            fixed.map(|kind| Layout::named(kind).unwrap().encode(&self.reals::<24>())).collect();
        let [base, height, u, v] = [(); 4].map(|()| self.reals());
        let (source, matrix) =
            (DataSource { name: "my data {1".into(), is_object: self.flag() }, self.reals());
        let pipe_point = |it: &mut Self| PipePoint {
            position: u,
            inner_diameter: it.real(),
            outer_diameter: it.real(),
            bend_radius: it.real(),
        };
        let (rational, knots) = (self.flag(), [self.some(Self::real), self.some(Self::real)]);
        let numbers = self.list(6 * (3 + u32::from(rational)), Self::real);
        let mut washer = Mesh::default();
        washer.positions = self.list(7, |it| [(); 3].map(|()| f64::from(it.below(999)) / 7.0));
        [&[0, 1, 2, 3][..], &[4, 5, 6], &[1, 0, 4]].into_iter().for_each(|face| washer.push_face(face));
        washer.holes = vec![1];
        all.extend([
            Arbn { planes: self.some(Self::reals) }.into(),
            Ars { points_per_curve: 3, points: self.list(6, Self::reals) }.into(),
            Pipe { points: self.some(pipe_point) }.into(),
            self.bot().into(),
            Nmg { mesh: washer, shell_starts: Vec::new() }.into(),
            Sketch {
                origin: base,
                u,
                v,
                vertices: self.list(3, Self::reals),
                segments: self.some(Self::segment),
                reversed: vec![],
            }
            .into(),
            Extrude { base, height, u, v, key_point: 0, sketch: self.text() }.into(),
            Revolve { base, axis: u, start: v, angle: self.real(), sketch: self.text() }.into(),
            Metaball {
                method: self.below(3),
                threshold: self.real(),
                points: self.some(|it| it.reals::<5>().into()),
            }
            .into(),
            Ebm { source: source.clone(), counts: [3, 4], depth: self.real(), matrix }.into(),
            Vol {
                source: source.clone(),
                counts: [3, 4, 5],
                range: [self.below(9), self.below(9)],
                cell: u,
                matrix,
            }
            .into(),
            Dsp {
                source,
                counts: [6, 7],
                matrix,
                smooth: 1,
                cut: self.pick(&[Cut::Adaptive, Cut::Rising, Cut::Falling]),
            }
            .into(),
            Submodel { file: "".into(), treetop: "left wheel".into(), method: self.below(2) }.into(),
            Binunif { element: self.pick(&[2, 4, 15]), bytes: self.some(|it| it.bits() as u8) }.into(),
            Bspline {
                surfaces: vec![BsplineSurface {
                    rational,
                    orders: [2, 3],
                    knots,
                    rows: 3,
                    columns: 2,
                    numbers,
                }],
            }
            .into(),
            Primitive { major: 1, minor: 37, bytes: self.some(|it| it.bits() as u8) },
            Joint { location: base, vectors: [u, v], value: self.real(), paths: [self.text(), self.text()] }
                .into(),
            Datum { items: [3, 6, 7].map(|count| self.list(count, Self::real)).into() }.into(),
        ]);
        all
    }

    fn model(&mut self) -> Model {
        let mut bodies: Vec<cadconv_core::Body> = self.list(30, |it| it.tree().into());
        bodies.extend((0..3).flat_map(|_| self.primitives()).map(Into::into));
        let mut model =
            model(bodies.into_iter().enumerate().map(|(number, body)| Object::new(self.name(number), body)));
        for object in &mut model.objects {
            if object.as_combination().is_some() && self.flag() {
                object.attributes.set_text(Key::Region, self.pick(&["R", "P", "V"]));
                object.attributes.set_text(Key::Shader, self.text());
            }
            (0..self.below(3))
                .for_each(|number| object.attributes.set(self.name(number as usize), self.text()));
        }
        model.attributes.set(Model::TITLE, self.name(0));
        model.attributes.set(Model::UNITS, self.pick(&["1", "25.4", "0.001", "7.3"]));
        model.attributes.set(Model::COLOR_TABLE, "{-5 1 2 3 4} {2 99999 255 0 7} ");
        model.attributes.set(self.name(0), self.text());
        model
    }
}

#[test]
fn every_object_attribute_and_bit_comes_back() {
    let sandbox = Sandbox::new();
    for seed in 0..20 {
        sandbox.write_database("in.g", &Random(seed).model());
        assert_eq!(sandbox.ok("g2asc in.g mid.asc && asc2g mid.asc out.g").stderr, "");
        let (before, after) = (sandbox.database("in.g"), sandbox.database("out.g"));
        for (before, after) in before.objects.iter().zip(&after.objects) {
            // As text, -0 differs from 0.
            assert_eq!(format!("{after:?}"), format!("{before:?}"), "seed {seed}");
        }
        assert_eq!(after.objects.len(), before.objects.len());
        assert!(
            before.attributes.iter().all(|(key, value)| after.attributes.get(key) == Some(value)),
            "seed {seed}"
        );
    }
}

#[test]
fn no_truncation_of_a_script_crashes() {
    let sandbox = Sandbox::new();
    sandbox.write_database("in.g", &Random(1).model()).ok("g2asc in.g whole.asc");
    let whole = sandbox.read("whole.asc");
    let statuses = (1..40).map(|part| {
        sandbox.write("cut.asc", &whole[..whole.len() * part / 40]).run("asc2g cut.asc out.g").status
    });
    let statuses: Vec<i32> = statuses.collect();
    assert!(statuses.contains(&1) && statuses.iter().all(|&status| status < 2), "{statuses:?}");
}

#[test]
fn what_text_cannot_hold_is_named() {
    let mut hidden = ball("hidden.s", [0.5, 0.0, -2.0], 3.0);
    hidden.hidden = true;
    hidden.attributes = [("rgb", "1/2/3"), ("COLOR", "4/5/6")].into_iter().collect();
    let cloud = Object::new("cloud.s", Primitive { major: 1, minor: 41, bytes: vec![0; 14] });
    let sandbox = Sandbox::new();
    let ran = sandbox.write_database("in.g", &model([cloud, hidden])).ok("g2asc in.g - | tee out.asc");
    assert_has(&ran.stderr, &["cloud.s", "pnts", "hidden.s: text cannot say", "'rgb' is left out"]);
    let sphere = "put {hidden.s} sph V {0.5 0 -2} A {3 0 0} B {0 3 0} C {0 0 3}\nattr set {hidden.s} {color} {4/5/6}\n";
    assert_eq!(
        ran.stdout.replace(" ell ", " sph "),
        format!("title {{Untitled BRL-CAD Database}}\nunits mm\n{sphere}")
    );
    sandbox.ok("asc2g out.asc out.g");
    assert_eq!(names(&sandbox.database("out.g")), ["hidden.s"]);
}
