// What is known of each face besides its geometry. It follows the face through sewing and splitting.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <map>
#include <optional>
#include <string>

#include <NCollection_DataMap.hxx>
#include <Quantity_Color.hxx>
#include <TopTools_ShapeMapHasher.hxx>

#include "shapes.h"

// Red, green, blue, and opacity, which is 0 only if there is no colour at all.
using Color = std::array<uint8_t, 4>;

inline Color to_color(const Quantity_Color &color, double opacity = 1) {
    double r, g, b;
    color.Values(r, g, b, Quantity_TOC_sRGB);
    const auto byte = [](double part) { return uint8_t(std::lround(255 * std::clamp(part, 0.0, 1.0))); };
    return {byte(r), byte(g), byte(b), std::max(byte(opacity), uint8_t{1})};
}

inline Color first_color(Color preferred, Color otherwise) { return preferred[3] ? preferred : otherwise; }

struct FaceInfo {
    Color color{};
    std::string body_name;
    // Whether the file has it face the way that its surface does. Only STEP says.
    std::optional<bool> same_sense;
};

// The identity of a shape, wherever it is placed.
inline const void *id_of(const TopoDS_Shape &shape) { return shape.TShape().get(); }

// What a file says of its faces that OpenCASCADE's document does not keep, by `id_of`.
using FileFaces = std::map<const void *, FaceInfo>;

// The placed faces of one product.
class Faces {
public:
    FaceInfo &operator[](const TopoDS_Shape &face) {
        FaceInfo *known = infos.ChangeSeek(face);
        return known ? *known : *infos.Bound(face, {});
    }

    void paint(const TopoDS_Shape &shape, Color color) {
        if (color[3])
            for (const auto &face : all(shape, TopAbs_FACE)) (*this)[face].color = color;
    }

    // Records that a face has become one or more others.
    void replace(const TopoDS_Shape &face, const TopoDS_Shape &replacement) {
        const FaceInfo info = (*this)[face];
        for (const auto &piece : all(replacement, TopAbs_FACE)) (*this)[piece] = info;
    }

private:
    NCollection_DataMap<TopoDS_Shape, FaceInfo, TopTools_ShapeMapHasher> infos;
};
