//! The primitives that are a fixed number of points, vectors and lengths.

use cadconv_core::{Point, Result};

use crate::bytes::{Codec, Put, Reader};
use crate::layout::{Field, fixed_size};

fixed_size! {
    /// A convex solid of up to six flat faces. Smaller solids repeat points.
    Arb8 {
        /// Four round one face, then four round the opposite one, the fifth joined to the first.
        points: [Point; 8] = "V1" "V2" "V3" "V4" "V5" "V6" "V7" "V8",
    }

    /// An ellipsoid or sphere.
    Ell {
        /// The centre.
        center: Point = "V",
        /// A semi-axis.
        a: Point = "A",
        /// The second semi-axis, perpendicular to the first.
        b: Point = "B",
        /// The third semi-axis, perpendicular to both.
        c: Point = "C",
    }

    /// A truncated general cone: two parallel ellipses and the ruled side between them.
    Tgc {
        /// The centre of the first end.
        base: Point = "V",
        /// From there to the centre of the second end.
        height: Point = "H",
        /// A semi-axis of the first end.
        a: Point = "A",
        /// The other, perpendicular to `a`.
        b: Point = "B",
        /// The semi-axis of the second end that is parallel to `a`.
        c: Point = "C",
        /// The one parallel to `b`.
        d: Point = "D",
    }

    /// A torus.
    Tor {
        /// The centre.
        center: Point = "V",
        /// The unit vector along its axis.
        axis: Point = "H",
        /// From the centre to the middle of the tube.
        ring_radius: f64 = "r_a",
        /// The radius of the tube.
        tube_radius: f64 = "r_h",
    }

    /// A half-space: the points `p` with `normal · p ≤ offset`.
    Half {
        /// The unit normal, pointing out of the solid.
        normal: Point = "N",
        /// How far along it the plane lies from the origin.
        offset: f64 = "d",
    }

    /// A particle: the convex hull of two spheres.
    Part {
        /// The centre of the first sphere.
        base: Point = "V",
        /// From there to the centre of the second.
        height: Point = "H",
        /// The radius of the first.
        base_radius: f64 = "r_v",
        /// The radius of the second.
        top_radius: f64 = "r_h",
    }

    /// A right parabolic cylinder.
    Rpc {
        /// The middle of the flat face's edge at one end.
        base: Point = "V",
        /// From there to the other end.
        height: Point = "H",
        /// From the flat face to the ridge.
        breadth: Point = "B",
        /// Half the width of the flat face.
        half_width: f64 = "r",
    }

    /// A right hyperbolic cylinder.
    Rhc {
        /// The middle of the flat face's edge at one end.
        base: Point = "V",
        /// From there to the other end.
        height: Point = "H",
        /// From the flat face to the ridge.
        breadth: Point = "B",
        /// Half the width of the flat face.
        half_width: f64 = "r",
        /// From the ridge to where the asymptotes meet.
        apex_distance: f64 = "c",
    }

    /// An elliptical paraboloid.
    Epa {
        /// The centre of the flat end.
        base: Point = "V",
        /// From there to the tip.
        height: Point = "H",
        /// The unit vector along the longer semi-axis.
        major_axis: Point = "A",
        /// The length of that semi-axis.
        major_radius: f64 = "r_1",
        /// The length of the other.
        minor_radius: f64 = "r_2",
    }

    /// An elliptical hyperboloid.
    Ehy {
        /// The centre of the flat end.
        base: Point = "V",
        /// From there to the tip.
        height: Point = "H",
        /// The unit vector along the longer semi-axis.
        major_axis: Point = "A",
        /// The length of that semi-axis.
        major_radius: f64 = "r_1",
        /// The length of the other.
        minor_radius: f64 = "r_2",
        /// From the tip to where the asymptotes meet.
        apex_distance: f64 = "c",
    }

    /// A hyperboloid of one sheet.
    Hyp padded by 1 {
        /// The centre of one end.
        base: Point = "V",
        /// From there to the centre of the other.
        height: Point = "H",
        /// A semi-axis of the ends.
        a: Point = "A",
        /// The length of the other.
        minor_radius: f64 = "b",
        /// The size of the waist, as a fraction of the ends'.
        waist_ratio: f64 = "bnr",
    }

    /// An elliptical torus.
    Eto {
        /// The centre.
        center: Point = "V",
        /// The direction of its axis.
        axis: Point = "N",
        /// The longer semi-axis of the tube's section; only its length and its tilt count.
        major_axis: Point = "C",
        /// From the centre to the middle of the tube.
        ring_radius: f64 = "r",
        /// The length of the section's shorter semi-axis.
        minor_radius: f64 = "r_d",
    }

    /// A superellipsoid.
    Superell {
        /// The centre.
        center: Point = "V",
        /// A semi-axis of the equator.
        a: Point = "A",
        /// The other.
        b: Point = "B",
        /// From the centre to a pole.
        c: Point = "C",
        /// The shape from pole to pole: 1 is round, 2 a diamond, and near 0 square.
        north_south: f64 = "n",
        /// The same round the equator.
        east_west: f64 = "e",
    }

    /// A heart.
    Hrt {
        /// The centre.
        center: Point = "V",
        /// The unit of its width.
        x: Point = "X",
        /// The unit of its thickness.
        y: Point = "Y",
        /// The unit of its height, towards the lobes.
        z: Point = "Z",
        /// Stored, with no effect on the shape.
        cusp_distance: f64 = "d",
    }

    /// A FASTGEN rod or tube.
    Cline {
        /// The thickness of a tube's wall; 0 for a solid rod.
        thickness: f64 = "T",
        /// The outer radius.
        radius: f64 = "R",
        /// The centre of one end.
        base: Point = "V",
        /// From there to the centre of the other.
        height: Point = "H",
    }

    /// A handle for animation, which is not a solid.
    Grip {
        /// Where it is.
        center: Point = "V",
        /// Where it points.
        normal: Point = "N",
        /// How large it is drawn.
        length: f64 = "L",
    }
}
