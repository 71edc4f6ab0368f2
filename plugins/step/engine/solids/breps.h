// A solid from its stored faces. As for a file that has only curves in space, ShapeFix projects the edges on
// the surfaces, and adds those at poles.
#pragma once

#include <BRepPrimAPI_MakePrism.hxx>
#include <BRepPrimAPI_MakeRevol.hxx>
#include <Geom_RectangularTrimmedSurface.hxx>
#include <ShapeAnalysis_Surface.hxx>
#include <ShapeFix_Shape.hxx>
#include <TopoDS_Shell.hxx>
#include <TopoDS_Solid.hxx>

#include "outlines.h"

inline Handle(Geom_Surface) read_surface(Request &request) {
    enum class Kind { Spline, Turned, Extruded };
    const Kind kind = request.choice<Kind>();
    if (kind == Kind::Spline) return plane_if_flat(read_spline_surface(request));
    // Sweeping an edge finds the simplest surface for it.
    const TopoDS_Edge profile = Segment::read(request).edge();
    const gp_XYZ first = request.xyz();
    const TopoDS_Shape face = kind == Kind::Turned
                                  ? TopoDS_Shape(BRepPrimAPI_MakeRevol(profile, gp_Ax1(first, request.xyz())))
                                  : TopoDS_Shape(BRepPrimAPI_MakePrism(profile, gp_Vec(first)));
    const Handle(Geom_Surface) surface = BRep_Tool::Surface(TopoDS::Face(face));
    const auto trimmed = Handle(Geom_RectangularTrimmedSurface)::DownCast(surface);
    return trimmed ? trimmed->BasisSurface() : surface;
}

// Whether a surface looks the way of a normal that another form of it has at a point.
inline bool looks_along(const Handle(Geom_Surface) &surface, const gp_Pnt &point, const gp_Vec &normal) {
    const gp_Pnt2d at = ShapeAnalysis_Surface(surface).ValueOfUV(point, Precision::Confusion());
    gp_Pnt unused;
    gp_Vec along, across;
    surface->D1(at.X(), at.Y(), unused, along, across);
    return (along ^ across) * normal > 0;
}

inline TopoDS_Shape read_brep(Request &request) {
    const auto vertices = request.list([&] { return vertex_at(request.xyz()); });
    const auto edges = request.list([&] {
        const Segment segment = Segment::read(request);
        const TopoDS_Vertex &first = vertices.at(request.integer()), &last = vertices.at(request.integer());
        return TopoDS_Shape(segment.edge(first, last));
    });
    const auto read_side = [&] {
        const TopoDS_Shape &edge = edges.at(request.integer());
        return request.flag() ? edge : edge.Reversed();
    };
    const auto read_face = [&] {
        const Handle(Geom_Surface) surface = read_surface(request);
        const gp_XYZ point = request.xyz(), normal = request.xyz();
        const bool agrees = looks_along(surface, point, normal), is_reversed = request.flag();
        const Shapes wires = request.list([&] {
            const TopoDS_Shape wire = wire_of(request.list(read_side));
            return agrees ? wire : wire.Reversed();
        });
        return face_of(surface, wires).Oriented(agrees == is_reversed ? TopAbs_REVERSED : TopAbs_FORWARD);
    };
    const BRep_Builder builder;
    TopoDS_Shell shell;
    builder.MakeShell(shell);
    for (const auto &face : request.list(read_face)) builder.Add(shell, face);
    TopoDS_Solid solid;
    builder.MakeSolid(solid);
    builder.Add(solid, shell);
    ShapeFix_Shape fixing(solid);
    fixing.SetPrecision(1e-5);
    fixing.SetMaxTolerance(1);
    fixing.Perform();
    return fixing.Shape();
}
