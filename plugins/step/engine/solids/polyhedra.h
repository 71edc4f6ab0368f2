// Solids with flat faces, whose edges and loops the plugin has already found.
#pragma once

#include <TopExp.hxx>
#include <TopoDS_Shell.hxx>
#include <TopoDS_Solid.hxx>

#include "outlines.h"

// Widens the tolerance of an edge and its ends as far as they lie from a plane.
inline void reach_plane(const TopoDS_Edge &edge, const gp_Pln &plane) {
    const TopoDS_Vertex first = TopExp::FirstVertex(edge), last = TopExp::LastVertex(edge);
    const double gap =
        1.01 * std::max(plane.Distance(BRep_Tool::Pnt(first)), plane.Distance(BRep_Tool::Pnt(last)));
    BRep_Builder().UpdateEdge(edge, gap);
    for (const auto &end : {first, last}) BRep_Builder().UpdateVertex(end, gap);
}

inline TopoDS_Shell read_flat_shell(Request &request) {
    const auto vertices = request.list([&] { return vertex_at(request.xyz()); });
    const auto edges = request.list([&] {
        const TopoDS_Vertex &first = vertices.at(request.integer()), &last = vertices.at(request.integer());
        return Segment::line(BRep_Tool::Pnt(first), BRep_Tool::Pnt(last)).edge(first, last);
    });
    const auto read_face = [&] {
        const gp_XYZ origin = request.xyz(), normal = request.xyz();
        const gp_Pln plane{gp_Pnt(origin), gp_Dir(normal)};
        const auto read_side = [&] {
            const TopoDS_Edge &edge = edges.at(request.integer());
            reach_plane(edge, plane);
            return request.flag() ? TopoDS_Shape(edge) : edge.Reversed();
        };
        const auto read_loop = [&] { return TopoDS_Shape(wire_of(request.list(read_side))); };
        return face_of(new Geom_Plane(plane), request.list(read_loop));
    };
    TopoDS_Shell shell;
    BRep_Builder().MakeShell(shell);
    for (const auto &face : request.list(read_face)) BRep_Builder().Add(shell, face);
    shell.Closed(true);
    return shell;
}

// Some lumps, each an outer shell and those of its cavities.
inline TopoDS_Shape read_polyhedron(Request &request) {
    return compound(request.list([&] {
        TopoDS_Solid solid;
        BRep_Builder().MakeSolid(solid);
        for (const auto &shell : request.list([&] { return read_flat_shell(request); }))
            BRep_Builder().Add(solid, shell);
        return TopoDS_Shape(solid);
    }));
}
