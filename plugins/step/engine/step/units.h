// The units of length of a STEP file, as millimetres; 0 where it gives none.
#pragma once

#include <Interface_EntityIterator.hxx>
#include <Interface_Graph.hxx>
#include <StepGeom_GeomRepContextAndGlobUnitAssCtxAndGlobUncertaintyAssCtx.hxx>
#include <StepGeom_GeometricRepresentationContextAndGlobalUnitAssignedContext.hxx>
#include <StepRepr_GlobalUnitAssignedContext.hxx>
#include <StepRepr_Representation.hxx>
#include <StepShape_ShapeDefinitionRepresentation.hxx>

#include "../versions.h"

inline double unit_of_representation(const Handle(StepRepr_Representation) &representation) {
    const auto context = representation->ContextOfItems();
    Handle(StepRepr_GlobalUnitAssignedContext) units;
    if (auto full =
            Handle(StepGeom_GeomRepContextAndGlobUnitAssCtxAndGlobUncertaintyAssCtx)::DownCast(context))
        units = full->GlobalUnitAssignedContext();
    if (auto plain =
            Handle(StepGeom_GeometricRepresentationContextAndGlobalUnitAssignedContext)::DownCast(context))
        units = plain->GlobalUnitAssignedContext();
    return units ? length_factor(units) : 0;
}

// A product's shape is two references away from its definition.
inline double unit_of_product(const Handle(Standard_Transient) &entity, const Interface_Graph &graph,
                              int steps = 2) {
    if (auto shape = Handle(StepShape_ShapeDefinitionRepresentation)::DownCast(entity);
        shape && shape->UsedRepresentation())
        return unit_of_representation(shape->UsedRepresentation());
    for (Interface_EntityIterator users = graph.Sharings(entity); steps > 0 && users.More(); users.Next())
        if (double unit = unit_of_product(users.Value(), graph, steps - 1)) return unit;
    return 0;
}
