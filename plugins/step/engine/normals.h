// The normals of a face's true surface, at the points of its facets.
#pragma once

#include <array>
#include <vector>

#include <BRep_Tool.hxx>
#include <GeomLib.hxx>
#include <Geom_Surface.hxx>
#include <Poly_Triangulation.hxx>
#include <Precision.hxx>

#include "shapes.h"

// Adds one for each point, zero where it is not defined, as at the tip of a cone. They all look to one side of the
// face; the plugin turns them outward with the triangles.
inline void add_normals(const TopoDS_Face &face, const Poly_Triangulation &mesh,
                        std::vector<std::array<double, 3>> &normals) {
    // What GeomLib::NormEstim returns for a regular point and for one that is only nearly singular.
    constexpr int LAST_GOOD_RESULT = 1;
    TopLoc_Location location;
    const Handle(Geom_Surface) surface = BRep_Tool::Surface(face, location);
    for (int node = 1; node <= mesh.NbNodes(); node++) {
        gp_Dir normal;
        const bool is_known =
            !surface.IsNull() && mesh.HasUVNodes() &&
            GeomLib::NormEstim(surface, mesh.UVNode(node), Precision::Confusion(), normal) <= LAST_GOOD_RESULT;
        const gp_XYZ placed = is_known ? normal.Transformed(location.Transformation()).XYZ() : gp_XYZ(0, 0, 0);
        normals.push_back({placed.X(), placed.Y(), placed.Z()});
    }
}
