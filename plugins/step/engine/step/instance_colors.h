// Reads the colours that hold only within certain instances of a product.
//
// OpenCASCADE's releases differ over these, and some give them to every instance. So they are taken out of
// the model before it is translated, and their instances are looked up afterwards.
#pragma once

#include <Interface_Graph.hxx>
#include <STEPCAFControl_Reader.hxx>
#include <STEPConstruct_Styles.hxx>
#include <STEPConstruct_Tool.hxx>
#include <StepRepr_NextAssemblyUsageOccurrence.hxx>
#include <StepRepr_ProductDefinitionShape.hxx>
#include <StepRepr_Representation.hxx>
#include <StepRepr_RepresentationRelationship.hxx>
#include <StepRepr_SpecifiedHigherUsageOccurrence.hxx>
#include <StepShape_ContextDependentShapeRepresentation.hxx>
#include <StepShape_ShapeDefinitionRepresentation.hxx>
#include <StepVisual_Colour.hxx>
#include <StepVisual_ContextDependentOverRidingStyledItem.hxx>
#include <StepVisual_PresentationStyleByContext.hxx>
#include <StepVisual_SurfaceStyleFillArea.hxx>
#include <StepVisual_SurfaceStyleRendering.hxx>
#include <StepVisual_SurfaceStyleTransparent.hxx>
#include <TransferBRep.hxx>
#include <Transfer_TransientProcess.hxx>
#include <XSControl_TransferReader.hxx>
#include <XSControl_WorkSession.hxx>

#include "../document.h"
#include "../entities.h"

class InstanceStyles {
public:
    explicit InstanceStyles(const Interface_Graph &graph) {
        for (const auto &styled : all_of_class<StepVisual_StyledItem>(graph.Model())) {
            Style style{styled->Item(),
                        {},
                        {},
                        styled->IsKind(STANDARD_TYPE(StepVisual_ContextDependentOverRidingStyledItem))};
            // The graph also has the references that an older release could not store in the entity.
            if (style.is_for_item)
                for (const auto &link : references_of(styled, graph))
                    if (!link->IsKind(STANDARD_TYPE(StepRepr_Representation)))
                        add_usages(link, graph, style.path);
            for (const auto &assignment :
                 all_of_class<StepVisual_PresentationStyleAssignment>(graph.Shareds(styled))) {
                if (style.path.empty() &&
                    assignment->IsKind(STANDARD_TYPE(StepVisual_PresentationStyleByContext)))
                    for (const auto &link : references_of(assignment, graph))
                        add_usages(link, graph, style.path);
                if (!style.path.empty())
                    style.color = first_color(style.color, surface_color(assignment, graph));
            }
            if (!style.color[3]) continue;
            styles.push_back(style);
            styled->SetStyles({});
        }
    }

    // To be called once the reader has translated the file.
    void add_to(Document &document, const STEPCAFControl_Reader &reader) const {
        const Handle(XSControl_WorkSession) session = reader.Reader().WS();
        const auto process = session->TransferReader()->TransientProcess();
        const auto shape_tool = XCAFDoc_DocumentTool::ShapeTool(document.xcaf->Main());
        const STEPConstruct_Tool tool(session);
        for (const auto &style : styles) {
            InstanceColor given{style.color, {}, {}, false};
            for (const auto &usage : style.path)
                if (auto label = STEPCAFControl_Reader::FindInstance(usage, shape_tool, tool,
                                                                     reader.GetShapeLabelMap());
                    !label.IsNull())
                    given.path.push_back(label);
            if (const TopoDS_Shape shape =
                    style.item ? TransferBRep::ShapeResult(process, style.item) : TopoDS_Shape();
                !shape.IsNull()) {
                given.is_for_face = shape.ShapeType() == TopAbs_FACE;
                if (given.is_for_face || style.is_for_item)
                    for (const auto &face : all(shape, TopAbs_FACE)) given.faces.insert(id_of(face));
            }
            if (given.path.size() == style.path.size()) document.instance_colors.push_back(given);
        }
    }

private:
    using Entity = Handle(Standard_Transient);
    using Usages = std::vector<Handle(StepRepr_NextAssemblyUsageOccurrence)>;

    struct Style {
        Handle(StepRepr_RepresentationItem) item;
        Color color;
        Usages path;
        // Whether it is for its item alone. The other form names any solid of an instance, and means them
        // all.
        bool is_for_item;
    };

    // Follows a style's context to the instances that it stands for. The depth is bounded, as a file can have
    // cycles.
    static void add_usages(const Entity &entity, const Interface_Graph &graph, Usages &path, int depth = 64) {
        if (!entity || depth == 0) return;
        const auto follow = [&](const Entity &next) { add_usages(next, graph, path, depth - 1); };
        if (auto usage = Handle(StepRepr_NextAssemblyUsageOccurrence)::DownCast(entity)) {
            path.push_back(usage);
        } else if (auto nested = Handle(StepRepr_SpecifiedHigherUsageOccurrence)::DownCast(entity)) {
            follow(nested->UpperUsage());
            follow(nested->NextUsage());
        } else if (auto shape = Handle(StepRepr_ProductDefinitionShape)::DownCast(entity)) {
            follow(shape->Definition().Value());
        } else if (auto placement = Handle(StepShape_ContextDependentShapeRepresentation)::DownCast(entity)) {
            follow(placement->RepresentedProductRelation());
        } else if (entity->IsKind(STANDARD_TYPE(StepRepr_RepresentationRelationship))) {
            for (const auto &user :
                 all_of_class<StepShape_ContextDependentShapeRepresentation>(graph.Sharings(entity)))
                follow(user);
        } else if (entity->IsKind(STANDARD_TYPE(StepRepr_Representation))) {
            for (const auto &user :
                 all_of_class<StepShape_ShapeDefinitionRepresentation>(graph.Sharings(entity)))
                if (auto shape =
                        Handle(StepRepr_ProductDefinitionShape)::DownCast(user->Definition().Value()))
                    follow(shape);
        }
    }

    static Color surface_color(const Entity &style, const Interface_Graph &graph) {
        return fill_color(style, graph, 1 - transparency(style, graph));
    }

    static double transparency(const Entity &entity, const Interface_Graph &graph, int depth = STYLE_DEPTH) {
        if (auto given = Handle(StepVisual_SurfaceStyleTransparent)::DownCast(entity))
            return given->Transparency();
        if (depth == 0 || entity->IsKind(STANDARD_TYPE(StepRepr_Representation))) return 0;
        for (const auto &part : references_of(entity, graph))
            if (const double found = transparency(part, graph, depth - 1); found > 0) return found;
        return 0;
    }

    // The first colour within a style that fills a surface, not one that draws its curves.
    static Color fill_color(const Entity &entity, const Interface_Graph &graph, double opacity,
                            bool is_fill = false, int depth = STYLE_DEPTH) {
        Quantity_Color color;
        if (auto given = Handle(StepVisual_Colour)::DownCast(entity))
            return is_fill && STEPConstruct_Styles::DecodeColor(given, color) ? to_color(color, opacity)
                                                                              : Color{};
        if (depth == 0 || entity->IsKind(STANDARD_TYPE(StepRepr_Representation))) return {};
        is_fill |= entity->IsKind(STANDARD_TYPE(StepVisual_SurfaceStyleFillArea)) ||
                   entity->IsKind(STANDARD_TYPE(StepVisual_SurfaceStyleRendering));
        for (const auto &part : references_of(entity, graph))
            if (const Color found = fill_color(part, graph, opacity, is_fill, depth - 1); found[3])
                return found;
        return {};
    }

    // No colour lies deeper within a style.
    static constexpr int STYLE_DEPTH = 7;

    std::vector<Style> styles;
};
