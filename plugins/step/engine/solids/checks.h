// Whether a shape is the solid that was wanted. OpenCASCADE's booleans often give a valid one that is not.
#pragma once

#include <map>

#include <BRepCheck_Analyzer.hxx>
#include <BRepGProp.hxx>
#include <GProp_GProps.hxx>

#include "../shapes.h"
#include "request.h"

// In cubic millimetres.
struct VolumeRange {
    double least, most;
};

// Whether the faces of a shell run along each of its edges once each way.
inline bool is_closed(const TopoDS_Shape &shell) {
    std::map<const void *, std::vector<TopAbs_Orientation>> uses;
    for (const auto &edge : all(shell, TopAbs_EDGE))
        if (!BRep_Tool::Degenerated(TopoDS::Edge(edge)))
            uses[edge.TShape().get()].push_back(edge.Orientation());
    for (const auto &[edge, ways] : uses)
        if (ways.size() != 2 || ways[0] == ways[1] || ways[0] != TopAbs::Reverse(ways[1])) return false;
    return true;
}

inline double volume_of(const TopoDS_Shape &solid) {
    GProp_GProps properties;
    // Without a bound on the error, B-splines come out 1 % off.
    BRepGProp::VolumeProperties(solid, properties, 1e-6);
    return properties.Mass();
}

// Throws the first fault that it finds, trying the cheapest checks first.
inline void check(const TopoDS_Shape &shape, const VolumeRange &wanted) {
    if (!all(shape, TopAbs_FACE, TopAbs_SOLID).empty()) throw Failure("some faces are in no solid");
    for (const auto &shell : all(shape, TopAbs_SHELL))
        if (!is_closed(shell)) throw Failure("the solid is open, or touches itself along an edge");
    double volume = 0;
    for (const auto &solid : all(shape, TopAbs_SOLID)) {
        const double own = volume_of(solid);
        if (!(own > 0)) throw Failure("a solid is inside out");
        volume += own;
    }
    if (volume == 0 || volume < wanted.least || volume > wanted.most) {
        char text[64];
        snprintf(text, sizeof text, "the volume is %.3g %% off",
                 100 * std::abs(2 * volume / (wanted.least + wanted.most) - 1));
        throw Failure(text);
    }
    for (const auto &solid : all(shape, TopAbs_SOLID))
        if (!BRepCheck_Analyzer(solid).IsValid()) throw Failure("the solid is not valid");
}
