// B-splines from their usual definition, with each knot repeated as often as it counts.
#pragma once

#include <numeric>

#include <GeomLib_IsPlanarSurface.hxx>
#include <Geom_BSplineCurve.hxx>
#include <Geom_BSplineSurface.hxx>
#include <Geom_Plane.hxx>
#include <NCollection_Array1.hxx>
#include <NCollection_Array2.hxx>
#include <Precision.hxx>

#include "request.h"

template <typename T> NCollection_Array1<T> array_of(const std::vector<T> &items) {
    NCollection_Array1<T> array(1, int(items.size()));
    for (size_t at = 0; at < items.size(); at++) array(int(at) + 1) = items[at];
    return array;
}

// A degree, and knots as OpenCASCADE has them: each once, with its multiplicity.
struct Knots {
    explicit Knots(Request &request) : degree(request.integer()) {
        for (const double knot : request.list([&] { return request.number(); })) {
            if (values.empty() || knot > values.back()) values.push_back(knot), counts.push_back(0);
            counts.back()++;
        }
    }

    int control_points() const { return std::accumulate(counts.begin(), counts.end(), -degree - 1); }

    int degree;
    std::vector<double> values;
    std::vector<int> counts;
};

inline Handle(Geom_Curve) read_spline(Request &request) {
    const Knots knots(request);
    const auto points = request.list([&] { return gp_Pnt(request.xyz()); });
    const auto weights = request.list([&] { return request.number(); });
    return new Geom_BSplineCurve(array_of(points), array_of(weights), array_of(knots.values),
                                 array_of(knots.counts), knots.degree);
}

// Its control points come with v running fastest.
inline Handle(Geom_Surface) read_spline_surface(Request &request) {
    const Knots u(request), v(request);
    const auto points = request.list([&] { return gp_Pnt(request.xyz()); });
    const auto weights = request.list([&] { return request.number(); });
    const int columns = v.control_points(), rows = u.control_points();
    NCollection_Array2<gp_Pnt> point_grid(1, rows, 1, columns);
    NCollection_Array2<double> weight_grid(1, rows, 1, columns);
    for (int at = 0; at < rows * columns; at++) {
        point_grid(at / columns + 1, at % columns + 1) = points.at(at);
        weight_grid(at / columns + 1, at % columns + 1) = weights.at(at);
    }
    return new Geom_BSplineSurface(point_grid, weight_grid, array_of(u.values), array_of(v.values),
                                   array_of(u.counts), array_of(v.counts), u.degree, v.degree);
}

// The plane that a surface lies in, looking the same way, or else the surface itself.
inline Handle(Geom_Surface) plane_if_flat(const Handle(Geom_Surface) &surface) {
    if (!GeomLib_IsPlanarSurface(surface, Precision::Confusion()).IsPlanar()) return surface;
    double u0, u1, v0, v1;
    surface->Bounds(u0, u1, v0, v1);
    gp_Pnt middle;
    gp_Vec along, across;
    surface->D1((u0 + u1) / 2, (v0 + v1) / 2, middle, along, across);
    return new Geom_Plane(middle, along ^ across);
}
