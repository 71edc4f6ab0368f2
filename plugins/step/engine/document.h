// A file that has been read: OpenCASCADE's document, and what that leaves out.
#pragma once

#include <set>

#include <TDocStd_Document.hxx>
#include <XCAFApp_Application.hxx>
#include <XCAFDoc_DocumentTool.hxx>
#include <XCAFDoc_ShapeTool.hxx>

#include "faces.h"

// A colour that holds only within certain instances.
struct InstanceColor {
    Color color;
    // The components that lead to it, in any order.
    std::vector<TDF_Label> path;
    // The faces that it is for, by `id_of`; if none, it is for the whole instance.
    std::set<const void *> faces;
    // Whether it is given to a face itself, and so hides that face's own colour.
    bool is_for_face;
};

struct Document {
    Document() {
        XCAFApp_Application::GetApplication()->NewDocument("MDTV-XCAF", xcaf);
        XCAFDoc_DocumentTool::SetLengthUnit(xcaf, 0.001);
        XCAFDoc_ShapeTool::SetAutoNaming(false);
    }

    Handle(TDocStd_Document) xcaf;
    FileFaces faces;
    std::vector<InstanceColor> instance_colors;
};
