// Makes bodies of a product's solids and loose faces, and sends their facets.
#pragma once

#include <algorithm>
#include <array>

#include <BRepAdaptor_Surface.hxx>
#include <BRepBndLib.hxx>
#include <BRepBuilderAPI_Sewing.hxx>
#include <BRepGProp.hxx>
#include <BRepMesh_IncrementalMesh.hxx>
#include <BRep_Builder.hxx>
#include <BRep_Tool.hxx>
#include <Bnd_Box.hxx>
#include <GProp_GProps.hxx>
#include <NCollection_DataMap.hxx>
#include <Poly_Triangulation.hxx>
#include <ShapeBuild_ReShape.hxx>
#include <ShapeFix_Solid.hxx>
#include <ShapeUpgrade_ShapeDivideClosed.hxx>
#include <TopExp_Explorer.hxx>
#include <TopTools_ShapeMapHasher.hxx>
#include <TopoDS.hxx>

#include "records.h"

// Red, green, blue, and 255 if there is a colour at all.
using Color = std::array<uint8_t, 4>;
using Colors = NCollection_DataMap<TopoDS_Shape, Color, TopTools_ShapeMapHasher>;

enum class Kind : uint8_t { DeclaredSolid, SewnSolid, OpenSurfaces };

// A limit of 0 is off.
struct Tolerance {
    double absolute, relative, angle, most_triangles;
};

inline std::vector<TopoDS_Shape> all(const TopoDS_Shape &shape, TopAbs_ShapeEnum type, TopAbs_ShapeEnum outside = TopAbs_SHAPE) {
    std::vector<TopoDS_Shape> found;
    for (TopExp_Explorer next(shape, type, outside); next.More(); next.Next()) found.push_back(next.Current());
    return found;
}

inline TopoDS_Shape compound(const std::vector<TopoDS_Shape> &shapes) {
    TopoDS_Compound whole;
    BRep_Builder().MakeCompound(whole);
    for (const auto &shape : shapes) BRep_Builder().Add(whole, shape);
    return whole;
}

inline void paint(const TopoDS_Shape &shape, Color color, Colors &colors) {
    for (const auto &face : all(shape, TopAbs_FACE)) colors.Bind(face, color);
}

inline Bnd_Box box_of(const TopoDS_Shape &shape) {
    Bnd_Box box;
    BRepBndLib::AddOptimal(shape, box, false, false);
    return box;
}

inline int faces_without_facets(const TopoDS_Shape &shape) {
    TopLoc_Location unused;
    const auto faces = all(shape, TopAbs_FACE);
    return std::count_if(faces.begin(), faces.end(), [&](auto &face) { return !BRep_Tool::Triangulation(TopoDS::Face(face), unused); });
}

// Not the seams and poles: OpenCASCADE adds those itself, also to a face that it has misread.
inline TopoDS_Shape true_edges(const TopoDS_Shape &shape) {
    std::vector<TopoDS_Shape> edges;
    for (const auto &face : all(shape, TopAbs_FACE))
        for (const auto &edge : all(face, TopAbs_EDGE))
            if (!BRep_Tool::IsClosed(TopoDS::Edge(edge), TopoDS::Face(face)) && !BRep_Tool::Degenerated(TopoDS::Edge(edge)))
                edges.push_back(edge);
    return compound(edges);
}

// The largest share of its sphere that a spherical face covers.
inline double most_of_a_sphere(const TopoDS_Shape &shape) {
    double most = 0;
    for (const auto &face : all(shape, TopAbs_FACE)) {
        if (const BRepAdaptor_Surface surface(TopoDS::Face(face), false); surface.GetType() == GeomAbs_Sphere) {
            GProp_GProps measures;
            BRepGProp::SurfaceProperties(face, measures);
            most = std::max(most, std::abs(measures.Mass()) / surface.Sphere().Area());
        }
    }
    return most;
}

inline void send_body(TopoDS_Shape shape, Kind kind, Colors &colors, const Tolerance &tolerance) {
    const double size = std::sqrt(box_of(shape).SquareExtent());
    const double distance = std::min(tolerance.absolute > 0 ? tolerance.absolute : HUGE_VAL, tolerance.relative > 0 ? tolerance.relative * size : 0.1 * size);
    // A ball of this size needs about this many triangles.
    if (5 * std::max(size / distance, 10 / (tolerance.angle * tolerance.angle)) > tolerance.most_triangles)
        refuse("the tolerance asks for too many triangles (raise `facet-triangles` under [limits] in cadconv.toml)");
    BRepMesh_IncrementalMesh(shape, distance, false, tolerance.angle, false);
    if (faces_without_facets(shape) > 0) {
        // A face that closes on itself may mesh only in halves.
        ShapeUpgrade_ShapeDivideClosed halves(shape);
        halves.Perform();
        for (const auto &face : all(shape, TopAbs_FACE))
            if (const Color *color = colors.Seek(face)) paint(halves.GetContext()->Apply(face), *color, colors);
        shape = halves.Result();
        BRepMesh_IncrementalMesh(shape, distance, false, tolerance.angle, false);
    }

    std::vector<std::array<double, 3>> points;
    std::vector<std::array<uint32_t, 3>> triangles;
    std::vector<Color> triangle_colors;
    for (const auto &face : all(shape, TopAbs_FACE)) {
        TopLoc_Location location;
        const auto facets = BRep_Tool::Triangulation(TopoDS::Face(face), location);
        if (!facets) continue;
        const uint32_t before = points.size() - 1;
        for (int node = 1; node <= facets->NbNodes(); node++) {
            const gp_Pnt point = facets->Node(node).Transformed(location.Transformation());
            points.push_back({point.X(), point.Y(), point.Z()});
        }
        const bool is_reversed = (face.Orientation() == TopAbs_REVERSED) != location.Transformation().IsNegative();
        for (int number = 1; number <= facets->NbTriangles(); number++) {
            int a, b, c;
            facets->Triangle(number).Get(a, is_reversed ? c : b, is_reversed ? b : c);
            triangles.push_back({before + a, before + b, before + c});
        }
        triangle_colors.resize(triangles.size(), colors.IsBound(face) ? colors.Find(face) : Color{});
    }
    std::array<double, 6> edges{};
    if (const Bnd_Box box = box_of(true_edges(shape)); !box.IsVoid())
        box.Get(edges[0], edges[1], edges[2], edges[3], edges[4], edges[5]);
    send(Tag::Body, kind, uint32_t(faces_without_facets(shape)), distance, most_of_a_sphere(shape), edges, points, triangles, triangle_colors);
}

// Joins faces across the smallest gap that closes them, or else across the one that leaves the fewest edges free.
inline TopoDS_Shape sew(const std::vector<TopoDS_Shape> &faces, Colors &colors) {
    const double size = std::sqrt(box_of(compound(faces)).SquareExtent());
    Handle(BRepBuilderAPI_Sewing) best;
    for (double gap : {1e-6, 1e-5, 1e-4, 1e-3}) {
        Handle(BRepBuilderAPI_Sewing) sewing = new BRepBuilderAPI_Sewing(gap * size);
        for (const auto &face : faces) sewing->Add(face);
        sewing->Perform();
        send(Tag::Alive);
        if (!best || sewing->NbFreeEdges() < best->NbFreeEdges()) best = sewing;
        if (best->NbFreeEdges() == 0) break;
    }
    for (const auto &face : faces)
        if (const Color *color = colors.Seek(face)) paint(best->Modified(face), *color, colors);
    return best->SewedShape();
}

inline void send_bodies(const TopoDS_Shape &shape, Colors &colors, const Tolerance &tolerance) {
    for (const auto &solid : all(shape, TopAbs_SOLID)) send_body(solid, Kind::DeclaredSolid, colors, tolerance);
    const auto loose = all(shape, TopAbs_FACE, TopAbs_SOLID);
    if (loose.empty()) return;
    const TopoDS_Shape sewn = sew(loose, colors);
    auto open = all(sewn, TopAbs_FACE, TopAbs_SHELL);
    for (const auto &shell : all(sewn, TopAbs_SHELL)) {
        if (BRep_Tool::IsClosed(shell)) send_body(ShapeFix_Solid().SolidFromShell(TopoDS::Shell(shell)), Kind::SewnSolid, colors, tolerance);
        else open.push_back(shell);
    }
    if (!open.empty()) send_body(compound(open), Kind::OpenSurfaces, colors, tolerance);
}
