// Closes faces that are known to fit each other into solids.
#pragma once

#include <BRepBuilderAPI_Sewing.hxx>
#include <ShapeFix_Solid.hxx>
#include <TopoDS_Shell.hxx>
#include <TopoDS_Solid.hxx>

#include "../shapes.h"

// What the faces enclose once they are sewn across gaps of this width. A shell within another is a cavity.
inline TopoDS_Shape enclosed_by(const Shapes &faces, double gap) {
    BRepBuilderAPI_Sewing sewing(gap);
    for (const auto &face : faces) sewing.Add(face);
    sewing.Perform();
    const BRep_Builder builder;
    TopoDS_Solid solid;
    builder.MakeSolid(solid);
    for (const auto &shell : all(sewing.SewedShape(), TopAbs_SHELL)) builder.Add(solid, shell);
    // A lone face can be closed too, as a whole sphere is.
    for (const auto &face : all(sewing.SewedShape(), TopAbs_FACE, TopAbs_SHELL)) {
        TopoDS_Shell shell;
        builder.MakeShell(shell);
        builder.Add(shell, face);
        builder.Add(solid, shell);
    }
    ShapeFix_Solid orienting(solid);
    orienting.FixShellMode() = false;
    orienting.Perform();
    return orienting.Shape();
}
