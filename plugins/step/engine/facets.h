// Facets a body to a tolerance, and more finely if a closed body comes out open.
#pragma once

#include <algorithm>
#include <utility>

#include <BRepMesh_IncrementalMesh.hxx>
#include <BRepTools.hxx>
#include <Poly_Triangulation.hxx>
#include <ShapeBuild_ReShape.hxx>
#include <ShapeUpgrade_ShapeDivideClosed.hxx>

#include "faces.h"
#include "normals.h"
#include "records.h"

// A distance of 0 is not set.
struct Tolerance {
    double absolute, relative, angle, most_triangles;
    bool wants_normals;
};

// Each face has points of its own.
struct Facets {
    std::vector<std::array<double, 3>> points;
    // For each point, if they are wanted; zero where there is none.
    std::vector<std::array<double, 3>> normals;
    std::vector<std::array<uint32_t, 3>> triangles;
    std::vector<Color> colors;
    uint32_t missing_faces = 0;
    // How far they may be from the surface.
    double distance = 0;
};

// The triangles that the faces of a shape already have.
inline Facets collect_facets(const TopoDS_Shape &shape, Faces &faces, bool wants_normals = false) {
    Facets facets;
    for (const auto &face : all(shape, TopAbs_FACE)) {
        TopLoc_Location location;
        const auto mesh = BRep_Tool::Triangulation(TopoDS::Face(face), location);
        if (!mesh) {
            facets.missing_faces++;
            continue;
        }
        const uint32_t before = facets.points.size() - 1;
        for (int node = 1; node <= mesh->NbNodes(); node++) {
            const gp_Pnt point = mesh->Node(node).Transformed(location.Transformation());
            facets.points.push_back({point.X(), point.Y(), point.Z()});
        }
        if (wants_normals) add_normals(TopoDS::Face(face), *mesh, facets.normals);
        const bool is_reversed =
            (face.Orientation() == TopAbs_REVERSED) != location.Transformation().IsNegative();
        for (int number = 1; number <= mesh->NbTriangles(); number++) {
            int a, b, c;
            mesh->Triangle(number).Get(a, is_reversed ? c : b, is_reversed ? b : c);
            facets.triangles.push_back({before + a, before + b, before + c});
        }
        facets.colors.resize(facets.triangles.size(), faces[face].color);
    }
    return facets;
}

// Whether every edge has an even number of triangles. Faces with different placements round their common
// points differently, so points are compared on a fine grid.
inline bool is_closed(const Facets &facets) {
    Bnd_Box box;
    for (const auto &[x, y, z] : facets.points) box.Update(x, y, z);
    const double step = 1e-8 * std::sqrt(box.SquareExtent());
    if (!(step > 0 && std::isfinite(step))) return false;
    std::map<std::array<double, 3>, uint32_t> numbers;
    std::vector<uint32_t> welded;
    for (auto point : facets.points) {
        for (double &coordinate : point) coordinate = std::round(coordinate / step);
        welded.push_back(numbers.emplace(point, numbers.size()).first->second);
    }
    std::vector<std::pair<uint32_t, uint32_t>> edges;
    for (const auto &triangle : facets.triangles)
        for (int corner = 0; corner < 3; corner++)
            if (const uint32_t a = welded[triangle[corner]], b = welded[triangle[(corner + 1) % 3]]; a != b)
                edges.push_back(std::minmax(a, b));
    std::sort(edges.begin(), edges.end());
    for (size_t at = 0; at < edges.size(); at += 2)
        if (at + 1 == edges.size() || edges[at] != edges[at + 1]) return false;
    return facets.missing_faces == 0;
}

// One attempt. A face that closes on itself may facet only in halves.
inline Facets facet_once(TopoDS_Shape shape, Faces &faces, double distance, const Tolerance &tolerance) {
    const double angle = tolerance.angle;
    BRepMesh_IncrementalMesh(shape, distance, false, angle, false);
    Facets facets = collect_facets(shape, faces, tolerance.wants_normals);
    if (facets.missing_faces > 0) {
        ShapeUpgrade_ShapeDivideClosed halves(shape);
        halves.Perform();
        for (const auto &face : all(shape, TopAbs_FACE))
            faces.replace(face, halves.GetContext()->Apply(face));
        shape = halves.Result();
        BRepMesh_IncrementalMesh(shape, distance, false, angle, false);
        facets = collect_facets(shape, faces, tolerance.wants_normals);
    }
    facets.distance = distance;
    send(Tag::Alive);
    return facets;
}

inline bool has_only_closed_shells(const TopoDS_Shape &shape) {
    const Shapes shells = all(shape, TopAbs_SHELL);
    const auto is_closed = [](const TopoDS_Shape &shell) { return BRep_Tool::IsClosed(shell); };
    return shape.ShapeType() == TopAbs_SOLID && std::all_of(shells.begin(), shells.end(), is_closed);
}

// Where two boundaries of a face come closer than the tolerance, their chords can cross, and the face loses
// triangles. So a sound solid is tried again with a third of the distance, a few times. If that never helps,
// the first mesh stands.
inline Facets facet(const TopoDS_Shape &shape, Faces &faces, const Tolerance &tolerance) {
    constexpr int MOST_RETRIES = 4;
    constexpr double MOST_TRIANGLES_TO_RETRY = 500'000;
    if (is_tessellated(shape)) return collect_facets(shape, faces);
    const double size = diagonal_of(shape);
    double distance = (tolerance.relative > 0 ? tolerance.relative : 0.1) * size;
    if (tolerance.absolute > 0) distance = std::min(distance, tolerance.absolute);
    // A ball of this size needs about this many triangles.
    if (5 * std::max(size / distance, 10 / (tolerance.angle * tolerance.angle)) > tolerance.most_triangles)
        refuse("the tolerance asks for too many triangles (raise `facet-triangles` under [limits] in "
               "cadconv.toml)");

    const Facets first = facet_once(shape, faces, distance, tolerance);
    if (!has_only_closed_shells(shape) || is_closed(first)) return first;
    const double most_triangles = std::min(MOST_TRIANGLES_TO_RETRY, tolerance.most_triangles / 3);
    size_t triangles = first.triangles.size();
    for (int retry = 0; retry < MOST_RETRIES && triangles <= most_triangles; retry++) {
        BRepTools::Clean(shape);
        distance /= 3;
        const Facets finer = facet_once(shape, faces, distance, tolerance);
        if (is_closed(finer)) return finer;
        triangles = finer.triangles.size();
    }
    BRepTools::Clean(shape);
    return first;
}
