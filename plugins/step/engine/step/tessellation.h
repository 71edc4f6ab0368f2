// Makes shapes of AP242's tessellated geometry, in the form to which src/tessellation.rs has rewritten it.
#pragma once

#include <map>

#include <Poly_Triangulation.hxx>
#include <StepShape_ShapeRepresentation.hxx>
#include <StepVisual_CoordinatesList.hxx>
#include <StepVisual_TessellatedCurveSet.hxx>
#include <StepVisual_TessellatedGeometricSet.hxx>
#include <TCollection_HAsciiString.hxx>
#include <TopoDS_Shell.hxx>
#include <TopoDS_Solid.hxx>
#include <TransferBRep.hxx>
#include <Transfer_TransientProcess.hxx>

#include "../entities.h"
#include "../records.h"
#include "../shapes.h"
#include "units.h"

// A rewritten item is named `KIND:NAME`. Any other has no kind.
struct ItemName {
    std::string kind, name;
};

inline ItemName name_of_item(const Handle(StepRepr_RepresentationItem) &item) {
    const std::string name = item && item->Name() ? item->Name()->ToCString() : "";
    if (item && item->IsKind(STANDARD_TYPE(StepVisual_TessellatedItem)))
        for (const std::string kind : {"cadconv-face", "cadconv-shell", "cadconv-solid"})
            if (name.rfind(kind + ":", 0) == 0) return {kind, name.substr(kind.size() + 1)};
    return {"", name};
}

// Gives the tessellated items their shapes before OpenCASCADE looks for them. It then places and colours them
// like any others.
class TessellationActor : public StepActor {
public:
    using StepActor::StepActor;

    bool Recognize(const Handle(Standard_Transient) &entity) override {
        return !name_of_item(Handle(StepRepr_RepresentationItem)::DownCast(entity)).kind.empty() ||
               StepActor::Recognize(entity);
    }

    Handle(Transfer_Binder) Transfer(const Handle(Standard_Transient) &entity,
                                     const Handle(Transfer_TransientProcess) &current,
                                     const Message_ProgressRange &progress) override {
        if (process != current.get()) {
            process = current.get();
            for (const auto &shape : all_of_class<StepShape_ShapeRepresentation>(process->Model()))
                for (int number = 1; shape->Items() && number <= shape->NbItems(); number++)
                    translate(shape->ItemsValue(number), shape);
        }
        return StepActor::Transfer(entity, current, progress);
    }

private:
    // Returns a null shape for an item that is not tessellated, or is empty.
    TopoDS_Shape translate(const Handle(StepRepr_RepresentationItem) &item,
                           const Handle(StepRepr_Representation) &owner) {
        const std::string kind = name_of_item(item).kind;
        if (kind.empty()) return {};
        if (process->IsBound(item)) return TransferBRep::ShapeResult(process->Find(item));
        const double unit = unit_of_representation(owner);
        TopoDS_Shape shape;
        if (auto face = Handle(StepVisual_TessellatedCurveSet)::DownCast(item))
            shape = make_face(face, unit > 0 ? unit : 1);
        if (auto body = Handle(StepVisual_TessellatedGeometricSet)::DownCast(item))
            shape = make_body(body, kind == "cadconv-solid", owner);
        if (!shape.IsNull()) TransferBRep::SetShapeResult(process, item, shape);
        return shape;
    }

    TopoDS_Shape make_body(const Handle(StepVisual_TessellatedGeometricSet) &body, bool is_solid,
                           const Handle(StepRepr_Representation) &owner) {
        const BRep_Builder builder;
        TopoDS_Shell shell;
        builder.MakeShell(shell);
        if (const auto items = body->Items(); !items.IsNull())
            for (const auto &item : *items)
                if (item && item->IsKind(STANDARD_TYPE(StepVisual_TessellatedCurveSet)))
                    if (const TopoDS_Shape face = translate(item, owner); !face.IsNull())
                        builder.Add(shell, face);
        if (shell.NbChildren() == 0) return {};
        if (!is_solid) return shell;
        TopoDS_Solid solid;
        builder.MakeSolid(solid);
        builder.Add(solid, shell);
        return solid;
    }

    // Many faces may share one list of points, so each takes only those that it uses.
    static TopoDS_Shape make_face(const Handle(StepVisual_TessellatedCurveSet) &item, double unit) {
        const auto triangles = item->Curves();
        if (triangles.IsNull() || triangles->IsEmpty()) return {};
        if (!item->CoordList() || !item->CoordList()->Points())
            refuse("a tessellated face has no list of coordinates");
        const auto &points = *item->CoordList()->Points();
        std::map<int, int> nodes;
        for (const auto &triangle : *triangles)
            for (int corner = 1; corner <= 3; corner++)
                nodes.emplace(triangle->Value(corner), nodes.size() + 1);
        if (const int last = nodes.rbegin()->first; last > points.Upper())
            refuse("a tessellated face uses point " + std::to_string(last) + " of only " +
                   std::to_string(points.Upper()));

        const Handle(Poly_Triangulation) mesh =
            new Poly_Triangulation(int(nodes.size()), triangles->Length(), false);
        for (const auto &[point, node] : nodes) mesh->SetNode(node, points.Value(point) * unit);
        int number = 0;
        for (const auto &triangle : *triangles)
            mesh->SetTriangle(
                ++number, {nodes[triangle->Value(1)], nodes[triangle->Value(2)], nodes[triangle->Value(3)]});
        TopoDS_Face face;
        BRep_Builder().MakeFace(face, mesh);
        return face;
    }

    Transfer_TransientProcess *process = nullptr;
};
