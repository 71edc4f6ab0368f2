// Small questions about shapes.
#pragma once

#include <cmath>
#include <vector>

#include <BRepBndLib.hxx>
#include <BRep_Builder.hxx>
#include <BRep_Tool.hxx>
#include <Bnd_Box.hxx>
#include <TopExp_Explorer.hxx>
#include <TopoDS.hxx>
#include <TopoDS_Compound.hxx>
#include <TopoDS_Edge.hxx>
#include <TopoDS_Face.hxx>

using Shapes = std::vector<TopoDS_Shape>;

// The parts of one type, but for those within a part of the type `outside`.
inline Shapes all(const TopoDS_Shape &shape, TopAbs_ShapeEnum type, TopAbs_ShapeEnum outside = TopAbs_SHAPE) {
    Shapes found;
    for (TopExp_Explorer next(shape, type, outside); next.More(); next.Next())
        found.push_back(next.Current());
    return found;
}

inline void append(Shapes &shapes, const Shapes &more) {
    shapes.insert(shapes.end(), more.begin(), more.end());
}

inline TopoDS_Shape compound(const Shapes &shapes) {
    TopoDS_Compound whole;
    BRep_Builder().MakeCompound(whole);
    for (const auto &shape : shapes) BRep_Builder().Add(whole, shape);
    return whole;
}

// Whether a face, or the first face of a larger shape, is only triangles, with no exact surface.
inline bool is_tessellated(const TopoDS_Shape &shape) {
    TopLoc_Location unused;
    const TopExp_Explorer faces(shape, TopAbs_FACE);
    return faces.More() && !BRep_Tool::Surface(TopoDS::Face(faces.Current()), unused);
}

inline Bnd_Box box_of(const TopoDS_Shape &shape) {
    Bnd_Box box;
    if (is_tessellated(shape)) BRepBndLib::Add(shape, box);
    else BRepBndLib::AddOptimal(shape, box, false, false);
    return box;
}

inline double diagonal_of(const TopoDS_Shape &shape) { return std::sqrt(box_of(shape).SquareExtent()); }
