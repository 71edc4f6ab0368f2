// Divides a product's shape into bodies, and sends each with its facets.
#pragma once

#include <BRepAdaptor_Surface.hxx>

#include "facets.h"
#include "sewing.h"

enum class Kind : uint8_t { DeclaredSolid, SewnSolid, OpenSurfaces };

// On a sphere or a torus a boundary has two sides. If OpenCASCADE takes the wrong one, the face runs against
// its neighbours, and it then flips either that face or the others, so that they no longer all look as the
// file says.
inline bool has_wrong_side(const TopoDS_Shape &shell, Faces &faces) {
    // By whether the surface is such a one, then by whether the face looks as the file says.
    int counts[2][2] = {};
    for (const auto &face : all(shell, TopAbs_FACE)) {
        const auto sense = faces[face].same_sense;
        if (!sense) continue;
        const auto type = BRepAdaptor_Surface(TopoDS::Face(face), false).GetType();
        counts[type == GeomAbs_Sphere || type == GeomAbs_Torus]
              [*sense == (face.Orientation() == TopAbs_FORWARD)]++;
    }
    const auto &[others, round] = counts;
    return (round[0] > 0 && round[1] > 0) || (others[0] != others[1] && round[others[0] > others[1]] > 0);
}

// The name that all its faces agree on; else none.
inline std::string body_name(const TopoDS_Shape &shape, Faces &faces) {
    const Shapes own = all(shape, TopAbs_FACE);
    const std::string name = own.empty() ? "" : faces[own.front()].body_name;
    return std::all_of(own.begin(), own.end(), [&](auto &face) { return faces[face].body_name == name; })
               ? name
               : "";
}

inline void send_body(const TopoDS_Shape &shape, Kind kind, Faces &faces, const Tolerance &tolerance) {
    const Facets facets = facet(shape, faces, tolerance);
    // Shell by shell, as all the faces of a cavity are turned round.
    bool is_suspect = false;
    for (const auto &shell : all(shape, TopAbs_SHELL))
        is_suspect |= kind == Kind::DeclaredSolid && has_wrong_side(shell, faces);
    send(Tag::Body, kind, body_name(shape, faces), facets.missing_faces, facets.distance, is_suspect,
         facets.points, facets.triangles, facets.colors, facets.normals);
}

// The tessellated solids and shells of a product, without those that only repeat its exact geometry, as a
// preview.
inline Shapes own_tessellations(const TopoDS_Shape &shape) {
    Shapes bodies = all(shape, TopAbs_SOLID), tessellated, exact;
    append(bodies, all(shape, TopAbs_SHELL, TopAbs_SOLID));
    append(bodies, all(shape, TopAbs_FACE, TopAbs_SHELL));
    for (const auto &body : bodies) (is_tessellated(body) ? tessellated : exact).push_back(body);
    if (tessellated.empty() || exact.empty()) return tessellated;

    std::vector<Bnd_Box> boxes{box_of(compound(exact))};
    for (const auto &body : exact) boxes.push_back(box_of(body));
    const auto is_copy = [&](const TopoDS_Shape &body) {
        const Bnd_Box own = box_of(body);
        const double slack = 0.02 * std::sqrt(own.SquareExtent());
        return std::any_of(boxes.begin(), boxes.end(), [&](const Bnd_Box &box) {
            return !box.IsVoid() && box.CornerMin().IsEqual(own.CornerMin(), slack) &&
                   box.CornerMax().IsEqual(own.CornerMax(), slack);
        });
    };
    if (is_copy(compound(tessellated))) return {};
    tessellated.erase(std::remove_if(tessellated.begin(), tessellated.end(), is_copy), tessellated.end());
    return tessellated;
}

inline void send_bodies(const TopoDS_Shape &shape, Faces &faces, const Tolerance &tolerance) {
    for (const auto &solid : all(shape, TopAbs_SOLID))
        if (!is_tessellated(solid)) send_body(solid, Kind::DeclaredSolid, faces, tolerance);

    Shapes open_meshes;
    for (const auto &body : own_tessellations(shape)) {
        if (body.ShapeType() == TopAbs_SOLID) send_body(body, Kind::DeclaredSolid, faces, tolerance);
        else if (is_closed(collect_facets(body, faces))) send_body(body, Kind::SewnSolid, faces, tolerance);
        else open_meshes.push_back(body);
    }
    if (!open_meshes.empty()) send_body(compound(open_meshes), Kind::OpenSurfaces, faces, tolerance);

    const SewnFaces sewn(shape, faces);
    for (const auto &solid : sewn.solids) send_body(solid, Kind::SewnSolid, faces, tolerance);
    if (!sewn.open_surfaces.empty())
        send_body(compound(sewn.open_surfaces), Kind::OpenSurfaces, faces, tolerance);
}
