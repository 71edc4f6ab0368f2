// The operands of a part. cadconv-facet's module `exact` says what each shape means.
#pragma once

#include <BRepAlgoAPI_Common.hxx>
#include <BRepBuilderAPI_GTransform.hxx>
#include <BRepBuilderAPI_MakeFace.hxx>
#include <BRepBuilderAPI_Transform.hxx>
#include <BRepPrimAPI_MakePrism.hxx>
#include <BRepPrimAPI_MakeRevol.hxx>

#include "breps.h"
#include "closing.h"
#include "polyhedra.h"

// The widest gap between the faces of one primitive, in millimetres.
constexpr double SEAM = 1e-5;

// The image under a matrix that keeps angles, and so the kinds of surface.
inline TopoDS_Shape moved(const TopoDS_Shape &shape, const gp_GTrsf &matrix) {
    const auto at = [&](int row, int column) { return matrix.Value(row, column); };
    gp_Trsf motion;
    motion.SetValues(at(1, 1), at(1, 2), at(1, 3), at(1, 4), at(2, 1), at(2, 2), at(2, 3), at(2, 4), at(3, 1),
                     at(3, 2), at(3, 3), at(3, 4));
    return BRepBuilderAPI_Transform(shape, motion, true);
}

inline TopoDS_Shape turned(const TopoDS_Shape &shape, double angle) {
    return BRepPrimAPI_MakeRevol(shape, gp::OY(), angle);
}

// Stretching makes every surface a B-spline, so the flat ones get their planes back.
inline TopoDS_Shape stretched(const TopoDS_Shape &shape, const gp_GTrsf &matrix) {
    const TopoDS_Shape image = BRepBuilderAPI_GTransform(shape, matrix, true);
    for (const auto &each : all(image, TopAbs_FACE)) {
        const TopoDS_Face &face = TopoDS::Face(each);
        const Handle(Geom_Surface) surface = BRep_Tool::Surface(face), simplest = plane_if_flat(surface);
        if (simplest != surface) BRep_Builder().UpdateFace(face, simplest, {}, Precision::Confusion());
    }
    return image;
}

inline TopoDS_Shape read_revolution(Request &request) {
    TopoDS_Shape area = read_area(request);
    const Bnd_Box box = box_of(area);
    if (box.CornerMin().X() < -SEAM) {
        const gp_Pnt low = box.CornerMin(), high = box.CornerMax();
        area = BRepAlgoAPI_Common(
            area, BRepBuilderAPI_MakeFace(gp_Pln(), 0, high.X() + 1, low.Y() - 1, high.Y() + 1));
    }
    const double angle = request.number();
    Shapes solids;
    for (const auto &face : all(area, TopAbs_FACE)) solids.push_back(turned(face, angle));
    return compound(solids);
}

// One B-spline between two ellipses of nine points, and a cap on each that has an area.
inline TopoDS_Shape read_ruled(Request &request) {
    static const int square[9][2] = {{1, 0},   {1, 1},  {0, 1},  {-1, 1}, {-1, 0},
                                     {-1, -1}, {0, -1}, {1, -1}, {1, 0}};
    NCollection_Array2<gp_Pnt> points(1, 9, 1, 2);
    NCollection_Array2<double> weights(1, 9, 1, 2);
    std::vector<gp_Pln> caps;
    std::vector<double> capped_ends;
    bool has_ridge = false;
    for (int end = 1; end <= 2; end++) {
        const gp_XYZ center = request.xyz(), a = request.xyz(), b = request.xyz();
        for (int at = 0; at < 9; at++) {
            points(at + 1, end) = center + a * square[at][0] + b * square[at][1];
            weights(at + 1, end) = at % 2 ? std::sqrt(0.5) : 1;
        }
        has_ridge |= (a.Modulus() == 0) != (b.Modulus() == 0);
        if (a.Modulus() == 0 || b.Modulus() == 0) continue;
        caps.emplace_back(gp_Pnt(center), gp_Dir(a ^ b));
        capped_ends.push_back(end - 1);
    }
    const Handle(Geom_Surface) side =
        new Geom_BSplineSurface(points, weights, array_of<double>({0, 1, 2, 3, 4}), array_of<double>({0, 1}),
                                array_of<int>({3, 2, 2, 2, 3}), array_of<int>({2, 2}), 2, 1);
    // Where an end is a line, the side meets itself there, which it can do only in quarters.
    const int width = has_ridge ? 1 : 4;
    Shapes faces;
    for (int from = 0; from < 4; from += width) {
        const auto own = Handle(Geom_Surface)::DownCast(side->Copy());
        faces.push_back(BRepBuilderAPI_MakeFace(own, from, from + width, 0, 1, Precision::Confusion()));
    }
    for (size_t cap = 0; cap < caps.size(); cap++) {
        const Handle(Geom_Curve) rim = side->VIso(capped_ends[cap]);
        std::vector<TopoDS_Vertex> joints;
        for (int from = 0; from < 4; from += width) joints.push_back(vertex_at(rim->Value(from)));
        Shapes edges;
        for (size_t at = 0; at < joints.size(); at++) {
            const Segment piece{rim, double(at) * width, double(at + 1) * width};
            edges.push_back(piece.edge(joints[at], joints[(at + 1) % joints.size()]));
        }
        faces.push_back(face_of(new Geom_Plane(caps[cap]), {wire_of(edges)}));
    }
    return enclosed_by(faces, SEAM);
}

inline TopoDS_Shape read_tube(Request &request) {
    const auto read_wall = [&] {
        const TopoDS_Edge profile = Segment::read(request).edge();
        const TopoDS_Shape wall = turned(profile, request.number());
        return moved(wall, request.matrix());
    };
    // A short run between two bends is left out, and leaves a gap of its length.
    return enclosed_by(request.list(read_wall), 1e-3);
}

inline TopoDS_Shape read_shape(Request &request) {
    enum class Kind { Polyhedron, Prism, Revolution, Ruled, Tube, Brep };
    switch (request.choice<Kind>()) {
    case Kind::Polyhedron:
        return read_polyhedron(request);
    case Kind::Prism: {
        const TopoDS_Face area = read_area(request);
        return BRepPrimAPI_MakePrism(area, gp_Vec(request.xyz()));
    }
    case Kind::Revolution:
        return read_revolution(request);
    case Kind::Ruled:
        return read_ruled(request);
    case Kind::Tube:
        return read_tube(request);
    case Kind::Brep:
        return read_brep(request);
    }
    throw Failure("the request has an unknown shape");
}

inline TopoDS_Shape read_operand(Request &request) {
    const TopoDS_Shape shape = read_shape(request);
    const gp_GTrsf matrix = request.matrix();
    return request.flag() ? stretched(shape, matrix) : moved(shape, matrix);
}
