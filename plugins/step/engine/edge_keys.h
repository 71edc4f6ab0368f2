// Tells which edges of loose faces lie on one another, without sewing them.
#pragma once

#include <algorithm>
#include <random>

#include <BRepGProp.hxx>
#include <GProp_GProps.hxx>

#include "shapes.h"

// Edges with the same length and centroid share a random key. So the XOR of the keys of all the edges of some
// faces is 0 if each edge is there an even number of times, as in a closed shell.
struct EdgeKeys {
    // For each face, the XOR of its edges' keys.
    std::vector<uint64_t> of_face;
    // Whether more than two edges share a key.
    bool has_branch = false;

    explicit EdgeKeys(const Shapes &faces) : of_face(faces.size()) {
        // Edges match to within this fraction of their length.
        constexpr double SLACK = 1e-4;
        struct Edge {
            gp_Pnt centroid;
            double length;
            size_t face;
            bool has_key;
        };
        // Sorted along a direction in which parts are seldom lined up, so that few are compared.
        const gp_XYZ direction = gp_Dir(1, std::sqrt(2.), std::sqrt(5.)).XYZ();
        const auto position = [&](const Edge &edge) { return edge.centroid.XYZ().Dot(direction); };
        std::vector<Edge> edges;
        for (size_t face = 0; face < faces.size(); face++)
            for (const auto &edge : all(faces[face], TopAbs_EDGE)) {
                if (BRep_Tool::Degenerated(TopoDS::Edge(edge))) continue;
                GProp_GProps measures;
                BRepGProp::LinearProperties(edge, measures);
                const Edge found{measures.CentreOfMass(), measures.Mass(), face, false};
                if (found.length > 0 && std::isfinite(position(found))) edges.push_back(found);
            }
        std::stable_sort(edges.begin(), edges.end(),
                         [&](auto &a, auto &b) { return position(a) < position(b); });

        std::mt19937_64 random;
        for (auto first = edges.begin(); first != edges.end(); ++first) {
            if (first->has_key) continue;
            const uint64_t key = random();
            const double slack = SLACK * first->length;
            int count = 0;
            for (auto edge = first; edge != edges.end() && position(*edge) <= position(*first) + slack;
                 ++edge)
                if (!edge->has_key && std::abs(edge->length - first->length) <= slack &&
                    edge->centroid.IsEqual(first->centroid, slack)) {
                    edge->has_key = true;
                    of_face[edge->face] ^= key;
                    has_branch |= ++count > 2;
                }
        }
    }
};
