// Edges and faces in the xy plane.
#pragma once

#include <BRepBuilderAPI_MakeEdge.hxx>
#include <BRepGProp.hxx>
#include <GProp_GProps.hxx>
#include <Geom_Circle.hxx>
#include <Geom_Ellipse.hxx>
#include <Geom_Line.hxx>
#include <Geom_Plane.hxx>
#include <Precision.hxx>
#include <TopoDS_Vertex.hxx>
#include <TopoDS_Wire.hxx>

#include "../shapes.h"
#include "splines.h"

// A curve over a range of its parameter.
struct Segment {
    Handle(Geom_Curve) curve;
    double from, to;

    static Segment line(const gp_Pnt &start, const gp_Pnt &end) {
        return {new Geom_Line(start, gp_Vec(start, end)), 0, start.Distance(end)};
    }

    static Segment read(Request &request) {
        enum class Kind { Line, Arc, Spline };
        const Kind kind = request.choice<Kind>();
        if (kind == Kind::Spline) return {read_spline(request), request.number(), request.number()};
        const gp_XYZ first = request.xyz(), second = request.xyz();
        if (kind == Kind::Line) return line(first, second);
        const gp_XYZ minor = request.xyz();
        const double from = request.number(), to = request.number();
        const gp_Ax2 frame(first, second ^ minor, second);
        if (second.Modulus() <= minor.Modulus() * (1 + 1e-9))
            return {new Geom_Circle(frame, second.Modulus()), from, to};
        return {new Geom_Ellipse(frame, second.Modulus(), minor.Modulus()), from, to};
    }

    gp_Pnt start() const { return curve->Value(from); }
    gp_Pnt end() const { return curve->Value(to); }

    TopoDS_Edge edge() const { return BRepBuilderAPI_MakeEdge(curve, from, to); }

    // Its edge between two vertices, which need only be near its ends.
    TopoDS_Edge edge(const TopoDS_Vertex &first, const TopoDS_Vertex &last) const {
        const BRep_Builder builder;
        TopoDS_Edge made;
        builder.MakeEdge(made, curve, Precision::Confusion());
        builder.Add(made, first.Oriented(TopAbs_FORWARD));
        builder.Add(made, last.Oriented(TopAbs_REVERSED));
        builder.Range(made, from, to);
        builder.UpdateVertex(first, 1.01 * BRep_Tool::Pnt(first).Distance(start()));
        builder.UpdateVertex(last, 1.01 * BRep_Tool::Pnt(last).Distance(end()));
        return made;
    }
};

inline TopoDS_Vertex vertex_at(const gp_Pnt &point) {
    TopoDS_Vertex vertex;
    BRep_Builder().MakeVertex(vertex, point, Precision::Confusion());
    return vertex;
}

inline TopoDS_Wire wire_of(const Shapes &edges) {
    TopoDS_Wire wire;
    BRep_Builder().MakeWire(wire);
    for (const auto &edge : edges) BRep_Builder().Add(wire, edge);
    wire.Closed(true);
    return wire;
}

inline TopoDS_Face face_of(const Handle(Geom_Surface) &surface, const Shapes &wires) {
    TopoDS_Face face;
    BRep_Builder().MakeFace(face, surface, Precision::Confusion());
    for (const auto &wire : wires) BRep_Builder().Add(face, wire);
    return face;
}

// The face within the first loop and outside the others, whichever way they run.
inline TopoDS_Face read_area(Request &request) {
    const Handle(Geom_Plane) plane = new Geom_Plane(gp_Ax3());
    Shapes wires;
    for (const auto &loop :
         request.list([&] { return request.list([&] { return Segment::read(request); }); })) {
        std::vector<TopoDS_Vertex> joints;
        for (const auto &segment : loop) joints.push_back(vertex_at(segment.start()));
        Shapes edges;
        for (size_t at = 0; at < loop.size(); at++)
            edges.push_back(loop[at].edge(joints[at], joints[(at + 1) % loop.size()]));
        const TopoDS_Shape wire = wire_of(edges);
        GProp_GProps enclosed;
        BRepGProp::SurfaceProperties(face_of(plane, {wire}), enclosed);
        wires.push_back((enclosed.Mass() > 0) == wires.empty() ? wire : wire.Reversed());
    }
    return face_of(plane, wires);
}
